import type { ConvexPolygon } from "./convex-polygon.ts";
import { GeometryError } from "./errors.ts";
import { encodeNumbers, Region } from "./region.ts";
import {
  angleBetween,
  DEGREE,
  QUARTER_TURN,
  squaredDistance,
  type Vector3,
  vectorFromDegrees,
  vectorToDegrees,
} from "./vector.ts";

/** Rounding must not separate regions that touch. In radians; 0.4 nanoarcseconds. */
export const ANGLE_TOLERANCE = 2e-15;

/** The points within an angle of a centre. */
export class Circle extends Region {
  readonly kind = "circle";

  /**
   * @param radius In radians. A negative one gives the empty region, and π the whole sky.
   * @param squaredChord The same as a squared straight-line distance, which the encoding stores too.
   */
  constructor(
    readonly center: Vector3,
    readonly radius: number,
    readonly squaredChord: number = radius < 0 ? -1 : radius >= Math.PI ? 4 : 4 * Math.sin(radius / 2) ** 2,
  ) {
    super();
  }

  static fromDegrees(ra: number, dec: number, radius: number): Circle {
    if (!(radius >= 0)) throw new GeometryError(`The radius of a circle must be 0 or more, not ${radius}.`);
    return new Circle(vectorFromDegrees(ra, dec), radius * DEGREE);
  }

  static full(): Circle {
    return new Circle([0, 0, 1], Math.PI);
  }

  static empty(): Circle {
    return new Circle([0, 0, 1], -1);
  }

  get isEmpty(): boolean {
    return !(this.squaredChord >= 0);
  }

  get boundingCircle(): Circle {
    return this;
  }

  contains(point: Vector3): boolean {
    return this.squaredChord >= 4 || squaredDistance(this.center, point) <= this.squaredChord;
  }

  overlaps(other: Region): boolean {
    if (other.kind !== "circle") return other.overlaps(this);
    const { center, radius, isEmpty } = other as Circle;
    return !this.isEmpty && !isEmpty && angleBetween(this.center, center) <= this.radius + radius + ANGLE_TOLERANCE;
  }

  mayOverlap(other: Region): boolean {
    return other.kind === "circle" ? this.overlaps(other) : other.mayOverlap(this);
  }

  covers(polygon: ConvexPolygon): boolean {
    if (this.radius <= QUARTER_TURN) return polygon.vertices.every((vertex) => this.contains(vertex));
    const [x, y, z] = this.center;
    return this.radius >= Math.PI || !polygon.overlaps(new Circle([-x, -y, -z], Math.PI - this.radius));
  }

  encode(): Uint8Array {
    return encodeNumbers("c", [...this.center, this.squaredChord, this.radius]);
  }

  /** In the IVOA's POS notation. */
  override toString(): string {
    return `CIRCLE ${vectorToDegrees(this.center).join(" ")} ${this.radius / DEGREE}`;
  }
}
