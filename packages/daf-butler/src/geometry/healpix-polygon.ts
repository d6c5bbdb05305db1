// HEALPix's own test of whether a pixel may touch a polygon. It errs slightly on the generous side, and plans hold
// the same quanta as Python's only if envelopes err in the same way.
import type { ConvexPolygon } from "./convex-polygon.ts";
import { centerOf, childrenOf, type HealpixCell } from "./healpix-grid.ts";
import { angleBetween, combine, cross, dot, edgeNormal, QUARTER_TURN, unitVector, type Vector3 } from "./vector.ts";

/** A doubtful cell is decided by its sixteen parts. */
const DOUBT_LEVELS = 2;

interface Disc {
  readonly center: Vector3;
  readonly radius: number;
}

/** How a cell lies to a polygon: clear of it, near it, with its centre inside, or wholly inside. */
export type Nearness = "clear" | "near" | "centred" | "inside";

/** The farthest that any point of a pixel lies from its centre. */
function largestRadius(side: number): number {
  const at = (z: number, lon: number): Vector3 => [
    Math.sqrt(1 - z * z) * Math.cos(lon),
    Math.sqrt(1 - z * z) * Math.sin(lon),
    z,
  ];
  return angleBetween(at(2 / 3, QUARTER_TURN / (2 * side)), at(1 - (1 - 1 / side) ** 2 / 3, 0));
}

/** The smallest disc that holds all the points and has those of `rim` on its edge. */
function enclosingDisc(points: readonly Vector3[], rim: readonly Vector3[] = []): Disc {
  const [a = points[0]!, b = a, c] = rim;
  const axis = c ? cross(combine(1, b, -1, a), combine(1, c, -1, a)) : combine(1, a, 1, b);
  const center = unitVector(...combine(dot(axis, a) < 0 ? -1 : 1, axis, 0, axis));
  let disc = { center, radius: angleBetween(center, a) };
  for (const [position, point] of c ? [] : points.entries()) {
    if (angleBetween(disc.center, point) > disc.radius)
      disc = enclosingDisc(points.slice(0, position), [...rim, point]);
  }
  return disc;
}

/** A polygon as the hemispheres of its edges, and a disc that cuts off what they leave beyond its corners. */
export class PolygonDiscs {
  readonly #discs: readonly Disc[];
  readonly #margins: number[] = [];

  constructor({ vertices }: ConvexPolygon) {
    const normals = vertices.map((from, at) => unitVector(...edgeNormal(from, vertices[(at + 1) % vertices.length]!)));
    this.#discs = [enclosingDisc(vertices), ...normals.map((center) => ({ center, radius: QUARTER_TURN }))];
  }

  nearness(cell: HealpixCell, depth: number): Nearness {
    const side = 2 ** depth;
    const point = centerOf(cell, side);
    this.#margins[depth] ??= largestRadius(side);
    const margin = this.#margins[depth];
    let outside = -Math.PI;
    for (const { center, radius } of this.#discs) {
      outside = Math.max(outside, angleBetween(point, center) - radius);
      if (outside > margin) return "clear";
    }
    return outside > 0 ? "near" : outside > -margin ? "centred" : "inside";
  }

  mayTouch(cell: HealpixCell, depth: number, levels = DOUBT_LEVELS): boolean {
    const nearness = this.nearness(cell, depth);
    if (nearness !== "near" || levels === 0) return nearness !== "clear";
    return childrenOf(cell).some((child) => this.mayTouch(child, depth + 1, levels - 1));
  }
}
