import type { FitsHeader } from "../fits/header.ts";

/** Right ascension and declination, in degrees. */
export type Pointing = [ra: number, dec: number];

const KEYWORDS = [
  ["OBJCTRA", "OBJCTDEC"],
  ["RA", "DEC"],
  ["TELRA", "TELDEC"],
  ["RA_DEG", "DEC_DEG"],
] as const;

function saysHours(header: FitsHeader, keyword: string): boolean {
  const comment = header.card(keyword)?.comment ?? "";
  return /\b(hours?|hrs?)\b|\[h\]/i.test(comment) && !/deg/i.test(comment);
}

/** A number is in degrees, unless its comment says hours. Sexagesimal text is in `unit` degrees, which is 15 for hours. */
function angleOf(header: FitsHeader, keyword: string, unit: number): number | undefined {
  const parts = /^([+-]?)(\d+)[:\shd°]+(\d+(?:\.\d*)?)(?:[:\sm']+(\d+(?:[.,]\d*)?))?/.exec(header.text(keyword) ?? "");
  if (!parts) {
    const value = header.number(keyword);
    return value !== undefined && value <= 24 && saysHours(header, keyword) ? unit * value : value;
  }
  const size = Number(parts[2]) + Number(parts[3]) / 60 + Number(parts[4]?.replace(",", ".") ?? 0) / 3600;
  return (parts[1] === "-" ? -size : size) * unit;
}

/** Roughly where the telescope pointed, by the mount or else by a plate solution. */
export function pointingOf(header: FitsHeader): Pointing | undefined {
  const solved = header.text("CTYPE1")?.startsWith("RA") ? [["CRVAL1", "CRVAL2"] as const] : [];
  for (const [across, along] of [...KEYWORDS, ...solved]) {
    const [ra, dec] = [angleOf(header, across, 15), angleOf(header, along, 1)];
    // Programs that have no mount to ask write zeros.
    if (ra !== undefined && dec !== undefined && Math.abs(dec) <= 90 && (ra !== 0 || dec !== 0)) return [ra, dec];
  }
  return undefined;
}

/** Whether two pointings are known, and further apart than dithering takes a telescope. */
export function areApart(a: Pointing | undefined, b: Pointing | undefined): boolean {
  if (!a || !b) return false;
  const across = (((a[0] - b[0] + 540) % 360) - 180) * Math.cos(((a[1] + b[1]) * Math.PI) / 360);
  return Math.hypot(across, a[1] - b[1]) > 0.1;
}
