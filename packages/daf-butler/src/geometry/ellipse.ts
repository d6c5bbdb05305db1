import { ANGLE_TOLERANCE, Circle } from "./circle.ts";
import { ConvexPolygon } from "./convex-polygon.ts";
import { encodeNumbers, Region } from "./region.ts";
import {
  angleBetween,
  combine,
  DEGREE,
  FULL_TURN,
  QUARTER_TURN,
  unitVector,
  type Vector3,
  vectorToDegrees,
} from "./vector.ts";

const OUTLINE_CORNERS = 256;

/** An ellipse that `lsst.sphgeom` stored. Overlaps use an outline that is larger by less than 1 part in 10,000. */
export class Ellipse extends Region {
  readonly kind = "ellipse";
  readonly center: Vector3;
  /** Half the length along the line of the foci, in radians. */
  readonly alpha: number;
  /** Half the length across it. */
  readonly beta: number;
  private readonly along: Vector3;
  private readonly across: Vector3;
  private cachedOutline: Region | undefined;

  /** The 14 numbers of the encoding: three axes, α − π/2, β − π/2, half the focal distance, and two cached tangents. */
  constructor(private readonly stored: readonly number[]) {
    super();
    const axis = (row: number): Vector3 => [stored[3 * row]!, stored[3 * row + 1]!, stored[3 * row + 2]!];
    [this.along, this.across, this.center] = [axis(0), axis(1), axis(2)];
    this.alpha = stored[9]! + QUARTER_TURN;
    this.beta = stored[10]! + QUARTER_TURN;
  }

  get boundingCircle(): Circle {
    return this.alpha < 0 ? Circle.empty() : new Circle(this.center, Math.max(this.alpha, this.beta) + ANGLE_TOLERANCE);
  }

  contains(point: Vector3): boolean {
    const gamma = this.stored[11]!;
    const toFocus = (side: number): number =>
      angleBetween(point, combine(Math.cos(gamma), this.center, side * Math.sin(gamma), this.along));
    return toFocus(1) + toFocus(-1) <= 2 * this.alpha;
  }

  private get isConvex(): boolean {
    return this.beta > 0 && this.alpha < QUARTER_TURN;
  }

  /** Seen from the middle of the sphere, a convex ellipse is a plane one on the tangent plane. */
  private outline(): Region {
    if (!this.isConvex) return this.boundingCircle;
    const [a, b] = [this.alpha, this.beta].map((angle) => Math.tan(angle) / Math.cos(Math.PI / OUTLINE_CORNERS));
    const corner = (_: unknown, at: number): Vector3 => {
      const turn = (FULL_TURN * at) / OUTLINE_CORNERS;
      return unitVector(
        ...combine(1, this.center, 1, combine(a! * Math.cos(turn), this.along, b! * Math.sin(turn), this.across)),
      );
    };
    return ConvexPolygon.hull(Array.from({ length: OUTLINE_CORNERS }, corner));
  }

  overlaps(other: Region): boolean {
    if (!this.boundingCircle.overlaps(other)) return false;
    this.cachedOutline ??= this.outline();
    return this.cachedOutline.overlaps(other);
  }

  mayOverlap(other: Region): boolean {
    return this.boundingCircle.mayOverlap(other);
  }

  covers(polygon: ConvexPolygon): boolean {
    if (this.isConvex) return polygon.vertices.every((vertex) => this.contains(vertex));
    return new Circle(this.center, Math.min(this.alpha, this.beta)).covers(polygon);
  }

  encode(): Uint8Array {
    return encodeNumbers("e", this.stored);
  }

  override toString(): string {
    return `ELLIPSE ${vectorToDegrees(this.center).join(" ")} ${this.alpha / DEGREE} ${this.beta / DEGREE}`;
  }
}
