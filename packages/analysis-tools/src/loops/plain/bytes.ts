import { viewOf } from "@skybutler/daf-butler/internal";

// Between FITS's big-endian numbers and floats. Decoding fills rows of `width` from stored rows `stride` numbers apart.

/** Floats are moved as integers, which keeps the bits of a NaN: a frame's identity is a hash of them. */
function wordsOf(floats: Float32Array): Int32Array {
  return new Int32Array(floats.buffer, floats.byteOffset, floats.length);
}

export function decodeFloats(bytes: Uint8Array, out: Float32Array, width: number, stride: number): void {
  const [view, words] = [viewOf(bytes), wordsOf(out)];
  for (let to = 0, from = 0; to < words.length; to += width, from += stride)
    for (let x = 0; x < width; x++) words[to + x] = view.getInt32(4 * (from + x));
}

/** `zero` is added to each. */
export function decodeShorts(bytes: Uint8Array, out: Float32Array, width: number, stride: number, zero: number): void {
  const view = viewOf(bytes);
  for (let to = 0, from = 0; to < out.length; to += width, from += stride)
    for (let x = 0; x < width; x++) out[to + x] = view.getInt16(2 * (from + x)) + zero;
}

/** `out` may lie over the pixels themselves. */
export function encodeFloats(pixels: Float32Array, out: Uint8Array): void {
  const [view, words] = [viewOf(out), wordsOf(pixels)];
  for (let i = 0; i < words.length; i++) view.setInt32(4 * i, words[i]!);
}

/** Stores each value as a whole number of steps from 0 to 65534, less 32767. NaN is stored as -32768. */
export function encodeSteps(values: Float32Array, out: Uint8Array, step: number): void {
  const view = viewOf(out);
  for (let i = 0; i < values.length; i++) {
    const count = Math.max(0, Math.min(65534, Math.round(values[i]! / step)));
    view.setInt16(2 * i, Number.isNaN(count) ? -32768 : count - 32767);
  }
}

export function decodeSteps(bytes: Uint8Array, out: Float32Array, width: number, stride: number, step: number): void {
  decodeShorts(bytes, out, width, stride, 32767);
  for (let i = 0; i < out.length; i++) out[i] = out[i]! < 0 ? NaN : out[i]! * step;
}
