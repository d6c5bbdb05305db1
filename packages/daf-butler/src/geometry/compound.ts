import { ANGLE_TOLERANCE, Circle } from "./circle.ts";
import type { ConvexPolygon } from "./convex-polygon.ts";
import { Region, type RegionKind } from "./region.ts";
import { angleBetween, combine, dot, unitVector, type Vector3 } from "./vector.ts";

/** A region that is made of others. */
abstract class CompoundRegion extends Region {
  readonly operands: readonly Region[];

  /** An operand of the same kind is replaced by its own operands. */
  constructor(kind: RegionKind, operands: readonly Region[]) {
    super();
    this.operands = operands.flatMap((one) => (one.kind === kind ? (one as CompoundRegion).operands : one));
  }

  /** Whether enough of the operands pass a test: any for a union, and all for an intersection. */
  protected abstract holds(test: (operand: Region) => boolean): boolean;

  contains(point: Vector3): boolean {
    return this.holds((operand) => operand.contains(point));
  }

  overlaps(other: Region): boolean {
    return this.holds((operand) => operand.overlaps(other));
  }

  mayOverlap(other: Region): boolean {
    return this.holds((operand) => operand.mayOverlap(other));
  }

  covers(polygon: ConvexPolygon): boolean {
    return this.holds((operand) => operand.covers(polygon));
  }

  /** The first letter of the kind, then each operand after its length as 64 bits. */
  encode(): Uint8Array {
    const parts = this.operands.map((operand) => operand.encode());
    const bytes = new Uint8Array(parts.reduce((size, part) => size + 8 + part.length, 1));
    bytes[0] = this.kind.charCodeAt(0);
    let offset = 1;
    for (const part of parts) {
      new DataView(bytes.buffer).setUint32(offset, part.length, true);
      bytes.set(part, offset + 8);
      offset += 8 + part.length;
    }
    return bytes;
  }

  override toString(): string {
    return `${this.kind.toUpperCase()} (${this.operands.join(", ")})`;
  }
}

/** The points that are in any of several regions. */
export class UnionRegion extends CompoundRegion {
  readonly kind = "union";

  constructor(operands: readonly Region[]) {
    super("union", operands);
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

  protected holds(test: (operand: Region) => boolean): boolean {
    return this.operands.some(test);
  }
}

/** The points that are in all of several regions. It counts as overlapping whatever overlaps each of them. */
export class IntersectionRegion extends CompoundRegion {
  readonly kind = "intersection";

  constructor(operands: readonly Region[]) {
    super("intersection", operands);
  }

  get boundingCircle(): Circle {
    const circles = this.operands.map((operand) => operand.boundingCircle);
    return circles.reduce((least, circle) => (circle.radius < least.radius ? circle : least), Circle.full());
  }

  protected holds(test: (operand: Region) => boolean): boolean {
    return this.operands.every(test);
  }
}
