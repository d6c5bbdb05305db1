// Writes the pages of one leaf in one row group.

import { crc32 } from "../../support/checksums.ts";
import { ByteWriter, bytesOf, wordsOf } from "./bytes.ts";
import { ENCODINGS, wordsPerValue } from "./decode-values.ts";
import { dictionaryOfCategories, dictionaryOfStrings, dictionaryOfWords } from "./dictionary.ts";
import type { WrittenChunk } from "./footer.ts";
import { leafTypeOf } from "./leaf-types.ts";
import type { Leaf, LeafData } from "./nesting.ts";
import { PAGE_TYPES } from "./read-leaf.ts";
import { bitsFor, packBits, writeRuns } from "./runs.ts";
import type { PhysicalType } from "./schema.ts";
import { snappyCompress } from "./snappy.ts";
import { i32, struct, type Typed } from "./thrift.ts";

/** A page ends with the row in which it passes one of these. */
const PAGE_ENTRIES = 1 << 16;
const PAGE_BYTES = 1 << 20;

type ByteArrays = readonly (string | Uint8Array)[];
/** The values of a chunk without the entries that have none: the words of numbers, or strings and bytes. */
type Values = Int32Array | ByteArrays;

function valuesOf({ data, definitions }: LeafData, { maxDefinition, node }: Leaf): Values {
  if (Array.isArray(data))
    return (definitions ? data.filter((_, at) => definitions[at] === maxDefinition) : data) as ByteArrays;
  const words = data.BYTES_PER_ELEMENT < 4 ? new Int32Array(data as Int16Array) : wordsOf(data);
  if (!definitions) return words;
  const stride = wordsPerValue(node.physical!);
  const kept = new Int32Array(words.length);
  let length = 0;
  for (let at = 0; at < definitions.length; at++) {
    if (definitions[at] !== maxDefinition) continue;
    for (let word = 0; word < stride; word++) kept[length++] = words[at * stride + word]!;
  }
  return kept.subarray(0, length);
}

function writePlain(writer: ByteWriter, physical: PhysicalType, values: Values, from: number, to: number): void {
  if (values instanceof Int32Array) {
    const stride = wordsPerValue(physical);
    const words = values.subarray(from * stride, to * stride);
    if (physical === "BOOLEAN") packBits(writer, 1, words);
    else writer.append(bytesOf(words));
    return;
  }
  for (let at = from; at < to; at++) {
    const value = values[at]!;
    const write = (): void => (typeof value === "string" ? writer.text(value) : writer.append(value));
    if (physical === "BYTES") writer.sized(write);
    else write();
  }
}

/** The entries from one position to another. */
export function sliceEntries(entries: LeafData, from: number, to: number): LeafData {
  const { data, definitions, repetitions } = entries;
  return {
    ...entries,
    data: Array.isArray(data) ? data.slice(from, to) : data.subarray(from, to),
    definitions: definitions?.subarray(from, to),
    repetitions: repetitions?.subarray(from, to),
  };
}

/**
 * Yields the bytes of a chunk, and returns what the footer says of it. Every page has a checksum, so that damage shows
 * even when only some columns are read.
 */
export function* writeChunk(
  leaf: Leaf,
  entries: LeafData,
  start: number,
  rows: number,
): Generator<Uint8Array, WrittenChunk> {
  const { maxDefinition, maxRepetition, node } = leaf;
  const physical = node.physical!;
  const { definitions, repetitions, numericCategories } = entries;
  const { length } = entries.data;
  const values = valuesOf(entries, leaf);
  const dictionary =
    values instanceof Int32Array
      ? physical !== "BOOLEAN" &&
        (numericCategories
          ? dictionaryOfCategories(values, wordsPerValue(physical), numericCategories)
          : dictionaryOfWords(values, wordsPerValue(physical)))
      : leafTypeOf(node).isText && dictionaryOfStrings(values as string[], entries.categories);
  const body = new ByteWriter();
  let [size, unpackedSize] = [0, 0];

  function* finishPage(type: number, details: Record<number, Typed>): Generator<Uint8Array> {
    const packed = snappyCompress(body.view());
    const header = new ByteWriter();
    const sizes = { 2: i32(body.length), 3: i32(packed.length), 4: i32(crc32(packed) | 0) };
    struct({ 1: i32(type), ...sizes, ...details }).write(header);
    size += header.length + packed.length;
    unpackedSize += header.length + body.length;
    body.length = 0;
    yield header.view();
    yield packed;
  }

  if (dictionary) {
    writePlain(body, physical, dictionary.values, 0, dictionary.size);
    yield* finishPage(PAGE_TYPES.dictionary, { 7: struct({ 1: i32(dictionary.size), 2: i32(ENCODINGS.plain) }) });
  }
  const dataStart = start + size;
  const encoding = dictionary ? ENCODINGS.dictionary : ENCODINGS.plain;
  const sized = dictionary || values instanceof Int32Array ? undefined : values;
  let written = 0;
  for (let from = 0, to = 0; from < length; from = to) {
    let [end, bytes] = [written, 0];
    for (; to < length && ((to - from < PAGE_ENTRIES && bytes < PAGE_BYTES) || repetitions?.[to]); to++) {
      if (definitions && definitions[to] !== maxDefinition) continue;
      if (sized) bytes += sized[end]!.length;
      end++;
    }
    if (repetitions) body.sized(() => writeRuns(body, bitsFor(maxRepetition), repetitions.subarray(from, to)));
    if (maxDefinition > 0) {
      const levels = definitions?.subarray(from, to) ?? new Uint8Array(to - from).fill(maxDefinition);
      body.sized(() => writeRuns(body, bitsFor(maxDefinition), levels));
    }
    if (dictionary) {
      const width = Math.max(1, bitsFor(dictionary.size - 1));
      body.byte(width);
      writeRuns(body, width, dictionary.positions.subarray(written, end));
    } else writePlain(body, physical, values, written, end);
    written = end;
    const runs = i32(ENCODINGS.runs);
    yield* finishPage(PAGE_TYPES.data, { 5: struct({ 1: i32(to - from), 2: i32(encoding), 3: runs, 4: runs }) });
  }
  const encodings = [...new Set([ENCODINGS.plain, ENCODINGS.runs, encoding])];
  const missing = length - written;
  return { leaf, codec: "SNAPPY", start, dataStart, size, unpackedSize, entries: length, rows, encodings, missing };
}
