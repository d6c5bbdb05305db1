// Medians of many values. Each takes the finite ones, and needs `room` for them all and 16 more.
import { medianInPlace } from "./select.ts";

export function finiteMedian(values: Float32Array, room: Float32Array): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) room[count++] = values[i]!;
  return medianInPlace(room, count);
}

/** For a grid of equal cells, `columns` across, the median of every `step`th pixel both ways. */
export function cellMedians(
  pixels: Float32Array,
  room: Float32Array,
  out: Float64Array,
  width: number,
  columns: number,
  step: number,
): void {
  const [height, rows] = [pixels.length / width, out.length / columns];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const [left, right] = [Math.floor((column * width) / columns), Math.floor(((column + 1) * width) / columns)];
      const top = Math.floor(((row + 1) * height) / rows);
      let count = 0;
      for (let y = Math.floor((row * height) / rows); y < top; y += step) {
        for (let x = left; x < right; x += step) {
          const value = pixels[y * width + x]!;
          if (Number.isFinite(value)) room[count++] = value;
        }
      }
      out[row * columns + column] = medianInPlace(room, count);
    }
  }
}
