import type { SqlJsStatic } from "sql.js";

export async function startSqlJs(): Promise<SqlJsStatic> {
  return (await import("sql.js")).default();
}
