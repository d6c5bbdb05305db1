// The encodings of the values in a page. Each reads just as many as the page's levels say that it has.

import { viewOf } from "../../support/bytes.ts";
import { unpackedLimit } from "../../support/unpacking.ts";
import { ByteReader, bytesOf } from "./bytes.ts";
import { readRuns, unpackBits } from "./runs.ts";
import type { PhysicalType, SchemaNode } from "./schema.ts";

export const ENCODINGS = {
  plain: 0,
  plainDictionary: 2,
  runs: 3,
  delta: 5,
  deltaLength: 6,
  deltaPrefix: 7,
  dictionary: 8,
  split: 9,
} as const;

/** How many 32-bit words a number takes. Booleans and small integers take one. */
export const wordsPerValue = (physical: PhysicalType): 1 | 2 => (physical === "INT64" || physical === "DOUBLE" ? 2 : 1);

const unsupported = (encoding: number): Error => new Error(`a page has encoding ${encoding}, which is not supported`);

/** Integers as differences from the one before, bit-packed in blocks. */
function readDeltas(reader: ByteReader, output: Int32Array | BigInt64Array): void {
  const [blockSize, parts, count] = [reader.varint(), reader.varint(), reader.varint()];
  const partSize = blockSize / parts;
  if (count !== output.length || !(partSize > 0 && partSize % 8 === 0))
    throw new Error("a page's deltas are malformed");
  let value = reader.bigZigzag();
  let at = 0;
  const emit = (): void => {
    output[at++] = output instanceof Int32Array ? Number(BigInt.asIntN(32, value)) : value;
  };
  if (count > 0) emit();
  while (at < count) {
    const least = reader.bigZigzag();
    for (const width of reader.take(parts)) {
      if (at === count) break;
      if (width > 64) throw new Error("a page's deltas are too wide");
      const packed = new ByteReader(reader.take(Math.min((partSize * width) / 8, reader.remaining)));
      const [shift, mask] = [BigInt(width), (1n << BigInt(width)) - 1n];
      let [pending, bits] = [0n, 0];
      for (let left = Math.min(partSize, count - at); left > 0; left--, bits -= width, pending >>= shift) {
        for (; bits < width; bits += 8) pending |= BigInt(packed.byte()) << BigInt(bits);
        value = BigInt.asIntN(64, value + least + (pending & mask));
        emit();
      }
    }
  }
}

/** Values whose first bytes come first, then all their second bytes, and so on. */
function joinStreams(reader: ByteReader, width: number, output: Uint8Array): void {
  const streams = reader.take(output.length);
  const count = output.length / width;
  for (let byte = 0; byte < width; byte++)
    for (let at = 0; at < count; at++) output[at * width + byte] = streams[byte * count + at]!;
}

/** Fills `output` with the words of numbers or booleans. */
export function decodeWords(reader: ByteReader, encoding: number, physical: PhysicalType, output: Int32Array): void {
  const { buffer, byteOffset, length } = output;
  if (physical === "BOOLEAN") {
    if (encoding === ENCODINGS.plain) unpackBits(viewOf(reader.take(Math.ceil(length / 8))), 0, 1, output, 0, length);
    else if (encoding === ENCODINGS.runs) readRuns(new ByteReader(reader.take(reader.uint32())), 1, output);
    else throw unsupported(encoding);
  } else if (encoding === ENCODINGS.plain) bytesOf(output).set(reader.take(output.byteLength));
  else if (encoding === ENCODINGS.split) joinStreams(reader, 4 * wordsPerValue(physical), bytesOf(output));
  else if (encoding === ENCODINGS.delta && physical === "INT32") readDeltas(reader, output);
  else if (encoding === ENCODINGS.delta && physical === "INT64")
    readDeltas(reader, new BigInt64Array(buffer, byteOffset, length / 2));
  else throw unsupported(encoding);
}

function readLengths(reader: ByteReader, count: number): Int32Array {
  const lengths = new Int32Array(count);
  readDeltas(reader, lengths);
  return lengths;
}

/** Gives `count` byte strings to `take`, which must copy any that it keeps. */
export function decodeByteArrays(
  reader: ByteReader,
  encoding: number,
  node: SchemaNode,
  count: number,
  take: (bytes: Uint8Array) => void,
): void {
  const fixed = node.physical === "INT96" ? 12 : node.length;
  if (encoding === ENCODINGS.plain) {
    for (let at = 0; at < count; at++) take(reader.take(fixed ?? reader.uint32()));
  } else if (encoding === ENCODINGS.split && fixed) {
    if (count * fixed > reader.remaining) throw new Error("a page has fewer values than it states");
    const joined = new Uint8Array(count * fixed);
    joinStreams(reader, fixed, joined);
    decodeByteArrays(new ByteReader(joined), ENCODINGS.plain, node, count, take);
  } else if (encoding === ENCODINGS.deltaLength && !fixed) {
    for (const length of readLengths(reader, count)) take(reader.take(length));
  } else if (encoding === ENCODINGS.deltaPrefix) {
    const [shared, added] = [readLengths(reader, count), readLengths(reader, count)];
    // Each value may repeat all of the one before it, so that a small page could fill the memory.
    if (shared.reduce((sum, length) => sum + Math.abs(length), 0) > unpackedLimit(reader.bytes.length))
      throw new Error("a page's strings are larger than its size allows");
    let previous: Uint8Array = new Uint8Array();
    for (const [at, length] of shared.entries()) {
      const [start, end] = [new ByteReader(previous).take(length), reader.take(added[at]!)];
      previous = new Uint8Array(length + end.length);
      previous.set(start);
      previous.set(end, length);
      if (fixed && previous.length !== fixed) throw new Error("a value is not of its field's length");
      take(previous);
    }
  } else throw unsupported(encoding);
}
