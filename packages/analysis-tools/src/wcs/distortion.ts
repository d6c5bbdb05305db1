import type { FitsHeader } from "../fits/header.ts";
import type { Point } from "../geometry/transform.ts";
import { WcsError } from "./errors.ts";

/** Twice what the convention allows. Each pixel costs the cube of it. */
const HIGHEST_SIP_ORDER = 20;

/** A map of the plane that is close to the identity. */
export type Distortion = (x: number, y: number) => Point;

/** A coefficient, and the powers of x, y and the radius that it multiplies. */
type Term = readonly [coefficient: number, x: number, y: number, radius: number];

function evaluate(terms: readonly Term[], x: number, y: number): number {
  let sum = 0;
  for (const term of terms) {
    let value = term[0];
    for (let n = term[1]; n > 0; n--) value *= x;
    for (let n = term[2]; n > 0; n--) value *= y;
    sum += term[3] === 0 ? value : value * Math.sqrt(x * x + y * y) ** term[3];
  }
  return sum;
}

/** SIP, which acts on pixels counted from the reference pixel. */
export function sipOf(header: FitsHeader): Distortion | undefined {
  for (const keyword of ["A_ORDER", "B_ORDER"].filter((name) => header.number(name)! > HIGHEST_SIP_ORDER))
    throw new WcsError(
      `Its ${keyword} is ${header.text(keyword)}, and the limit is ${HIGHEST_SIP_ORDER}. Plate-solve it again.`,
    );
  const termsOf = (letter: string): Term[] =>
    header.cards.flatMap(({ keyword }): Term[] => {
      const [, name, p, q] = /^([AB])_(\d\d?)_(\d\d?)$/.exec(keyword) ?? [];
      const isUsed = name === letter && Number(p) + Number(q) <= (header.number(`${letter}_ORDER`) ?? -1);
      return isUsed && header.number(keyword) ? [[header.number(keyword)!, Number(p), Number(q), 0]] : [];
    });
  const [a, b] = [termsOf("A"), termsOf("B")];
  if (a.length + b.length === 0) return undefined;
  return (x, y) => ({ x: x + evaluate(a, x, y), y: y + evaluate(b, x, y) });
}

/** TPV, which acts on the projection's plane, in degrees. The axes are those of the longitude and the latitude. */
export function tpvOf(header: FitsHeader, lonAxis: number, latAxis: number): Distortion {
  const powers: [number, number, number][] = [];
  for (let degree = 0; degree <= 7; degree++) {
    for (let y = 0; y <= degree; y++) powers.push([degree - y, y, 0]);
    if (degree % 2 === 1) powers.push([0, 0, degree]);
  }
  const termsOf = (axis: number): Term[] =>
    powers
      .map((power, n): Term => [header.number(`PV${axis}_${n}`) ?? (n === 1 ? 1 : 0), ...power])
      .filter(([coefficient]) => coefficient !== 0);
  const [lon, lat] = [termsOf(lonAxis), termsOf(latAxis)];
  return (x, y) => ({ x: evaluate(lon, x, y), y: evaluate(lat, y, x) });
}

/**
 * Inverts by Newton's method, as the inverse coefficients of a header are optional and rough. `pixel` is a pixel's size
 * in the units of the plane. Far outside the image there may be no answer.
 */
export function undistort(distort: Distortion, target: Point, pixel: number): Point | undefined {
  let { x, y } = target;
  const step = pixel / 100;
  for (let round = 0; round < 25; round++) {
    const here = distort(x, y);
    const [errorX, errorY] = [target.x - here.x, target.y - here.y];
    if (Math.abs(errorX) + Math.abs(errorY) < 1e-7 * pixel) return { x, y };
    const [right, up] = [distort(x + step, y), distort(x, y + step)];
    const [a, b, c, d] = [right.x - here.x, up.x - here.x, right.y - here.y, up.y - here.y];
    const share = step / (a * d - b * c);
    x += share * (d * errorX - b * errorY);
    y += share * (a * errorY - c * errorX);
  }
  return undefined;
}
