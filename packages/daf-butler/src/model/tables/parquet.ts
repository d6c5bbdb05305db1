// The Parquet libraries load on first use.

import { type ByteSource, sourceOfBytes } from "../../storage/byte-source.ts";
import { checkOptions } from "../../support/options.ts";
import type { TableSelection } from "./selection.ts";
import type { Table } from "./table.ts";

/**
 * Reads a Parquet file, with the units and metadata of astropy and the index of pandas.
 * @throws TableError
 */
export async function readParquet(input: Uint8Array | ByteSource, selection: TableSelection = {}): Promise<Table> {
  checkOptions("readParquet", selection, { columns: true, filters: true });
  const { readParquetTable } = await import("./parquet-read.ts");
  return readParquetTable(input instanceof Uint8Array ? sourceOfBytes(input, "The input") : input, selection);
}

/** The bytes of a Parquet file that pyarrow, pandas and astropy read with its types, units and index. */
export async function writeParquet(table: Table<object>): Promise<Uint8Array> {
  return (await import("./parquet-write.ts")).writeParquetTable(table);
}
