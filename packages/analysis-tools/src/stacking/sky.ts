import type { ImageShape } from "../geometry/box.ts";
import { leastSquares } from "../geometry/least-squares.ts";
import { inverseOf, type Mapping, mapPoint } from "../geometry/mapping.ts";
import { median } from "../images/statistics.ts";
import { cellCentre, skyAt } from "../stars/background.ts";
import type { StarField } from "../stars/detect.ts";

/** The terms of a quadratic surface, in coordinates that run from -0.5 to 0.5 over the image. */
function skyTerms({ width, height }: ImageShape, x: number, y: number): number[] {
  const [u, v] = [x / width - 0.5, y / height - 0.5];
  return [1, u, v, u * u, u * v, v * v];
}

/** A surface over `rows` rows from `start` on, as a parabola for each: its coefficients of 1, x and x². */
export function parabolasOf(
  c: readonly number[],
  { width, height }: ImageShape,
  start: number,
  rows: number,
): Float32Array {
  const terms = new Float32Array(3 * rows);
  for (let at = 0, y = start; at < terms.length; at += 3, y++) {
    const v = y / height - 0.5;
    const slope = c[1]! + v * c[4]!;
    terms[at] = c[0]! + v * (c[2]! + v * c[5]!) - slope / 2 + c[3]! / 4;
    terms[at + 1] = (slope - c[3]!) / width;
    terms[at + 2] = c[3]! / (width * width);
  }
  return terms;
}

/** A frame with its place on the grid. */
interface Placed {
  readonly field: StarField;
  readonly mapping: Mapping;
  readonly scale: number;
  /** The part of `scale` that makes up for another gain, and so applies to the sky too. */
  readonly gain: number;
}

/** The sky of a stack, and for each frame what to add to it to give it that sky, and its noise, both once it is scaled. */
export type SkyLevels = { sky: number; frames: { offset: number[]; noise: number }[] };

/** A smooth surface for one frame's sky less the reference's. Nebulae are in both, so they cancel and are kept. */
function skyDifference(reference: Placed, { field, mapping, scale }: Placed, grid: ImageShape): number[] {
  const { sky } = reference.field;
  const toGrid = inverseOf(reference.mapping);
  let cells = sky.levels.flatMap((level, cell) => {
    const centre = toGrid(cellCentre(sky, reference.field, cell));
    const { x, y } = mapPoint(mapping, centre);
    if (x < 0 || y < 0 || x >= field.width || y >= field.height) return [];
    const value = scale * skyAt(field.sky, field, x, y) - reference.scale * level;
    return [{ terms: skyTerms(grid, centre.x, centre.y), value }];
  });
  const overall = scale * median(field.sky.levels) - reference.scale * median(sky.levels);
  let fit = [cells.length > 0 ? median(cells.map(({ value }) => value)) : overall];
  const size = cells.length >= 60 ? 6 : cells.length >= 12 ? 3 : 0;
  for (let round = 0; round < 3 && size > 0; round++) {
    const misses = cells.map(({ terms, value }) => Math.abs(fit.reduce((rest, c, n) => rest - c * terms[n]!, value)));
    const reach = 5 * median(misses);
    cells = cells.filter((_, i) => misses[i]! <= reach);
    fit =
      leastSquares(
        cells.map(({ terms }) => terms.slice(0, size)),
        cells.map(({ value }) => value),
      ) ?? fit;
  }
  return Array.from({ length: 6 }, (_, n) => fit[n] ?? 0);
}

/** Inverse variances that sum to one; equal weights if any frame has no measurable noise. */
export function weightsOf(frames: readonly { readonly noise: number }[]): number[] {
  const isMeasured = frames.every(({ noise }) => noise > 0);
  const weights = frames.map(({ noise }) => (isMeasured ? noise ** -2 : 1));
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}

/** Works out how to give frames one sky. */
export function levelSkies(placed: readonly Placed[], grid: ImageShape): SkyLevels {
  const frames = placed.map((frame) => ({
    ...frame,
    difference: skyDifference(placed[0]!, frame, grid),
    noise: frame.field.noise * frame.scale,
    level: median(frame.field.sky.levels),
  }));
  const weights = weightsOf(frames);
  const mean = (of: (frame: (typeof frames)[number]) => number): number =>
    frames.reduce((sum, frame, i) => sum + weights[i]! * of(frame), 0);
  // The stack's sky is the mean of the skies as they were seen: scaling up a cloudy frame must not brighten it.
  const common = frames[0]!.difference.map((_, n) => mean(({ difference }) => difference[n]!));
  common[0]! -= mean(({ level, scale, gain }) => level * (scale - gain));
  return {
    sky: mean(({ level, gain }) => level * gain),
    frames: frames.map(({ difference, noise }) => ({ offset: difference.map((term, n) => common[n]! - term), noise })),
  };
}
