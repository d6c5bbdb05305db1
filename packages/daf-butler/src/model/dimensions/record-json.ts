import { decodeRegion, type Region } from "../../geometry/index.ts";
import { fromHex, toHex } from "../../support/bytes.ts";
import { Timespan } from "../../time/index.ts";
import type { DimensionElement, FieldType } from "./element.ts";
import { type DimensionRecord, type RecordValue, standardizeRecord } from "./record.ts";

export function valueToJson(type: FieldType, value: RecordValue): unknown {
  if (value === null) return null;
  if (type === "region") return toHex((value as Region).encode());
  if (type === "timespan") return (value as Timespan).nsec;
  return type === "hash" ? toHex(value as Uint8Array) : value;
}

export function valueFromJson(type: FieldType, json: unknown): RecordValue {
  if (json === null || json === undefined) return null;
  if (type === "region") return decodeRegion(fromHex(String(json)));
  if (type === "hash") return fromHex(String(json));
  if (type === "datetime") return BigInt(json as number | bigint);
  // A whole float beyond 2^53 may be written without an exponent, and is then parsed as a bigint.
  if (type === "float" && typeof json === "bigint") return Number(json);
  if (type !== "timespan") return json as RecordValue;
  const [begin, end] = json as [number | bigint, number | bigint];
  return Timespan.fromNsec(BigInt(begin), BigInt(end));
}

/**
 * A record as graph files hold it: regions and hashes in hex, a timespan as two bigints. Fields are in stored
 * order, so `Object.values` gives the list form. Write it with `stringifyJson`.
 */
export function recordToJson(element: DimensionElement, record: DimensionRecord): Record<string, unknown> {
  return Object.fromEntries(element.fields.map(({ name, type }) => [name, valueToJson(type, record[name] ?? null)]));
}

/** Reads a record from either JSON form: an object by field name, or a list in stored order. */
export function recordFromJson(
  element: DimensionElement,
  json: Readonly<Record<string, unknown>> | readonly unknown[],
): DimensionRecord {
  const record: Record<string, RecordValue> = {};
  element.fields.forEach(({ name, type }, position) => {
    record[name] = valueFromJson(type, Array.isArray(json) ? json[position] : (json as Record<string, unknown>)[name]);
  });
  return standardizeRecord(element, record);
}
