import type { Image, ImageRows } from "../fits/image.ts";
import { MASK } from "../fits/mask.ts";
import { boxAround, boxOf, intersectBoxes, type PixelBox, padBox } from "../geometry/box.ts";
import { binImage } from "../images/bin.ts";
import { loops, Scratch } from "../loops/index.ts";
import { type Cell, cellsOf, type PixelMap } from "./cells.ts";
import { fillThinHoles } from "./holes.ts";
import { type Kernel, sampleLines, sampleVariance } from "./kernels.ts";
import { sampleFlags, spreadFlags } from "./resample-flags.ts";
import { type Planes, readWindow } from "./window.ts";

/** The most pixels of the source that are held at once. */
const WINDOW_PIXELS = 10_000_000;

export interface Reprojection {
  readonly source: ImageRows;
  readonly map: PixelMap;
  readonly kernel: Kernel;
  /** The sizes of the source's pixels and of the output's, in arcseconds. */
  readonly sourceScale: number;
  readonly outputScale: number;
}

/** Sampling a finer image would step over its stars, so it is first averaged down by this, to about the output's scale. */
export function binningOf({ outputScale, sourceScale }: Reprojection): number {
  return Math.max(1, Math.round(outputScale / sourceScale));
}

/** The cells of `area` that show the source. */
export function planCells({ source, map, outputScale }: Reprojection, area: PixelBox): Cell[] {
  // A cell whose probes are all off the map is dropped, so cells start out small beside the sky.
  const step = 2 ** Math.min(6, Math.floor(Math.log2((2 * 3600) / outputScale)));
  return cellsOf(map, area, step < 4 ? 1 : step, source);
}

/** Halves that need smaller windows of the source. */
function halves(cells: readonly Cell[], window: PixelBox): Cell[][] {
  const axis = window.width > window.height ? "x" : "y";
  const sorted = cells.toSorted((a, b) => a.corners[0][axis] - b.corners[0][axis]);
  return [sorted.slice(0, cells.length >> 1), sorted.slice(cells.length >> 1)];
}

/**
 * Fills a masked image's thin holes, so that the pixels around them get the whole kernel. The holes are flagged as
 * having no data, by which the warp blanks them again.
 */
function bridgeHoles({ pixels, flags, variance }: Planes & { flags: Uint8Array }, width: number): void {
  const places = fillThinHoles(pixels, width);
  if (variance && places.length > 0) fillThinHoles(variance, width);
  for (const at of places) {
    flags[at]! |= MASK.NO_DATA;
    if (variance) variance[at] = Math.abs(variance[at]!);
  }
}

/**
 * Interpolates the source into some cells of `out`, which holds the planes of `area`. Values are not scaled by the
 * pixels' areas, so surface brightness is kept.
 */
export async function fillCells(how: Reprojection, cells: readonly Cell[], out: Planes, area: PixelBox): Promise<void> {
  if (cells.length === 0) return;
  const factor = binningOf(how);
  const needed = padBox(boxAround(cells.flatMap(({ corners }) => corners)), 4 * factor);
  const [extraX, extraY] = [needed.x, needed.y].map((start) => Math.max(0, start) % factor) as [number, number];
  const aligned = {
    x: needed.x - extraX,
    y: needed.y - extraY,
    width: needed.width + extraX,
    height: needed.height + extraY,
  };
  const window = intersectBoxes(aligned, boxOf(how.source));
  if (!window) return;
  if (window.width * window.height * (how.source.variance ? 2 : 1) > WINDOW_PIXELS && cells.length > 1) {
    for (const half of halves(cells, window)) await fillCells(how, half, out, area);
    return;
  }
  using scratch = new Scratch();
  const { pixels, flags, variance } = await readWindow(how.source, window, (length) => scratch.floats(length));
  if (flags && out.flags && factor === 1) bridgeHoles({ pixels, flags, variance }, window.width);
  const binned = (values: Float32Array): Image =>
    factor > 1 ? binImage({ ...window, pixels: values }, factor) : { ...window, pixels: values };
  const source = binned(pixels);
  const [left, bottom] = [window.x + (factor - 1) / 2, window.y + (factor - 1) / 2];
  const lines = new Float64Array(6 * cells.reduce((sum, { height }) => sum + height, 0));
  let next = 0;
  for (const cell of cells) {
    const [a, b, c, d] = cell.corners;
    for (let row = 0; row < cell.height; row++) {
      const v = (row + 0.5) / cell.height;
      const x = a.x + v * (c.x - a.x);
      const y = a.y + v * (c.y - a.y);
      const xStep = (b.x + v * (d.x - b.x) - x) / (cell.width * factor);
      const yStep = (b.y + v * (d.y - b.y) - y) / (cell.width * factor);
      lines[next++] = (x - left) / factor + xStep / 2;
      lines[next++] = (y - bottom) / factor + yStep / 2;
      lines[next++] = xStep;
      lines[next++] = yStep;
      lines[next++] = (cell.y - area.y + row) * area.width + cell.x - area.x;
      lines[next++] = cell.width;
    }
  }
  sampleLines(how.kernel, source, lines, out.pixels);
  if (variance && out.variance) {
    const means = binned(variance);
    if (factor > 1) loops().rescale(means.pixels, 1 / factor ** 2, 0);
    sampleVariance(how.kernel, means, lines, out.variance);
  }
  if (!flags || !out.flags) return;
  sampleFlags(spreadFlags(flags, window, factor, how.kernel === "bilinear" ? 1 : 3), source.width, lines, out.flags);
  if (how.kernel !== "bilinear") resampleSaturated(source, lines, out.flags, out.pixels);
}

/** A wide kernel digs a moat beside the flat top of a saturated star, so the pixels that it spoils are made bilinear. */
function resampleSaturated(source: Image, lines: Float64Array, flags: Uint8Array, out: Float32Array): void {
  const points: number[] = [];
  for (let line = 0; line < lines.length; line += 6) {
    for (let n = 0, start = lines[line + 4]!; n < lines[line + 5]!; n++) {
      if ((flags[start + n]! & MASK.SAT) === 0) continue;
      points.push(lines[line]! + n * lines[line + 2]!, lines[line + 1]! + n * lines[line + 3]!, 0, 0, start + n, 1);
    }
  }
  if (points.length > 0) sampleLines("bilinear", source, Float64Array.from(points), out);
}
