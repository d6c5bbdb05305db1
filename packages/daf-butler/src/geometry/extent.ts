// How far convex outlines reach in latitude and longitude.
import { orientation } from "./orientation.ts";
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

/** The latitudes that a closed chain of arcs passes through. An arc can bulge beyond both of its ends. */
export function outlineLatitudes(vertices: readonly Vector3[]): Interval {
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
  return [low, high];
}

/** The longitudes (from the first eastward to the second) and latitudes of a convex polygon. */
export function polygonExtent(vertices: readonly Vector3[]): { lon: Interval; lat: Interval } {
  const holds = (pole: Vector3): boolean =>
    vertices.every((to, at) => orientation(vertices.at(at - 1)!, to, pole) >= 0);
  const [low, high] = outlineLatitudes(vertices);
  const [north, south] = [holds(NORTH), holds(SOUTH)];
  const lat: Interval = [south ? -QUARTER_TURN : low, north ? QUARTER_TURN : high];
  if (north || south) return { lon: [0, FULL_TURN], lat };
  // Without a pole inside, the polygon spans less than half a turn.
  const reference = longitudeOf(vertices[0]!);
  const longitudes = vertices.map(longitudeOf);
  const eastOf = (lon: number): number => wrapLongitude(lon - reference + Math.PI);
  longitudes.sort((a, b) => eastOf(a) - eastOf(b));
  return { lon: [longitudes[0]!, longitudes.at(-1)!], lat };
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
