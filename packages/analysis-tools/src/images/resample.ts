import { type ImageRows, readRows } from "../fits/image.ts";
import type { SideLoop } from "../loops/second-thread.ts";
import { apply, type Transform } from "./transform.ts";

/** A factor for the pixels, and then a parabola to add to each row: its coefficients of 1, x and x². */
export interface Levels {
  readonly scale: number;
  readonly terms: Float32Array;
}

/**
 * Fills `out` with rows of another grid, `width` wide, from row `start` on, by cubic convolution. `toSource` takes that
 * grid's pixels to the source's. Only the source rows that are needed are read; what it does not cover becomes NaN.
 * The rows are there once `side` has been cleared.
 */
export async function resample(
  source: ImageRows,
  toSource: Transform,
  { scale, terms }: Levels,
  width: number,
  start: number,
  out: Float32Array,
  side: SideLoop,
): Promise<void> {
  const rows = out.length / width;
  const corners = [0, width - 1].flatMap((x) => [start, start + rows - 1].map((y) => apply(toSource, { x, y }).y));
  const low = Math.max(0, Math.floor(Math.min(...corners)) - 2);
  const high = Math.min(source.height, Math.ceil(Math.max(...corners)) + 3);
  if (!(low < high)) return void out.fill(NaN);
  const band = await readRows(source, low, side.floats((high - low) * source.width));
  const lines = new Float64Array(2 * rows);
  for (let row = 0; row < rows; row++) {
    lines[2 * row] = toSource[0] + toSource[2] * (start + row);
    lines[2 * row + 1] = toSource[3] + toSource[5] * (start + row) - low;
  }
  const room = side.floats(source.width + width + 16);
  side.start(out.length, "resampleCubic", band, lines, terms, out, room, source.width, toSource[1], toSource[4], scale);
}
