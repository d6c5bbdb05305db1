import type { Image } from "../fits/image.ts";
import { levelOf, noiseOf, sample, select } from "./statistics.ts";

/** The grey that the sky gets, out of 1. */
const SKY_GREY = 0.13;

const STEPS = 4095;

/** An arcsinh stretch to 8 bits: the sky is dark grey, faint stars show, and bright ones keep their cores. */
export interface Stretch {
  readonly black: number;
  /** From black to white. */
  readonly range: number;
  /** The greys, indexed by the square root of the share of the range, which spaces them finely near the sky. */
  readonly table: Uint8Array;
}

/** The stretch for some pixels, which are in the order of their rows. */
export function fitStretch(pixels: Float32Array): Stretch {
  const values = sample(pixels, 200_000);
  if (values.length === 0) return { black: 0, range: 1, table: new Uint8Array(STEPS + 1) };
  const { level, sigma } = levelOf(values);
  const peak = select(values, values.length, Math.floor(0.9998 * (values.length - 1)));
  const depth = Math.max(2.5 * (noiseOf(pixels) || 0), 2 * sigma, 1e-4 * (peak - level)) || 1;
  const black = level - depth;
  const range = Math.max(peak - black, 20 * depth);
  // Bisect for the softening that puts the sky at its grey.
  let [low, high] = [1e-3, 1e6];
  for (let step = 0; step < 40; step++) {
    const middle = Math.sqrt(low * high);
    if (Math.asinh((middle * depth) / range) / Math.asinh(middle) < SKY_GREY) low = middle;
    else high = middle;
  }
  const table = new Uint8Array(STEPS + 1).map((_, i) =>
    Math.round((255 * Math.asinh(low * (i / STEPS) ** 2)) / Math.asinh(low)),
  );
  return { black, range, table };
}

/** Writes the greys of a row to `out`, `stride` apart from `at` on. NaN becomes 0. */
export function paintRow(
  { black, range, table }: Stretch,
  row: Float32Array,
  out: Uint8Array,
  at: number,
  stride: number,
): void {
  const gain = (STEPS * STEPS) / range;
  for (let x = 0; x < row.length; x++, at += stride) {
    const squared = (row[x]! - black) * gain;
    if (squared > 0) out[at] = table[squared < STEPS * STEPS ? Math.sqrt(squared) | 0 : STEPS]!;
    else out[at] = squared <= 0 ? table[0]! : 0;
  }
}

/** The greys of an image, in the order of a PNG. */
export function stretch({ width, height, pixels }: Image): Uint8Array {
  const fitted = fitStretch(pixels);
  const grey = new Uint8Array(width * height);
  // FITS counts rows from the bottom, PNG from the top.
  for (let y = 0; y < height; y++)
    paintRow(fitted, pixels.subarray(y * width, (y + 1) * width), grey, (height - 1 - y) * width, 1);
  return grey;
}

/** A stretched greyscale PNG of an image, with its first row at the bottom, as FITS viewers show it. */
export async function renderPng(image: Image): Promise<Uint8Array> {
  const { encode } = await import("fast-png");
  const { width, height } = image;
  return encode({ width, height, data: stretch(image), depth: 8, channels: 1 }, { zlib: { level: 1 } });
}
