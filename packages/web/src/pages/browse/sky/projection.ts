export type Vector = readonly [x: number, y: number, z: number];

export const DEGREE = Math.PI / 180;

export function vectorAt(ra: number, dec: number): Vector {
  const across = Math.cos(dec * DEGREE);
  return [across * Math.cos(ra * DEGREE), across * Math.sin(ra * DEGREE), Math.sin(dec * DEGREE)];
}

export function positionOf([x, y, z]: Vector): [ra: number, dec: number] {
  return [(Math.atan2(y, x) / DEGREE + 360) % 360, Math.atan2(z, Math.hypot(x, y)) / DEGREE];
}

/** The centre of a view, and the angle that its shorter side spans. All are degrees. */
export interface Place {
  readonly ra: number;
  readonly dec: number;
  readonly field: number;
}

export const [NARROWEST, WIDEST] = [0.005, 360];

export function zoomed(place: Place, factor: number): Place {
  return { ...place, field: Math.max(NARROWEST, Math.min(WIDEST, place.field * factor)) };
}

export const formatPosition = (ra: number, dec: number, digits: number): string =>
  `RA ${ra.toFixed(digits)}°, Dec ${dec < 0 ? "−" : "+"}${Math.abs(dec).toFixed(digits)}°`;

/**
 * Lambert's equal-area projection about the centre of the view, with north up and east to the left. A small field is
 * not distorted, at a pole or across RA 0 either, and the whole sky fits in one disc.
 */
export class Projection {
  readonly centre: Vector;
  /** Pixels to a radian, at the centre. */
  readonly scale: number;
  /** The result of `project`. It is stored here because allocating one for every corner would be slow. */
  x = 0;
  y = 0;
  readonly #east: Vector;
  readonly #north: Vector;

  constructor(
    readonly place: Place,
    readonly width: number,
    readonly height: number,
  ) {
    const { ra, dec, field } = place;
    this.centre = vectorAt(ra, dec);
    this.#east = vectorAt(ra + 90, 0);
    this.#north = vectorAt(ra, dec + 90);
    this.scale = Math.min(width, height) / (4.1 * Math.sin((field * DEGREE) / 4));
  }

  /** The angle from the centre to a corner of the view, in radians. */
  get reach(): number {
    return 2 * Math.asin(Math.min(1, Math.hypot(this.width, this.height) / (4 * this.scale)));
  }

  /** Returns whether the point can be drawn. The point opposite the centre cannot, since it maps to the whole rim. */
  project(x: number, y: number, z: number): boolean {
    const centre = this.centre;
    const east = this.#east;
    const north = this.#north;
    const near = x * centre[0] + y * centre[1] + z * centre[2];
    const stretch = this.scale * Math.sqrt(2 / (1 + near));
    this.x = this.width / 2 - stretch * (x * east[0] + y * east[1]);
    this.y = this.height / 2 - stretch * (x * north[0] + y * north[1] + z * north[2]);
    return near > -0.99;
  }

  /** The direction that a pixel shows, if it is on the sky. */
  vectorAt(x: number, y: number): Vector | undefined {
    const [east, north] = [(this.width / 2 - x) / this.scale, (this.height / 2 - y) / this.scale];
    const square = east * east + north * north;
    if (square > 4) return undefined;
    const [near, shrink] = [1 - square / 2, Math.sqrt(1 - square / 4)];
    const along = (axis: number): number =>
      near * this.centre[axis]! + shrink * (east * this.#east[axis]! + north * this.#north[axis]!);
    return [along(0), along(1), along(2)];
  }
}
