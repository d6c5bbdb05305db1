import { narrowInteger } from "../../../model/dimensions/values.ts";
import type { Row } from "../driver.ts";

/** Engines give every integer as a bigint, lest they round the large ones. This turns the others back, in place. */
export function narrowRow(row: Row): Row {
  for (let column = 0; column < row.length; column++) {
    const value = row[column];
    if (typeof value === "bigint") row[column] = narrowInteger(value);
  }
  return row;
}
