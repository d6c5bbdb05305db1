import {
  angleBetween,
  Circle,
  ConvexPolygon,
  GeometryError,
  type Region,
  unitVector,
  type Vector3,
} from "@skybutler/daf-butler/geometry";
import type { PixelBox } from "../geometry/box.ts";
import type { Point } from "../geometry/transform.ts";
import { DEGREE } from "./rotation.ts";
import type { Wcs } from "./wcs.ts";

/** Beyond this radius a region is a circle, as a polygon must fit in a hemisphere. */
const WIDEST_POLYGON = 70 * DEGREE;

/** The last point on the map, on the way from one that is on it to one that is not. */
function lastPointOnMap(wcs: Wcs, inside: Point, outside: Point): Vector3 {
  let [low, high] = [inside, outside];
  for (let round = 0; round < 24; round++) {
    const middle = { x: (low.x + high.x) / 2, y: (low.y + high.y) / 2 };
    if (wcs.pixelToVector(middle.x, middle.y)) low = middle;
    else high = middle;
  }
  return wcs.pixelToVector(low.x, low.y)!;
}

/** Points of the sky on a grid over a box, out to its edges, and on the rim of the map where that crosses it. */
export function samplesOf(wcs: Wcs, box: PixelBox, steps = 16): Vector3[] {
  const at = (i: number, j: number): Point => ({
    x: box.x - 0.5 + (box.width * i) / steps,
    y: box.y - 0.5 + (box.height * j) / steps,
  });
  const samples: Vector3[] = [];
  for (let j = 0; j <= steps; j++) {
    for (let i = 0; i <= steps; i++) {
      const here = at(i, j);
      const vector = wcs.pixelToVector(here.x, here.y);
      if (vector) {
        samples.push(vector);
        continue;
      }
      const beside = [Math.max(0, i - 1), Math.min(steps, i + 1)].map((column) => at(column, j));
      const above = [Math.max(0, j - 1), Math.min(steps, j + 1)].map((row) => at(i, row));
      for (const near of [...beside, ...above])
        if (wcs.pixelToVector(near.x, near.y)) samples.push(lastPointOnMap(wcs, near, here));
    }
  }
  return samples;
}

/** A circle around some points, centred on their mean. */
export function circleAround(points: readonly Vector3[]): Circle {
  const sum = (axis: number): number => points.reduce((total, point) => total + point[axis]!, 0);
  const [x, y, z] = [sum(0), sum(1), sum(2)];
  if (Math.hypot(x, y, z) < 1e-6) return Circle.full();
  const centre = unitVector(x, y, z);
  return new Circle(
    centre,
    points.reduce((most, point) => Math.max(most, angleBetween(centre, point)), 0),
  );
}

/** A region that holds some points, and is larger by the share `margin` for what lies between them. */
export function regionAround(points: readonly Vector3[], margin = 0): Region {
  const { center, radius } = circleAround(points);
  if (radius > WIDEST_POLYGON) return new Circle(center, Math.min(Math.PI, 1.15 * radius));
  const moved = (point: Vector3, axis: number): number => point[axis]! + margin * (point[axis]! - center[axis]!);
  // A whole row of a map may be one pole, and corners that differ only by rounding make an edge with no direction.
  const isAt = (a: Vector3, b: Vector3): boolean =>
    Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) + Math.abs(a[2] - b[2]) < 1e-6 * radius;
  const distinct = points.filter((point, i) => points.findIndex((other) => isAt(point, other)) >= i);
  return ConvexPolygon.hull(distinct.map((point) => unitVector(moved(point, 0), moved(point, 1), moved(point, 2))));
}

/** A region of the sky that holds a box of pixels, or `undefined` if the box is off the map. */
export function footprintOf(wcs: Wcs, box: PixelBox): Region | undefined {
  // Straight lines of a gnomonic projection are great circles.
  if (wcs.projection === "TAN" && !wcs.isDistorted) return regionAround(samplesOf(wcs, box, 1));
  const degrees = (Math.max(box.width, box.height) * wcs.pixelScale) / 3600;
  const samples = samplesOf(wcs, box, degrees > 60 ? 32 : degrees > 2 ? 12 : 4);
  if (samples.length === 0) return undefined;
  try {
    return regionAround(samples, degrees > 2 ? 0.02 : 0.003);
  } catch (error) {
    if (!(error instanceof GeometryError)) throw error;
    // A box that only grazes the rim of the map has its points on one line.
    const { center, radius } = circleAround(samples);
    return new Circle(center, radius + (wcs.pixelScale / 3600) * DEGREE);
  }
}
