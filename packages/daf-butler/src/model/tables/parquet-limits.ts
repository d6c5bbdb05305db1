// The library trusts every size that a file states, so they are checked before it sees them.
import type { ColumnMetaData, Compressors, FileMetaData } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import type { ByteSource } from "../../storage/byte-source.ts";
import { describeSize, unpackedLimit } from "../../support/unpacking.ts";
import { TableError } from "./errors.ts";

/** V8 cannot make an array much longer than this. */
const MAX_ROWS = 100_000_000;
/** A column of one value takes almost no space, so a small file may hold this many cells, and a large one more. */
const CELLS_ALWAYS_ALLOWED = 20_000_000;
const CELLS_PER_BYTE = 100;

/** Enforces the limits during one read of some of a file's columns. */
export class ParquetGuard {
  readonly #chunks: ColumnMetaData[];

  /** @throws TableError if the footer promises too much. */
  constructor(
    private readonly source: ByteSource,
    metadata: FileMetaData,
    columns: readonly string[],
  ) {
    const wanted = new Set(columns);
    this.#chunks = metadata.row_groups.flatMap((group) =>
      group.columns.flatMap(({ meta_data }) =>
        meta_data && wanted.has(meta_data.path_in_schema[0]!) ? meta_data : [],
      ),
    );
    const total = (size: (chunk: ColumnMetaData) => bigint): number =>
      this.#chunks.reduce((sum, chunk) => sum + Math.abs(Number(size(chunk))), 0);
    const rows = Number(metadata.num_rows);
    const cells = Math.max(
      total((chunk) => chunk.num_values),
      rows * Math.max(1, columns.length),
    );
    const cellLimit = Math.max(CELLS_ALWAYS_ALLOWED, CELLS_PER_BYTE * source.size);
    if (rows > MAX_ROWS) this.#refuse(`${rows} rows, past the limit of ${MAX_ROWS}`);
    if (cells > cellLimit) this.#refuse(`${cells} cells in these columns, past the limit of ${cellLimit} for its size`);
    const [size, limit] = [total((chunk) => chunk.total_uncompressed_size), unpackedLimit(source.size)];
    // Pages are unpacked one at a time, so a file that is large itself may pass the limit for one piece.
    if (size > limit && size > CELLS_PER_BYTE * source.size) {
      this.#refuse(`columns that unpack to ${describeSize(size)}, past the limit of ${describeSize(limit)}`);
    }
    if (metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0) !== rows) {
      throw new Error("its row groups do not add up");
    }
  }

  #refuse(what: string): never {
    throw new TableError(`${this.source.uri} has ${what}. Read fewer columns, or split the table.`);
  }

  /** Checks the pages of each column chunk within bytes that were read from `offset` against the footer. */
  checkPages(bytes: Uint8Array, offset: number): void {
    for (const chunk of this.#chunks) {
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset) - offset;
      if (start < 0 || start >= bytes.length) continue;
      const length = Math.min(Number(chunk.total_compressed_size), bytes.length - start);
      const reader = { view: new DataView(bytes.buffer, bytes.byteOffset + start, length), offset: 0 };
      let values = Number(chunk.num_values);
      // Some writers state a chunk's packed size for its unpacked one.
      let room = Math.max(Number(chunk.total_uncompressed_size), unpackedLimit(length));
      while (values > 0 && reader.offset < length - 1) {
        const page = parquetHeader(reader);
        const { compressed_page_size: packed, uncompressed_page_size: size } = page;
        const count = (page.data_page_header ?? page.data_page_header_v2)?.num_values ?? 0;
        const entries = page.dictionary_page_header?.num_values ?? 0;
        values -= count;
        room -= size;
        if (!(packed >= 0 && size >= 0 && count >= 0 && values >= 0 && room >= 0 && entries <= 8 * size + 1)) {
          throw new Error(`a page of "${chunk.path_in_schema[0]}" is larger than its column`);
        }
        reader.offset += packed;
      }
    }
  }
}

/** Decompressors that never make more than a page says that it holds. */
export async function boundedCompressors(): Promise<Compressors> {
  const [{ compressors }, zstd] = await Promise.all([import("hyparquet-compressors"), import("fzstd")]);
  const zlib = globalThis.process?.getBuiltinModule?.("node:zlib");
  const within = (length: number): { maxOutputLength: number } => ({ maxOutputLength: Math.max(1, length) });
  // A copy, since the library lays typed arrays over a page, and Node's small buffers start anywhere.
  const native: Compressors | undefined = zlib && {
    GZIP: (input, length) => new Uint8Array(zlib.gunzipSync(input, within(length))),
    BROTLI: (input, length) => new Uint8Array(zlib.brotliDecompressSync(input, within(length))),
  };
  return {
    ...compressors,
    ...native,
    ZSTD: (input, length) => zstd.decompress(input, new Uint8Array(length)),
    // The library fails on an empty page, which is the dictionary of a column with no values.
    LZ4_RAW: (input, length) => (length === 0 ? new Uint8Array() : compressors.LZ4_RAW!(input, length)),
  };
}
