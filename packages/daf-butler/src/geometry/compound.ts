import { ANGLE_TOLERANCE, Circle } from "./circle.ts";
import type { ConvexPolygon } from "./convex-polygon.ts";
import { Region } from "./region.ts";
import { angleBetween, combine, dot, unitVector, type Vector3 } from "./vector.ts";

/** A type letter, then each operand after its length as 64 bits. */
function encodeOperands(letter: string, operands: readonly Region[]): Uint8Array {
  const parts = operands.map((operand) => operand.encode());
  const bytes = new Uint8Array(parts.reduce((size, part) => size + 8 + part.length, 1));
  bytes[0] = letter.charCodeAt(0);
  let offset = 1;
  for (const part of parts) {
    new DataView(bytes.buffer).setUint32(offset, part.length, true);
    bytes.set(part, offset + 8);
    offset += 8 + part.length;
  }
  return bytes;
}

/** The points that are in any of several regions. */
export class UnionRegion extends Region {
  readonly kind = "union";
  readonly operands: readonly Region[];

  constructor(operands: readonly Region[]) {
    super();
    this.operands = operands.flatMap((operand) =>
      operand.kind === "union" ? (operand as UnionRegion).operands : operand,
    );
  }

  get boundingCircle(): Circle {
    const circles = this.operands.map((operand) => operand.boundingCircle).filter((circle) => !circle.isEmpty);
    if (circles.length === 0) return Circle.empty();
    const sum = circles.reduce<Vector3>((total, circle) => combine(1, total, 1, circle.center), [0, 0, 0]);
    const center = dot(sum, sum) > 1e-6 ? unitVector(...sum) : circles[0]!.center;
    const radius = circles.reduce(
      (most, circle) => Math.max(most, angleBetween(center, circle.center) + circle.radius),
      0,
    );
    return new Circle(center, Math.min(radius + ANGLE_TOLERANCE, Math.PI));
  }

  contains(point: Vector3): boolean {
    return this.operands.some((operand) => operand.contains(point));
  }

  overlaps(other: Region): boolean {
    return this.operands.some((operand) => operand.overlaps(other));
  }

  mayOverlap(other: Region): boolean {
    return this.operands.some((operand) => operand.mayOverlap(other));
  }

  covers(polygon: ConvexPolygon): boolean {
    return this.operands.some((operand) => operand.covers(polygon));
  }

  encode(): Uint8Array {
    return encodeOperands("u", this.operands);
  }

  override toString(): string {
    return `UNION (${this.operands.join(", ")})`;
  }
}

/** The points that are in all of several regions. It counts as overlapping whatever overlaps each of them. */
export class IntersectionRegion extends Region {
  readonly kind = "intersection";
  readonly operands: readonly Region[];

  constructor(operands: readonly Region[]) {
    super();
    this.operands = operands.flatMap((operand) =>
      operand.kind === "intersection" ? (operand as IntersectionRegion).operands : operand,
    );
  }

  get boundingCircle(): Circle {
    const circles = this.operands.map((operand) => operand.boundingCircle);
    return circles.reduce((least, circle) => (circle.radius < least.radius ? circle : least), Circle.full());
  }

  contains(point: Vector3): boolean {
    return this.operands.every((operand) => operand.contains(point));
  }

  overlaps(other: Region): boolean {
    return this.operands.every((operand) => operand.overlaps(other));
  }

  mayOverlap(other: Region): boolean {
    return this.operands.every((operand) => operand.mayOverlap(other));
  }

  covers(polygon: ConvexPolygon): boolean {
    return this.operands.every((operand) => operand.covers(polygon));
  }

  encode(): Uint8Array {
    return encodeOperands("i", this.operands);
  }

  override toString(): string {
    return `INTERSECTION (${this.operands.join(", ")})`;
  }
}
