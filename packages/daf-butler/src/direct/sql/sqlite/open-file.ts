import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import type { SqliteEngine } from "../../../api/open-options.ts";
import type { DriverOptions, SqlDriver } from "../driver.ts";
import { DatabaseError } from "../errors.ts";
import { NativeDriver } from "./native-driver.ts";
import { loadNativeEngine } from "./native-engine.ts";

export interface FileOptions extends DriverOptions {
  /** By default `SKYBUTLER_SQLITE` decides, or else the native engine if it is installed. */
  readonly engine?: SqliteEngine;
  readonly mayCreate?: boolean;
}

let hasWarned = false;

/** Whoever installed libsql expects its speed and its locks, and must learn why sql.js serves instead. */
function reportFailedLoad(cause: Error, isRequired: boolean): void {
  const problem = `The native SQLite engine, libsql, is installed but does not load: ${cause.message.split("\n")[0]}.`;
  const advice = "Install libsql again on this machine, or set SKYBUTLER_SQLITE=sqljs to choose sql.js.";
  if (isRequired) throw new DatabaseError(`${problem} ${advice}`, { cause });
  if (!hasWarned) {
    console.warn(`${problem} Using sql.js, which is slower, and cannot write beside another program. ${advice}`);
  }
  hasWarned = true;
}

export async function openSqliteFile(file: string, options: FileOptions): Promise<SqlDriver> {
  const exists = existsSync(file);
  if (!exists && !options.mayCreate) {
    throw new DatabaseError(
      `The registry ${file} does not exist. Check "registry.db" in butler.yaml, or run "butler create".`,
    );
  }
  // Through its real name, so that replacing the file does not replace a link to it.
  const path = exists ? realpathSync(file) : resolve(file);
  const wanted = options.engine ?? (process.env.SKYBUTLER_SQLITE || undefined);
  if (wanted !== undefined && wanted !== "native" && wanted !== "sqljs") {
    throw new DatabaseError(
      `There is no SQLite engine "${wanted}". Set SKYBUTLER_SQLITE to native or sqljs, or unset it.`,
    );
  }
  const native = wanted === "sqljs" ? undefined : loadNativeEngine();
  if (native instanceof Error) reportFailedLoad(native, wanted === "native");
  else if (native) return new NativeDriver(native, path, options);
  else if (wanted === "native") {
    throw new DatabaseError(
      'The native SQLite engine is not installed. Run "npm install libsql", or unset SKYBUTLER_SQLITE.',
    );
  }
  const [{ loadSqlJs, SqlJsDriver }, { SqlJsFileDriver }] = await Promise.all([
    import("./sqljs-driver.ts"),
    import("./sqljs-file-driver.ts"),
  ]);
  return new SqlJsFileDriver(new SqlJsDriver(await loadSqlJs(), path), path, options);
}
