import { parseJson } from "../yaml/index.ts";
import type { Row } from "./driver.ts";
import { identifiers, type Sql, sql } from "./fragment.ts";

// Handing a value from an engine to JavaScript costs more than most queries spend on finding it. A row of strings
// and integers crosses about three times faster as one JSON text. Floats would lose digits that way.

/** The same rows in the same order, each as one value for `unpackRow`. */
export function packRows(select: Sql, columns: readonly string[]): Sql {
  return sql`SELECT json_array(${identifiers(columns)}) FROM (${select})`;
}

export function unpackRow(packed: Row): Row {
  const row = JSON.parse(packed[0] as string) as Row;
  const isExact = row.every((value) => typeof value !== "number" || Number.isSafeInteger(value));
  return isExact ? row : (parseJson(packed[0] as string) as Row);
}
