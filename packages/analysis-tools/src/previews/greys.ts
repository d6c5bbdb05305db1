import type { Image } from "../fits/image.ts";
import { fitStretch, paint } from "../images/png.ts";

/** The stretched grey of each pixel of an image, in the order of its pixels. No data is 0. */
export function greysOf(image: Image): Uint8Array {
  const { width, height } = image;
  // `paint` writes the lines of a PNG: the last row first, each after one byte of its own.
  const lines = new Uint8Array((1 + width) * height);
  paint(image, fitStretch(image.pixels), lines, 1, 1);
  const greys = new Uint8Array(width * height);
  for (let y = 0; y < height; y++)
    greys.set(lines.subarray((height - 1 - y) * (1 + width) + 1).subarray(0, width), y * width);
  return greys;
}
