import type { Database } from "./database.ts";
import type { SqlValue } from "./driver.ts";
import { quote } from "./fragment.ts";

export interface InsertOptions {
  /** What follows ON CONFLICT. */
  readonly onConflict?: string;
  /** A SERIAL column, which the database fills. */
  readonly numbered?: string;
}

/** Inserts rows, many to a statement, and resolves to the number inserted. */
export async function insertMany(
  db: Database,
  table: string,
  columns: readonly string[],
  rows: readonly (readonly SqlValue[])[],
  options: InsertOptions = {},
): Promise<number> {
  if (rows.length === 0) return 0;
  if (!db.transactions.inTransaction) return db.transaction(() => insertMany(db, table, columns, rows, options));
  const [{ dialect }, { onConflict, numbered }] = [db, options];
  const head = `INSERT INTO ${quote(table)} (${[...(numbered ? [numbered] : []), ...columns].map(quote).join(", ")}) VALUES `;
  const opening = numbered ? `(${dialect.nextId(table, numbered)}, ` : "(";
  const ending = onConflict ? ` ON CONFLICT ${onConflict}` : "";
  let inserted = 0;
  for (let start = 0; start < rows.length; ) {
    // Powers of two keep the number of distinct statements, each prepared once, small.
    const count =
      2 ** Math.floor(Math.log2(Math.min(rows.length - start, dialect.parametersPerInsert / columns.length)));
    const params: SqlValue[] = [];
    const tuples = rows
      .slice(start, start + count)
      .map((row) => `${opening}${row.map((value) => dialect.placeholder(params.push(value)))})`);
    start += count;
    inserted += await db.execute({ text: `${head}${tuples}${ending}`, params });
  }
  return inserted;
}
