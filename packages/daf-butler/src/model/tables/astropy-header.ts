// The YAML in which astropy describes a table, at the top of an ECSV file and inside a Parquet one.

import { isPlainObject } from "../../support/objects.ts";
import { parseYaml } from "../../yaml/parse.ts";
import { stringifyYaml } from "../../yaml/stringify.ts";
import { YamlTagged } from "../../yaml/values.ts";
import { type ColumnSchema, type ColumnType, isIntegerType } from "./column.ts";
import { TableError } from "./errors.ts";
import type { Table } from "./table.ts";

export interface AstropyHeader {
  readonly columns: ColumnSchema[];
  readonly meta: Record<string, unknown>;
  readonly delimiter: string;
}

function typeOfDatatype(datatype: string): ColumnType {
  if (isIntegerType(datatype) || datatype === "bool") return datatype;
  if (datatype.startsWith("float")) return datatype === "float16" || datatype === "float32" ? "float32" : "float64";
  return datatype.startsWith("datetime64") ? "datetime" : datatype === "json" ? "object" : "string";
}

function readSchema(entry: Record<string, unknown>): ColumnSchema {
  const [, inner, shape] = /^(\w+)(\[(?:\d+|null)(?:, ?(?:\d+|null))*\])?$/.exec(String(entry.subtype ?? "")) ?? [];
  const described = ["unit", "description", "format"].filter((key) => entry[key] !== undefined && entry[key] !== null);
  return {
    name: String(entry.name),
    type: typeOfDatatype(inner ?? String(entry.datatype)),
    ...(shape && { shape: JSON.parse(shape) }),
    ...Object.fromEntries(described.map((key) => [key, String(entry[key])])),
    ...(isPlainObject(entry.meta) && { meta: entry.meta }),
  };
}

export function parseAstropyHeader(text: string, file: string): AstropyHeader {
  const orderedMapping = (pairs: unknown): unknown => Object.fromEntries((pairs as object[]).flatMap(Object.entries));
  const header = parseYaml(text, { file, unknownTags: "keep", tags: { "!!omap": orderedMapping } });
  if (!isPlainObject(header) || !Array.isArray(header.datatype) || !header.datatype.every(isPlainObject)) {
    throw new TableError(`${file} has no "datatype" list in its header, so its columns are unknown.`);
  }
  const meta = isPlainObject(header.meta) ? header.meta : {};
  return { columns: header.datatype.map(readSchema), meta, delimiter: header.delimiter === "," ? "," : " " };
}

function writeSchema({ name, type, shape, unit, description, format, meta }: ColumnSchema): object {
  const names: Partial<Record<ColumnType, string>> = { bytes: "string", datetime: "datetime64[ns]", object: "json" };
  const datatype = names[type] ?? type;
  const subtype = shape ? datatype + JSON.stringify(shape) : type === "object" ? datatype : undefined;
  return { name, unit, datatype: subtype ? "string" : datatype, format, description, meta, subtype };
}

export function formatAstropyHeader(table: Table<object>): string {
  const pairs = Object.entries(table.meta).map(([key, value]) => ({ [key]: value ?? null }));
  const meta = pairs.length > 0 ? new YamlTagged("!!omap", pairs) : undefined;
  return stringifyYaml({ datatype: table.columns.map(writeSchema), meta, schema: "astropy-2.0" });
}
