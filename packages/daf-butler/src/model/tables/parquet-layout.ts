// What a Parquet file's footer says about its table. Parquet itself knows only storage types; the rest is in the
// notes that Arrow, astropy and pandas each leave there.
import { type Field, Type, tableFromIPC } from "@uwdata/flechette";
import { type FileMetaData, parquetSchema, type SchemaElement, type SchemaTree } from "hyparquet";
import { fromBase64 } from "../../support/bytes.ts";
import { parseJson } from "../../support/json.ts";
import { parseAstropyHeader } from "./astropy-header.ts";
import type { ColumnSchema, ColumnType } from "./column.ts";

export const ARROW_KEY = "ARROW:schema";
export const ASTROPY_KEY = "table_meta_yaml";
const ASTROPY_INDEX_KEY = "lsst::arrow::astropy_pandas_index";

export interface RangeIndex {
  readonly name: string | null;
  readonly start: number;
  readonly step: number;
}

export interface ParquetLayout {
  readonly length: number;
  readonly columns: readonly ColumnSchema[];
  readonly meta: Record<string, unknown>;
  readonly index: readonly string[];
  /** An index that pandas stored as a rule instead of as cells. It is among `columns`. */
  readonly range: (RangeIndex & { readonly name: string }) | undefined;
  readonly columnLevels: readonly (string | null)[];
}

interface PandasNotes {
  readonly index_columns?: (string | RangeIndex)[];
  readonly column_indexes?: { name: string | null }[];
}

function typeOfElement({ type, converted_type: converted, logical_type: logical }: SchemaElement): ColumnType {
  const meaning = logical?.type ?? converted ?? "";
  if (logical?.type === "INTEGER") return `${logical.isSigned ? "" : "u"}int${logical.bitWidth}` as ColumnType;
  if (/^U?INT_/.test(meaning)) return meaning.replace("_", "").toLowerCase() as ColumnType;
  if (meaning === "DATE" || meaning.startsWith("TIMESTAMP") || type === "INT96") return "datetime";
  if (["STRING", "UTF8", "UUID"].includes(meaning)) return "string";
  if (["JSON", "GEOMETRY", "GEOGRAPHY"].includes(meaning) || type === undefined) return "object";
  if (meaning === "DECIMAL" || type === "DOUBLE") return "float64";
  if (meaning === "FLOAT16" || type === "FLOAT") return "float32";
  return type === "BOOLEAN" ? "bool" : type === "INT32" ? "int32" : type === "INT64" ? "int64" : "bytes";
}

function typeOfNode({ element, children }: SchemaTree): Pick<ColumnSchema, "type" | "shape"> {
  if (children.length === 0)
    return { type: typeOfElement(element), ...(element.repetition_type === "REPEATED" && { shape: [null] }) };
  const isList = element.converted_type === "LIST" || element.logical_type?.type === "LIST";
  const items = isList ? children[0]!.children : [];
  const type = items.length === 1 ? typeOfElement(items[0]!.element) : "object";
  return type === "object" ? { type } : { type, shape: [null] };
}

function arrowFields(encoded: string | undefined): Map<string, Field> {
  try {
    const fields = encoded ? tableFromIPC(Uint8Array.from(fromBase64(encoded))).schema.fields : [];
    return new Map(fields.map((field) => [field.name, field]));
  } catch {
    // These notes only refine the types. One from a newer Arrow should not make the cells unreadable.
    return new Map();
  }
}

export function readLayout(metadata: FileMetaData, file: string): ParquetLayout {
  const notes = new Map(metadata.key_value_metadata?.map(({ key, value }) => [key, value]));
  const fields = arrowFields(notes.get(ARROW_KEY));
  const astropy = notes.get(ASTROPY_KEY) ? parseAstropyHeader(notes.get(ASTROPY_KEY)!, file) : undefined;
  const described = new Map(astropy?.columns.map((column) => [column.name, column]));
  const pandas = parseJson(notes.get("pandas") ?? "{}", { file }) as PandasNotes;
  const columns = parquetSchema(metadata).children.map((node): ColumnSchema => {
    const { name } = node.element;
    const field = fields.get(name);
    const { type: _type, shape: _shape, ...description } = described.get(name) ?? {};
    const labels = ["unit", "description"].flatMap((key) =>
      field?.metadata?.get(key) ? [[key, field.metadata.get(key)]] : [],
    );
    const stored = typeOfNode(node);
    const size = stored.shape && field?.type.typeId === Type.FixedSizeList ? field.type.stride : undefined;
    const shape = size && (notes.get(`lsst::arrow::shape::${name}`)?.match(/\d+/g)?.map(Number) ?? [size]);
    return { name, ...stored, ...(shape && { shape }), ...Object.fromEntries(labels), ...description };
  });
  const indexes = pandas.index_columns ?? [notes.get(ASTROPY_INDEX_KEY) ?? ""];
  const rule = indexes.find((index) => typeof index === "object");
  const isPlain =
    !rule ||
    (rule.name === null && rule.start === 0 && rule.step === 1) ||
    columns.some(({ name }) => name === rule.name);
  const range = isPlain ? undefined : { ...rule, name: rule.name ?? "__index_level_0__" };
  if (range) columns.push({ name: range.name, type: "int64" });
  const { [ASTROPY_INDEX_KEY]: _index, ...meta } = astropy?.meta ?? {};
  const levels = pandas.column_indexes?.map((level) => level.name) ?? [];
  const index = range
    ? [range.name]
    : indexes.filter((name): name is string => columns.some((column) => column.name === name));
  return {
    length: Number(metadata.num_rows),
    columns,
    meta,
    index,
    range,
    columnLevels: levels.length > 1 ? levels : [],
  };
}
