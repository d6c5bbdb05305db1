import { parseJson } from "../yaml/index.ts";
import type { Row } from "./driver.ts";

/**
 * Reads a row of `Dialect.packRows`. Handing a value from SQLite to JavaScript costs more than most queries spend on
 * finding it, and a row of strings and integers crosses about three times faster as one JSON text. Floats would lose
 * digits that way.
 */
export function unpackRow(packed: Row): Row {
  const row = JSON.parse(packed[0] as string) as Row;
  const isExact = row.every((value) => typeof value !== "number" || Number.isSafeInteger(value));
  return isExact ? row : (parseJson(packed[0] as string) as Row);
}
