import { GeometryError } from "./errors.ts";

/** A direction: x points to RA 0 on the equator and z to the north pole. Regions expect unit length. */
export type Vector3 = readonly [x: number, y: number, z: number];

export const DEGREE = Math.PI / 180;
export const FULL_TURN = 2 * Math.PI;
export const QUARTER_TURN = Math.PI / 2;

/** An angle in [0, 2π]. */
export function wrapLongitude(radians: number): number {
  return radians < 0 ? (radians % FULL_TURN) + FULL_TURN : radians > FULL_TURN ? radians % FULL_TURN : radians;
}

export function vectorFromRadians(lon: number, lat: number): Vector3 {
  const wrapped = wrapLongitude(lon);
  return [Math.cos(wrapped) * Math.cos(lat), Math.sin(wrapped) * Math.cos(lat), Math.sin(lat)];
}

export function checkPosition(ra: number, dec: number): void {
  if (Number.isFinite(ra) && Math.abs(dec) <= 90) return;
  throw new GeometryError(`(${ra}, ${dec}) is not on the sky. Give RA, then a declination from -90 to 90, in degrees.`);
}

/** The unit vector towards a right ascension and declination. */
export function vectorFromDegrees(ra: number, dec: number): Vector3 {
  checkPosition(ra, dec);
  return vectorFromRadians((ra % 360) * DEGREE, dec * DEGREE);
}

/** Vectors for `ra1, dec1, ra2, dec2, …`. */
export function vectorsFromDegrees(pairs: readonly number[]): Vector3[] {
  return Array.from({ length: pairs.length / 2 }, (_, at) => vectorFromDegrees(pairs[2 * at]!, pairs[2 * at + 1]!));
}

export function longitudeOf(vector: Vector3): number {
  return vector[0] === 0 && vector[1] === 0 ? 0 : wrapLongitude(Math.atan2(vector[1], vector[0]));
}

export function latitudeOf(vector: Vector3): number {
  return Math.atan2(vector[2], Math.sqrt(vector[0] * vector[0] + vector[1] * vector[1]));
}

/** Right ascension in [0, 360) and declination. */
export function vectorToDegrees(vector: Vector3): [ra: number, dec: number] {
  return [(longitudeOf(vector) / DEGREE) % 360, latitudeOf(vector) / DEGREE];
}

/** The vector of length 1 in a direction. */
export function unitVector(x: number, y: number, z: number): Vector3 {
  const largest = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  if (!(largest > 0 && largest < Infinity)) throw new GeometryError(`(${x}, ${y}, ${z}) has no direction.`);
  // Scaling first cannot overflow. With the sum in this order, HTM corners equal those of lsst.sphgeom to the bit.
  const a = x / largest;
  const b = y / largest;
  const c = z / largest;
  const others = Math.abs(a) === 1 ? b * b + c * c : Math.abs(b) === 1 ? a * a + c * c : a * a + b * b;
  const length = Math.sqrt(1 + others);
  return [a / length, b / length, c / length];
}

export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector3, b: Vector3): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** `a × b`, in a form that keeps its precision when the two are close. */
export function edgeNormal(a: Vector3, b: Vector3): Vector3 {
  return cross(a, [b[0] - a[0], b[1] - a[1], b[2] - a[2]]);
}

export function squaredDistance(a: Vector3, b: Vector3): number {
  const x = a[0] - b[0];
  const y = a[1] - b[1];
  const z = a[2] - b[2];
  return x * x + y * y + z * z;
}

/** The angle between two directions, in radians. */
export function angleBetween(a: Vector3, b: Vector3): number {
  const normal = edgeNormal(a, b);
  return Math.atan2(Math.sqrt(dot(normal, normal)), dot(a, b));
}

/** `wa·a + wb·b`. */
export function combine(wa: number, a: Vector3, wb: number, b: Vector3): Vector3 {
  return [wa * a[0] + wb * b[0], wa * a[1] + wb * b[1], wa * a[2] + wb * b[2]];
}

/** Two unit vectors that make a right-handed frame with `axis`. */
export function tangentFrame(axis: Vector3): [Vector3, Vector3] {
  const first = unitVector(...cross(Math.abs(axis[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0], axis));
  return [first, cross(axis, first)];
}
