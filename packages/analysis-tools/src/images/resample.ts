import type { ImageRows } from "../fits/image.ts";
import { apply, determinant, type Transform } from "./transform.ts";

/** Some rows of an image: `pixels` starts at row `start`. */
export interface Band {
  readonly pixels: Float32Array;
  readonly width: number;
  readonly start: number;
  readonly stop: number;
}

/** Bilinear, from whichever of the four pixels exist: for the edge of a frame and the rim of a hole. */
export function nearEdge({ pixels, width, start, stop }: Band, x: number, y: number): number {
  const left = Math.floor(x);
  const top = Math.floor(y);
  let sum = 0;
  let total = 0;
  for (let row = Math.max(start, top); row <= Math.min(stop - 1, top + 1); row++) {
    for (let column = Math.max(0, left); column <= Math.min(width - 1, left + 1); column++) {
      const value = pixels[(row - start) * width + column]!;
      if (Number.isNaN(value)) continue;
      const weight = (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
      sum += weight * value;
      total += weight;
    }
  }
  return total >= 0.45 ? sum / total : NaN;
}

/** One output row, by cubic convolution (Catmull-Rom). Its weights sum to one at any phase, so flux is kept. */
function resampleRow(band: Band, t: Transform, row: number, area: number, out: Float32Array): void {
  const { pixels, width, start, stop } = band;
  const x0 = t[0] + t[2] * row;
  const y0 = t[3] + t[5] * row;
  const xStep = t[1];
  const yStep = t[4];
  for (let i = 0; i < out.length; i++) {
    const x = x0 + xStep * i;
    const y = y0 + yStep * i;
    let value = NaN;
    if (x >= 1 && x < width - 2 && y >= start + 1 && y < stop - 2) {
      const left = x | 0;
      const top = y | 0;
      const u = x - left;
      const v = y - top;
      const a = u * (u * (1 - 0.5 * u) - 0.5);
      const d = 0.5 * u * u * (u - 1);
      const c = u * (0.5 + u * (2 - 1.5 * u));
      const b = 1 - a - c - d;
      let at = (top - 1 - start) * width + left - 1;
      const r0 = a * pixels[at]! + b * pixels[at + 1]! + c * pixels[at + 2]! + d * pixels[at + 3]!;
      at += width;
      const r1 = a * pixels[at]! + b * pixels[at + 1]! + c * pixels[at + 2]! + d * pixels[at + 3]!;
      at += width;
      const r2 = a * pixels[at]! + b * pixels[at + 1]! + c * pixels[at + 2]! + d * pixels[at + 3]!;
      at += width;
      const r3 = a * pixels[at]! + b * pixels[at + 1]! + c * pixels[at + 2]! + d * pixels[at + 3]!;
      value = r1 + 0.5 * v * (r2 - r0 + v * (2 * r0 - 5 * r1 + 4 * r2 - r3 + v * (3 * (r1 - r2) + r3 - r0)));
    }
    out[i] = area * (Number.isNaN(value) ? nearEdge(band, x, y) : value);
  }
}

/**
 * Fills `out` with rows of another grid, `width` wide, from row `start` on. `toSource` takes that grid's pixels to the
 * source's. Only the source rows that are needed are read; what the source does not cover becomes NaN.
 */
export async function resample(
  source: ImageRows,
  toSource: Transform,
  width: number,
  start: number,
  out: Float32Array,
): Promise<void> {
  const rows = out.length / width;
  const corners = [0, width - 1].flatMap((x) => [start, start + rows - 1].map((y) => apply(toSource, { x, y }).y));
  const low = Math.max(0, Math.floor(Math.min(...corners)) - 2);
  const high = Math.min(source.height, Math.ceil(Math.max(...corners)) + 3);
  if (low >= high) return void out.fill(NaN);
  const band = { pixels: await source.read(low, high), width: source.width, start: low, stop: high };
  const area = Math.abs(determinant(toSource));
  for (let y = 0; y < rows; y++) resampleRow(band, toSource, start + y, area, out.subarray(y * width, (y + 1) * width));
}
