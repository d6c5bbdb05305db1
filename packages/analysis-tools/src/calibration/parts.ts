// A master of many frames is made as several masters of some frames each, which are then averaged.
import type { FitsHeader } from "../fits/header.ts";
import { type FitsImage, type ImageRows, readRows } from "../fits/image.ts";
import { loops, Scratch } from "../loops/index.ts";

/** With fewer frames than this in a part, outliers would be found less surely than among all frames. */
const LEAST_FRAMES = 8;

/** How many parts a master is made in, given its frames' exposure times. It does not depend on the cores. */
export function masterPartCount(type: string, seconds: readonly number[]): number {
  // Darks are combined for each exposure time apart.
  const sizes = type.endsWith("dark")
    ? [...new Set(seconds)].map((time) => seconds.filter((other) => Math.abs(other - time) <= 0.01 * time).length)
    : [seconds.length];
  const smallest = Math.min(...sizes);
  return sizes.length === 0 || smallest < 2 * LEAST_FRAMES ? 1 : smallest < 6 * LEAST_FRAMES ? 2 : 4;
}

/** The mean of masters of one shape, each weighted by its number of frames. A pixel that is bad in any is bad in it. */
export async function averageMasters(parts: readonly ImageRows[]): Promise<FitsImage> {
  const { header, width, height, planes } = parts[0]!;
  const counts = parts.map((part) => part.header.number("NCOMBINE")!);
  const total = counts.reduce((a, b) => a + b);
  const pixels = new Float32Array(width * height * planes);
  const rows = Math.ceil(2 ** 18 / width);
  for (let plane = 0; plane < planes; plane++) {
    for (let start = 0; start < height; start += rows) {
      using scratch = new Scratch();
      const size = Math.min(rows, height - start) * width;
      const [sum, strip] = [scratch.floats(size).fill(0), scratch.floats(size)];
      for (const [n, part] of parts.entries())
        loops().addScaled(sum, await readRows(part, start, strip, plane), counts[n]! / total, 0);
      pixels.set(sum, (plane * height + start) * width);
    }
  }
  const cards: Parameters<FitsHeader["with"]>[0] = Object.fromEntries(
    header.cards.flatMap(({ keyword, comment = "" }) => {
      const terms = parts.map((part, n) => ((part.header.number(keyword) ?? NaN) * counts[n]!) / total);
      if (keyword === "NCOMBINE") return [[keyword, [total, comment]]];
      if (terms.some(Number.isNaN)) return [];
      if (/^NOISE\d*$/.test(keyword)) return [[keyword, [Math.hypot(...terms), comment]]];
      return /^(LEVEL|FRAMERMS|ADUPERE)$/.test(keyword) ? [[keyword, [terms.reduce((a, b) => a + b), comment]]] : [];
    }),
  );
  return { header: header.with(cards), width, height, planes, pixels };
}
