import type { Image, ImageShape } from "../fits/image.ts";
import { median, medianInPlace } from "../images/statistics.ts";
import type { Point } from "../images/transform.ts";

/** The sky's level in a grid of equal cells over an image, row by row. */
export type SkyMesh = { columns: number; rows: number; levels: number[] };

/** Medians in cells of at least 48 pixels, at most 24 along a side. A cell without data takes the median of the rest. */
export function measureSky({ width, height, pixels }: Image): SkyMesh {
  const side = Math.max(48, width / 24, height / 24);
  const columns = Math.max(1, Math.floor(width / side));
  const rows = Math.max(1, Math.floor(height / side));
  const step = Math.max(1, Math.floor(side / 24)) | 1;
  const values = new Float32Array((Math.ceil(width / columns / step) + 1) * (Math.ceil(height / rows / step) + 1));
  const levels: number[] = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const [left, right] = [Math.floor((column * width) / columns), Math.floor(((column + 1) * width) / columns)];
      const bottom = Math.floor(((row + 1) * height) / rows);
      let count = 0;
      for (let y = Math.floor((row * height) / rows); y < bottom; y += step) {
        for (let x = left; x < right; x += step) {
          const value = pixels[y * width + x]!;
          if (Number.isFinite(value)) values[count++] = value;
        }
      }
      levels.push(medianInPlace(values, count));
    }
  }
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

/** Takes the sky off an image in place. Pixels without data become 0. */
export function subtractSky(image: Image, mesh: SkyMesh): void {
  const { width, height, pixels } = image;
  for (let y = 0; y < height; y++) {
    for (let left = 0; left < width; left += 16) {
      const level = skyAt(mesh, image, left, y);
      const slope = (skyAt(mesh, image, left + 16, y) - level) / 16;
      for (let i = 0, at = y * width + left, count = Math.min(16, width - left); i < count; i++, at++) {
        pixels[at] = pixels[at]! - level - slope * i || 0;
      }
    }
  }
}
