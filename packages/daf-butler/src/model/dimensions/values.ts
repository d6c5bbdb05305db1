import type { DimensionElement } from "./element.ts";
import { DataIdValueError } from "./errors.ts";

/** The value of a dimension. An integer is a `bigint` only where a `number` could not hold it. */
export type DataIdValue = string | number | bigint;

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The one representation of an integer, so that `===` compares them. */
export function narrowInteger(value: bigint): number | bigint {
  return value <= SAFE && value >= -SAFE ? Number(value) : value;
}

/** `value` as a 64-bit integer, or nothing if it is not exactly one. */
export function asInteger(value: unknown): number | bigint | undefined {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? narrowInteger(value) : undefined;
  return Number.isSafeInteger(value) ? (value as number) : undefined;
}

/** A value as messages and `where` expressions write it: a string is in quotes. */
export function quoteValue(value: unknown): string {
  return typeof value === "string" ? `'${value}'` : String(value);
}

/** Checks a value against its dimension's key. A name made of digits may arrive as a number, from YAML or a table. */
export function standardizeValue(dimension: DimensionElement, value: unknown): DataIdValue {
  const integer = asInteger(value);
  const wantsText = dimension.primaryKey?.type === "string";
  if (integer !== undefined) return wantsText ? String(integer) : integer;
  if (wantsText && typeof value === "string") return value;
  const wanted = wantsText ? "a string" : "a whole number (a bigint beyond 2^53)";
  throw new DataIdValueError(`The value of ${dimension.name} must be ${wanted}, not ${quoteValue(value)}.`);
}

/** Text that is equal for two lists of values exactly when they are. */
export function keyOfValues(values: readonly DataIdValue[], count: number = values.length): string {
  let key = "";
  for (let position = 0; position < count; position++) {
    const value = values[position];
    key += typeof value === "string" ? `${value.length}:${value},` : `${value},`;
  }
  return key;
}

/** Orders lists of values of the same dimensions. */
export function compareValues(a: readonly DataIdValue[], b: readonly DataIdValue[], count: number = a.length): number {
  for (let position = 0; position < count; position++) {
    if (a[position] !== b[position]) return a[position]! < b[position]! ? -1 : 1;
  }
  return 0;
}
