import { ANGLE_TOLERANCE, Circle } from "./circle.ts";
import type { ConvexPolygon } from "./convex-polygon.ts";
import { GeometryError } from "./errors.ts";
import { clipOutline, type Interval, latitudesOf, longitudesOf } from "./extent.ts";
import { encodeNumbers, Region } from "./region.ts";
import {
  angleBetween,
  checkPosition,
  DEGREE,
  FULL_TURN,
  latitudeOf,
  longitudeOf,
  QUARTER_TURN,
  type Vector3,
  vectorFromRadians,
  wrapLongitude,
} from "./vector.ts";

/** The points between two meridians and two parallels. */
export class Box extends Region {
  readonly kind = "box";

  /**
   * @param lon Radians in [0, 2π], eastward from the first to the second, so `[6.2, 0.1]` crosses RA 0.
   * @param lat Radians, from south to north.
   */
  constructor(
    readonly lon: Interval,
    readonly lat: Interval,
  ) {
    super();
  }

  /** From `raMin` eastward to `raMax`, so `(350, 10, …)` and `(-10, 10, …)` both cross RA 0. */
  static fromDegrees(raMin: number, raMax: number, decMin: number, decMax: number): Box {
    checkPosition(raMin, decMin);
    checkPosition(raMax, decMax);
    const lon: Interval =
      raMax - raMin >= 360 ? [0, FULL_TURN] : [wrapLongitude(raMin * DEGREE), wrapLongitude(raMax * DEGREE)];
    return new Box(lon, [decMin * DEGREE, decMax * DEGREE]);
  }

  /** By centre and full size, in degrees of RA and of declination. It stops at the poles. */
  static around(ra: number, dec: number, width: number, height: number): Box {
    checkPosition(ra, dec);
    if (!(width >= 0 && height >= 0))
      throw new GeometryError(`The size of a box must be 0 or more, not ${width} by ${height}.`);
    return Box.fromDegrees(
      ra - width / 2,
      ra + width / 2,
      Math.max(dec - height / 2, -90),
      Math.min(dec + height / 2, 90),
    );
  }

  /** The smallest box around a polygon. */
  static bounding(polygon: ConvexPolygon): Box {
    return new Box(longitudesOf(polygon), latitudesOf(polygon));
  }

  get isEmpty(): boolean {
    return Number.isNaN(this.width) || !(this.lat[0] <= this.lat[1]);
  }

  private get width(): number {
    return wrapLongitude(this.lon[1] - this.lon[0]);
  }

  private hasLongitude(lon: number, tolerance: number): boolean {
    const east = wrapLongitude(lon - this.lon[0]);
    return east <= this.width + tolerance || east >= FULL_TURN - tolerance;
  }

  private meetsLatitudes([low, high]: Interval): boolean {
    return low <= this.lat[1] + ANGLE_TOLERANCE && high >= this.lat[0] - ANGLE_TOLERANCE;
  }

  get boundingCircle(): Circle {
    if (this.isEmpty) return Circle.empty();
    const [south, north] = this.lat;
    const polar =
      north + south > 0
        ? new Circle([0, 0, 1], QUARTER_TURN - south + ANGLE_TOLERANCE)
        : new Circle([0, 0, -1], QUARTER_TURN + north + ANGLE_TOLERANCE);
    if (this.width > Math.PI) return polar;
    const center = vectorFromRadians(this.lon[0] + this.width / 2, (south + north) / 2);
    const radius = Math.max(...this.lat.map((lat) => angleBetween(center, vectorFromRadians(this.lon[0], lat))));
    return radius < polar.radius ? new Circle(center, radius + 4 * ANGLE_TOLERANCE) : polar;
  }

  contains(point: Vector3): boolean {
    const lat = latitudeOf(point);
    if (this.isEmpty || !this.meetsLatitudes([lat, lat])) return false;
    return Math.abs(lat) === QUARTER_TURN || this.hasLongitude(longitudeOf(point), ANGLE_TOLERANCE);
  }

  overlaps(other: Region): boolean {
    if (this.isEmpty) return false;
    if (other.kind === "box") return this.overlapsBox(other as Box);
    if (other.kind === "circle") return this.overlapsCircle(other as Circle);
    return other.kind === "polygon" ? this.overlapsPolygon(other as ConvexPolygon) : other.overlaps(this);
  }

  mayOverlap(other: Region): boolean {
    if (other.kind === "polygon") return this.overlaps(Box.bounding(other as ConvexPolygon));
    return other.kind === "box" || other.kind === "circle" ? this.overlaps(other) : other.mayOverlap(this);
  }

  covers(polygon: ConvexPolygon): boolean {
    const inner = Box.bounding(polygon);
    if (inner.lat[0] < this.lat[0] || inner.lat[1] > this.lat[1]) return false;
    return this.width === FULL_TURN || wrapLongitude(inner.lon[0] - this.lon[0]) + inner.width <= this.width;
  }

  private overlapsBox(other: Box): boolean {
    if (other.isEmpty || !this.meetsLatitudes(other.lat)) return false;
    const sharesPole =
      Math.min(this.lat[1], other.lat[1]) >= QUARTER_TURN || Math.max(this.lat[0], other.lat[0]) <= -QUARTER_TURN;
    return (
      sharesPole || this.hasLongitude(other.lon[0], ANGLE_TOLERANCE) || other.hasLongitude(this.lon[0], ANGLE_TOLERANCE)
    );
  }

  private overlapsCircle({ center, radius, isEmpty }: Circle): boolean {
    if (isEmpty) return false;
    const [south, north] = this.lat;
    const centerLon = longitudeOf(center);
    // The nearest point is on the centre's own meridian if the box has it, and on one of its sides if not.
    return (this.hasLongitude(centerLon, 0) ? [centerLon] : this.lon).some((lon) => {
      const nearest = Math.atan2(center[2], center[0] * Math.cos(lon) + center[1] * Math.sin(lon));
      const candidates = [south, north, Math.min(Math.max(nearest, south), north)];
      return candidates.some((lat) => angleBetween(center, vectorFromRadians(lon, lat)) <= radius + ANGLE_TOLERANCE);
    });
  }

  /** Cuts the polygon to the box's longitudes, a convex wedge at a time, and compares the latitudes of what is left. */
  private overlapsPolygon(polygon: ConvexPolygon): boolean {
    if (!this.mayOverlap(polygon)) return false;
    const wedges = Math.floor(this.width / QUARTER_TURN) + 1;
    for (let wedge = 0; wedge < wedges; wedge++) {
      const west = this.lon[0] + (this.width * wedge) / wedges;
      const east = west + this.width / wedges;
      let outline = polygon.vertices;
      for (const inward of [west + QUARTER_TURN, east - QUARTER_TURN, (west + east) / 2]) {
        outline = clipOutline(outline, vectorFromRadians(inward, 0), ANGLE_TOLERANCE);
      }
      if (outline.length > 0 && this.meetsLatitudes(latitudesOf(polygon, outline))) return true;
    }
    return false;
  }

  encode(): Uint8Array {
    return encodeNumbers("b", [...this.lon, ...this.lat]);
  }

  /** In the IVOA's POS notation. */
  override toString(): string {
    return `RANGE ${[...this.lon, ...this.lat].map((angle) => angle / DEGREE).join(" ")}`;
  }
}
