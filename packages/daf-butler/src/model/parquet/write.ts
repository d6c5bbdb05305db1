// Writes a table as a Parquet file, a page at a time.

import { unfoldMasks } from "../tables/astropy-masks.ts";
import { TableError } from "../tables/errors.ts";
import type { Table } from "../tables/table.ts";
import { ARROW_KEY, writeArrowSchema } from "./arrow-schema.ts";
import { type PreparedColumn, prepareColumn } from "./columns.ts";
import { MAGIC, type Notes, type WrittenChunk, writeFooter } from "./footer.ts";
import { MAX_ROWS, memoryFor, smallestFileFor } from "./limits.ts";
import type { LeafData } from "./nesting.ts";
import { notesOf } from "./notes.ts";
import { asRange } from "./pandas.ts";
import { sliceEntries, writeChunk } from "./write-leaf.ts";

/** A row group has at most this many rows, and fewer if they would take more than this much memory. */
const GROUP_ROWS = 1_000_000;
const GROUP_BYTES = 1 << 29;

/** The position of the entry that comes some rows after another. */
function entryAfter({ repetitions }: LeafData, from: number, rows: number): number {
  if (!repetitions) return from + rows;
  let at = from;
  for (let left = rows; left > 0; left--) for (at++; repetitions[at]; ) at++;
  return at;
}

function* writeFile(columns: readonly PreparedColumn[], rows: number, notes: Notes): Generator<Uint8Array> {
  const leaves = columns.flatMap(({ nesting, entries }) =>
    nesting.leaves.map((leaf, at) => ({ leaf, entries: entries[at]!, next: 0 })),
  );
  const whole = leaves.reduce(
    (sum, { leaf, entries }) => sum + memoryFor(leaf, [{ entries: entries.data.length, unpackedSize: 0 }]),
    0,
  );
  const step = Math.min(GROUP_ROWS, Math.ceil(rows * (GROUP_BYTES / whole)));
  const groups: WrittenChunk[][] = [];
  let [size, memory] = [MAGIC.length, 0];
  yield MAGIC;
  for (let done = 0; done < rows; done += step) {
    const count = Math.min(step, rows - done);
    const chunks: WrittenChunk[] = [];
    for (const cursor of leaves) {
      const { leaf, entries, next } = cursor;
      cursor.next = entryAfter(entries, next, count);
      const chunk = yield* writeChunk(leaf, sliceEntries(entries, next, cursor.next), size, count);
      size += chunk.size;
      memory += memoryFor(leaf, [chunk]);
      chunks.push(chunk);
    }
    groups.push(chunks);
  }
  // A huge table of a few repeated values would pass for a file made to exhaust memory. Unused bytes before the footer
  // bring it within the limit, so that whatever is written here can be read here.
  if (size < smallestFileFor(memory)) yield new Uint8Array(smallestFileFor(memory) - size);
  yield writeFooter(
    columns.map(({ node }) => node),
    groups,
    notes,
  );
}

/** The bytes of the file, in pieces. A table that cannot be written is refused now, before the first piece. */
export function parquetChunks(table: Table<object>): Iterable<Uint8Array> {
  const { columns, serialized } = unfoldMasks(table.columns.filter((column) => !asRange(table, column)));
  const prepared = columns.map(prepareColumn);
  const long = prepared.find(({ entries }) => entries.some(({ data }) => data.length > MAX_ROWS));
  if (long)
    throw new TableError(
      `Column "${long.column.name}" has more than ${MAX_ROWS} values, too many to read back. Split the table.`,
    );
  const notes = new Map(notesOf(table, prepared, serialized));
  const texts = [...notes].filter((note): note is [string, string] => typeof note[1] === "string");
  notes.set(
    ARROW_KEY,
    writeArrowSchema(
      prepared.map(({ field }) => field),
      new Map(texts),
    ),
  );
  return { [Symbol.iterator]: () => writeFile(prepared, table.length, notes) };
}
