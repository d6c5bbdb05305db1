// Where the pixels of one image lie in another, if a shift, a turn and a stretch are not enough to say so.
import type { ImageShape } from "./box.ts";
import { leastSquares } from "./least-squares.ts";
import { apply, compose, invert, type Point, type Transform } from "./transform.ts";

/**
 * Polynomials that give what to add to x and to y. Their terms are 1, u, v, u², uv, v², u³ and so on, where u and v are
 * the place in the first image, counted from `centre` in units of `radius`.
 */
export type Distortion = { centre: [x: number, y: number]; radius: number; x: number[]; y: number[] };

export interface Mapping {
  readonly transform: Transform;
  readonly distortion?: Distortion | undefined;
}

export const HIGHEST_ORDER = 5;

export const termCount = (order: number): number => ((order + 1) * (order + 2)) / 2;

function termsAt({ centre, radius }: Pick<Distortion, "centre" | "radius">, { x, y }: Point, count: number): number[] {
  const [u, v] = [(x - centre[0]) / radius, (y - centre[1]) / radius];
  const terms = [1];
  for (let order = 1; terms.length < count; order++) {
    const lower = terms.length - order;
    for (let n = 0; n < order; n++) terms.push(u * terms[lower + n]!);
    terms.push(v * terms[lower + order - 1]!);
  }
  return terms;
}

export function mapPoint({ transform, distortion }: Mapping, point: Point): Point {
  if (!distortion) return apply(transform, point);
  let { x, y } = apply(transform, point);
  const terms = termsAt(distortion, point, distortion.x.length);
  for (let n = 0; n < terms.length; n++) {
    x += distortion.x[n]! * terms[n]!;
    y += distortion.y[n]! * terms[n]!;
  }
  return { x, y };
}

/** The function that undoes a mapping. */
export function inverseOf(mapping: Mapping): (point: Point) => Point {
  const back = invert(mapping.transform);
  if (!mapping.distortion) return (point) => apply(back, point);
  return (point) => {
    let guess = apply(back, point);
    for (let round = 0; round < 8; round++) {
      const reached = mapPoint(mapping, guess);
      const [dx, dy] = [point.x - reached.x, point.y - reached.y];
      guess = { x: guess.x + back[1] * dx + back[2] * dy, y: guess.y + back[4] * dx + back[5] * dy };
      if (Math.abs(dx) + Math.abs(dy) < 1e-3) break;
    }
    return guess;
  };
}

/** How many pixels of the second image a pixel of the first covers at a place. */
export function areaAt(mapping: Mapping, { x, y }: Point): number {
  const at = (dx: number, dy: number): Point => mapPoint(mapping, { x: x + dx, y: y + dy });
  const [here, right, up] = [at(0, 0), at(1, 0), at(0, 1)];
  return Math.abs((right.x - here.x) * (up.y - here.y) - (right.y - here.y) * (up.x - here.x));
}

/** A point of the first image, its place in the second, and how much that counts. */
export interface Tie {
  readonly from: Point;
  readonly to: Point;
  readonly weight: number;
}

/** The mapping of an order that best takes points of an image of this shape to their places, if they fix one. */
export function fitMapping(ties: readonly Tie[], { width, height }: ImageShape, order: number): Mapping | undefined {
  const domain = { centre: [width / 2, height / 2] as [number, number], radius: Math.max(width, height) / 2 };
  const rows = ties.map(({ from, weight }) =>
    termsAt(domain, from, termCount(order)).map((term) => term * Math.sqrt(weight)),
  );
  const solve = (axis: "x" | "y"): number[] | undefined =>
    leastSquares(
      rows,
      ties.map(({ to, weight }) => to[axis] * Math.sqrt(weight)),
    );
  const [x, y] = [solve("x"), solve("y")];
  if (!x || !y) return undefined;
  const linear = ([level, across, along]: number[]): [number, number, number] => {
    const [a, b] = [across! / domain.radius, along! / domain.radius];
    return [level! - a * domain.centre[0] - b * domain.centre[1], a, b];
  };
  const transform: Transform = [...linear(x), ...linear(y)];
  return order === 1 ? { transform } : { transform, distortion: { ...domain, x: x.fill(0, 0, 3), y: y.fill(0, 0, 3) } };
}

/** Points all over an image, so many along each side. */
export function latticeOf({ width, height }: ImageShape, side: number): Point[] {
  return Array.from({ length: side * side }, (_, n) => ({
    x: (((n % side) + 0.5) * width) / side - 0.5,
    y: ((Math.floor(n / side) + 0.5) * height) / side - 0.5,
  }));
}

function approximate(map: (point: Point) => Point, shape: ImageShape, otherwise: Transform): Mapping {
  const ties = latticeOf(shape, 16).map((from) => ({ from, to: map(from), weight: 1 }));
  return fitMapping(ties, shape, HIGHEST_ORDER) ?? { transform: otherwise };
}

/** The mapping that applies `first` and then `second` to an image of this shape. */
export function composeMappings(first: Mapping, second: Mapping, shape: ImageShape): Mapping {
  const transform = compose(first.transform, second.transform);
  if (!first.distortion && !second.distortion) return { transform };
  return approximate((point) => mapPoint(second, mapPoint(first, point)), shape, transform);
}

/** The mapping back from an image of this shape. */
export function invertMapping(mapping: Mapping, shape: ImageShape): Mapping {
  const transform = invert(mapping.transform);
  return mapping.distortion ? approximate(inverseOf(mapping), shape, transform) : { transform };
}
