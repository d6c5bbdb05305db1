import { Database } from "./database.ts";
import type { FileOptions } from "./open-file.ts";

export const IN_MEMORY = ":memory:";

/** Opens a SQLite file, an empty database in memory (`IN_MEMORY`), or a copy in memory of a file's contents. */
export async function openDatabase(
  location: string | Uint8Array,
  isWriteable: boolean,
  options: FileOptions,
): Promise<Database> {
  if (typeof location === "string" && location !== IN_MEMORY) {
    const { openSqliteFile } = await import("./open-file.ts");
    return new Database(await openSqliteFile(location, options), isWriteable);
  }
  const { loadSqlJs, SqlJsDriver } = await import("./sqljs-driver.ts");
  const driver = new SqlJsDriver(await loadSqlJs(), "in memory");
  if (typeof location !== "string") driver.load(location);
  return new Database(driver, isWriteable);
}
