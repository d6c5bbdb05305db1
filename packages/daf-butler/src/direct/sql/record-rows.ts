import { decodeRegion, type Region } from "../../geometry/index.ts";
import { hyphenate } from "../../model/datasets/dataset-id.ts";
import type { DimensionElement, FieldType } from "../../model/dimensions/element.ts";
import type { DimensionRecord, RecordValue } from "../../model/dimensions/record.ts";
import { fromBase64, toBase64 } from "../../support/bytes.ts";
import { Timespan } from "../../time/index.ts";
import type { Dialect } from "./dialect.ts";
import type { Row, SqlValue } from "./driver.ts";
import { identifier, type Sql, timespanOf } from "./fragment.ts";

/** The database holds a UUID without its hyphens. */
export const storedId = (id: string): string => id.replaceAll("-", "");

export const storedRegion = (text: string): Region => decodeRegion(fromBase64(text));

export function storedTimespan(begin: SqlValue, end: SqlValue): Timespan {
  return Timespan.fromNsec(BigInt(begin!), BigInt(end!));
}

/** The columns that `encodeRecord` gives values for. */
export function recordColumns({ timespan }: Dialect, element: DimensionElement): string[] {
  return element.fields.flatMap(({ name, type }) => (type === "timespan" ? timespan.columns : name));
}

/** What to select for a field of a table: one value, or a timespan's two ends. */
export function selectField(table: string, name: string, type: FieldType): Sql[] {
  return type === "timespan" ? timespanOf(table) : [identifier(table, name)];
}

/** Any field but a timespan, as the database holds it. */
export function encodeValue(type: FieldType, value: RecordValue): SqlValue {
  if (value === null || Number.isNaN(value)) return null;
  if (type === "region") return toBase64((value as Region).encode());
  if (type === "hash") return toBase64(value as Uint8Array);
  if (type === "uuid") return storedId(value as string);
  return type === "bool" ? Number(value) : (value as SqlValue);
}

export function encodeField({ timespan }: Dialect, type: FieldType, value: RecordValue): Row {
  return type === "timespan" ? timespan.values(value as Timespan | null) : [encodeValue(type, value)];
}

/** Reads the field whose `selectField` starts at this column of a row. */
export function decodeField(type: FieldType, row: Row, column: number): RecordValue {
  const value = row[column]!;
  if (value === null) return null;
  switch (type) {
    case "timespan":
      return storedTimespan(value, row[column + 1]!);
    case "region":
      return storedRegion(value as string);
    case "hash":
      return new Uint8Array(fromBase64(value as string));
    case "uuid":
      return hyphenate(value as string);
    case "datetime":
      return BigInt(value);
    case "bool":
      return value !== 0;
    default:
      return value;
  }
}

export function encodeRecord(dialect: Dialect, element: DimensionElement, record: DimensionRecord): Row {
  return element.fields.flatMap(({ name, type }) => encodeField(dialect, type, record[name]!));
}

/** Reads a row that starts with `selectField` of each of the element's fields. */
export function decodeRecord(element: DimensionElement, row: Row): DimensionRecord {
  const record: Record<string, RecordValue> = {};
  let column = 0;
  for (const { name, type } of element.fields) {
    record[name] = decodeField(type, row, column);
    column += type === "timespan" ? 2 : 1;
  }
  return record;
}
