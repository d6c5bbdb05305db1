import { Box } from "./box.ts";
import { Circle } from "./circle.ts";
import { IntersectionRegion, UnionRegion } from "./compound.ts";
import { ConvexPolygon } from "./convex-polygon.ts";
import { Ellipse } from "./ellipse.ts";
import { GeometryError } from "./errors.ts";
import type { Region } from "./region.ts";
import type { Vector3 } from "./vector.ts";

const MAX_NESTING = 64;

function damaged(): never {
  throw new GeometryError("These bytes are not an encoded region; they are damaged or cut short.");
}

function vectorAt(view: DataView, offset: number): Vector3 {
  const x = view.getFloat64(offset, true);
  const y = view.getFloat64(offset + 8, true);
  const z = view.getFloat64(offset + 16, true);
  return Math.abs(x * x + y * y + z * z - 1) < 1e-6 ? [x, y, z] : damaged();
}

function numbersAt(view: DataView, start: number, end: number, count: number): number[] {
  if (end - start !== 8 * count) damaged();
  return Array.from({ length: count }, (_, at) => view.getFloat64(start + 8 * at, true));
}

function operandsAt(view: DataView, start: number, end: number, nesting: number): Region[] {
  const operands: Region[] = [];
  for (let offset = start; offset < end; ) {
    const next = offset + 8 <= end ? offset + 8 + Number(view.getBigUint64(offset, true)) : Infinity;
    if (next > end || nesting > MAX_NESTING) damaged();
    operands.push(regionAt(view, offset + 8, next, nesting + 1));
    offset = next;
  }
  return operands;
}

function regionAt(view: DataView, letterOffset: number, end: number, nesting: number): Region {
  const start = letterOffset + 1;
  switch (start <= end && String.fromCharCode(view.getUint8(letterOffset))) {
    case "p": {
      if (end - start < 72 || (end - start) % 24 !== 0) damaged();
      const vertices: Vector3[] = [];
      for (let offset = start; offset < end; offset += 24) vertices.push(vectorAt(view, offset));
      return new ConvexPolygon(vertices);
    }
    case "c": {
      const [, , , squaredChord, radius] = numbersAt(view, start, end, 5);
      return new Circle(vectorAt(view, start), radius!, squaredChord);
    }
    case "b": {
      const [west, east, south, north] = numbersAt(view, start, end, 4);
      return new Box([west!, east!], [south!, north!]);
    }
    case "e":
      return new Ellipse(numbersAt(view, start, end, 14));
    case "u":
      return new UnionRegion(operandsAt(view, start, end, nesting));
    case "i":
      return new IntersectionRegion(operandsAt(view, start, end, nesting));
    default:
      return damaged();
  }
}

/**
 * The region that `encode`, here or in `lsst.sphgeom`, turned into these bytes.
 * @throws GeometryError
 */
export function decodeRegion(bytes: Uint8Array): Region {
  return regionAt(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length, 0);
}
