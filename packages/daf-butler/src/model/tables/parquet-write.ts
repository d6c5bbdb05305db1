import * as arrow from "@uwdata/flechette";
import { type ParquetWriteOptions, parquetWriteBuffer } from "hyparquet-writer";
import { toBase64 } from "../../support/bytes.ts";
import { formatAstropyHeader } from "./astropy-header.ts";
import { datetimeToNanoseconds } from "./cells.ts";
import { type Column, type ColumnType, flattenCell, isIntegerType } from "./column.ts";
import { ARROW_KEY, ASTROPY_KEY } from "./parquet-layout.ts";
import type { Table } from "./table.ts";

const ROWS_PER_GROUP = 1_000_000;

type SchemaElement = NonNullable<ParquetWriteOptions["schema"]>[number];
type Storage = [parquet: Omit<SchemaElement, "name">, arrow: arrow.DataType];

function storageOf(type: ColumnType, unit: "MICROS" | "NANOS"): Storage {
  if (isIntegerType(type)) {
    const [bitWidth, isSigned] = [Number(type.replace(/\D+/, "")) as 8 | 16 | 32 | 64, !type.startsWith("u")];
    const converted_type = `${isSigned ? "" : "U"}INT_${bitWidth}` as const;
    return [{ type: bitWidth === 64 ? "INT64" : "INT32", converted_type }, arrow.int(bitWidth, isSigned)];
  }
  switch (type) {
    case "float32":
      return [{ type: "FLOAT" }, arrow.float32()];
    case "float64":
      return [{ type: "DOUBLE" }, arrow.float64()];
    case "bool":
      return [{ type: "BOOLEAN" }, arrow.bool()];
    case "string":
      return [{ type: "BYTE_ARRAY", converted_type: "UTF8" }, arrow.utf8()];
    case "bytes":
      return [{ type: "BYTE_ARRAY" }, arrow.binary()];
    case "object":
      return [{ type: "BYTE_ARRAY", converted_type: "JSON" }, arrow.utf8()];
    case "datetime":
      return [
        { type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC: false, unit } },
        arrow.timestamp(unit === "NANOS" ? arrow.TimeUnit.NANOSECOND : arrow.TimeUnit.MICROSECOND),
      ];
  }
}

function describe(column: Column): { elements: SchemaElement[]; field: arrow.Field; data: unknown[] } {
  const { name, type, shape, values } = column;
  // Nanoseconds reach only from 1678 to 2262, so they are used only where a cell needs them.
  const unit =
    type === "datetime" && (shape || [...values].some((cell) => typeof cell === "bigint")) ? "NANOS" : "MICROS";
  const [storage, arrowType] = storageOf(type, unit);
  const item = (cell: unknown): unknown => {
    if (cell === null || cell === undefined) return null;
    if (type === "datetime") return datetimeToNanoseconds(cell) / (unit === "NANOS" ? 1n : 1000n);
    return storage.type === "INT64" ? BigInt(cell as number) : storage.type === "INT32" ? Number(cell) : cell;
  };
  const isStoredAsItIs =
    (values instanceof Float64Array && type === "float64") || (values instanceof Float32Array && type === "float32");
  const convert = (cell: unknown): unknown => (shape && cell ? flattenCell(cell, shape.length).map(item) : item(cell));
  const data = isStoredAsItIs ? (values as unknown as unknown[]) : Array.from(values, convert);
  const labels = new Map(
    (["description", "unit"] as const).flatMap((key) => (column[key] ? [[key, column[key]] as const] : [])),
  );
  if (!shape)
    return {
      elements: [{ name, repetition_type: "OPTIONAL", ...storage }],
      field: arrow.field(name, arrowType, true, labels),
      data,
    };
  const elements: SchemaElement[] = [
    { name, repetition_type: "OPTIONAL", converted_type: "LIST", num_children: 1 },
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
    { name: "element", repetition_type: "OPTIONAL", ...storage },
  ];
  const element = arrow.field("element", arrowType);
  // Arrow cannot read a missing cell into a list of fixed size.
  const size = data.includes(null) ? 0 : shape.reduce<number>((product, length) => product * (length ?? 0), 1);
  return {
    elements,
    field: arrow.field(name, size ? arrow.fixedSizeList(element, size) : arrow.list(element), true, labels),
    data,
  };
}

function pandasNotes({ columns, index, columnLevels }: Table<object>): string {
  const text = { pandas_type: "unicode", numpy_type: "object", metadata: null };
  return JSON.stringify({
    index_columns: index,
    column_indexes: (columnLevels.length > 0 ? columnLevels : [null]).map((name) => ({
      name,
      field_name: name,
      ...text,
    })),
    columns: columns.map(({ name }) => ({
      name: /^__index_level_\d+__$/.test(name) ? null : name,
      field_name: name,
      ...text,
      pandas_type: "object",
    })),
  });
}

function notesOf(table: Table<object>): Map<string, string> {
  const notes = new Map([
    ["lsst::arrow::rowcount", String(table.length)],
    [ASTROPY_KEY, formatAstropyHeader(table)],
  ]);
  if (table.index.length > 0 || table.columnLevels.length > 0) notes.set("pandas", pandasNotes(table));
  for (const { name, type, shape, values } of table.columns) {
    if (shape && shape.length > 1) notes.set(`lsst::arrow::shape::${name}`, `(${shape.join(", ")})`);
    if (shape || (type !== "string" && type !== "bytes")) continue;
    // NumPy's strings have a fixed width, and its readers cut longer ones.
    let width = 1;
    for (const cell of values) width = Math.max(width, (cell as string | null)?.length ?? 0);
    for (const prefix of ["lsst::arrow::len", "table::len"]) notes.set(`${prefix}::${name}`, String(width));
  }
  return notes;
}

export function writeParquetTable(table: Table<object>): Uint8Array {
  const columns = table.columns.map(describe);
  const notes = notesOf(table);
  const schema = new arrow.Table({ fields: columns.map(({ field }) => field), metadata: notes }, []);
  const arrowSchema = toBase64(arrow.tableToIPC(schema, { format: "stream" })!);
  const buffer = parquetWriteBuffer({
    schema: [{ name: "schema", num_children: columns.length }, ...columns.flatMap(({ elements }) => elements)],
    columnData: columns.map(({ field, data }) => ({ name: field.name, data })),
    kvMetadata: [...notes, [ARROW_KEY, arrowSchema] as const].map(([key, value]) => ({ key, value })),
    rowGroupSize: ROWS_PER_GROUP,
  });
  return new Uint8Array(buffer);
}
