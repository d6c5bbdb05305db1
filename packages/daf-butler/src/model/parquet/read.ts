// Reads a table, or some of its columns, from a Parquet file.

import type { ByteSource } from "../../storage/byte-source.ts";
import { mapConcurrently } from "../../support/concurrency.ts";
import { isButlerError, messageOf } from "../../support/errors.ts";
import { applyMask } from "../tables/astropy-masks.ts";
import type { Column, ColumnSchema } from "../tables/column.ts";
import { TableError } from "../tables/errors.ts";
import { alternativesOf, applySelection, selectedNames, type TableSelection } from "../tables/selection.ts";
import { Table } from "../tables/table.ts";
import { columnFromLeaves } from "./columns.ts";
import { type Codec, type Unpack, unpackerOf } from "./compression.ts";
import { type Chunk, chunkOf, type Footer, type RowGroup, readFooter, readRange } from "./footer.ts";
import { Layout, type StoredColumn } from "./layout.ts";
import { checkMemory, checkRows, MAX_ROWS, memoryFor } from "./limits.ts";
import { rangeColumn } from "./pandas.ts";
import { type FetchedChunk, readLeaf } from "./read-leaf.ts";

/** Columns are fetched together up to about this size, and their bytes are let go before the next are fetched. */
const BATCH_BYTES = 1 << 24;
/** Chunks that lie this close together are fetched in one read. */
const LARGEST_GAP = 1 << 10;
const READS_AT_ONCE = 8;

async function explainingDamage<T>(source: ByteSource, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (isButlerError(cause) && !/YAML|JSON/.test(cause.code)) throw cause;
    const reason = messageOf(cause).replace(/\.$/, "");
    throw new TableError(`${source.uri} cannot be read as Parquet (${reason}). It may be damaged or cut short.`, {
      cause,
    });
  }
}

/** @param spaceFor Gives memory to read into, if the source can do that. */
async function fetchChunks(
  source: ByteSource,
  chunks: readonly Chunk[],
  spaceFor: (size: number) => Uint8Array,
): Promise<Map<Chunk, Uint8Array>> {
  const ranges: { start: number; end: number; chunks: Chunk[] }[] = [];
  for (const chunk of chunks.toSorted((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    const end = chunk.start + chunk.size;
    if (last && chunk.start <= last.end + LARGEST_GAP) {
      last.end = Math.max(last.end, end);
      last.chunks.push(chunk);
    } else ranges.push({ start: chunk.start, end, chunks: [chunk] });
  }
  const fetched = new Map<Chunk, Uint8Array>();
  const space = source.readInto && spaceFor(ranges.reduce((sum, { start, end }) => sum + end - start, 0));
  let used = 0;
  await mapConcurrently(ranges, READS_AT_ONCE, async ({ start, end, chunks: own }) => {
    used += end - start;
    const bytes = await readRange(source, start, end - start, space?.subarray(used - (end - start)));
    for (const chunk of own) fetched.set(chunk, bytes.subarray(chunk.start - start, chunk.start - start + chunk.size));
  });
  return fetched;
}

/** The columns that a selection needs of one file, ready to be read from any of its row groups. */
class TableReader {
  readonly #shown: string[];
  readonly #needed: string[];
  readonly #stored: StoredColumn[];
  readonly #unpackers = new Map<Codec, Unpack>();

  constructor(
    private readonly source: ByteSource,
    readonly footer: Footer,
    private readonly layout: Layout,
    private readonly selection: TableSelection,
  ) {
    if (footer.rowGroups.reduce((sum, { rows }) => sum + rows, 0) !== footer.rows)
      throw new Error("its row groups do not add up");
    this.#shown = selectedNames(layout.names, layout.options, selection);
    const tested = alternativesOf(selection).flatMap((conditions) => conditions.map(([name]) => name));
    this.#needed = [...new Set([...this.#shown, ...tested.filter((name) => layout.names.includes(name))])];
    this.#stored = layout.stored([...this.#needed, ...this.#needed.flatMap((name) => layout.masks.get(name) ?? [])]);
  }

  /** For each column, the chunks of each of its leaves. */
  #plan(groups: readonly RowGroup[]): Chunk[][][] {
    const { source, footer } = this;
    let [memory, size] = [0, 0];
    const plan = this.#stored.map(({ nesting, firstLeaf }) =>
      nesting.leaves.map((leaf, at) => {
        const chunks = groups.map((group) => chunkOf(footer, group, firstLeaf + at, leaf));
        memory += memoryFor(leaf, chunks);
        for (const chunk of chunks) size += chunk.size;
        if (chunks.reduce((sum, { entries }) => sum + entries, 0) > MAX_ROWS)
          throw new TableError(
            `${source.uri} has more items in "${leaf.path[0]}" than the limit of ${MAX_ROWS}. Read it with readParquetRowGroups.`,
          );
        return chunks;
      }),
    );
    if (size > footer.start) throw new Error("its columns overlap");
    checkMemory(source, memory);
    return plan;
  }

  async #readStored(groups: readonly RowGroup[], rows: number): Promise<Map<string, Column>> {
    const plan = this.#plan(groups);
    for (const { codec } of plan.flat(2))
      if (!this.#unpackers.has(codec)) this.#unpackers.set(codec, await unpackerOf(codec));
    const columns = new Map<string, Column>();
    // A file on a disk is read a column at a time into the same memory. For any other, each read is a request.
    const batchBytes = this.source.readInto ? 1 : BATCH_BYTES;
    let space = new Uint8Array();
    const spaceFor = (size: number): Uint8Array => {
      if (space.length < size) space = new Uint8Array(size);
      return space;
    };
    for (let first = 0, end = 0; first < plan.length; first = end) {
      for (let size = 0; end < plan.length && size < batchBytes; end++)
        for (const chunk of plan[end]!.flat()) size += chunk.size;
      const fetched = await fetchChunks(this.source, plan.slice(first, end).flat(2), spaceFor);
      const withBytes = (chunk: Chunk): FetchedChunk => ({
        ...chunk,
        bytes: fetched.get(chunk)!,
        unpack: this.#unpackers.get(chunk.codec)!,
      });
      for (let at = first; at < end; at++) {
        const stored = this.#stored[at]!;
        const entries = stored.nesting.leaves.map((leaf, position) =>
          readLeaf(leaf, plan[at]![position]!.map(withBytes), stored.isCategorical),
        );
        columns.set(stored.schema.name, columnFromLeaves(stored, entries, rows));
      }
    }
    return columns;
  }

  /** @param from The number of rows before these groups. */
  async read(groups: readonly RowGroup[], from: number): Promise<Table> {
    const { layout, selection } = this;
    const rows = groups.reduce((sum, group) => sum + group.rows, 0);
    checkRows(this.source.uri, rows);
    const stored = await this.#readStored(groups, rows);
    const columns = this.#needed.map((name) => {
      const [range, mask] = [layout.rangeOf(name), layout.masks.get(name)];
      if (range) return rangeColumn(name, range, from, rows);
      return mask === undefined ? stored.get(name)! : applyMask(stored.get(name)!, stored.get(mask)!);
    });
    const table = new Table(columns, layout.options);
    return selection.filters?.length
      ? applySelection(table, { columns: this.#shown, filters: selection.filters })
      : table;
  }
}

/** Reads only the footer. A column of decimals or of categories may turn out to have more to it. */
export function readParquetLayout(source: ByteSource): Promise<{ length: number; columns: ColumnSchema[] }> {
  return explainingDamage(source, async () => {
    const footer = await readFooter(source);
    const layout = new Layout(footer, source.uri);
    const stored = new Map(
      layout.stored(layout.names).map(({ schema: { origin: _, ...schema } }) => [schema.name, schema]),
    );
    return { length: footer.rows, columns: layout.names.map((name) => stored.get(name) ?? { name, type: "int64" }) };
  });
}

/** Reads only the bytes of the columns that the selection needs. */
export function readParquetTable(source: ByteSource, selection: TableSelection): Promise<Table> {
  return explainingDamage(source, async () => {
    const footer = await readFooter(source);
    checkRows(source.uri, footer.rows);
    return new TableReader(source, footer, new Layout(footer, source.uri), selection).read(footer.rowGroups, 0);
  });
}

export async function* readRowGroups(source: ByteSource, selection: TableSelection): AsyncGenerator<Table> {
  const reader = await explainingDamage(source, async () => {
    const footer = await readFooter(source);
    return new TableReader(source, footer, new Layout(footer, source.uri), selection);
  });
  const { rowGroups } = reader.footer;
  // A file without rows still gives one table, which has its columns.
  if (rowGroups.length === 0) yield await explainingDamage(source, () => reader.read([], 0));
  let from = 0;
  for (const group of rowGroups) {
    yield await explainingDamage(source, () => reader.read([group], from));
    from += group.rows;
  }
}
