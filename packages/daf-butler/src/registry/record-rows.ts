import { fromBase64, toBase64 } from "../bytes.ts";
import { hyphenate } from "../datasets/dataset-id.ts";
import type { DimensionElement, FieldType } from "../dimensions/element.ts";
import type { DimensionRecord, RecordValue } from "../dimensions/record.ts";
import { decodeRegion, type Region } from "../geometry/index.ts";
import type { Row, SqlValue } from "../sql/driver.ts";
import { Timespan } from "../time/index.ts";
import { columnsOf } from "./dimension-schema.ts";

/** The database holds a UUID without its hyphens. */
export const storedId = (id: string): string => id.replaceAll("-", "");

export const storedRegion = (text: string): Region => decodeRegion(fromBase64(text));

export function storedTimespan(begin: SqlValue, end: SqlValue): Timespan {
  return Timespan.fromNsec(BigInt(begin!), BigInt(end!));
}

export function recordColumns(element: DimensionElement): string[] {
  return element.fields.flatMap(columnsOf);
}

/** The value of each column that holds a field. */
export function encodeField(type: FieldType, value: RecordValue): Row {
  if (type === "timespan") return value === null ? [null, null] : [...(value as Timespan).nsec];
  if (value === null || Number.isNaN(value)) return [null];
  if (type === "region") return [toBase64((value as Region).encode())];
  if (type === "hash") return [toBase64(value as Uint8Array)];
  if (type === "uuid") return [storedId(value as string)];
  return [type === "bool" ? Number(value) : (value as SqlValue)];
}

function decodeField(type: FieldType, row: Row, column: number): RecordValue {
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

export function encodeRecord(element: DimensionElement, record: DimensionRecord): Row {
  return element.fields.flatMap(({ name, type }) => encodeField(type, record[name]!));
}

/** Reads a row that starts with `recordColumns(element)`. */
export function decodeRecord(element: DimensionElement, row: Row): DimensionRecord {
  const record: Record<string, RecordValue> = {};
  let column = 0;
  for (const { name, type } of element.fields) {
    record[name] = decodeField(type, row, column);
    column += type === "timespan" ? 2 : 1;
  }
  return record;
}
