// Snappy, which nearly every Parquet file uses. Measured floats hardly compress, so such a file is mostly long literals.
// Those are copied here in one call, where the libraries go byte by byte or through WebAssembly's memory.

import { viewOf } from "../../support/bytes.ts";
import { ByteReader } from "./bytes.ts";

/** Below this length a loop is faster than making a view and copying it. */
const SHORT = 48;
/** Three bytes can stand for at most 64. */
const LARGEST_GROWTH = 22;

function copy(from: Uint8Array, start: number, to: Uint8Array, at: number, length: number): void {
  if (length >= SHORT) to.set(from.subarray(start, start + length), at);
  else for (let done = 0; done < length; done++) to[at + done] = from[start + done]!;
}

/** Unpacks exactly `size` bytes, into the array that `allocate` gives once that size has been found plausible. */
export function snappyDecompress(input: Uint8Array, size: number, allocate: (size: number) => Uint8Array): Uint8Array {
  const reader = new ByteReader(input);
  const end = input.length;
  if (reader.varint() !== size || size > LARGEST_GROWTH * end) throw new Error("a page is not of the size it states");
  const output = allocate(size);
  let from = reader.offset;
  let to = 0;
  while (from < end) {
    const tag = input[from++]!;
    let length = (tag >> 2) + 1;
    if ((tag & 3) === 0) {
      if (length > 60) {
        const digits = length - 60;
        length = 1;
        for (let digit = 0; digit < digits; digit++) length += input[from++]! * 256 ** digit;
      }
      // A length that was read past the end is NaN, and fails this test too.
      if (!(length <= end - from && length <= size - to)) break;
      copy(input, from, output, to, length);
      from += length;
      to += length;
      continue;
    }
    let distance = input[from++]!;
    if ((tag & 3) === 1) {
      length = ((tag >> 2) & 7) + 4;
      distance |= (tag >> 5) << 8;
    } else {
      distance |= input[from++]! << 8;
      if ((tag & 3) === 3) distance |= (input[from++]! << 16) | (input[from++]! << 24);
    }
    if (!(distance > 0 && distance <= to && length <= size - to)) break;
    for (const stop = to + length; to < stop; to++) output[to] = output[to - distance]!;
  }
  if (from !== end || to !== size) throw new Error("a page does not unpack");
  return output;
}

/** Matches are looked for within blocks of this size, so that a distance fits in two bytes. */
const BLOCK = 1 << 16;
const HASH_BITS = 14;

function writeLiteral(input: Uint8Array, start: number, end: number, output: Uint8Array, at: number): number {
  const length = end - start;
  if (length === 0) return at;
  let to = at;
  if (length <= 60) output[to++] = (length - 1) << 2;
  else {
    output[to++] = 61 << 2;
    output[to++] = length - 1;
    output[to++] = (length - 1) >> 8;
  }
  copy(input, start, output, to, length);
  return to + length;
}

function writeMatch(distance: number, length: number, output: Uint8Array, at: number): number {
  let to = at;
  for (let left = length; left > 0; left -= 64) {
    if (left >= 4 && left < 12 && distance < 2048) {
      output[to++] = 1 | ((left - 4) << 2) | ((distance >> 8) << 5);
      output[to++] = distance;
    } else {
      output[to++] = 2 | ((Math.min(left, 64) - 1) << 2);
      output[to++] = distance;
      output[to++] = distance >> 8;
    }
  }
  return to;
}

const lastSeen = new Uint16Array(1 << HASH_BITS);

export function snappyCompress(input: Uint8Array): Uint8Array {
  const output = new Uint8Array(32 + input.length + Math.ceil(input.length / 6));
  const view = viewOf(input);
  let to = 0;
  let rest = input.length;
  for (; rest >= 128; rest >>>= 7) output[to++] = rest | 128;
  output[to++] = rest;
  for (let block = 0; block < input.length; block += BLOCK) {
    const end = Math.min(input.length, block + BLOCK);
    lastSeen.fill(0);
    let written = block;
    // The longer nothing matches, the larger the steps, so that data which does not compress costs little.
    for (let at = block + 1, misses = 32; at + 4 <= end; ) {
      const word = view.getInt32(at, true);
      const slot = Math.imul(word, 0x1e35a7bd) >>> (32 - HASH_BITS);
      const earlier = block + lastSeen[slot]!;
      lastSeen[slot] = at - block;
      if (view.getInt32(earlier, true) !== word) {
        at += misses++ >> 5;
        continue;
      }
      let length = 4;
      while (at + length < end && input[earlier + length] === input[at + length]) length++;
      to = writeMatch(at - earlier, length, output, writeLiteral(input, written, at, output, to));
      at += length;
      written = at;
      misses = 32;
    }
    to = writeLiteral(input, written, end, output, to);
  }
  return output.subarray(0, to);
}
