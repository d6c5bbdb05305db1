// The plate solutions of the Digitized Sky Survey. Each is a polynomial from millimetres on the plate to a gnomonic
// projection about the plate's centre, so it can be written exactly as a TPV header.
import type { FitsHeader } from "../fits/header.ts";
import { apply, determinant, invert, type Transform } from "../geometry/transform.ts";
import { WcsError } from "./errors.ts";

/** A polynomial in two variables. The coefficient of u^i v^j is at `i * SIDE + j`. */
type Polynomial = readonly number[];
const HIGHEST_POWER = 5;
const SIDE = HIGHEST_POWER + 1;

function linear(constant: number, ofU: number, ofV: number): Polynomial {
  return Object.assign(Array<number>(SIDE * SIDE).fill(0), { 0: constant, [SIDE]: ofU, 1: ofV });
}

function product(...factors: Polynomial[]): Polynomial {
  return factors.reduce((a, b) => {
    const result = [...linear(0, 0, 0)];
    for (const [i, left] of a.entries())
      for (const [j, right] of b.entries()) if (left !== 0 && right !== 0) result[i + j]! += left * right;
    return result;
  });
}

/** The terms that AMDX1 to AMDX13 multiply. Those of AMDY are the same with x and y exchanged. */
function plateTerms(x: Polynomial, y: Polynomial): Polynomial[] {
  const [xx, yy] = [product(x, x), product(y, y)];
  const rr = xx.map((term, i) => term + yy[i]!);
  return [
    ...[x, y, linear(1, 0, 0)],
    ...[xx, product(x, y), yy, rr],
    ...[product(xx, x), product(xx, y), product(x, yy), product(yy, y), product(x, rr), product(x, rr, rr)],
  ];
}

/** The PV cards of an axis. TPV lists the powers by degree, and has a radial term after each odd degree. */
function tpvCards(axis: number, coefficientOf: (ownPower: number, otherPower: number) => number): [string, number][] {
  const values: number[] = [];
  for (let degree = 0; degree <= HIGHEST_POWER; degree++) {
    for (let other = 0; other <= degree; other++) values.push(coefficientOf(degree - other, other));
    if (degree % 2 === 1) values.push(0);
  }
  return values.flatMap((value, n): [string, number][] => (value === 0 ? [] : [[`PV${axis}_${n}`, value]]));
}

export function hasPlateSolution(header: FitsHeader): boolean {
  return header.card("AMDX1") !== undefined;
}

/**
 * The cards of the TPV system that equals a header's plate solution.
 * @throws {WcsError} if a part of the solution is missing.
 */
export function plateSolutionCards(header: FitsHeader): Record<string, string | number> {
  const required = (keyword: string): number => {
    const value = header.number(keyword);
    if (value !== undefined) return value;
    throw new WcsError(
      `Its plate solution (AMDX1 and the like) lacks ${keyword}. Fetch the plate again, or remove those cards.`,
    );
  };
  const coefficients = (letter: string): number[] =>
    Array.from(
      { length: 13 },
      (_, i) => (i === 0 ? required(`AMD${letter}1`) : header.number(`AMD${letter}${i + 1}`)) ?? 0,
    );
  const [a, b] = [coefficients("X"), coefficients("Y")];
  const [pixelWidth, pixelHeight] = [required("XPIXELSZ") / 1000, required("YPIXELSZ") / 1000];
  // From pixels counted from 1 to millimetres. CNPIX places the first pixel's corner, and x runs against the pixels.
  const left = required("PPO3") / 1000 - (required("CNPIX1") - 0.5) * pixelWidth;
  const bottom = (required("CNPIX2") - 0.5) * pixelHeight - required("PPO6") / 1000;
  const toPlate: Transform = [left, -pixelWidth, 0, bottom, 0, pixelHeight];
  // The solution's linear part, in degrees, becomes the matrix. What is left for the polynomial is then small.
  const toPlane: Transform = [a[2]! / 3600, a[0]! / 3600, a[1]! / 3600, b[2]! / 3600, b[1]! / 3600, b[0]! / 3600];
  if (determinant(toPlane) * determinant(toPlate) === 0)
    throw new WcsError("Its plate solution is damaged: the pixels have no area on the sky.");
  const fromPlane = invert(toPlane);
  const reference = apply(invert(toPlate), { x: fromPlane[0], y: fromPlane[3] });
  const x = linear(fromPlane[0], fromPlane[1], fromPlane[2]);
  const y = linear(fromPlane[3], fromPlane[4], fromPlane[5]);
  const [xiTerms, etaTerms] = [plateTerms(x, y), plateTerms(y, x)];
  const sum = (terms: Polynomial[], factors: number[], index: number): number =>
    terms.reduce((total, term, n) => total + factors[n]! * term[index]!, 0) / 3600;
  const sexagesimal = (whole: string, minutes: string, seconds: string): number =>
    Math.abs(required(whole)) + required(minutes) / 60 + required(seconds) / 3600;
  return {
    CTYPE1: "RA---TPV",
    CTYPE2: "DEC--TPV",
    CRVAL1: 15 * sexagesimal("PLTRAH", "PLTRAM", "PLTRAS"),
    CRVAL2: (header.text("PLTDECSN") === "-" ? -1 : 1) * sexagesimal("PLTDECD", "PLTDECM", "PLTDECS"),
    CRPIX1: reference.x,
    CRPIX2: reference.y,
    CD1_1: -toPlane[1] * pixelWidth,
    CD1_2: toPlane[2] * pixelHeight,
    CD2_1: -toPlane[4] * pixelWidth,
    CD2_2: toPlane[5] * pixelHeight,
    ...Object.fromEntries(tpvCards(1, (u, v) => sum(xiTerms, a, u * SIDE + v))),
    ...Object.fromEntries(tpvCards(2, (v, u) => sum(etaTerms, b, u * SIDE + v))),
  };
}
