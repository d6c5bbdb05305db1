import type { ImageShape } from "../fits/image.ts";
import { medianInPlace, noiseOf } from "../images/statistics.ts";

/** The memory that the strips of all frames take together. */
export const STRIP_BYTES = 48 * 2 ** 20;

/** How many rows to take at a time from each of `frames` images. */
export function stripHeight({ width, height }: ImageShape, frames: number, bytes = STRIP_BYTES): number {
  return Math.min(height, Math.max(1, Math.floor(bytes / (4 * width * frames))));
}

/** The noise of each frame, from its difference with the next, in which the pattern that they share cancels. */
function frameNoise(strips: readonly Float32Array[]): number {
  const [a, b] = [strips[0]!, strips[strips.length >> 1]!];
  const size = Math.min(a.length, 2 ** 16);
  const from = (a.length - size) >> 1;
  return noiseOf(a.slice(from, from + size).map((value, i) => value - b[from + i]!)) / Math.SQRT2 || 0;
}

/** The mean of one pixel without its outliers. Of two values that disagree the lower is kept: what spoils a frame adds light. */
function clippedMean(strips: readonly Float32Array[], at: number, reach: number, values: Float32Array): number {
  let count = 0;
  for (const strip of strips) if (!Number.isNaN(strip[at])) values[count++] = strip[at]!;
  if (count === 2 && Math.abs(values[0]! - values[1]!) > 1.5 * reach) return Math.min(values[0]!, values[1]!);
  const centre = medianInPlace(values, count);
  let kept = 0;
  let sum = 0;
  for (let n = 0; n < count; n++) {
    if (Math.abs(values[n]! - centre) > reach) continue;
    sum += values[n]!;
    kept++;
  }
  return 2 * kept > count ? sum / kept : centre;
}

function addTo(sums: Float64Array, values: Float32Array): void {
  for (let i = 0; i < values.length; i++) sums[i]! += values[i]!;
}

/** Voids the sums that one value is far from the mean of. */
function voidOutliers(sums: Float64Array, values: Float32Array, share: number, reach: number): void {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]! - sums[i]! * share) > reach) sums[i] = NaN;
}

/** Nearly every pixel has no outlier and needs no median, so plain means come first, a cache-sized piece at a time. */
function combineStrips(strips: readonly Float32Array[], reach: number, out: Float32Array): void {
  const values = new Float32Array(strips.length);
  const sums = new Float64Array(4096);
  const share = 1 / strips.length;
  for (let from = 0; from < out.length; from += sums.length) {
    const pieces = strips.map((strip) => strip.subarray(from, from + sums.length));
    sums.fill(0);
    for (const piece of pieces) addTo(sums, piece);
    // An outlier draws the mean towards itself.
    for (const piece of pieces) voidOutliers(sums, piece, share, reach * Math.max(0.5, 1 - share));
    for (let i = 0; i < pieces[0]!.length; i++) {
      out[from + i] = Number.isNaN(sums[i]) ? clippedMean(pieces, i, reach, values) : sums[i]! * share;
    }
  }
}

/** The mean of frames of one scene, without values more than `sigmas` from the median. Memory does not grow with their number. */
export async function combine(
  shape: ImageShape,
  frames: readonly ((start: number, stop: number) => Promise<Float32Array>)[],
  sigmas: number,
): Promise<Float32Array> {
  const out = new Float32Array(shape.width * shape.height);
  const rows = stripHeight(shape, frames.length);
  for (let start = 0; start < shape.height; start += rows) {
    const stop = Math.min(shape.height, start + rows);
    const strips: Float32Array[] = [];
    for (const read of frames) strips.push(await read(start, stop));
    combineStrips(strips, sigmas * frameNoise(strips), out.subarray(start * shape.width, stop * shape.width));
  }
  return out;
}
