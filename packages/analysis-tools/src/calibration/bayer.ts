// The three colours of a Bayer mosaic.

import { type ImageRows, readRows } from "../fits/image.ts";
import { type Cell, shiftCell, withCell } from "../frames/bayer-pattern.ts";
import { smoothImage } from "../images/smooth.ts";
import { concatenate, levelOf, sample } from "../images/statistics.ts";
import { loops, Scratch } from "../loops/index.ts";

export const COLORS = ["R", "G", "B"] as const;
export type Color = (typeof COLORS)[number];

/** Multiplies each colour of the rows from `start` on by its own factor. */
function scaleColors(
  pixels: Float32Array,
  width: number,
  start: number,
  cell: Cell,
  factorOf: (color: Color) => number,
): void {
  const factors = [...shiftCell(cell, { x: 0, y: start })].map((color) => factorOf(color as Color));
  loops().scaleCells(pixels, width, ...(factors as [number, number, number, number]));
}

/** Reads a mosaic with each colour divided by its typical value, which comes from bands spread over the image. */
export async function normalisedColors(
  { width, height, read }: Pick<ImageRows, "width" | "height" | "read">,
  cell: Cell,
): Promise<ImageRows["read"]> {
  const parts: Record<string, Float32Array[]> = { R: [], G: [], B: [] };
  const bands = Math.min(64, height >> 1);
  for (let band = 0; band < bands; band++) {
    const start = 2 * Math.floor(((band + 0.5) * (height >> 1)) / bands);
    const rows = await read(start, start + 2);
    for (const [at, color] of [...cell].entries()) {
      const own = new Float32Array(width >> 1).map((_, x) => rows[(at >> 1) * width + 2 * x + (at & 1)]!);
      parts[color]!.push(sample(own, 500));
    }
  }
  const levels = COLORS.map((color) => levelOf(concatenate(parts[color]!)).level);
  return async (start, stop, plane, into) => {
    const pixels = await read(start, stop, plane, into);
    scaleColors(pixels, width, start, cell, (color) => 1 / levels[COLORS.indexOf(color)]!);
    return pixels;
  };
}

/** The share of the variance of single pixels that interpolation and resampling leave, where one pixel in four has the colour. */
const INTERPOLATED = 0.53;

function interpolated(image: ImageRows, cell: Cell, factorOf: (color: Color) => number): ImageRows["read"] {
  const { width, height } = image;
  return async (start, stop, _plane, into = new Float32Array((stop - start) * width)) => {
    const [low, high] = [Math.max(0, start - 1), Math.min(height, stop + 1)];
    using scratch = new Scratch();
    const pixels = await readRows(image, low, scratch.floats((high - low) * width));
    scaleColors(pixels, width, low, cell, factorOf);
    smoothImage({ width, height: high - low, pixels }, pixels);
    into.set(pixels.subarray((start - low) * width, (stop - low) * width));
    return into;
  };
}

/**
 * One colour of a mosaic at every pixel, or without a colour the grey (R + 2G + B) / 4. All are interpolated with the
 * same linear kernel, so stars keep their flux and their place, and have one shape in all colours. Neighbouring pixels
 * then share their noise, so resampling hardly lowers it, and the variance is already that of resampled pixels.
 */
export function viewColor(image: ImageRows, cell: Cell, color?: Color): ImageRows {
  const { header, width, height, mask, variance } = image;
  const share = (color === undefined ? 4 : color === "G" ? 2 : 1) / 4;
  const factorOf = (other: Color): number => (color === undefined || other === color ? 1 / share : 0);
  const shape = { header: withCell(header, undefined, height), width, height, planes: 1 };
  const spread = (other: Color): number => (factorOf(other) * INTERPOLATED) / (4 * share);
  return {
    ...shape,
    read: interpolated(image, cell, factorOf),
    mask,
    variance: variance && { ...shape, read: interpolated(variance, cell, spread) },
  };
}
