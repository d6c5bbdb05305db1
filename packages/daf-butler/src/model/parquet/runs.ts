// Parquet's mixture of repeated runs and bit-packed ones, which holds levels and the positions in a dictionary.

import { viewOf } from "../../support/bytes.ts";
import type { ByteReader, ByteWriter } from "./bytes.ts";

type Small = Uint8Array | Int32Array;

/** How many bits the numbers from 0 to `largest` need. */
export const bitsFor = (largest: number): number => 32 - Math.clz32(largest);

/** The widest value that four bytes hold wherever it starts in the first. */
const WIDEST_IN_A_WORD = 25;

/** Reads `count` numbers of `width` bits each, the lowest bit first, from a byte on, into `output` from `at` on. */
export function unpackBits(
  view: DataView,
  start: number,
  width: number,
  output: Small,
  at: number,
  count: number,
): void {
  const size = view.byteLength - start;
  if (count * width > 8 * size) throw new Error("a page has fewer values than it states");
  let done = 0;
  if (width > 0 && width <= WIDEST_IN_A_WORD) {
    const mask = (1 << width) - 1;
    const whole = Math.min(count, Math.floor(Math.min(8 * (size - 4), 2 ** 31 - 64) / width)) | 0;
    for (let bit = 0; done < whole; done++, bit += width)
      output[at + done] = (view.getInt32(start + (bit >> 3), true) >> (bit & 7)) & mask;
  }
  for (; done < count; done++) {
    let value = 0;
    for (let place = 0, bit = done * width; place < width; place++, bit++)
      value |= ((view.getUint8(start + Math.floor(bit / 8)) >> (bit % 8)) & 1) << place;
    output[at + done] = value;
  }
}

/** Fills `output`. A run that goes on past its end is cut there, however long it says it is. */
export function readRuns(reader: ByteReader, width: number, output: Small): void {
  if (width > 32) throw new Error("a page's numbers are too wide");
  const view = viewOf(reader.bytes);
  for (let at = 0; at < output.length; ) {
    const header = reader.varint();
    const length = Math.floor(header / 2);
    if (header % 2 === 1) {
      const count = Math.min(8 * length, output.length - at);
      unpackBits(view, reader.offset | 0, width, output, at | 0, count | 0);
      // Some writers leave out the padding of the last run.
      reader.offset += Math.min(length * width, reader.remaining);
      at += count;
    } else {
      let value = 0;
      for (let shift = 0; shift < width; shift += 8) value |= reader.byte() << shift;
      if (width < 32 && value >>> width !== 0) throw new Error("a page has a number that is too wide for it");
      output.fill(value, at, Math.min(output.length, at + length));
      at += length;
    }
  }
}

/** Writes numbers of at most 24 bits, and fills the last byte up with zeros. */
export function packBits(writer: ByteWriter, width: number, values: Small): void {
  let pending = 0;
  let bits = 0;
  for (let at = 0; at < values.length; at++) {
    pending |= values[at]! << bits;
    for (bits += width; bits >= 8; bits -= 8, pending >>>= 8) writer.byte(pending);
  }
  if (bits > 0) writer.byte(pending);
}

function writePackedRun(writer: ByteWriter, width: number, values: Small): void {
  if (values.length === 0) return;
  const groups = Math.ceil(values.length / 8);
  writer.varint(2 * groups + 1);
  packBits(writer, width, values);
  for (let size = Math.ceil((values.length * width) / 8); size < groups * width; size++) writer.byte(0);
}

export function writeRuns(writer: ByteWriter, width: number, values: Small): void {
  let written = 0;
  for (let at = 0, end = 0; at < values.length; at = end) {
    const value = values[at]!;
    for (end = at + 1; end < values.length && values[end] === value; ) end++;
    // A packed run holds a multiple of eight values, so it takes the first few of a repeated one.
    const start = at + ((written - at) & 7);
    if (end - start < 8) continue;
    writePackedRun(writer, width, values.subarray(written, start));
    writer.varint(2 * (end - start));
    for (let shift = 0; shift < width; shift += 8) writer.byte(value >> shift);
    written = end;
  }
  writePackedRun(writer, width, values.subarray(written));
}
