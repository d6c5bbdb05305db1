import { FitsError } from "./errors.ts";

/** Unpacks one Rice-coded tile (FITS standard 4.0, section 10.4.1) of integers that are `width` bytes wide. */
export function decodeRice(bytes: Uint8Array, width: number, blockSize: number, out: Float64Array): void {
  const valueBits = 8 * width;
  const splitBits = width === 1 ? 3 : width === 2 ? 4 : 5;
  const verbatim = width === 1 ? 6 : width === 2 ? 14 : 25;
  const spare = 32 - valueBits;
  const end = bytes.length * 8;
  let position = 0;

  /** The next 25 bits or more, at the top of a word. */
  const peek = (): number => {
    const at = position >>> 3;
    const word = (bytes[at]! << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0);
    return word << (position & 7);
  };
  const take = (count: number): number => {
    if (count > 25) return (take(count - 16) << 16) | take(16);
    const value = count === 0 ? 0 : peek() >>> (32 - count);
    position += count;
    return value;
  };
  const countZeros = (): number => {
    for (let zeros = 0; position < end; zeros += 24, position += 24) {
      const leading = Math.clz32(peek());
      if (leading >= 24) continue;
      position += leading + 1;
      return zeros + leading;
    }
    throw new FitsError("One of its Rice-compressed tiles is damaged.");
  };

  let value = take(valueBits);
  for (let i = 0; i < out.length; ) {
    const split = take(splitBits) - 1;
    for (const stop = Math.min(out.length, i + blockSize); i < stop; i++) {
      const folded = split < 0 ? 0 : split === verbatim ? take(valueBits) : (countZeros() << split) | take(split);
      value = ((value + ((folded >>> 1) ^ -(folded & 1))) << spare) >> spare;
      out[i] = width === 1 ? value & 255 : value;
    }
    if (position > end) throw new FitsError("One of its Rice-compressed tiles is damaged.");
  }
}
