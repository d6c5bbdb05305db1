import type { ImageShape } from "../fits/image.ts";
import { leastSquares } from "../images/least-squares.ts";
import { median } from "../images/statistics.ts";
import { apply, type Transform } from "../images/transform.ts";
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

/** A smooth surface for one frame's sky less the reference's. Nebulae are in both, so they cancel and are kept. */
export function skyDifference(
  reference: StarField,
  referenceScale: number,
  frame: StarField,
  scale: number,
  transform: Transform,
): number[] {
  let cells = reference.sky.levels.flatMap((level, cell) => {
    const centre = cellCentre(reference.sky, reference, cell);
    const { x, y } = apply(transform, centre);
    if (x < 0 || y < 0 || x >= frame.width || y >= frame.height) return [];
    return [
      {
        terms: skyTerms(reference, centre.x, centre.y),
        value: scale * skyAt(frame.sky, frame, x, y) - referenceScale * level,
      },
    ];
  });
  const overall = scale * median(frame.sky.levels) - referenceScale * median(reference.sky.levels);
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
