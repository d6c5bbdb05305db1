// How noisy a warp is, and so how much each of its pixels weighs in a coadd.
import type { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import { concatenate, finiteMedian, levelOf, median, sample } from "../images/statistics.ts";
import { type Planes, readWindow } from "./window.ts";

/** A usual pixel of a warp has the variance `variance + slope * (value - level)`. */
export interface NoiseModel {
  readonly level: number;
  readonly variance: number;
  readonly slope: number;
}

/** Pixels this far apart have independent noise, even after resampling. */
export const LAG = 3;

/** Resampling makes the variance ripple by up to this factor. Weights that followed it would change the fluxes of stars. */
const RIPPLE = 1.5;

/** Rows from all over an image, no more than are needed to measure its noise. */
export function sampledRows({ width, height }: ImageRows): number[] {
  const count = Math.min(height, Math.max(16, Math.ceil(40_000 / width)));
  return Array.from({ length: count }, (_, n) => Math.floor(((n + 0.5) * height) / count));
}

/**
 * The spread of the differences that lie on the sky, which are those whose pixels add up to less than most. Noise in a
 * difference is independent of that in the sum, so this choice leaves out the stars and biases nothing.
 */
export function spreadOnSky(differences: readonly number[], sums: readonly number[]): number {
  const limit = finiteMedian(Float32Array.from(sums));
  const faint = levelOf(Float32Array.from(differences.filter((_, n) => sums[n]! <= limit))).sigma;
  // The fainter half of an image of few counts is all zeros.
  return faint > 0 ? faint : levelOf(Float32Array.from(differences)).sigma;
}

/** The variance of the sky in rows of pixels; NaN if they have no data. */
function skyVarianceOf(pixels: Float32Array): number {
  const [differences, sums]: [number[], number[]] = [[], []];
  // The step is not whole, so that it cannot keep to a few columns.
  for (let at = 0, step = Math.max(1, pixels.length / 30_011); at + LAG < pixels.length; at += step) {
    const [a, b] = [pixels[at | 0]!, pixels[(at | 0) + LAG]!];
    if (Number.isNaN(a + b)) continue;
    differences.push(b - a);
    sums.push(a + b);
  }
  return spreadOnSky(differences, sums) ** 2 / 2;
}

/** The variance of the sky in an image, from the scatter of its pixels. */
export async function measureVariance(image: ImageRows): Promise<number> {
  const rows: Float32Array[] = [];
  for (const y of sampledRows(image))
    rows.push((await readWindow(image, { x: 0, y, width: image.width, height: 1 })).pixels);
  return skyVarianceOf(concatenate(rows)) || 0;
}

/** How a variance plane rises with the signal, from neighbours that differ by much more than their noise. */
function slopeOf(pixels: Float32Array, variance: Float32Array): number {
  const slopes: number[] = [];
  for (let i = 0, step = Math.ceil(pixels.length / 2 ** 20); i + LAG < pixels.length; i += step) {
    const rise = pixels[i + LAG]! - pixels[i]!;
    if (rise * rise > 50 * (variance[i]! + variance[i + LAG]!)) slopes.push((variance[i + LAG]! - variance[i]!) / rise);
  }
  return slopes.length < 5 ? 0 : Math.max(0, median(slopes));
}

export function fitNoiseModel({ pixels, variance }: Planes): NoiseModel {
  const level = finiteMedian(sample(pixels)) || 0;
  if (!variance) return { level, variance: skyVarianceOf(pixels), slope: 0 };
  return { level, variance: finiteMedian(sample(variance)) || 0, slope: slopeOf(pixels, variance) };
}

export function withNoiseModel(header: FitsHeader, { level, variance, slope }: NoiseModel): FitsHeader {
  return header.with({
    SKYLEVEL: [level, "the median pixel"],
    SKYVAR: [variance, "the variance of a usual pixel of sky"],
    VARSLOPE: [slope, "the rise of the variance with the signal"],
  });
}

export function noiseModelOf(header: FitsHeader): NoiseModel | undefined {
  const [level = 0, variance, slope = 0] = ["SKYLEVEL", "SKYVAR", "VARSLOPE"].map((keyword) => header.number(keyword));
  return variance === undefined ? undefined : { level, variance, slope };
}

/**
 * Fills `out` with how many times noisier, in variance, each pixel is than a usual one of its brightness. Weighting by
 * the variance itself would favour the image in which a star is faintest at each pixel, and so lose flux.
 */
export function relativeVariance(
  pixels: Float32Array,
  variance: Float32Array,
  { level, variance: usual, slope }: NoiseModel,
  out: Float32Array,
): Float32Array {
  for (let i = 0; i < out.length; i++) {
    const ratio = variance[i]! / Math.max(usual / 4, usual + slope * (pixels[i]! - level));
    // A count of zero has a variance of zero, which must not take all the weight.
    if (!(ratio > 0 && ratio < Infinity)) out[i] = 1;
    else if (ratio > 1) out[i] = Math.max(1, Math.min(ratio, (ratio / RIPPLE) ** 2));
    else out[i] = Math.min(1, Math.max(1e-3, ratio, (ratio * RIPPLE) ** 2));
  }
  return out;
}
