// Reads the pages of one leaf straight into the arrays that a column keeps.

import { crc32 } from "../../support/checksums.ts";
import { unpackedLimit } from "../../support/unpacking.ts";
import { ByteReader, decodeUtf8, scratchSpace, wordsOf } from "./bytes.ts";
import type { Unpack } from "./compression.ts";
import { decodeByteArrays, decodeWords, ENCODINGS, wordsPerValue } from "./decode-values.ts";
import type { Chunk } from "./footer.ts";
import { type LeafType, leafTypeOf } from "./leaf-types.ts";
import type { Leaf, LeafData } from "./nesting.ts";
import { bitsFor, readRuns } from "./runs.ts";
import { asCount, asStruct, readStruct } from "./thrift.ts";

export const PAGE_TYPES = { data: 0, dictionary: 2, dataV2: 3 } as const;

/** A chunk with its bytes, and what unpacks them. */
export interface FetchedChunk extends Chunk {
  readonly bytes: Uint8Array;
  readonly unpack: Unpack;
}

interface Page {
  readonly type: number;
  readonly count: number;
  readonly encoding: number;
  readonly body: Uint8Array;
  readonly unpackedSize: number;
  readonly checksum: unknown;
  readonly header: readonly unknown[];
}

const HEADER_FIELDS: Readonly<Record<number, number>> = {
  [PAGE_TYPES.data]: 5,
  [PAGE_TYPES.dictionary]: 7,
  [PAGE_TYPES.dataV2]: 8,
};

/** Finds a chunk's pages, and checks their headers against the footer before any memory is taken on their word. */
function pagesOf(chunk: FetchedChunk, name: string): Page[] {
  const reader = new ByteReader(chunk.bytes);
  const pages: Page[] = [];
  let entries = chunk.entries;
  // Some writers state a chunk's packed size for its unpacked one.
  let room = Math.max(chunk.unpackedSize, unpackedLimit(chunk.size));
  while (entries > 0 || (pages.length === 0 && reader.remaining > 0)) {
    const outer = readStruct(reader);
    const [type, unpackedSize, body] = [asCount(outer[1]), asCount(outer[2]), reader.take(asCount(outer[3]))];
    if (!(type in HEADER_FIELDS)) continue;
    const header = asStruct(outer[HEADER_FIELDS[type]!]);
    const count = asCount(header[1]);
    const isDictionary = type === PAGE_TYPES.dictionary;
    if (!isDictionary) entries -= count;
    room -= unpackedSize;
    if (entries < 0 || room < 0 || unpackedSize > unpackedLimit(body.length) || (isDictionary && count > unpackedSize))
      throw new Error(`a page of "${name}" is larger than its column`);
    const encoding = asCount(header[type === PAGE_TYPES.dataV2 ? 4 : 2]);
    pages.push({ type, count, encoding, body, unpackedSize, checksum: outer[4], header });
  }
  return pages;
}

/** How many of the levels are the highest. */
function countLevels(levels: Uint8Array, highest: number): number {
  if (highest === 1 && !levels.includes(0)) return levels.length;
  let count = 0;
  for (let at = 0; at < levels.length; at++) {
    if (levels[at]! > highest) throw new Error("a page has levels that its field does not");
    if (levels[at] === highest) count++;
  }
  return count;
}

const lacksValue = (): Error => new Error("a page refers to a value that its dictionary lacks");

function gatherWords(dictionary: Int32Array, positions: Int32Array, output: Int32Array): void {
  const size = dictionary.length;
  for (let at = 0, count = positions.length; at < count; at++) {
    const position = positions[at]!;
    if (position < 0 || position >= size) throw lacksValue();
    output[at] = dictionary[position]!;
  }
}

function gatherPairs(dictionary: Int32Array, positions: Int32Array, output: Int32Array): void {
  const size = dictionary.length >> 1;
  for (let at = 0, count = positions.length; at < count; at++) {
    const position = positions[at]!;
    if (position < 0 || position >= size) throw lacksValue();
    output[2 * at] = dictionary[2 * position]!;
    output[2 * at + 1] = dictionary[2 * position + 1]!;
  }
}

/** Moves the first `count` values to the entries that have one, and clears the others. */
function spreadWords(words: Int32Array, stride: number, count: number, levels: Uint8Array, highest: number): void {
  for (let to = levels.length - 1, from = count - 1; to > from; to--) {
    const isThere = levels[to] === highest;
    for (let word = 0; word < stride; word++) words[to * stride + word] = isThere ? words[from * stride + word]! : 0;
    if (isThere) from--;
  }
}

const dictionarySpace = scratchSpace();
const positionSpace = scratchSpace();
const levelSpace = scratchSpace();
const wordSpace = scratchSpace();

class LeafReader {
  readonly #type: LeafType;
  readonly #stride: number;
  readonly #data: LeafData["data"];
  /** Made when the first entry without a value is met. */
  #definitions: Uint8Array | undefined;
  readonly #repetitions: Uint8Array | undefined;
  readonly #categories: Set<string> | undefined;
  #numericCategories: Int32Array | undefined;
  #dictionary: Int32Array | unknown[] | undefined;
  #at = 0;

  constructor(
    private readonly leaf: Leaf,
    entries: number,
    private readonly wantsCategories: boolean,
  ) {
    this.#type = leafTypeOf(leaf.node);
    this.#stride = wordsPerValue(leaf.node.physical!);
    this.#data = this.#type.array ? new this.#type.array(entries) : new Array<unknown>(entries);
    this.#repetitions = leaf.maxRepetition > 0 ? new Uint8Array(entries) : undefined;
    this.#categories = wantsCategories && !this.#type.array ? new Set() : undefined;
  }

  get result(): LeafData {
    return {
      data: this.#data,
      definitions: this.#definitions,
      repetitions: this.#repetitions,
      categories: this.#categories && [...this.#categories],
      numericCategories: this.#numericCategories,
    };
  }

  readChunk(chunk: FetchedChunk, pages: readonly Page[]): void {
    const start = this.#at;
    this.#dictionary = undefined;
    for (const page of pages) {
      if (page.checksum !== undefined && (crc32(page.body) | 0) !== page.checksum)
        throw new Error(`a page of "${this.leaf.path[0]}" does not match its checksum`);
      if (page.type === PAGE_TYPES.dictionary) this.#readDictionary(page, chunk.unpack);
      else this.#readData(page, chunk.unpack);
    }
    const depths = this.#repetitions?.subarray(start, this.#at);
    if (depths && depths.reduce((rows, depth) => rows + Number(depth === 0), 0) !== chunk.rows)
      throw new Error(`"${this.leaf.path[0]}" has the wrong length`);
  }

  #byteArrays(reader: ByteReader, encoding: number, count: number): unknown[] {
    const values: unknown[] = [];
    const { isText } = this.#type;
    decodeByteArrays(reader, encoding, this.leaf.node, count, (bytes) => {
      values.push(isText ? decodeUtf8(bytes) : new Uint8Array(bytes));
    });
    if (this.#categories) for (const value of values) this.#categories.add(value as string);
    return values;
  }

  #readDictionary({ body, unpackedSize, count }: Page, unpack: Unpack): void {
    const reader = new ByteReader(unpack(body, unpackedSize));
    if (this.#type.array) {
      this.#dictionary = wordsOf(dictionarySpace(4 * count * this.#stride));
      decodeWords(reader, ENCODINGS.plain, this.leaf.node.physical!, this.#dictionary);
      if (this.wantsCategories) this.#numericCategories ??= this.#dictionary.slice();
    } else this.#dictionary = this.#byteArrays(reader, ENCODINGS.plain, count);
  }

  #readData({ type, body, unpackedSize, count, encoding, header }: Page, unpack: Unpack): void {
    const { maxDefinition, maxRepetition } = this.leaf;
    const isV2 = type === PAGE_TYPES.dataV2;
    let reader = new ByteReader(isV2 ? body : unpack(body, unpackedSize));
    const readLevels = (levels: Uint8Array | undefined, highest: number, field: number): Uint8Array | undefined => {
      // The second kind of page has the lengths of its levels in its header, where the first has their encodings.
      if (levels && !isV2 && header[field - 2] !== ENCODINGS.runs) throw new Error("a page's levels are not in runs");
      const bytes = reader.take(isV2 ? asCount(header[field]) : levels ? reader.uint32() : 0);
      if (levels) readRuns(new ByteReader(bytes), bitsFor(highest), levels);
      return levels;
    };
    readLevels(this.#repetitions?.subarray(this.#at, this.#at + count), maxRepetition, 6);
    const levels = readLevels(maxDefinition > 0 ? levelSpace(count) : undefined, maxDefinition, 5);
    const present = levels ? countLevels(levels, maxDefinition) : count;
    if (isV2 && header[7] !== false)
      reader = new ByteReader(unpack(body.subarray(reader.offset), asCount(unpackedSize - reader.offset)));
    if (present < count) {
      this.#definitions ??= new Uint8Array(this.#data.length).fill(maxDefinition);
      this.#definitions.set(levels!, this.#at);
    }
    if (present > 0) this.#readValues(reader, encoding, present, count, present < count ? levels : undefined);
    this.#at += count;
  }

  #readPositions(reader: ByteReader, count: number): Int32Array {
    if (!this.#dictionary) throw new Error("a page refers to a dictionary that is not there");
    const positions = wordsOf(positionSpace(4 * count));
    readRuns(reader, reader.byte(), positions);
    return positions;
  }

  #readValues(reader: ByteReader, encoding: number, present: number, count: number, levels?: Uint8Array): void {
    const [data, at, stride] = [this.#data, this.#at, this.#stride];
    const { maxDefinition, node } = this.leaf;
    const isIndirect = encoding === ENCODINGS.dictionary || encoding === ENCODINGS.plainDictionary;
    const positions = isIndirect ? this.#readPositions(reader, present) : undefined;
    if (Array.isArray(data)) {
      const values = positions ? (this.#dictionary as unknown[]) : this.#byteArrays(reader, encoding, present);
      for (let entry = 0, next = 0; entry < count; entry++) {
        if (levels && levels[entry] !== maxDefinition) continue;
        data[at + entry] = values[positions ? positions[next++]! : next++];
        if (data[at + entry] === undefined) throw lacksValue();
      }
      return;
    }
    const isNarrow = data.BYTES_PER_ELEMENT < 4;
    const words = wordsOf(isNarrow ? wordSpace(4 * count) : data.subarray(at, at + count));
    if (positions) (stride === 1 ? gatherWords : gatherPairs)(this.#dictionary as Int32Array, positions, words);
    else decodeWords(reader, encoding, node.physical!, words.subarray(0, present * stride));
    if (levels) spreadWords(words, stride, present, levels, maxDefinition);
    if (isNarrow) (data as Int16Array).set(words, at);
  }
}

/** The entries of a leaf in some row groups. */
export function readLeaf(leaf: Leaf, chunks: readonly FetchedChunk[], wantsCategories: boolean): LeafData {
  const pages = chunks.map((chunk) => pagesOf(chunk, leaf.path[0]!));
  const entries = chunks.reduce((sum, chunk) => sum + chunk.entries, 0);
  const reader = new LeafReader(leaf, entries, wantsCategories);
  for (const [at, chunk] of chunks.entries()) reader.readChunk(chunk, pages[at]!);
  return reader.result;
}
