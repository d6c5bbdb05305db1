// Map projections (Calabretta & Greisen 2002), between the plane, in radians, and unit vectors of the native sphere.
import type { Vector3 } from "@skybutler/daf-butler/geometry";
import type { Point } from "../images/transform.ts";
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

/** CAR. A map may run past 180°, so longitudes are taken on the turn nearest to `middle`. */
function plateCarree(middle: number): Projection {
  return {
    isZenithal: false,
    toSphere: (x, y) =>
      Math.abs(y) > (RIM * Math.PI) / 2
        ? undefined
        : [Math.cos(y) * Math.cos(x), Math.cos(y) * Math.sin(x), Math.sin(y)],
    toPlane([a, b, c]): Point {
      const lon = Math.atan2(b, a);
      const turns = Math.round((middle - lon) / (2 * Math.PI));
      return { x: lon + 2 * Math.PI * turns, y: Math.atan2(c, Math.sqrt(a * a + b * b)) };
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

export const PROJECTIONS = ["TAN", "SIN", "ARC", "STG", "ZEA", "CAR", "AIT"] as const;

/** `slant` is for SIN, and `middle`, the plane's x at the centre of the image, for CAR. */
export function projectionOf(code: string, slant: readonly [number, number], middle: number): Projection {
  switch (code) {
    case "TAN":
    case "TPV":
      return zenithal(Math.atan, (angle) => (angle < Math.PI / 2 ? Math.tan(angle) : NaN));
    case "SIN":
      return orthographic(...slant);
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
    case "CAR":
      return plateCarree(middle);
    case "AIT":
      return hammerAitoff();
    default:
      throw new WcsError(
        `Its projection, ${code || "which has no name"}, is not known. Reproject it to one of ${PROJECTIONS.join(", ")}.`,
      );
  }
}
