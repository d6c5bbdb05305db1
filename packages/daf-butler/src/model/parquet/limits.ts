// A column of one value takes almost no space in a file, so only the memory that a read would take can be limited.

import { describeSize } from "../../support/unpacking.ts";
import { TableError } from "../tables/errors.ts";
import type { Chunk } from "./footer.ts";
import { leafTypeOf } from "./leaf-types.ts";
import type { Leaf } from "./nesting.ts";

/** V8 cannot make an array much longer than this. */
export const MAX_ROWS = 100_000_000;
const ALWAYS_ALLOWED = 2 ** 31;
const LARGEST_GROWTH = 500;
/** Strings and nested cells lie on the JavaScript heap, where running out ends the process, so they count for more. */
const BYTES_PER_STRING = 24;
const BYTES_PER_NESTED_ENTRY = 128;

/** Roughly how many bytes a leaf's chunks take once they are read. */
export function memoryFor(leaf: Leaf, chunks: readonly Pick<Chunk, "entries" | "unpackedSize">[]): number {
  const width = leafTypeOf(leaf.node).array?.BYTES_PER_ELEMENT;
  const isNested = leaf.path.length > 1 || leaf.maxRepetition > 0;
  const each = isNested ? BYTES_PER_NESTED_ENTRY : width ? width + 1 : BYTES_PER_STRING;
  return chunks.reduce((sum, { entries, unpackedSize }) => sum + entries * each + (width ? 0 : unpackedSize), 0);
}

/** The size from which a file may take this much memory. */
export const smallestFileFor = (memory: number): number =>
  memory <= ALWAYS_ALLOWED ? 0 : Math.ceil(memory / LARGEST_GROWTH);

const ADVICE = "Read fewer columns, or a row group at a time with readParquetRowGroups.";

export function checkRows(uri: string, rows: number): void {
  if (rows > MAX_ROWS)
    throw new TableError(
      `${uri} has ${rows} rows, past the limit of ${MAX_ROWS}. Split the table, or read it with readParquetRowGroups.`,
    );
}

export function checkMemory({ uri, size }: { readonly uri: string; readonly size: number }, memory: number): void {
  if (size >= smallestFileFor(memory)) return;
  const limit = describeSize(Math.max(ALWAYS_ALLOWED, LARGEST_GROWTH * size));
  throw new TableError(
    `${uri} has columns that take ${describeSize(memory)}, past the limit of ${limit} for its size. ${ADVICE}`,
  );
}
