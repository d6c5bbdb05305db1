import type { SqlValue } from "./driver.ts";
import { integer, type Sql, sql } from "./fragment.ts";

type Row = readonly SqlValue[];

/** Below this, making and preparing a statement of a new shape costs more than it saves. */
const FEWEST_ROWS = 200;

export interface NumberedRows {
  readonly items: readonly number[];
  /** For each column, the expression that takes it out of an item named `value`. */
  readonly picks: readonly Sql[];
}

/** The least and greatest integer of each column, unless one holds anything but integers or one string. */
function rangesOf(rows: readonly Row[]): { lows: Float64Array; highs: Float64Array } | undefined {
  const first = rows[0]!;
  const lows = new Float64Array(first.length).fill(Number.POSITIVE_INFINITY);
  const highs = new Float64Array(first.length).fill(Number.NEGATIVE_INFINITY);
  for (const row of rows) {
    for (let column = 0; column < first.length; column++) {
      const value = row[column] as number;
      if (typeof first[column] === "string") {
        if (value !== first[column]) return undefined;
      } else if (!Number.isSafeInteger(value)) return undefined;
      else {
        if (value < lows[column]!) lows[column] = value;
        if (value > highs[column]!) highs[column] = value;
      }
    }
  }
  return { lows, highs };
}

/**
 * Spells each row as one integer, with a digit of its own base for each column that varies. SQLite takes such a number
 * apart ten times faster than a JSON list. It gives nothing if a string varies, or the integers range too widely.
 */
export function asNumbers(rows: readonly Row[]): NumberedRows | undefined {
  const ranges = rows.length < FEWEST_ROWS ? undefined : rangesOf(rows);
  if (!ranges) return undefined;
  const digits: { column: number; low: number; weight: number }[] = [];
  let weight = 1;
  const picks: Sql[] = [];
  for (const [column, first] of rows[0]!.entries()) {
    if (typeof first === "string") {
      picks.push(sql`${first}`);
      continue;
    }
    const low = ranges.lows[column]!;
    const base = ranges.highs[column]! - low + 1;
    if (!Number.isSafeInteger(weight * base)) return undefined;
    digits.push({ column, low, weight });
    picks.push(sql`(value / ${integer(weight)} % ${integer(base)} + ${integer(low)})`);
    weight *= base;
  }
  const items = rows.map((row) => {
    let item = 0;
    for (const digit of digits) item += ((row[digit.column] as number) - digit.low) * digit.weight;
    return item;
  });
  return { items, picks };
}
