import { IN_MEMORY, isPostgresUrl } from "../../config/registry-settings.ts";
import { Database } from "../sql/database.ts";
import type { FileOptions } from "../sql/sqlite/open-file.ts";

/**
 * Opens a PostgreSQL URL, a SQLite file, an empty database in memory (`IN_MEMORY`), or a copy in memory of a file's
 * contents or of a file on a web server or S3.
 */
export async function openDatabase(
  location: string | Uint8Array,
  isWriteable: boolean,
  options: FileOptions & { readonly namespace?: string },
): Promise<Database> {
  if (typeof location === "string" && isPostgresUrl(location)) {
    const { PostgresDriver } = await import("../sql/postgres/driver.ts");
    const driver = new PostgresDriver({ url: location, namespace: options.namespace, isWriteable }, options);
    if (options.mayCreate)
      await driver.prepareNamespace().catch((error) => driver.close().then(() => Promise.reject(error)));
    return new Database(driver, isWriteable);
  }
  if (typeof location === "string" && /^(https?|s3):\/\//i.test(location)) {
    const { downloadDatabase } = await import("../sql/sqlite/download.ts");
    return openDatabase(await downloadDatabase(location, isWriteable), false, options);
  }
  if (typeof location === "string" && location !== IN_MEMORY) {
    const { openSqliteFile } = await import("../sql/sqlite/open-file.ts");
    return new Database(await openSqliteFile(location, options), isWriteable);
  }
  const { loadSqlJs, SqlJsDriver } = await import("../sql/sqlite/sqljs-driver.ts");
  const driver = new SqlJsDriver(await loadSqlJs(), "in memory");
  if (typeof location !== "string") driver.load(location);
  return new Database(driver, isWriteable);
}
