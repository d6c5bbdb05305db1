// The rows of a large master are shared out among several quanta. Each sees every frame, and so finds the same outliers.
import { FitsHeader } from "../fits/header.ts";
import { type FitsImage, type ImageRows, readRows } from "../fits/image.ts";
import { concatenate, median } from "../images/statistics.ts";
import type { Combined } from "./combine.ts";

/** With fewer frames than this, and fewer pixels in them all, storing the parts takes longer than sharing saves. */
const [LEAST_FRAMES, LEAST_PIXELS] = [16, 2 ** 24];

/** How many parts a master is made in. `format` is a detector's name, which has its size. It does not depend on the cores. */
export function masterPartCount(frames: number, format: string): number {
  const work = Math.max(frames / LEAST_FRAMES, (frames * pixelsOfFormat(format)) / LEAST_PIXELS);
  return Math.min(frames, work < 1 ? 1 : work < 8 ? 2 : 4);
}

/** The same rows of each of a master's means, as the planes of one image. */
export function partOf(means: readonly Combined[], width: number): FitsImage {
  const header = new FitsHeader().with(Object.fromEntries(means.map(({ noise }, n) => [`NOISE${n + 1}`, noise])));
  const pixels = means.length === 1 ? means[0]!.pixels : concatenate(means.map((mean) => mean.pixels));
  return { header, width, height: means[0]!.pixels.length / width, planes: means.length, pixels };
}

/** One of those means, from all the parts in order. */
export async function joinMean(parts: readonly ImageRows[], plane: number): Promise<Combined> {
  const pixels = new Float32Array(parts.reduce((size, { width, height }) => size + width * height, 0));
  let at = 0;
  for (const part of parts)
    at += (await readRows(part, 0, pixels.subarray(at, at + part.width * part.height), plane)).length;
  return { pixels, noise: median(parts.map(({ header }) => header.number(`NOISE${plane + 1}`)!)) };
}

/** The pixels of a detector, from its name. It gives 0 for a name that does not say. */
export function pixelsOfFormat(format: string): number {
  const [, width = 0, height = 0] = /(\d+)x(\d+)/.exec(format)?.map(Number) ?? [];
  return width * height;
}
