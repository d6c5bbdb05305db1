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

function combineStrips(strips: readonly Float32Array[], reach: number, out: Float32Array): void {
  const values = new Float32Array(strips.length);
  for (let i = 0; i < out.length; i++) {
    let count = 0;
    let sum = 0;
    let least = Infinity;
    let most = -Infinity;
    for (let n = 0; n < strips.length; n++) {
      const value = strips[n]![i]!;
      if (Number.isNaN(value)) continue;
      values[count++] = value;
      sum += value;
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    const mean = sum / count;
    // Nearly every pixel has no outlier, and needs no median.
    if (count === 0 || most - least <= 1.5 * reach) out[i] = mean;
    else if (count === 2) out[i] = least;
    else {
      const centre = medianInPlace(values, count);
      let kept = 0;
      sum = 0;
      for (let n = 0; n < count; n++) {
        if (Math.abs(values[n]! - centre) > reach) continue;
        sum += values[n]!;
        kept++;
      }
      out[i] = 2 * kept > count ? sum / kept : centre;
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
