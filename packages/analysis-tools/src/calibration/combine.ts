import { type ImageRows, readRows } from "../fits/image.ts";
import type { ImageShape } from "../geometry/box.ts";
import { median, noiseOf } from "../images/statistics.ts";
import { stripHeight } from "../images/strips.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";
import { medianInPlace } from "../loops/plain/select.ts";
import { CLIPPED_WIDTH } from "./noise.ts";

/** The noise of each frame, from its difference with the next, in which the pattern that they share cancels. */
function frameNoise(strips: readonly Float32Array[]): number {
  const [a, b] = [strips[0]!, strips[strips.length >> 1]!];
  const size = Math.min(a.length, 2 ** 16);
  const from = (a.length - size) >> 1;
  using scratch = new Scratch();
  const difference = scratch.copyOf(a.subarray(from, from + size));
  loops().addScaled(difference, b.subarray(from, from + size), -1, 0);
  return noiseOf(difference) / Math.SQRT2 || 0;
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

/** Nearly every pixel has no outlier and needs no median, so plain means come first. */
function combineStrips(strips: readonly Float32Array[], reach: number, out: Float32Array): void {
  // An outlier draws the mean towards itself.
  loops().agreedMean(strips, out, reach * Math.max(0.5, 1 - 1 / strips.length));
  const values = new Float32Array(strips.length);
  for (const at of placesOf((found) => loops().findNaN(out, found))) out[at] = clippedMean(strips, at, reach, values);
}

/** The mean of some frames, and the noise of one of them, which is 0 if there is only one. */
export interface Combined {
  readonly pixels: Float32Array;
  readonly noise: number;
}

/**
 * Some rows of the mean of frames of one scene, without values more than `sigmas` from the median. Memory does not grow
 * with the number of frames.
 */
export async function combine(
  shape: ImageShape,
  frames: readonly ImageRows["read"][],
  sigmas: number,
  [first, last]: readonly [start: number, stop: number] = [0, shape.height],
): Promise<Combined> {
  const noises: number[] = [];
  const out = new Float32Array(shape.width * (last - first));
  const rows = stripHeight(shape, frames.length);
  for (let start = first; start < last; start += rows) {
    using scratch = new Scratch();
    const size = Math.min(rows, last - start) * shape.width;
    const [strips, mean] = [frames.map(() => scratch.floats(size)), scratch.floats(size)];
    for (const [n, read] of frames.entries()) await readRows({ width: shape.width, read }, start, strips[n]!);
    noises.push(frameNoise(strips));
    combineStrips(strips, sigmas * noises.at(-1)!, mean);
    out.set(mean, (start - first) * shape.width);
  }
  return { pixels: out, noise: median(noises) / CLIPPED_WIDTH };
}
