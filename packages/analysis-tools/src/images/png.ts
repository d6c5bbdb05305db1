import type { Image } from "../fits/image.ts";
import { levelOf, noiseOf, sample, select } from "./statistics.ts";

/** The grey that the sky gets, out of 1. */
const SKY_GREY = 0.13;

/** An arcsinh stretch to 8 bits: the sky is dark grey, faint stars show, and bright ones keep their cores. */
export function stretch({ width, height, pixels }: Image): Uint8Array {
  const values = sample(pixels, 200_000);
  const grey = new Uint8Array(width * height);
  if (values.length === 0) return grey;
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
  // The table is indexed by the square root, which spaces it finely near the sky.
  const steps = 4095;
  const table = new Uint8Array(steps + 1).map((_, i) =>
    Math.round((255 * Math.asinh(low * (i / steps) ** 2)) / Math.asinh(low)),
  );
  for (let y = 0; y < height; y++) {
    // FITS counts rows from the bottom, PNG from the top.
    for (let x = 0, to = (height - 1 - y) * width; x < width; x++) {
      const share = (pixels[y * width + x]! - black) / range;
      grey[to + x] = share > 0 ? table[share < 1 ? (Math.sqrt(share) * steps) | 0 : steps]! : 0;
    }
  }
  return grey;
}

/** A stretched greyscale PNG of an image, with its first row at the bottom, as FITS viewers show it. */
export async function renderPng(image: Image): Promise<Uint8Array> {
  const { encode } = await import("fast-png");
  const { width, height } = image;
  return encode({ width, height, data: stretch(image), depth: 8, channels: 1 }, { zlib: { level: 1 } });
}
