import type { SqlJsStatic } from "sql.js";
import { fromBase64 } from "../support/bytes.ts";

export async function startSqlJs(): Promise<SqlJsStatic> {
  const { start, binary } = await import("./embedded-sqlite.js");
  return start({ wasmBinary: fromBase64(binary) });
}
