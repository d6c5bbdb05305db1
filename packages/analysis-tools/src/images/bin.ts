import type { Image } from "../fits/image.ts";

/** The means of the pixels with data in squares of `factor`. Those on the last row and column may be partial. */
export function binImage({ width, height, pixels }: Image, factor: number): Image {
  const [across, down] = [Math.ceil(width / factor), Math.ceil(height / factor)];
  const out = new Float32Array(across * down);
  for (let row = 0; row < down; row++) {
    const top = Math.min(height, (row + 1) * factor);
    for (let column = 0; column < across; column++) {
      const right = Math.min(width, (column + 1) * factor);
      let sum = 0;
      let count = 0;
      for (let y = row * factor; y < top; y++) {
        for (let i = y * width + column * factor, end = y * width + right; i < end; i++) {
          const value = pixels[i]!;
          if (Number.isNaN(value)) continue;
          sum += value;
          count++;
        }
      }
      out[row * across + column] = count > 0 ? sum / count : NaN;
    }
  }
  return { width: across, height: down, pixels: out };
}
