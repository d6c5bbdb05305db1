import type { Image } from "../fits/image.ts";
import type { ImageShape } from "../geometry/box.ts";
import type { Point } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import { loops, Scratch } from "../loops/index.ts";

/** The sky's level in a grid of equal cells over an image, row by row. */
export type SkyMesh = { columns: number; rows: number; levels: number[] };

/** Medians in cells of at least 48 pixels, at most 24 along a side. A cell without data takes the median of the rest. */
export function measureSky({ width, height, pixels }: Image): SkyMesh {
  const side = Math.max(48, width / 24, height / 24);
  const columns = Math.max(1, Math.floor(width / side));
  const rows = Math.max(1, Math.floor(height / side));
  const step = Math.max(1, Math.floor(side / 24)) | 1;
  using scratch = new Scratch();
  const room = scratch.floats((Math.ceil(width / columns / step) + 1) * (Math.ceil(height / rows / step) + 1) + 16);
  const medians = new Float64Array(columns * rows);
  loops().cellMedians(pixels, room, medians, width, columns, step);
  // The pixels have no more digits than these, and each frame's levels are stored as text.
  const levels = Array.from(medians, (level) => Number(level.toPrecision(8)));
  const usual = median(levels) || 0;
  return { columns, rows, levels: levels.map((level) => (Number.isNaN(level) ? usual : level)) };
}

export function cellCentre({ columns, rows }: SkyMesh, { width, height }: ImageShape, cell: number): Point {
  return {
    x: (((cell % columns) + 0.5) * width) / columns - 0.5,
    y: ((Math.floor(cell / columns) + 0.5) * height) / rows - 0.5,
  };
}

/** The sky at a point: linear between the centres of cells, and beyond the outer ones. */
export function skyAt({ columns, rows, levels }: SkyMesh, { width, height }: ImageShape, x: number, y: number): number {
  const u = ((x + 0.5) * columns) / width - 0.5;
  const v = ((y + 0.5) * rows) / height - 0.5;
  const column = Math.max(0, Math.min(columns - 2, Math.floor(u)));
  const row = Math.max(0, Math.min(rows - 2, Math.floor(v)));
  const at = row * columns + column;
  const right = columns > 1 ? 1 : 0;
  const down = rows > 1 ? columns : 0;
  const upper = levels[at]! + (u - column) * (levels[at + right]! - levels[at]!);
  const lower = levels[at + down]! + (u - column) * (levels[at + down + right]! - levels[at + down]!);
  return upper + (v - row) * (lower - upper);
}

/** Fills `out` with the sky along the centres of a row of cells, as `skyAt` gives it. */
function profileOf({ columns, rows, levels }: SkyMesh, row: number, out: Float32Array): Float32Array {
  const first = Math.min(row, rows - 1) * columns;
  for (let x = 0; x < out.length; x++) {
    const u = ((x + 0.5) * columns) / out.length - 0.5;
    const column = Math.max(0, Math.min(columns - 2, u | 0));
    const left = levels[first + column]!;
    out[x] = left + (u - column) * (levels[first + Math.min(columns - 1, column + 1)]! - left);
  }
  return out;
}

/** Takes the sky off an image in place. Pixels without data become 0. */
export function subtractSky(image: Image, mesh: SkyMesh): void {
  const { width, height, pixels } = image;
  using scratch = new Scratch();
  const centreOf = (row: number): number => cellCentre(mesh, image, row * mesh.columns).y;
  const profileAt = (row: number): Float32Array => profileOf(mesh, row, scratch.floats(width));
  const step = mesh.rows / height;
  for (let row = 0, start = 0, first = profileAt(0); start < height; row++) {
    const stop = row + 2 < mesh.rows ? Math.ceil(centreOf(row + 1)) : height;
    const second = profileAt(row + 1);
    loops().subtractBlend(
      pixels.subarray(start * width, stop * width),
      first,
      second,
      (start - centreOf(row)) * step,
      step,
    );
    [start, first] = [stop, second];
  }
}
