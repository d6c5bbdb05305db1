import { type Image, type ImageRows, readRows } from "../fits/image.ts";
import type { ImageShape } from "../geometry/box.ts";
import { type Mapping, mapPoint } from "../geometry/mapping.ts";
import { loops, Scratch } from "../loops/index.ts";

/** The pixels over which a distorted row is taken to be straight. */
const SEGMENT = 16;
const PHASES = 1024;

/** A factor for the pixels, and then a parabola to add to each row: its coefficients of 1, x and x². */
export interface Levels {
  readonly scale: number;
  readonly terms: Float32Array;
}

/** Where some rows of a grid lie in a source image. */
export interface Footprint {
  readonly mapping: Mapping;
  /** The source's rows that they need. There are none if `low` is not below `high`. */
  readonly low: number;
  readonly high: number;
  /** Six numbers for each straight segment: its x, its y from `low` on, their steps, its place in the rows and its length. */
  readonly lines: Float64Array;
}

/** The footprint of so many `rows` of a grid that is `width` wide, from the row `start` on. */
export function footprintOf(
  source: ImageShape,
  mapping: Mapping,
  width: number,
  start: number,
  rows: number,
): Footprint {
  const count = mapping.distortion ? Math.ceil(width / Math.min(4 * SEGMENT, SEGMENT * Math.max(0.5, width / 512))) : 1;
  const length = Math.ceil(width / count);
  const lines = new Float64Array(6 * rows * Math.ceil(width / length));
  let [least, most] = [Infinity, -Infinity];
  for (let row = 0, at = 0; row < rows; row++) {
    let from = mapPoint(mapping, { x: 0, y: start + row });
    for (let x = 0; x < width; x += length, at += 6) {
      const size = Math.min(length, width - x);
      const to = mapPoint(mapping, { x: x + size, y: start + row });
      lines[at] = from.x;
      lines[at + 1] = from.y;
      lines[at + 2] = (to.x - from.x) / size;
      lines[at + 3] = (to.y - from.y) / size;
      lines[at + 4] = row * width + x;
      lines[at + 5] = size;
      [least, most, from] = [Math.min(least, from.y, to.y), Math.max(most, from.y, to.y), to];
    }
  }
  const low = Math.max(0, Math.floor(least) - 3);
  for (let at = 1; at < lines.length; at += 6) lines[at]! -= low;
  return { mapping, low, high: Math.min(source.height, Math.ceil(most) + 4), lines };
}

let cubicTable: Float32Array | undefined;

/** The weights of cubic convolution as six taps, of which the outer two are zero. */
function tabulateCubic(): Float32Array {
  const table = new Float32Array(6 * (PHASES + 1));
  const near = (d: number): number => 1 - d * d * (2.5 - 1.5 * d);
  for (let phase = 0; phase <= PHASES; phase++) {
    const [u, v] = [phase / PHASES, 1 - phase / PHASES];
    table.set([0, -0.5 * u * v * v, near(u), near(v), -0.5 * v * u * u, 0], 6 * phase);
  }
  return table;
}

/** The rows of a source that a footprint needs, in `scratch`. */
export async function readFootprint(source: ImageRows, { low, high }: Footprint, scratch: Scratch): Promise<Image> {
  const [width, height] = [source.width, Math.max(0, high - low)];
  const pixels = height > 0 ? await readRows(source, low, scratch.floats(height * width)) : new Float32Array();
  return { width, height, pixels };
}

/** How many bytes the largest of these footprints takes in an image so wide. */
export function largestFootprint(footprints: readonly Footprint[], width: number): number {
  return 4 * width * Math.max(1, ...footprints.map(({ low, high }) => high - low));
}

/** Fills `out` by cubic convolution from the rows that `readFootprint` gave. What they do not cover becomes NaN. */
export function resample(
  source: Image,
  { mapping, lines }: Footprint,
  { scale, terms }: Levels,
  out: Float32Array,
): void {
  if (source.height === 0) return void out.fill(NaN);
  const [band, width] = [source.pixels, (3 * out.length) / terms.length];
  using scratch = new Scratch();
  if (mapping.distortion) {
    cubicTable ??= tabulateCubic();
    loops().resampleSixTaps(band, cubicTable, lines, out, source.width);
    loops().addParabolas(out, terms, width, scale);
    return;
  }
  const starts = lines.filter((_, at) => at % 6 < 2);
  const room = scratch.floats(source.width + width + 16);
  const [, xStep, , , yStep] = mapping.transform;
  loops().resampleCubic(band, starts, terms, out, room, source.width, xStep, yStep, scale);
}
