import type { ImageShape } from "../geometry/box.ts";

/** The most memory that the strips of all frames take together. */
export const STRIP_BYTES = 128 * 2 ** 20;

/** The pixels of one strip beyond which it only crowds the processor's caches. */
const STRIP_PIXELS = 2 ** 19;

/** How many rows to take at a time from each of `frames` images. */
export function stripHeight({ width, height }: ImageShape, frames: number, bytes = STRIP_BYTES): number {
  return Math.min(height, Math.max(1, Math.floor(Math.min(STRIP_PIXELS, bytes / (4 * frames)) / width)));
}
