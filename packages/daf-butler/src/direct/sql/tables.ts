// Makes tables, and asks what a database has.

import type { Database } from "./database.ts";
import type { TableSpec } from "./ddl.ts";
import type { TableIndex } from "./driver.ts";
import { raw, type Sql, sql } from "./fragment.ts";

const knownIndexes = new WeakMap<Database, Map<string, TableIndex[]>>();

/** Whether a table of this name exists, or with none, any table. */
export async function hasTable(db: Database, name?: string): Promise<boolean> {
  const condition = name === undefined ? sql`1 = 1` : sql`name = ${name}`;
  return (await db.query(sql`SELECT 1 FROM (${db.dialect.tableNames}) tables WHERE ${condition} LIMIT 1`)).length > 0;
}

export async function createTable(db: Database, table: TableSpec): Promise<void> {
  for (const text of db.dialect.createTable(table)) await db.execute(raw(text));
}

/** The indexes of a table, if this database needs to be told which to use. */
export async function indexesOf(db: Database, table: string): Promise<TableIndex[]> {
  const indexesByTable = knownIndexes.get(db) ?? new Map<string, TableIndex[]>();
  knownIndexes.set(db, indexesByTable);
  const known = indexesByTable.get(table);
  if (known || !db.dialect.indexColumns) return known ?? [];
  const rows = await db.query<[string, string]>(db.dialect.indexColumns(table));
  const indexes = [...new Set(rows.map(([name]) => name))].map((name) => ({
    name,
    columns: rows.filter(([index]) => index === name).map(([, column]) => column),
  }));
  if (!db.transactions.inTransaction) indexesByTable.set(table, indexes);
  return indexes;
}

/** How many rows a SELECT gives. */
export async function countRows(db: Database, select: Sql): Promise<number> {
  return (await db.column<number>(sql`SELECT count(*) FROM (${select}) counted`))[0]!;
}
