// The footer of a Parquet file: its schema, its notes, and where each column of each row group lies.

import type { ByteSource } from "../../storage/byte-source.ts";
import { TableError } from "../tables/errors.ts";
import { ByteReader, ByteWriter } from "./bytes.ts";
import { CODECS, type Codec } from "./compression.ts";
import type { Leaf } from "./nesting.ts";
import { PHYSICAL_TYPES, readSchema, type SchemaNode, writeSchema } from "./schema.ts";
import {
  asCount,
  asStruct,
  asStructs,
  asText,
  binary,
  i32,
  i64,
  list,
  readStruct,
  type Struct,
  struct,
  type Typed,
} from "./thrift.ts";

export const MAGIC: Uint8Array = Uint8Array.of(0x50, 0x41, 0x52, 0x31);
/** The footer's length and the magic letters. */
const TRAILER = 8;
/** The first read takes in this much of the end, which is the whole footer of most files. */
const TAIL = 1 << 15;

/** The pages of one leaf in one row group. */
export interface Chunk {
  readonly codec: Codec;
  readonly start: number;
  readonly size: number;
  readonly unpackedSize: number;
  /** Values, missing values and empty lists. */
  readonly entries: number;
  readonly rows: number;
}

export interface RowGroup {
  readonly rows: number;
  /** One for each leaf. They are checked only when they are wanted, since a table may have thousands. */
  readonly chunks: readonly Struct[];
}

/** Notes are text, but nothing stops a writer from leaving bytes. */
export type Notes = ReadonlyMap<string, string | Uint8Array>;

export interface Footer {
  readonly fields: readonly SchemaNode[];
  readonly rows: number;
  readonly rowGroups: readonly RowGroup[];
  readonly notes: Notes;
  /** Where the data ends. */
  readonly start: number;
}

function noteOf(value: unknown): string | Uint8Array {
  try {
    return value === undefined ? "" : asText(value);
  } catch (error) {
    if (value instanceof Uint8Array) return new Uint8Array(value);
    throw error;
  }
}

/** Reads exactly these bytes, into `space` if that is given. */
export async function readRange(
  source: ByteSource,
  start: number,
  length: number,
  space?: Uint8Array,
): Promise<Uint8Array> {
  const bytes = await (space && source.readInto
    ? source.readInto(start, space.subarray(0, length))
    : source.read(start, length));
  if (bytes.length !== length) throw new Error("it ends early");
  // Node's `Buffer` makes its views several times more slowly than a plain array does.
  return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
}

export async function readFooter(source: ByteSource): Promise<Footer> {
  const { size } = source;
  if (size < MAGIC.length + TRAILER) throw new Error("it is too short");
  const tail = await readRange(source, Math.max(0, size - TAIL), Math.min(size, TAIL));
  const letters = String.fromCharCode(...tail.subarray(-MAGIC.length));
  if (letters === "PARE") throw new TableError(`${source.uri} is encrypted Parquet. Save it without encryption.`);
  if (letters !== "PAR1") throw new Error("it does not end as Parquet does");
  const length = new ByteReader(tail.subarray(-TRAILER)).uint32();
  const start = size - TRAILER - length;
  if (start < MAGIC.length) throw new Error("its footer is longer than the file");
  const isInTail = length + TRAILER <= tail.length;
  const file = readStruct(
    new ByteReader(isInTail ? tail.subarray(-TRAILER - length, -TRAILER) : await readRange(source, start, length)),
  );
  const notes = asStructs(file[5] ?? []).map((note) => [asText(note[1]), noteOf(note[2])] as const);
  return {
    fields: readSchema(asStructs(file[2])),
    rows: asCount(file[3]),
    rowGroups: asStructs(file[4]).map((group) => ({ rows: asCount(group[3]), chunks: asStructs(group[1]) })),
    notes: new Map(notes),
    start,
  };
}

/** Where a leaf's pages are in a row group, once the footer is seen to agree with itself about them. */
export function chunkOf(footer: Footer, { rows, chunks }: RowGroup, position: number, leaf: Leaf): Chunk {
  const name = leaf.path.join(".");
  const chunk = asStruct(chunks[position]);
  if (chunk[1] instanceof Uint8Array && chunk[1].length > 0) throw new Error(`"${name}" is kept in another file`);
  if (chunk[8] !== undefined) throw new Error(`"${name}" is encrypted`);
  const meta = asStruct(chunk[3]);
  const codec = CODECS[asCount(meta[4])];
  if (codec === undefined || codec === "LZO") throw new Error(`"${name}" has a compression that is not supported`);
  const [entries, size] = [asCount(meta[5]), asCount(meta[7])];
  // Writers give 0 for the place of a page that they have not written.
  const places = [asCount(meta[9]), asCount(meta[11] ?? 0)].filter((place) => place > 0);
  const start = places.length > 0 ? Math.min(...places) : MAGIC.length;
  const isSame =
    PHYSICAL_TYPES[asCount(meta[1])] === leaf.node.physical && asStruct(meta[3]).map(asText).join(".") === name;
  if (!isSame) throw new Error(`its schema and its row groups disagree about "${name}"`);
  if (leaf.maxRepetition === 0 ? entries !== rows : entries < rows) throw new Error(`"${name}" has the wrong length`);
  if (start < MAGIC.length || start + size > footer.start) throw new Error(`"${name}" lies outside the file`);
  return { codec, start, size, unpackedSize: asCount(meta[6]), entries, rows };
}

/** A chunk as it has been written. */
export interface WrittenChunk extends Chunk {
  readonly leaf: Leaf;
  readonly encodings: readonly number[];
  /** Where the first page after the dictionary is. */
  readonly dataStart: number;
  readonly missing: number;
}

function describeChunk(chunk: WrittenChunk): Typed {
  const { leaf, start, dataStart } = chunk;
  const meta = struct({
    1: i32(PHYSICAL_TYPES.indexOf(leaf.node.physical!)),
    2: list(chunk.encodings.map(i32)),
    3: list(leaf.path.map(binary)),
    4: i32(CODECS.indexOf(chunk.codec)),
    5: i64(chunk.entries),
    6: i64(chunk.unpackedSize),
    7: i64(chunk.size),
    9: i64(dataStart),
    11: dataStart > start ? i64(start) : undefined,
    12: struct({ 3: i64(chunk.missing) }),
  });
  return struct({ 2: i64(0), 3: meta });
}

/** The end of a file, from its footer on. */
export function writeFooter(
  fields: readonly SchemaNode[],
  rowGroups: readonly (readonly WrittenChunk[])[],
  notes: Notes,
): Uint8Array {
  const groups = rowGroups.map((chunks) =>
    struct({
      1: list(chunks.map(describeChunk)),
      2: i64(chunks.reduce((sum, chunk) => sum + chunk.unpackedSize, 0)),
      3: i64(chunks[0]!.rows),
    }),
  );
  const pairs = [...notes].map(([key, value]) => struct({ 1: binary(key), 2: binary(value) }));
  const writer = new ByteWriter();
  struct({
    1: i32(2),
    2: list(writeSchema(fields)),
    3: i64(rowGroups.reduce((sum, chunks) => sum + chunks[0]!.rows, 0)),
    4: list(groups),
    5: pairs.length > 0 ? list(pairs) : undefined,
    6: binary("skybutler"),
  }).write(writer);
  writer.littleEndian(writer.length, 4);
  writer.append(MAGIC);
  return writer.view();
}
