import { GeometryError } from "./errors.ts";
import { isSamePoint, orientation } from "./orientation.ts";
import type { Vector3 } from "./vector.ts";

/** Each point is tested against every edge. */
const MAX_CORNERS = 1000;

function firstTriangle(points: readonly Vector3[]): Vector3[] {
  const a = points[0];
  const b = a && points.find((point) => !isSamePoint(point, a));
  const c = b && points.find((point) => orientation(a, b, point) !== 0);
  if (!c) throw new GeometryError("A polygon needs at least three points that are not on one great circle.");
  return orientation(a, b, c) > 0 ? [a, b, c] : [b, a, c];
}

/** The corners of the convex hull, anticlockwise as seen from outside the sphere. */
export function convexHull(points: readonly Vector3[]): Vector3[] {
  if (!points.every((point) => point.every(Number.isFinite)))
    throw new GeometryError("A polygon's points must be finite.");
  let hull = firstTriangle(points);
  for (const point of points) {
    const corners = hull;
    const count = corners.length;
    // Edge `at` ends at corner `at`.
    const sides = corners.map((corner, at) => orientation(corners.at(at - 1)!, corner, point));
    if (!sides.includes(-1)) continue;
    if (!sides.includes(1))
      throw new GeometryError("The points do not fit in one half of the sky, so they make no polygon.");
    // The edges that face the point form one chain. Its inner corners give way to the point.
    hull = corners.flatMap((corner, at) => {
      const [arrives, leaves] = [sides[at]! > 0, sides[(at + 1) % count]! > 0];
      return leaves ? [corner] : arrives ? [corner, point] : [];
    });
    if (hull.length > MAX_CORNERS)
      throw new GeometryError(`A polygon has a limit of ${MAX_CORNERS} corners. Use fewer.`);
  }
  return hull;
}
