// Each frame that we know differs from ICRS by a rotation, and FK4 by a small aberration as well.
import { unitVector, type Vector3 } from "@skybutler/daf-butler/geometry";
import { type FitsHeader, parseNumber } from "../fits/header.ts";
import { WcsError } from "./errors.ts";
import {
  DEGREE,
  dot,
  fromPole,
  multiplyRotations,
  type Rotation,
  rotate,
  rotationAbout,
  transposed,
} from "./rotation.ts";

export interface Frame {
  readonly toIcrs: Rotation;
  /** The E-terms of aberration that FK4's positions include, as a vector in ICRS. */
  readonly eTerms?: Vector3;
}

/** A polynomial's value, in degrees, from its coefficients in arcseconds. */
function angleAt(time: number, ...arcseconds: number[]): number {
  return arcseconds.reduceRight((sum, term) => sum * time + term) / 3600;
}

/** To ICRS from a frame of the year 2000 whose pole and origin are off by these milliarcseconds. */
function frameBias(eta: number, xi: number, alpha: number): Rotation {
  return transposed(
    multiplyRotations(
      rotationAbout("x", eta / 3.6e6),
      rotationAbout("y", -xi / 3.6e6),
      rotationAbout("z", -alpha / 3.6e6),
    ),
  );
}

/** The frame biases of FK5 and of the mean equator, from USNO Circular 179. */
const FK5_TO_ICRS = frameBias(-19.9, 9.1, -22.9);
const MEAN_EQUATOR_TO_ICRS = frameBias(-6.8192, -16.617, -14.6);
const GALACTIC_TO_ICRS = multiplyRotations(
  FK5_TO_ICRS,
  fromPole(192.8594812065348, 27.12825118085622, 122.9319185680026),
);

/** From the equator of a Julian year to that of 2000, by the IAU 2006 precession. */
function precession(equinox: number): Rotation {
  const centuries = (equinox - 2000) / 100;
  const zeta = angleAt(centuries, 2.650545, 2306.083227, 0.2988499, 0.01801828, -5.971e-6, -3.173e-7);
  const z = angleAt(centuries, -2.650545, 2306.077181, 1.0927348, 0.01826837, -2.8596e-5, -2.904e-7);
  const theta = angleAt(centuries, 0, 2004.191903, -0.4294934, -0.04182264, -7.089e-6, -1.274e-7);
  return transposed(multiplyRotations(rotationAbout("z", z), rotationAbout("y", -theta), rotationAbout("z", zeta)));
}

/** The mean tilt of the ecliptic in degrees, by IAU 2006. */
function obliquity(year: number): number {
  return angleAt((year - 2000) / 100, 84_381.406, -46.836769, -0.0001831, 0.0020034);
}

/** From the equator of a Besselian year to that of 1950, by Newcomb's precession. */
function newcombPrecession(equinox: number): Rotation {
  const [since, span] = [(equinox - 1850) / 1000, (1950 - equinox) / 1000];
  const rate = 23_035.545 + 139.72 * since + 0.06 * since ** 2;
  const zeta = angleAt(span, 0, rate, 30.24 - 0.27 * since, 17.995);
  const z = angleAt(span, 0, rate, 109.48 + 0.39 * since, 18.325);
  const theta = angleAt(span, 0, 20_051.12 - 85.29 * since - 0.37 * since ** 2, -42.65 - 0.37 * since, -41.8);
  return multiplyRotations(rotationAbout("z", z), rotationAbout("y", -theta), rotationAbout("z", zeta));
}

/** FK4 by Murray (1989). The system drifts, and like astropy we take the positions to be of the equinox's own year. */
function fk4(equinox: number, hasETerms: boolean): Frame {
  const centuries = (equinox - 1950) / 100;
  const drift = multiplyRotations(
    rotationAbout("z", (1.154e-6 * centuries) / DEGREE),
    rotationAbout("y", (2.1112e-6 * centuries) / DEGREE),
  );
  const toFk5: Rotation = [
    [0.9999256794956877, -0.0111814832204662, -0.0048590038153592],
    [0.0111814832391717, 0.9999374848933135, -0.0000271625947142],
    [0.0048590037723143, -0.000027170293744, 0.9999881946023742],
  ];
  const toIcrs = multiplyRotations(FK5_TO_ICRS, toFk5, drift, newcombPrecession(equinox));
  if (!hasETerms) return { toIcrs };
  // The constant of aberration times the eccentricity of the Earth's orbit, at right angles to the Sun's perigee.
  const size = angleAt(0, 20.49552) * DEGREE * (0.01673011 - 0.00004193 * centuries);
  const perigee = angleAt(centuries, 1_015_489.951, 6190.67, 1.65) * DEGREE;
  const inEcliptic: Vector3 = [size * Math.sin(perigee), -size * Math.cos(perigee), 0];
  return { toIcrs, eTerms: rotate(multiplyRotations(toIcrs, rotationAbout("x", obliquity(equinox))), inEcliptic) };
}

/** Adds the E-terms to a direction, or with a `sign` of -1 takes them out. What this neglects is below 1e-6″. */
export function withETerms(vector: Vector3, eTerms: Vector3, sign: 1 | -1): Vector3 {
  const along = 1 - sign * dot(vector, eTerms);
  return unitVector(
    along * vector[0] + sign * eTerms[0],
    along * vector[1] + sign * eTerms[1],
    along * vector[2] + sign * eTerms[2],
  );
}

/** The frame of a header whose longitude is `axis`, such as `RA` or `GLON`. */
export function frameOf(header: FitsHeader, axis: string): Frame {
  if (axis === "GLON") return { toIcrs: GALACTIC_TO_ICRS };
  if (axis === "SLON") return { toIcrs: multiplyRotations(GALACTIC_TO_ICRS, fromPole(47.37, 6.32, 90)) };
  const yearIn = (keyword: string): number | undefined =>
    parseNumber(header.text(keyword)?.replace(/^[JB]/i, "") ?? "");
  const year = yearIn("EQUINOX") || yearIn("EPOCH") || undefined;
  const implied = year === undefined ? "ICRS" : year < 1984 ? "FK4" : "FK5";
  const stated = (header.text("RADESYS") ?? header.text("RADECSYS") ?? implied).toUpperCase();
  const system = axis === "RA" || axis === "ELON" ? stated : axis;
  if (system === "ICRS" && axis === "RA") return { toIcrs: rotationAbout("z", 0) };
  // The polynomials of the precession hold for some thousands of years.
  if (Math.abs((year ?? 2000) - 2000) > 1e4) throw new WcsError(`Its WCS is damaged: the equinox ${year} is no year.`);
  if (["FK4", "FK4-NO-E", "B1950"].includes(system)) {
    const frame = fk4(year ?? 1950, system !== "FK4-NO-E");
    return axis === "RA"
      ? frame
      : { ...frame, toIcrs: multiplyRotations(frame.toIcrs, rotationAbout("x", obliquity(year ?? 1950))) };
  }
  if (!["ICRS", "FK5", "J2000"].includes(system)) {
    throw new WcsError(
      `Its coordinates are ${system}, and only ICRS, FK5, FK4, ecliptic and galactic ones are known. Convert it first.`,
    );
  }
  const equinox = year ?? 2000;
  if (axis === "RA") return { toIcrs: multiplyRotations(FK5_TO_ICRS, precession(equinox)) };
  return {
    toIcrs: multiplyRotations(MEAN_EQUATOR_TO_ICRS, precession(equinox), rotationAbout("x", obliquity(equinox))),
  };
}
