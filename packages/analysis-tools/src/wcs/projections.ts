// Map projections (Calabretta & Greisen 2002), between the plane, in radians, and unit vectors of the native sphere.
import type { Vector3 } from "@skybutler/daf-butler/geometry";
import type { Point } from "../geometry/transform.ts";
import { WcsError } from "./errors.ts";

export interface Projection {
  /** Whether the plane's origin is the native pole; otherwise it is on the native equator. */
  readonly isZenithal: boolean;
  toSphere(x: number, y: number): Vector3 | undefined;
  toPlane(vector: Vector3): Point | undefined;
}

/** Rounding must not put a point of the rim outside the map. */
const RIM = 1 + 1e-12;

/** `angleAt` gives the angle from the pole at a radius, and `radiusAt` the reverse. Either is NaN off the map. */
function zenithal(angleAt: (radius: number) => number, radiusAt: (angle: number) => number): Projection {
  return {
    isZenithal: true,
    toSphere(x, y): Vector3 | undefined {
      const radius = Math.sqrt(x * x + y * y);
      const angle = angleAt(radius);
      const shrink = radius === 0 ? 1 : Math.sin(angle) / radius;
      return Number.isNaN(angle) ? undefined : [-y * shrink, x * shrink, Math.cos(angle)];
    },
    toPlane([a, b, c]): Point | undefined {
      const sine = Math.sqrt(a * a + b * b);
      if (sine === 0) return c > 0 ? { x: 0, y: 0 } : undefined;
      const stretch = radiusAt(Math.atan2(sine, c)) / sine;
      return Number.isNaN(stretch) ? undefined : { x: b * stretch, y: -a * stretch };
    },
  };
}

/** SIN, with the slant that radio interferometers give it. */
function orthographic(xi: number, eta: number): Projection {
  return {
    isZenithal: true,
    toSphere(x, y): Vector3 | undefined {
      // The depth below the tangent plane solves a quadratic; this form of its near root keeps small depths exact.
      const half = 1 + x * xi + y * eta;
      const squared = x * x + y * y;
      const depth = squared / (half + Math.sqrt(half * half - (1 + xi * xi + eta * eta) * squared));
      return depth >= 0 ? [eta * depth - y, x - xi * depth, 1 - depth] : undefined;
    },
    toPlane([a, b, c]): Point | undefined {
      const depth = (a * a + b * b) / (1 + c);
      return c + eta * a - xi * b >= 0 ? { x: b + xi * depth, y: eta * depth - a } : undefined;
    },
  };
}

/** ZPN, whose radius is a polynomial in the angle from the pole. It holds as far as that polynomial rises. */
function zenithalPolynomial(coefficients: readonly number[]): Projection {
  const terms = coefficients.slice(0, 1 + coefficients.findLastIndex((term) => term !== 0));
  const radiusAt = (angle: number): number => terms.reduceRight((sum, term) => sum * angle + term, 0);
  const slopeAt = (angle: number): number =>
    terms.reduceRight((sum, term, n) => (n > 0 ? sum * angle + n * term : sum), 0);
  if (!(slopeAt(1e-9) > 0))
    throw new WcsError(
      "Its WCS is damaged: the PV terms of its ZPN projection are missing, or do not rise from the centre.",
    );
  const step = Math.PI / 3600;
  let widest = step;
  while (widest < Math.PI && slopeAt(widest + step) > 0) widest += step;
  widest = Math.min(Math.PI, widest);
  return zenithal(
    (radius) =>
      radius >= radiusAt(0) && radius <= RIM * radiusAt(widest) ? solveRising(radiusAt, slopeAt, radius, widest) : NaN,
    (angle) => (angle <= RIM * widest && radiusAt(angle) >= 0 ? radiusAt(angle) : NaN),
  );
}

/** Where a rising function reaches `target`, between 0 and `limit`: Newton's method, or halving where that strays. */
function solveRising(at: (x: number) => number, slopeAt: (x: number) => number, target: number, limit: number): number {
  let [low, high, x] = [0, limit, Math.min(target, limit / 2)];
  for (let round = 0; round < 60; round++) {
    const miss = at(x) - target;
    if (miss > 0) high = x;
    else low = x;
    const next = x - miss / slopeAt(x);
    if (Math.abs(next - x) < 1e-15) break;
    x = next > low && next < high ? next : (low + high) / 2;
  }
  return x;
}

function fromAngles(lon: number, lat: number): Vector3 {
  return [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
}

function anglesOf([a, b, c]: Vector3): [lon: number, lat: number] {
  return [Math.atan2(b, a), Math.atan2(c, Math.sqrt(a * a + b * b))];
}

/**
 * `latitudeAt` gives the latitude at a height on the plane, and `heightAt` the reverse. A map may run past 180°, so
 * longitudes are taken on the turn nearest to `middle`.
 */
function cylindrical(middle: number, latitudeAt: (y: number) => number, heightAt: (lat: number) => number): Projection {
  return {
    isZenithal: false,
    toSphere: (x, y) => (Math.abs(latitudeAt(y)) <= (RIM * Math.PI) / 2 ? fromAngles(x, latitudeAt(y)) : undefined),
    toPlane(vector): Point {
      const [lon, lat] = anglesOf(vector);
      return { x: lon + 2 * Math.PI * Math.round((middle - lon) / (2 * Math.PI)), y: heightAt(lat) };
    },
  };
}

function sansonFlamsteed(): Projection {
  return {
    isZenithal: false,
    toSphere(x, y): Vector3 | undefined {
      const isOnMap = Math.abs(y) <= Math.PI / 2 && Math.abs(x) <= RIM * Math.PI * Math.cos(y);
      return isOnMap ? fromAngles(x / Math.cos(y), y) : undefined;
    },
    toPlane(vector): Point {
      const [lon, lat] = anglesOf(vector);
      return { x: lon * Math.cos(lat), y: lat };
    },
  };
}

function mollweide(): Projection {
  // This rises from 0 to 1 as the auxiliary angle goes from the equator to the pole, and is the sine of the latitude.
  const sineAt = (gamma: number): number => (2 * gamma + Math.sin(2 * gamma)) / Math.PI;
  const slopeAt = (gamma: number): number => (4 * Math.cos(gamma) ** 2) / Math.PI;
  const stretchAt = (gamma: number): number => (2 * Math.SQRT2 * Math.cos(gamma)) / Math.PI;
  return {
    isZenithal: false,
    toSphere(x, y): Vector3 | undefined {
      const gamma = Math.asin(y / Math.SQRT2);
      const lon = x / stretchAt(gamma);
      return Math.abs(lon) <= RIM * Math.PI
        ? fromAngles(lon, Math.asin(Math.max(-1, Math.min(1, sineAt(gamma)))))
        : undefined;
    },
    toPlane([a, b, c]): Point {
      const gamma = Math.sign(c) * solveRising(sineAt, slopeAt, Math.abs(c), Math.PI / 2);
      return { x: Math.atan2(b, a) * stretchAt(gamma), y: Math.SQRT2 * Math.sin(gamma) };
    },
  };
}

function hammerAitoff(): Projection {
  return {
    isZenithal: false,
    toSphere(x, y): Vector3 | undefined {
      const squared = 1 - (x * x) / 16 - (y * y) / 4;
      if (squared * RIM < 0.5) return undefined;
      const z = Math.sqrt(squared);
      const [across, along] = [(z * x) / 2, 2 * squared - 1];
      const [lon, cosine] = [2 * Math.atan2(across, along), Math.sqrt(across * across + along * along)];
      return [cosine * Math.cos(lon), cosine * Math.sin(lon), y * z];
    },
    toPlane([a, b, c]): Point {
      const [half, cosine] = [Math.atan2(b, a) / 2, Math.sqrt(a * a + b * b)];
      const gamma = Math.sqrt(2 / (1 + cosine * Math.cos(half)));
      return { x: 2 * gamma * cosine * Math.sin(half), y: gamma * c };
    },
  };
}

/** The projections that a skymap may have. Images may also have ZPN, which means nothing without its parameters. */
export const PROJECTIONS = ["TAN", "SIN", "ARC", "STG", "ZEA", "CAR", "CEA", "MER", "AIT", "SFL", "MOL"] as const;

/** `parameter` gives the PV terms of the latitude's axis, and `middle` is the plane's x at the centre of the image. */
export function projectionOf(code: string, parameter: (n: number) => number | undefined, middle: number): Projection {
  switch (code) {
    case "TAN":
    case "TPV":
      return zenithal(Math.atan, (angle) => (angle < Math.PI / 2 ? Math.tan(angle) : NaN));
    case "SIN":
      return orthographic(parameter(1) ?? 0, parameter(2) ?? 0);
    case "ARC":
      return zenithal(
        (radius) => (radius <= RIM * Math.PI ? radius : NaN),
        (angle) => angle,
      );
    case "STG":
      return zenithal(
        (radius) => 2 * Math.atan(radius / 2),
        (angle) => 2 * Math.tan(angle / 2),
      );
    case "ZEA":
      return zenithal(
        (radius) => 2 * Math.asin(radius / 2),
        (angle) => 2 * Math.sin(angle / 2),
      );
    case "ZPN":
      return zenithalPolynomial(Array.from({ length: 30 }, (_, n) => parameter(n) ?? 0));
    case "CAR":
      return cylindrical(
        middle,
        (y) => y,
        (lat) => lat,
      );
    case "CEA": {
      const squeeze = parameter(1) || 1;
      return cylindrical(
        middle,
        (y) => Math.asin(squeeze * y),
        (lat) => Math.sin(lat) / squeeze,
      );
    }
    case "MER":
      return cylindrical(
        middle,
        (y) => Math.atan(Math.sinh(y)),
        (lat) => Math.asinh(Math.tan(lat)),
      );
    case "SFL":
      return sansonFlamsteed();
    case "MOL":
      return mollweide();
    case "AIT":
      return hammerAitoff();
    default:
      throw new WcsError(
        `Its projection, ${code || "which has no name"}, is not known. Reproject it to one of ${PROJECTIONS.join(", ")}.`,
      );
  }
}
