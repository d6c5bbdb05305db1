import { FitsError } from "./errors.ts";

const damaged = (): FitsError => new FitsError("One of its Rice-compressed tiles is damaged.");

/** The 25 or more bits from a position on, at the top of a word. Bits past the end are 0. */
function peek(bytes: Uint8Array, position: number): number {
  const at = position >>> 3;
  if (at + 3 < bytes.length)
    return ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) << (position & 7);
  return (((bytes[at] ?? 0) << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8)) << (position & 7);
}

/** Up to 32 bits from a position on. */
function bitsAt(bytes: Uint8Array, position: number, count: number): number {
  if (count > 25) return ((peek(bytes, position) >>> (48 - count)) << 16) | (peek(bytes, position + count - 16) >>> 16);
  return count === 0 ? 0 : (peek(bytes, position) >>> (32 - count)) | 0;
}

/**
 * Decodes a Rice-coded tile (FITS standard 4.0, section 10.4.1) of integers that are `width` bytes wide. It stops when
 * `out` is full, so a shorter array gives the start of the tile for less work.
 */
export function decodeRice(bytes: Uint8Array, width: number, blockSize: number, out: Int32Array): void {
  const valueBits = 8 * width;
  const splitBits = width === 1 ? 3 : width === 2 ? 4 : 5;
  // A block with this split holds its differences uncoded.
  const uncodedSplit = width === 1 ? 6 : width === 2 ? 14 : 25;
  const unusedBits = 32 - valueBits;
  const end = bytes.length * 8;
  let value = bitsAt(bytes, 0, valueBits);
  let position = valueBits;
  for (let i = 0; i < out.length; ) {
    const split = bitsAt(bytes, position, splitBits) - 1;
    position += splitBits;
    for (const stop = Math.min(out.length, i + blockSize); i < stop; i++) {
      let folded = 0;
      if (split === uncodedSplit) {
        folded = bitsAt(bytes, position, valueBits);
        position += valueBits;
      } else if (split >= 0) {
        // A code is its high part as a run of zeros, then a one, then `split` low bits.
        let word = peek(bytes, position);
        let high = 0;
        while (word >>> 8 === 0) {
          high += 24;
          position += 24;
          if (position >= end) throw damaged();
          word = peek(bytes, position);
        }
        const zeros = Math.clz32(word);
        position += zeros + 1;
        const low =
          zeros + split < 25 ? ((word << (zeros + 1)) >>> 1) >>> (31 - split) : bitsAt(bytes, position, split);
        folded = ((high + zeros) << split) | low;
        position += split;
      }
      value = ((value + ((folded >>> 1) ^ -(folded & 1))) << unusedBits) >> unusedBits;
      out[i] = width === 1 ? value & 255 : value;
    }
    if (position > end) throw damaged();
  }
}
