import { Inflate } from "fflate";

/** Deflate grows at most 1032-fold, so one step of input adds no more than 17 MB. */
const STEP = 1 << 14;

/** Unpacks deflate data of a known size. Gives nothing, and stops early, if it is damaged or of another size. */
export function inflateExactly(packed: Uint8Array, size: number): Uint8Array | undefined {
  const bytes = new Uint8Array(size);
  let length = 0;
  const stream = new Inflate((chunk) => {
    if (length + chunk.length <= size) bytes.set(chunk, length);
    length += chunk.length;
  });
  try {
    for (let at = 0; at < packed.length && length <= size; at += STEP) {
      stream.push(packed.subarray(at, at + STEP), at + STEP >= packed.length);
    }
  } catch {
    return undefined;
  }
  return length === size ? bytes : undefined;
}
