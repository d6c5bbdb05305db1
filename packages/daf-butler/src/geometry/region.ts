import type { Circle } from "./circle.ts";
import type { ConvexPolygon } from "./convex-polygon.ts";
import type { Vector3 } from "./vector.ts";

export type RegionKind = "polygon" | "circle" | "box" | "ellipse" | "union" | "intersection";

/** A part of the sky, including its boundary. Regions are immutable. */
export abstract class Region {
  abstract readonly kind: RegionKind;

  /** A circle around the region, not always the smallest. */
  abstract get boundingCircle(): Circle;

  abstract contains(point: Vector3): boolean;

  /** Whether the two share a point. Regions that only touch do. */
  abstract overlaps(other: Region): boolean;

  /**
   * The looser test of the Python Butler's spatial joins, which compare a polygon with a box by its bounding box, and an
   * ellipse by its bounding circle. For other shapes it is `overlaps`.
   */
  abstract mayOverlap(other: Region): boolean;

  /** True only if all of the polygon is inside. It may be false where that is costly to prove. */
  abstract covers(polygon: ConvexPolygon): boolean;

  /** The bytes that `lsst.sphgeom` and the database use. */
  abstract encode(): Uint8Array;

  equals(other: Region): boolean {
    const [ours, theirs] = [this.encode(), other.encode()];
    return ours.length === theirs.length && ours.every((byte, at) => byte === theirs[at]);
  }
}

/** A type letter followed by little-endian doubles. */
export function encodeNumbers(letter: string, numbers: readonly number[]): Uint8Array {
  const bytes = new Uint8Array(1 + 8 * numbers.length);
  const view = new DataView(bytes.buffer);
  bytes[0] = letter.charCodeAt(0);
  for (let at = 0; at < numbers.length; at++) view.setFloat64(1 + 8 * at, numbers[at]!, true);
  return bytes;
}
