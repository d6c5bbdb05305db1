// Interpolating a source, `width` pixels wide, along straight lines. Its first pixel's centre is (0, 0).
import { addParabolas } from "./arithmetic.ts";

/** Bilinear, from whichever of the four pixels exist: for the edge of a frame and the rim of a hole. */
function nearEdge(pixels: Float32Array, width: number, x: number, y: number): number {
  const left = Math.floor(x);
  const top = Math.floor(y);
  let sum = 0;
  let total = 0;
  for (let row = Math.max(0, top); row <= Math.min(pixels.length / width - 1, top + 1); row++) {
    for (let column = Math.max(0, left); column <= Math.min(width - 1, left + 1); column++) {
      const value = pixels[row * width + column]!;
      if (Number.isNaN(value)) continue;
      const weight = (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
      sum += weight * value;
      total += weight;
    }
  }
  return total >= 0.45 ? sum / total : NaN;
}

/** A pixel without data stays without; beside one, the value comes from the neighbours that have data. */
function nearHole(pixels: Float32Array, width: number, x: number, y: number): number {
  const height = pixels.length / width;
  if (!(x > -0.501 && y > -0.501 && x < width - 0.499 && y < height - 0.499)) return NaN;
  const nearest = pixels[Math.min(height - 1, (y + 0.5) | 0) * width + Math.min(width - 1, (x + 0.5) | 0)]!;
  if (Number.isNaN(nearest)) return NaN;
  const value = nearEdge(pixels, width, x, y);
  return Number.isNaN(value) ? nearest : value;
}

/** Catmull-Rom's curve between `q` and `r`. Its weights sum to one at any phase, so flux is kept. */
function cubic(p: number, q: number, r: number, s: number, u: number): number {
  return q + 0.5 * u * (r - p + u * (2 * (p - q) + 4 * (r - q) + (q - s) + u * (3 * (q - r) + s - p)));
}

/**
 * Fills the rows of `out` by cubic convolution, down four columns and then across. `lines` holds the x and y where each
 * row starts. A line that nearly follows the source's rows takes each column where it crosses it, so that its pixels
 * can share them. The rows then go through `addParabolas`. `room` holds a row of each image and 16 values more.
 */
export function resampleCubic(
  source: Float32Array,
  lines: Float64Array,
  terms: Float32Array,
  out: Float32Array,
  _room: Float32Array,
  width: number,
  xStep: number,
  yStep: number,
  scale: number,
): void {
  const [height, length] = [source.length / width, (2 * out.length) / lines.length];
  const slope = Math.abs(Math.abs(xStep) - 1) < 0.1 && Math.abs(yStep) < 0.15 ? yStep / xStep : 0;
  const down = (column: number, x: number, y: number): number => {
    const place = y + slope * (column - x);
    if (!(place >= 1 && place < height - 2)) return NaN;
    const at = (place | 0) * width + column;
    return cubic(source[at - width]!, source[at]!, source[at + width]!, source[at + 2 * width]!, place - (place | 0));
  };
  for (let line = 0, to = 0; line < lines.length; line += 2) {
    for (let i = 0; i < length; i++) {
      const x = lines[line]! + xStep * i;
      const y = lines[line + 1]! + yStep * i;
      const left = x | 0;
      const value =
        x >= 1 && x < width - 2
          ? cubic(down(left - 1, x, y), down(left, x, y), down(left + 1, x, y), down(left + 2, x, y), x - left)
          : NaN;
      out[to++] = Number.isNaN(value) ? nearEdge(source, width, x, y) : value;
    }
  }
  addParabolas(out, terms, length, scale);
}

/**
 * Fills stretches of `out` from squares of six pixels a side. `table` holds six weights for each of its phases from 0 to
 * 1. `lines` holds six numbers for each stretch: x, y, their steps, its place in `out` and its length.
 */
export function resampleSixTaps(
  source: Float32Array,
  table: Float32Array,
  lines: Float64Array,
  out: Float32Array,
  width: number,
): void {
  const [height, phases] = [source.length / width, table.length / 6 - 1];
  for (let line = 0; line < lines.length; line += 6) {
    let x = lines[line]!;
    let y = lines[line + 1]!;
    for (let at = lines[line + 4]! | 0, end = at + (lines[line + 5]! | 0); at < end; at++) {
      let value = NaN;
      if (x >= 2 && y >= 2 && x < width - 3 && y < height - 3) {
        const u = 6 * (((x - (x | 0)) * phases + 0.5) | 0);
        const v = 6 * (((y - (y | 0)) * phases + 0.5) | 0);
        value = 0;
        for (let row = 0, i = ((y | 0) - 2) * width + (x | 0) - 2; row < 6; row++, i += width) {
          const near = table[u]! * source[i]! + table[u + 1]! * source[i + 1]! + table[u + 2]! * source[i + 2]!;
          const far = table[u + 3]! * source[i + 3]! + table[u + 4]! * source[i + 4]! + table[u + 5]! * source[i + 5]!;
          value += table[v + row]! * (near + far);
        }
      }
      out[at] = Number.isNaN(value) ? nearHole(source, width, x, y) : value;
      x += lines[line + 2]!;
      y += lines[line + 3]!;
    }
  }
}

/** The same, from squares of two pixels a side. */
export function resampleBilinear(source: Float32Array, lines: Float64Array, out: Float32Array, width: number): void {
  const height = source.length / width;
  for (let line = 0; line < lines.length; line += 6) {
    let x = lines[line]!;
    let y = lines[line + 1]!;
    for (let at = lines[line + 4]! | 0, end = at + (lines[line + 5]! | 0); at < end; at++) {
      let value = NaN;
      if (x >= 0 && y >= 0 && x < width - 1 && y < height - 1) {
        const i = (y | 0) * width + (x | 0);
        const low = source[i]! + (x - (x | 0)) * (source[i + 1]! - source[i]!);
        const high = source[i + width]! + (x - (x | 0)) * (source[i + width + 1]! - source[i + width]!);
        value = low + (y - (y | 0)) * (high - low);
      }
      out[at] = Number.isNaN(value) ? nearHole(source, width, x, y) : value;
      x += lines[line + 2]!;
      y += lines[line + 3]!;
    }
  }
}
