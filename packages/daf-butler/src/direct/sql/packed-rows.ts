// Handing a value from SQLite to JavaScript costs more than most queries spend on finding it. Strings and integers
// cross several times faster as one JSON text for many rows. Floats would lose digits that way.
import { parseJson } from "../../support/json.ts";
import type { Database } from "./database.ts";
import type { Row } from "./driver.ts";
import { type Sql, sql } from "./fragment.ts";

/** More rows than this might not fit in one string. */
const MOST_IN_ONE_TEXT = 400_000;

export const unpackRows = (list: string): Row[] => parseJson(list) as Row[];

/** The rows of a statement whose `columns` hold only strings and integers. */
export async function queryPacked(db: Database, statement: Sql, columns: readonly string[]): Promise<Row[]> {
  const packed = db.dialect.packRows?.(statement, columns);
  if (!packed) return db.query(statement);
  const [whole] = await db.query<[number, string | null]>(
    sql`SELECT count(*), group_concat(packed) FROM (${packed} LIMIT ${MOST_IN_ONE_TEXT})`,
  );
  const [count, text] = whole!;
  if (count < MOST_IN_ONE_TEXT) return unpackRows(`[${text ?? ""}]`);
  return (await db.column<string>(packed)).map((row) => parseJson(row) as Row);
}
