// How far convex outlines reach in latitude and longitude.
import type { ConvexPolygon } from "./convex-polygon.ts";
import {
  combine,
  cross,
  dot,
  edgeNormal,
  FULL_TURN,
  latitudeOf,
  longitudeOf,
  QUARTER_TURN,
  unitVector,
  type Vector3,
  wrapLongitude,
} from "./vector.ts";

export type Interval = readonly [low: number, high: number];

const NORTH: Vector3 = [0, 0, 1];
const SOUTH: Vector3 = [0, 0, -1];

/**
 * The latitudes of a polygon, or of the wedge of it that has the corners `vertices`. An edge can bulge beyond both of
 * its ends.
 */
export function latitudesOf(polygon: ConvexPolygon, vertices = polygon.vertices): Interval {
  let low = Infinity;
  let high = -Infinity;
  vertices.forEach((to, at) => {
    const from = vertices.at(at - 1)!;
    const normal = edgeNormal(from, to);
    const [leaving, arriving] = [cross(normal, from)[2], cross(normal, to)[2]];
    const peak = Math.atan2(Math.hypot(normal[0], normal[1]), Math.abs(normal[2]));
    // The direction of a very short arc is mostly rounding, and it cannot bulge.
    const isLong = dot(normal, normal) > 1e-18;
    high = Math.max(high, latitudeOf(to), isLong && leaving > 0 && arriving < 0 ? peak : high);
    low = Math.min(low, latitudeOf(to), isLong && leaving < 0 && arriving > 0 ? -peak : low);
  });
  return [polygon.contains(SOUTH) ? -QUARTER_TURN : low, polygon.contains(NORTH) ? QUARTER_TURN : high];
}

/** The longitudes of a polygon, from the first eastward to the second. */
export function longitudesOf(polygon: ConvexPolygon): Interval {
  if (polygon.contains(NORTH) || polygon.contains(SOUTH)) return [0, FULL_TURN];
  // Without a pole inside, the polygon spans less than half a turn.
  const longitudes = polygon.vertices.map(longitudeOf);
  const reference = longitudes[0]!;
  const eastOf = (lon: number): number => wrapLongitude(lon - reference + Math.PI);
  longitudes.sort((a, b) => eastOf(a) - eastOf(b));
  return [longitudes[0]!, longitudes.at(-1)!];
}

/** The part of a convex outline on the side of a great circle that `normal` points to, give or take `tolerance`. */
export function clipOutline(vertices: readonly Vector3[], normal: Vector3, tolerance: number): Vector3[] {
  return vertices.flatMap((to, at) => {
    const from = vertices.at(at - 1)!;
    const [before, after] = [dot(normal, from) + tolerance, dot(normal, to) + tolerance];
    const crossing = before * after < 0 ? [unitVector(...combine(Math.abs(after), from, Math.abs(before), to))] : [];
    return after >= 0 ? [...crossing, to] : crossing;
  });
}
