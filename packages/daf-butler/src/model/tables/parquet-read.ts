import { type AsyncBuffer, type ColumnData, type FileMetaData, parquetMetadataAsync, parquetRead } from "hyparquet";
import type { ByteSource } from "../../storage/byte-source.ts";
import { isButlerError, messageOf } from "../../support/errors.ts";
import { narrowInteger } from "../dimensions/values.ts";
import { settleDatetimes } from "./cells.ts";
import type { Column, ColumnSchema, ColumnType } from "./column.ts";
import { TableError } from "./errors.ts";
import { type ParquetLayout, readLayout } from "./parquet-layout.ts";
import { boundedCompressors, ParquetGuard } from "./parquet-limits.ts";
import { alternativesOf, applySelection, selectedNames, type TableSelection } from "./selection.ts";
import { Table } from "./table.ts";

const TYPED_ARRAYS: Partial<
  Record<
    ColumnType,
    new (
      length: number,
    ) => Float64Array | Float32Array | Int32Array | Int16Array | Int8Array | Uint32Array | Uint16Array | Uint8Array
  >
> = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  int16: Int16Array,
  int8: Int8Array,
  uint32: Uint32Array,
  uint16: Uint16Array,
  uint8: Uint8Array,
};

const AS_NANOSECONDS = {
  timestampFromMilliseconds: (count: bigint): bigint => count * 1_000_000n,
  timestampFromMicroseconds: (count: bigint): bigint => count * 1000n,
  timestampFromNanoseconds: (count: bigint): bigint => count,
  dateFromDays: (count: number): bigint => BigInt(count) * 86_400_000_000_000n,
};

function bufferOf(source: ByteSource, guard?: ParquetGuard): AsyncBuffer {
  return {
    byteLength: source.size,
    slice: async (start, end = source.size) => {
      const bytes = await source.read(start, end - start);
      guard?.checkPages(bytes, start);
      return (bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
    },
  };
}

async function explained<T>(source: ByteSource, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (isButlerError(cause)) throw cause;
    throw new TableError(
      `${source.uri} cannot be read as Parquet (${messageOf(cause)}). It may be damaged or cut short.`,
      { cause },
    );
  }
}

function reshape(items: unknown[], [length, ...inner]: readonly (number | null)[]): unknown[] {
  if (inner.length === 0) return items;
  const size = items.length / length!;
  return Array.from({ length: length! }, (_, at) => reshape(items.slice(at * size, (at + 1) * size), inner));
}

/** Numbers with none missing go into a typed array. */
function assemble(schema: ColumnSchema, chunks: readonly ColumnData[], length: number): Column {
  const { type, shape } = schema;
  const isComplete = ({ columnData }: ColumnData): boolean =>
    !Array.isArray(columnData) || !(columnData.includes(null) || columnData.includes(undefined));
  const TypedArray = shape || !chunks.every(isComplete) ? undefined : TYPED_ARRAYS[type];
  if (TypedArray) {
    const values = new TypedArray(length);
    for (const { columnData, rowStart } of chunks) values.set(columnData as number[], rowStart);
    return { ...schema, values };
  }
  const item = (cell: unknown): unknown =>
    typeof cell === "bigint" && type !== "datetime" ? narrowInteger(cell) : (cell ?? null);
  const values = new Array<unknown>(length).fill(null);
  for (const { columnData, rowStart } of chunks) {
    for (let at = 0; at < columnData.length; at++) {
      const cell = columnData[at];
      values[rowStart + at] = shape && cell ? reshape(Array.from(cell, item), shape) : item(cell);
    }
  }
  return { ...schema, values: type === "datetime" && !shape ? settleDatetimes(values as bigint[]) : values };
}

async function readChunks(
  source: ByteSource,
  metadata: FileMetaData,
  columns: string[],
): Promise<Map<string, ColumnData[]>> {
  const chunks = new Map(columns.map((name): [string, ColumnData[]] => [name, []]));
  const codecs = metadata.row_groups.flatMap((group) => group.columns.map((column) => column.meta_data?.codec));
  const isBuiltIn = codecs.every((codec) => codec === "SNAPPY" || codec === "UNCOMPRESSED");
  const compressors = isBuiltIn ? undefined : await boundedCompressors();
  const onChunk = (chunk: ColumnData): unknown => chunks.get(chunk.columnName)?.push(chunk);
  await parquetRead({
    file: bufferOf(source, new ParquetGuard(source, metadata, columns)),
    metadata,
    columns,
    compressors,
    onChunk,
    parsers: AS_NANOSECONDS,
    utf8: false,
  });
  return chunks;
}

/** Reads only the footer. */
export function readParquetLayout(source: ByteSource): Promise<ParquetLayout> {
  return explained(source, async () => readLayout(await parquetMetadataAsync(bufferOf(source)), source.uri));
}

/** Reads only the bytes of the columns that the selection needs. */
export function readParquetTable(source: ByteSource, selection: TableSelection): Promise<Table> {
  return explained(source, async () => {
    const metadata = await parquetMetadataAsync(bufferOf(source));
    const layout = readLayout(metadata, source.uri);
    const { length, range } = layout;
    const schemas = new Map(layout.columns.map((column) => [column.name, column]));
    const shown = selectedNames([...schemas.keys()], layout.index, selection);
    const tested = alternativesOf(selection).flatMap((conditions) => conditions.map(([name]) => name));
    const names = [...new Set([...shown, ...tested])].filter((name) => schemas.has(name));
    const chunks = await readChunks(
      source,
      metadata,
      names.filter((name) => name !== range?.name),
    );
    const columns = names.map((name): Column => {
      if (name !== range?.name) return assemble(schemas.get(name)!, chunks.get(name)!, length);
      return { name, type: "int64", values: Array.from({ length }, (_, row) => range.start + row * range.step) };
    });
    const table = new Table(columns, { meta: layout.meta, index: layout.index, columnLevels: layout.columnLevels });
    return tested.length > 0 ? applySelection(table, { ...selection, columns: shown }) : table;
  });
}
