// Reading the parts of a WCS from a header, with the defaults and precedence that astropy applies.
import type { FitsHeader } from "../fits/header.ts";
import { determinant, type Transform } from "../geometry/transform.ts";
import { WcsError } from "./errors.ts";
import { DEGREE, fromPole, type Rotation, rotate } from "./rotation.ts";

/** Which of the axes 1 and 2 is the longitude and which the latitude, and what CTYPE says of them. */
export interface Axes {
  readonly lon: number;
  readonly lat: number;
  /** Such as `RA` or `GLON`. */
  readonly name: string;
  readonly projection: string;
}

export function axesOf(header: FitsHeader): Axes {
  const types = [1, 2].map((axis) => header.text(`CTYPE${axis}`)?.toUpperCase() ?? "");
  const lon = 1 + types.findIndex((type) => /^(RA--|.LON|..LN)-/.test(type));
  const lat = 1 + types.findIndex((type) => /^(DEC-|.LAT|..LT)-/.test(type));
  if (lon === 0 || lat === 0) {
    const found = types.some(Boolean) ? `its axes are "${types.join('" and "')}"` : "there is no CTYPE1";
    throw new WcsError(`It has no celestial WCS: ${found}. Plate-solve it first.`);
  }
  const [projection, other] = [lon, lat].map((axis) => types[axis - 1]!.slice(5).replace(/-SIP$/, ""));
  if (projection !== other) throw new WcsError(`Its axes have different projections, ${projection} and ${other}.`);
  // Before TPV had a name, SCAMP wrote its coefficients under TAN.
  const isScamp =
    projection === "TAN" &&
    !header.card("A_ORDER") &&
    header.cards.some(({ keyword }) => /^PV[12]_([5-9]|\d\d)$/.test(keyword));
  return { lon, lat, name: types[lon - 1]!.slice(0, 4).replace(/-+$/, ""), projection: isScamp ? "TPV" : projection! };
}

function degreesPerUnit(header: FitsHeader, axis: number): number {
  const unit = header.text(`CUNIT${axis}`)?.toLowerCase() ?? "deg";
  const units = { deg: 1, arcmin: 1 / 60, arcsec: 1 / 3600, mas: 1 / 3_600_000, rad: 1 / DEGREE };
  const found = Object.entries(units).find(([name]) => unit.startsWith(name));
  if (found) return found[1];
  throw new WcsError(`Its CUNIT${axis}, "${unit}", is not a unit of angle.`);
}

/** From pixels, counted from the reference pixel, to the projection's plane in degrees. */
export function matrixOf(header: FitsHeader, { lon, lat }: Axes): Transform {
  const has = (pattern: RegExp): boolean => header.cards.some(({ keyword }) => pattern.test(keyword));
  if (!has(/^(CD|PC)/)) throw new WcsError("Its WCS has no pixel scale: there is no CD, PC or CDELT keyword.");
  const step = (axis: number): number => header.number(`CDELT${axis}`) ?? 1;
  const given = (kind: string, i: number, j: number): number | undefined => header.number(`${kind}${i}_${j}`);
  const angle = (header.number(`CROTA${lat}`) ?? 0) * DEGREE;
  const element = (i: number, j: number): number => {
    if (has(/^PC/)) return step(i) * (given("PC", i, j) ?? (i === j ? 1 : 0));
    if (has(/^CD\d/)) return given("CD", i, j) ?? 0;
    return step(j) * (i === j ? Math.cos(angle) : i === lon ? -Math.sin(angle) : Math.sin(angle));
  };
  const at = (i: number, j: number): number => element(i, j) * degreesPerUnit(header, i);
  const matrix: Transform = [0, at(lon, 1), at(lon, 2), 0, at(lat, 1), at(lat, 2)];
  if (matrix.some((degrees) => !(Math.abs(degrees) <= 360)))
    throw new WcsError("Its WCS is damaged: a pixel is larger than the sky.");
  if (Math.abs(determinant(matrix)) > 1e-40) return matrix;
  throw new WcsError("Its WCS is damaged: the pixels have no area on the sky.");
}

/** From the projection's native sphere to the header's frame. */
export function nativeToFrameOf(header: FitsHeader, { lon, lat, projection }: Axes, isZenithal: boolean): Rotation {
  const [alpha, delta] = [lon, lat].map(
    (axis) => (header.number(`CRVAL${axis}`) ?? 0) * degreesPerUnit(header, axis),
  ) as [number, number];
  if (!Number.isFinite(alpha)) throw new WcsError(`Its WCS is damaged: CRVAL${lon} is no angle.`);
  if (Math.abs(delta) > 90 + 1e-9) throw new WcsError(`Its WCS is damaged: CRVAL${lat} is beyond a pole.`);
  const parameter = (n: number): number | undefined =>
    projection === "TPV" || (projection === "TAN" && header.card("A_ORDER"))
      ? undefined
      : header.number(`PV${lon}_${n}`);
  const origin = isZenithal ? 90 : 0;
  if (parameter(1) || (parameter(2) ?? origin) !== origin) {
    throw new WcsError(`Its PV${lon}_1 and PV${lon}_2 move the origin of the projection, which is not supported.`);
  }
  const lonPole = parameter(3) ?? header.number("LONPOLE") ?? (delta >= origin ? 0 : 180);
  if (isZenithal) return fromPole(alpha, delta, lonPole);

  // The native pole lies a quarter turn from the reference point, at one of two latitudes.
  const latPole = parameter(4) ?? header.number("LATPOLE") ?? 90;
  const cosine = Math.cos(lonPole * DEGREE);
  const ratio = Math.sin(delta * DEGREE) / Math.abs(cosine);
  const spread = Math.acos(Math.abs(ratio) < 1 + 1e-12 ? Math.max(-1, Math.min(1, ratio)) : NaN) / DEGREE;
  const both = cosine > 0 ? [spread, -spread] : [180 - spread, spread - 180];
  const [latitude] = (Math.abs(cosine) < 1e-12 && delta === 0 ? [latPole] : both)
    .filter((value) => Math.abs(value) <= 90 + 1e-9)
    .sort((a, b) => Math.abs(a - latPole) - Math.abs(b - latPole));
  if (latitude === undefined) throw new WcsError(`Its WCS is damaged: LONPOLE ${lonPole} does not suit CRVAL${lat}.`);
  const [x, y] = rotate(fromPole(0, latitude, lonPole), [1, 0, 0]);
  return fromPole(alpha - (Math.hypot(x, y) < 1e-12 ? 0 : Math.atan2(y, x) / DEGREE), latitude, lonPole);
}
