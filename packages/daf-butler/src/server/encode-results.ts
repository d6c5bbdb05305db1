// Writes results as the protocol's JSON. A query may have millions, so the text is put together directly.

import type { GeneralValues } from "../api/query-driver.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataCoordinate } from "../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../model/dimensions/element.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import type { DimensionRecord } from "../model/dimensions/record.ts";
import { valueToJson } from "../model/dimensions/record-json.ts";
import { columnName } from "../query/terms.ts";
import type { GeneralKind } from "../query/tree.ts";
import { datasetTypeToJson, generalColumns } from "../remote/protocol/values.ts";
import { stringifyJson } from "../support/json.ts";

/** Remembers the text that belongs to an object which many results share. */
function remembered<Key extends object, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new WeakMap<Key, Value>();
  return (key) => {
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key)!;
  };
}

function valueText(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return String(value);
  return Array.isArray(value) ? `[${value.map(valueText)}]` : stringifyJson(value);
}

const typeText = remembered((type: DatasetType) => JSON.stringify(datasetTypeToJson(type)));
const keyTexts = remembered(({ keys }: DimensionGroup) => keys.map((name, at) => `${at > 0 ? "," : ""}"${name}":`));

export function recordText({ name, fields }: DimensionElement, record: DimensionRecord): string {
  const values = fields.map(
    (field) => `"${field.name}":${valueText(valueToJson(field.type, record[field.name] ?? null))}`,
  );
  return `{"definition":"${name}","record":{${values}}}`;
}

const sharedRecordText = remembered((element: DimensionElement) =>
  remembered((record: DimensionRecord) => recordText(element, record)),
);

/** With `withRecords`, the data ID must be expanded. */
export function dataIdText(dataId: DataCoordinate, withRecords: boolean): string {
  const { dimensions, values } = dataId;
  const keys = keyTexts(dimensions);
  let text = '{"dataId":{';
  for (let at = 0; at < values.length; at++) text += keys[at] + valueText(values[at]);
  if (!withRecords) return `${text}}}`;
  const records = dimensions.elements.flatMap((name) => {
    const record = dataId.record(name);
    return record ? `"${name}":${sharedRecordText(dimensions.universe.element(name))(record)}` : [];
  });
  return `${text}},"records":{${records}}}`;
}

export function refText(
  { id, datasetType, dataId, run }: DatasetRef,
  withRecords: boolean,
  type = datasetType,
): string {
  return `{"id":"${id}","datasetType":${typeText(type)},"dataId":${dataIdText(dataId, withRecords)},"run":${JSON.stringify(run)}}`;
}

/** The function that writes one row of a general query. */
export function generalWriter(result: GeneralKind): (row: GeneralValues) => string {
  const columns = generalColumns(result).map((column) => [columnName(column), column.type] as const);
  return ({ dataId, values }) => {
    const fields = columns.map(([name, type]) => valueToJson(type, values[name] ?? null));
    return valueText([...dataId.values, ...fields]);
  };
}

/** One line of a query's answer. `more` is any other keys, each after a comma. */
export const pageText = (type: string, rows: readonly string[], more = ""): string =>
  `{"type":"${type}","rows":[${rows.join(",")}]${more}}\n`;
