// The ways into the Parquet code, which loads on first use.

import { type ByteSource, sourceOfBytes } from "../../storage/byte-source.ts";
import { concatenate } from "../../support/bytes.ts";
import { checkOptions } from "../../support/options.ts";
import type { TableSelection } from "../tables/selection.ts";
import type { Table } from "../tables/table.ts";

const sourceOf = (input: Uint8Array | ByteSource): ByteSource =>
  input instanceof Uint8Array ? sourceOfBytes(input, "The input") : input;

/**
 * Reads a Parquet file, with the units, masks and metadata of astropy and the index of pandas.
 * @throws TableError
 */
export async function readParquet(input: Uint8Array | ByteSource, selection: TableSelection = {}): Promise<Table> {
  checkOptions("readParquet", selection, { columns: true, filters: true });
  return (await import("./read.ts")).readParquetTable(sourceOf(input), selection);
}

/**
 * Reads a Parquet file a row group at a time, so that the whole table is never in memory.
 *
 * @example
 * for await (const part of readParquetRowGroups(await butler.openSource(ref), { columns: ["flux"] }))
 *   console.log(part.length);
 * @throws TableError
 */
export async function* readParquetRowGroups(
  input: Uint8Array | ByteSource,
  selection: TableSelection = {},
): AsyncGenerator<Table> {
  checkOptions("readParquetRowGroups", selection, { columns: true, filters: true });
  yield* (await import("./read.ts")).readRowGroups(sourceOf(input), selection);
}

/** The bytes of a Parquet file that pyarrow, pandas and astropy read with its types, units and index. */
export async function writeParquet(table: Table<object>): Promise<Uint8Array> {
  return concatenate([...(await import("./write.ts")).parquetChunks(table)]);
}
