import type { Region } from "../geometry/index.ts";
import { parseDatasetId } from "../model/datasets/dataset-id.ts";
import type { FieldType } from "../model/dimensions/element.ts";
import { asInteger } from "../model/dimensions/values.ts";
import { type Timespan, timeFromDate } from "../time/index.ts";
import { InvalidQueryError } from "./errors.ts";
import type { Literal } from "./terms.ts";

/** A time is a `Date`, or a `bigint` of TAI nanoseconds where it meets a time column. */
export type BindScalar = string | number | bigint | Date | Timespan | Region | Uint8Array;
/** What `:name` in an expression may stand for. Lists and sets go inside `IN (…)`. */
export type BindValue = BindScalar | readonly BindScalar[] | ReadonlySet<BindScalar>;
export type BindValues = Readonly<Record<string, BindValue>>;

export const TYPE_NAMES: Readonly<Record<FieldType, string>> = {
  int: "a whole number",
  float: "a decimal number",
  string: "text",
  bool: "true or false",
  hash: "bytes",
  uuid: "a UUID",
  datetime: "a time",
  timespan: "a timespan",
  region: "a region",
};

export const literal = (type: FieldType, value: Literal["value"]): Literal => ({ kind: "literal", type, value });

/** A value from a program. JavaScript's types say less than ours, so `beside`, the type that it meets, settles them. */
export function literalOf(value: unknown, beside?: FieldType): Literal {
  if (typeof value === "string")
    return beside === "uuid" ? literal("uuid", parseDatasetId(value)) : literal("string", value);
  if (typeof value === "bigint" && (beside === "datetime" || beside === "timespan")) return literal("datetime", value);
  const integer = asInteger(value);
  if (integer !== undefined) return beside === "float" ? literal("float", Number(integer)) : literal("int", integer);
  if (typeof value === "number" && !Number.isNaN(value)) return literal("float", value);
  if (value instanceof Date) return literal("datetime", timeFromDate(value));
  if (value instanceof Uint8Array) return literal("hash", value);
  if (typeof value === "object" && value !== null) {
    if ("nsec" in value) return literal("timespan", value as Timespan);
    if ("encode" in value) return literal("region", value as Region);
    if (Symbol.iterator in value) throw new InvalidQueryError("A list of values can only stand inside IN (…).");
  }
  throw new InvalidQueryError(
    `A query cannot use the value ${String(value)}. Give text, a number, a Date, a Timespan or a region.`,
  );
}
