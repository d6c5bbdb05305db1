import type { Image } from "../fits/image.ts";

/**
 * Convolves in place with (1 2 1)/4 both ways, which keeps flux. On a Bayer mosaic the result is (R + 2G + B)/4 at
 * every pixel; the edges are mirrored so that this holds there too.
 */
export function smoothInPlace({ width, height, pixels }: Image): void {
  if (width < 2 || height < 2) return;
  for (let at = 0; at < width * height; at += width) {
    let previous = pixels[at + 1]!;
    for (let i = at; i < at + width - 1; i++) {
      const here = pixels[i]!;
      pixels[i] = 0.25 * (previous + pixels[i + 1]!) + 0.5 * here;
      previous = here;
    }
    pixels[at + width - 1] = 0.5 * (previous + pixels[at + width - 1]!);
  }
  const above = pixels.slice(width, 2 * width);
  for (let y = 0; y < height; y++) {
    for (let x = 0, i = y * width; x < width; x++, i++) {
      const here = pixels[i]!;
      pixels[i] = 0.25 * (above[x]! + (y < height - 1 ? pixels[i + width]! : above[x]!)) + 0.5 * here;
      above[x] = here;
    }
  }
}
