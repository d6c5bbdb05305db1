import { angleBetween, type Vector3, vectorFromDegrees, vectorToDegrees } from "@skybutler/daf-butler/geometry";
import { FitsHeader } from "../fits/header.ts";
import { shiftWcs } from "../fits/shift-wcs.ts";
import { primaryWcsOf } from "../fits/wcs-keywords.ts";
import type { ImageShape } from "../geometry/box.ts";
import { boxAround } from "../geometry/box.ts";
import { apply, determinant, distance, invert, type Point, type Transform } from "../geometry/transform.ts";
import { type Distortion, sipOf, tpvOf, undistort } from "./distortion.ts";
import { WcsError } from "./errors.ts";
import { frameOf, withETerms } from "./frames.ts";
import { lookupsOf } from "./lookup.ts";
import { axesOf, matrixOf, nativeToFrameOf } from "./parse.ts";
import { hasPlateSolution, plateSolutionCards } from "./plate.ts";
import { type Projection, projectionOf } from "./projections.ts";
import { DEGREE, dot, multiplyRotations, type Rotation, rotate, transposed } from "./rotation.ts";

/** A grid with north up and east to the left. */
export interface NorthUpGrid {
  /** ICRS degrees at the pixel `centre`. */
  readonly ra: number;
  readonly dec: number;
  readonly centre: Point;
  /** In arcseconds. */
  readonly pixelScale: number;
  /** The default is TAN. */
  readonly projection?: string;
}

/** Whether a point's radius can be worked out. A damaged header can put pixels anywhere. */
function isOnPlane({ x, y }: Point): boolean {
  return Number.isFinite(x * x + y * y);
}

function pixelDistortionOf(header: FitsHeader, reference: Point): Distortion | undefined {
  const [sip, { detector, optics }] = [sipOf(header), lookupsOf(header)];
  if (!detector && !optics) return sip;
  return (u, v) => {
    const first = detector?.(u + reference.x, v + reference.y);
    const [x, y] = [u + (first?.x ?? 0), v + (first?.y ?? 0)];
    const [distorted, second] = [sip?.(x, y) ?? { x, y }, optics?.(x + reference.x, y + reference.y)];
    return { x: distorted.x + (second?.x ?? 0), y: distorted.y + (second?.y ?? 0) };
  };
}

/** In pixels. The standard keywords of a scanned plate are a linear fit to its solution, and are good to about one. */
const PLATE_TOLERANCE = 5;

/**
 * The plate solution of a header, as standard cards. It takes the place of those that the header has, as in astropy.
 * A program that crops, resamples or solves a plate updates only one of the two, and nothing tells which.
 */
function plateWcsOf(header: FitsHeader): FitsHeader {
  const standard = primaryWcsOf(header);
  const plate = standard.filter((keyword) => /^(RADE(C)?SYS|EQUINOX)$/.test(keyword)).with(plateSolutionCards(header));
  if (!standard.card("CTYPE1") || !standard.card("CRVAL1")) return plate;
  const other = new Wcs(standard);
  const reference = { x: (standard.number("CRPIX1") ?? 0) - 1, y: (standard.number("CRPIX2") ?? 0) - 1 };
  const solution = new Wcs(plate);
  // Points beside the reference pixel show a change of scale or direction.
  const agrees = [reference, { ...reference, x: reference.x + 100 }, { ...reference, y: reference.y + 100 }].every(
    (pixel) => {
      const place = other.pixelToVector(pixel.x, pixel.y);
      const found = place && solution.vectorToPixel(place);
      return found !== undefined && distance(found, pixel) <= PLATE_TOLERANCE;
    },
  );
  if (agrees && !other.isDistorted) return plate;
  throw new WcsError(
    "It has both a plate solution (AMDX1 and the like) and a standard WCS that differs from it. Remove the cards of " +
      "the one that is out of date.",
  );
}

/**
 * Where an image's pixels lie on the sky. The first pixel's centre is (0, 0), and sky positions are ICRS whatever the
 * header's frame. A point that the projection does not show gives `undefined`.
 */
export class Wcs {
  /** Only the keywords of the primary WCS, in today's spelling. */
  readonly header: FitsHeader;
  /** Such as `TAN`. */
  readonly projection: string;
  readonly #reference: Point;
  readonly #matrix: Transform;
  readonly #inverse: Transform;
  /** SIP and the look-up tables, on pixels counted from the reference pixel. */
  readonly #pixelDistortion: Distortion | undefined;
  readonly #tpv: Distortion | undefined;
  readonly #projector: Projection;
  readonly #toIcrs: Rotation;
  readonly #fromIcrs: Rotation;
  readonly #eTerms: Vector3 | undefined;

  /**
   * Given the image's `shape`, a CAR map that runs past 180° from its reference point works in both directions.
   * @throws {WcsError} if the header has no celestial WCS, or an unknown projection or frame.
   */
  constructor(header: FitsHeader, shape?: ImageShape) {
    const own = hasPlateSolution(header) ? plateWcsOf(header) : primaryWcsOf(header);
    const axes = axesOf(own);
    this.header = own;
    this.projection = axes.projection;
    this.#reference = { x: (own.number("CRPIX1") ?? 0) - 1, y: (own.number("CRPIX2") ?? 0) - 1 };
    this.#matrix = matrixOf(own, axes);
    this.#inverse = invert(this.#matrix);
    this.#pixelDistortion = pixelDistortionOf(own, this.#reference);
    this.#tpv = axes.projection === "TPV" ? tpvOf(own, axes.lon, axes.lat) : undefined;
    const middle = shape ? this.#toPlane((shape.width - 1) / 2, (shape.height - 1) / 2).x : 0;
    this.#projector = projectionOf(axes.projection, (n) => own.number(`PV${axes.lat}_${n}`), middle * DEGREE);
    const frame = frameOf(own, axes.name);
    this.#eTerms = frame.eTerms;
    this.#toIcrs = multiplyRotations(frame.toIcrs, nativeToFrameOf(own, axes, this.#projector.isZenithal));
    this.#fromIcrs = transposed(this.#toIcrs);
  }

  static northUp({ ra, dec, centre, pixelScale, projection = "TAN" }: NorthUpGrid): Wcs {
    return new Wcs(
      new FitsHeader().with({
        CTYPE1: `RA---${projection}`,
        CTYPE2: `DEC--${projection}`,
        CUNIT1: "deg",
        CUNIT2: "deg",
        CRVAL1: ra,
        CRVAL2: dec,
        CRPIX1: centre.x + 1,
        CRPIX2: centre.y + 1,
        CD1_1: -pixelScale / 3600,
        CD1_2: 0,
        CD2_1: 0,
        CD2_2: pixelScale / 3600,
        RADESYS: "ICRS",
      }),
    );
  }

  /** The side of a square with a pixel's area at the reference point, in arcseconds. */
  get pixelScale(): number {
    return 3600 * Math.sqrt(Math.abs(determinant(this.#matrix)));
  }

  get isDistorted(): boolean {
    return this.#pixelDistortion !== undefined || this.#tpv !== undefined;
  }

  /** Whether it only approximates the true WCS, which FITS cannot express. The card `WCSAPPRX = T` says so. */
  get isApproximate(): boolean {
    return this.header.get("WCSAPPRX") === true;
  }

  /** Whether some of its distortion lies in look-up tables, so that its keywords alone do not describe it. */
  get hasTables(): boolean {
    return this.header.cards.some(({ table }) => table);
  }

  /**
   * The share of `pixelScale` squared that the projection gives the pixel at a place, or NaN off the map. The
   * distortions of a camera, and ZPN which describes those, do not count: flat-fielding has taken their effect out.
   */
  relativeAreaAt(x: number, y: number): number {
    if (this.projection === "ZPN") return 1;
    const plane = apply(this.#matrix, { x: x - this.#reference.x, y: y - this.#reference.y });
    const step = 1e-6;
    const at = (dx: number, dy: number): Vector3 | undefined =>
      this.#projector.toSphere(plane.x * DEGREE + dx, plane.y * DEGREE + dy);
    const [here, right, up] = [at(0, 0), at(step, 0), at(0, step)];
    if (!here || !right || !up) return NaN;
    const towards = (there: Vector3): Vector3 => [there[0] - here[0], there[1] - here[1], there[2] - here[2]];
    const [u, v] = [towards(right), towards(up)];
    return Math.sqrt(dot(u, u) * dot(v, v) - dot(u, v) ** 2) / step ** 2;
  }

  #toPlane(x: number, y: number): Point {
    const [u, v] = [x - this.#reference.x, y - this.#reference.y];
    const plane = apply(this.#matrix, this.#pixelDistortion?.(u, v) ?? { x: u, y: v });
    return this.#tpv?.(plane.x, plane.y) ?? plane;
  }

  pixelToVector(x: number, y: number): Vector3 | undefined {
    const plane = this.#toPlane(x, y);
    if (!isOnPlane(plane)) return undefined;
    const native = this.#projector.toSphere(plane.x * DEGREE, plane.y * DEGREE);
    const vector = native && rotate(this.#toIcrs, native);
    return vector && this.#eTerms ? withETerms(vector, this.#eTerms, -1) : vector;
  }

  #project(vector: Vector3): Point | undefined {
    const radians = this.#projector.toPlane(
      rotate(this.#fromIcrs, this.#eTerms ? withETerms(vector, this.#eTerms, 1) : vector),
    );
    return radians && { x: radians.x / DEGREE, y: radians.y / DEGREE };
  }

  #fromPlane(plane: Point): Point | undefined {
    let point = this.#tpv ? undistort(this.#tpv, plane, this.pixelScale / 3600) : plane;
    point &&= apply(this.#inverse, point);
    if (point && this.#pixelDistortion) point = undistort(this.#pixelDistortion, point, 1);
    point &&= { x: point.x + this.#reference.x, y: point.y + this.#reference.y };
    return point && isOnPlane(point) ? point : undefined;
  }

  vectorToPixel(vector: Vector3): Point | undefined {
    const plane = this.#project(vector);
    return plane && this.#fromPlane(plane);
  }

  /**
   * `vectorToPixel` for resampling an image. It is exact on the image and near it. Farther out, where a distortion
   * means nothing and is slow or impossible to invert, it gives some point on that side of the image.
   */
  locatorFor({ width, height }: ImageShape): (vector: Vector3) => Point | undefined {
    if (!this.isDistorted) return (vector) => this.vectorToPixel(vector);
    const shares = Array.from({ length: 9 }, (_, i) => i / 8);
    const undistorted = boxAround(
      shares.flatMap((u) => shares.map((v) => apply(this.#inverse, this.#toPlane(u * width, v * height)))),
    );
    const margin = 16 + 0.02 * Math.max(width, height);
    return (vector) => {
      const plane = this.#project(vector);
      if (!plane) return undefined;
      const rough = apply(this.#inverse, plane);
      const x = ((rough.x - undistorted.x) * width) / undistorted.width;
      const y = ((rough.y - undistorted.y) * height) / undistorted.height;
      const isNear = x > -margin && y > -margin && x < width + margin && y < height + margin;
      return isNear ? this.#fromPlane(plane) : { x, y };
    };
  }

  /** In degrees. */
  pixelToSky(x: number, y: number): [ra: number, dec: number] | undefined {
    const vector = this.pixelToVector(x, y);
    return vector && vectorToDegrees(vector);
  }

  skyToPixel(ra: number, dec: number): Point | undefined {
    return this.vectorToPixel(vectorFromDegrees(ra, dec));
  }

  /** The lengths on the sky of a step in x and of one in y, in arcseconds; NaN off the map. */
  stepsAt(x: number, y: number): [x: number, y: number] {
    const here = this.pixelToVector(x, y);
    const length = (there: Vector3 | undefined): number =>
      here && there ? (10 * 3600 * angleBetween(here, there)) / DEGREE : NaN;
    return [length(this.pixelToVector(x + 0.1, y)), length(this.pixelToVector(x, y + 0.1))];
  }

  /** The WCS of a cut-out whose first pixel is (`x`, `y`). */
  shifted(x: number, y: number, shape?: ImageShape): Wcs {
    const { x: left, y: bottom } = this.#reference;
    return new Wcs(shiftWcs(this.header, { x, y }).with({ CRPIX1: left + 1 - x, CRPIX2: bottom + 1 - y }), shape);
  }

  /** If the other is this grid moved by whole pixels, the place of its first pixel here. */
  offsetOf(other: Wcs): Point | undefined {
    if (this.hasTables || other.hasTables) return undefined;
    const agrees = ({ keyword }: { keyword: string }): boolean =>
      keyword.startsWith("CRPIX") || this.header.get(keyword) === other.header.get(keyword);
    const [x, y] = [this.#reference.x - other.#reference.x, this.#reference.y - other.#reference.y];
    const isWhole = Math.abs(x - Math.round(x)) + Math.abs(y - Math.round(y)) < 1e-6;
    return isWhole && this.header.cards.every(agrees) && other.header.cards.every(agrees)
      ? { x: Math.round(x), y: Math.round(y) }
      : undefined;
  }
}
