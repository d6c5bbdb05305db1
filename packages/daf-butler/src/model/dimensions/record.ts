import type { Region } from "../../geometry/index.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import { didYouMean } from "../../support/suggest.ts";
import type { Timespan } from "../../time/index.ts";
import { DataCoordinate } from "./data-coordinate.ts";
import type { DimensionElement, Field, FieldType } from "./element.ts";
import type { DimensionUniverse } from "./universe.ts";
import { asInteger, type DataIdValue, quoteValue } from "./values.ts";

export type RecordValue = string | number | bigint | boolean | Uint8Array | Region | Timespan | null;

/** One row of a dimension element, keyed by field name. Every field is present; an unknown value is `null`. */
export type DimensionRecord = { readonly [field: string]: RecordValue };
/** A record as people write it: unknown fields may be left out. */
export type DimensionRecordInput = { readonly [field: string]: RecordValue | undefined };

type Observation = {
  instrument: string;
  id: number | bigint;
  physical_filter: string;
  exposure_time: number | null;
  target_name: string | null;
  timespan: Timespan | null;
};

/** The fields that the usual elements have in every version of the default universe. */
interface KnownRecords {
  instrument: { name: string; class_name: string | null };
  band: { name: string };
  physical_filter: { instrument: string; name: string; band: string };
  detector: { instrument: string; id: number; full_name: string | null; purpose: string | null };
  exposure: Observation & { obs_id: string | null; observation_type: string | null; dark_time: number | null };
  visit: Observation & { name: string | null; region: Region | null };
  visit_detector_region: { instrument: string; visit: number | bigint; detector: number; region: Region | null };
  skymap: { name: string; hash: Uint8Array | null };
  tract: { skymap: string; id: number; region: Region | null };
  patch: {
    skymap: string;
    tract: number;
    id: number;
    cell_x: number | null;
    cell_y: number | null;
    region: Region | null;
  };
}

/** The type of an element's records. */
export type RecordOf<Name extends string> = Name extends keyof KnownRecords
  ? Readonly<KnownRecords[Name]> & DimensionRecord
  : DimensionRecord;

const EXPECTED: Record<FieldType, string> = {
  int: "a whole number",
  float: "a number",
  string: "a string",
  bool: "true or false",
  hash: "bytes",
  uuid: "a UUID",
  datetime: "TAI nanoseconds",
  region: "a region",
  timespan: "a Timespan",
};

function convert(type: FieldType, value: NonNullable<RecordValue>): RecordValue | undefined {
  switch (type) {
    case "int":
      return asInteger(value);
    case "float":
      return typeof value === "number" || typeof value === "bigint" ? Number(value) : undefined;
    case "string":
    case "uuid":
      return typeof value === "string" ? value : asInteger(value)?.toString();
    case "bool":
      return typeof value === "boolean" || value === 0 || value === 1 ? Boolean(value) : undefined;
    case "hash":
      return value instanceof Uint8Array ? value : undefined;
    case "datetime":
      return typeof value === "bigint" ? value : undefined;
    case "region":
      return typeof value === "object" && "encode" in value ? value : undefined;
    case "timespan":
      return typeof value === "object" && "nsec" in value ? value : undefined;
  }
}

function standardizeField(element: DimensionElement, field: Field, input: DimensionRecordInput): RecordValue {
  // An element's own key may go by the element's name, as it does in a data ID.
  const value = input[field.name] ?? (field.dimension ? input[field.dimension] : undefined) ?? null;
  if (value === null) {
    if (field.dimension)
      throw new InvalidArgumentError(`Every ${element.name} record needs a value for "${field.name}".`);
    return null;
  }
  const converted = convert(field.type, value);
  if (converted !== undefined) return converted;
  throw new InvalidArgumentError(
    `${element.name}.${field.name} must be ${EXPECTED[field.type]}, not ${quoteValue(value)}.`,
  );
}

/** Checks the names and types of a record's fields, and fills in those left out. */
export function standardizeRecord(element: DimensionElement, input: DimensionRecordInput): DimensionRecord {
  const record: Record<string, RecordValue> = {};
  for (const field of element.fields) record[field.name] = standardizeField(element, field, input);
  for (const name in input) {
    if (Object.hasOwn(record, name) || name === element.name) continue;
    const names = Object.keys(record);
    const hint = didYouMean(name, names) || ` They have ${names.join(", ")}.`;
    throw new InvalidArgumentError(`${element.name} records have no field "${name}".${hint}`);
  }
  return record;
}

/** The values that identify a record, in the order of `element.required`. */
export function recordKey(element: DimensionElement, record: DimensionRecord): DataIdValue[] {
  return element.required.map((_, position) => record[element.fields[position]!.name] as DataIdValue);
}

/** The data ID that identifies a record. */
export function recordDataId(universe: DimensionUniverse, element: string, record: DimensionRecord): DataCoordinate {
  const { fields } = universe.element(element);
  const values = fields.flatMap(({ name, dimension }) => (dimension ? [[dimension, record[name]]] : []));
  return DataCoordinate.standardize(Object.fromEntries(values), { dimensions: universe.conform([element]) });
}

/** Sorts in place by data ID. */
export function sortRecords(element: DimensionElement, records: DimensionRecord[]): DimensionRecord[] {
  const names = element.fields.slice(0, element.required.length).map(({ name }) => name);
  return records.sort((a, b) => {
    for (const name of names) if (a[name] !== b[name]) return a[name]! < b[name]! ? -1 : 1;
    return 0;
  });
}
