// Reads places on the sky and on the Earth, as people and headers write them.
import { InvalidArgumentError } from "@skybutler/daf-butler";
import { vectorFromDegrees, vectorToDegrees } from "@skybutler/daf-butler/geometry";
import { FitsHeader, parseNumber } from "../fits/header.ts";
import { type Pointing, pointingOf } from "../frames/pointing.ts";
import { frameOf } from "../wcs/frames.ts";
import { DEGREE, rotate } from "../wcs/rotation.ts";

/** Where a telescope stands, in degrees north and east. */
export type Site = [latitude: number, longitude: number];

const SEXAGESIMAL = /^([+-]?)\s*(\d+)[:\shd°]+(\d+(?:[.,]\d*)?)(?:[:\sm'′]+(\d+(?:[.,]\d*)?))?[\sms"'′″]*$/i;

/** An angle in degrees. A plain number is in degrees already, and sexagesimal text is in `unit` degrees: 15 for hours. */
export function parseAngle(text: string, unit = 1): number | undefined {
  // Web pages write a true minus sign.
  const plain = text.trim().replace(/^[−–]/, "-");
  const parts = SEXAGESIMAL.exec(plain);
  if (!parts) return parseNumber(plain.replace(/\s*(°|deg)$/i, ""));
  const [minutes, seconds] = [parseNumber(parts[3]!)!, parseNumber(parts[4] ?? "0")!];
  if (minutes >= 60 || seconds > 60) return undefined;
  const size = Number(parts[2]) + minutes / 60 + seconds / 3600;
  return (parts[1] === "-" ? -size : size) * (/^[^:\s]*[d°]/i.test(plain) ? 1 : unit);
}

/** The two halves of "A,B", or of "A B" where each half has the same number of words. */
function halvesOf(text: string): string[] {
  if (text.includes(",")) return text.split(",");
  const words = text.trim().split(/\s+/);
  return words.length % 2 ? [] : [words.slice(0, words.length / 2).join(" "), words.slice(words.length / 2).join(" ")];
}

export function isSkyPosition([ra, dec]: readonly (number | undefined)[]): boolean {
  return ra! >= 0 && ra! <= 360 && Math.abs(dec!) <= 90;
}

/**
 * Reads `RA,DEC` as degrees: `300.182,22.711`, or `20:00:43.7,+22:42:39` with the right ascension in hours.
 * @throws InvalidArgumentError
 */
export function parseSkyPosition(text: string): [ra: number, dec: number] {
  const angles = halvesOf(text).map((half, n) => parseAngle(half, n === 0 ? 15 : 1));
  if (angles.length === 2 && isSkyPosition(angles)) return angles as [number, number];
  throw new InvalidArgumentError(
    `"${text}" is no place on the sky. Write RA,DEC in degrees, as 300.182,22.711, or as 20:00:43.7,+22:42:39.`,
  );
}

/** An angle that may have the letter of a compass point before or after it. `negative` is S or W. */
function compassAngle(
  text: string,
  positive: string,
  negative: string,
): { angle: number; isSigned: boolean } | undefined {
  const letter = new RegExp(`^\\s*([${positive}${negative}])|([${positive}${negative}])\\s*$`).exec(text);
  const angle = parseAngle(letter ? text.replace(letter[0], "") : text);
  if (angle === undefined) return undefined;
  if (!letter) return { angle, isSigned: false };
  return { angle: (letter[1] ?? letter[2]) === negative ? -Math.abs(angle) : Math.abs(angle), isSigned: true };
}

export function isSite([latitude, longitude]: readonly (number | undefined)[]): boolean {
  return Math.abs(latitude!) <= 90 && Math.abs(longitude!) <= 360;
}

/**
 * Reads `LATITUDE,LONGITUDE` as degrees north and east: `37.34,-121.64` or `37:20:36N,121:38:14W`.
 * @throws InvalidArgumentError
 */
export function parseSite(text: string): Site {
  const halves = halvesOf(text);
  const site = [compassAngle(halves[0] ?? "", "N", "S")?.angle, compassAngle(halves[1] ?? "", "E", "W")?.angle];
  if (halves.length === 2 && isSite(site)) return site as Site;
  throw new InvalidArgumentError(
    `"${text}" is no place on the Earth. Write LATITUDE,LONGITUDE in degrees north and east, as 37.34,-121.64.`,
  );
}

const SITE_KEYWORDS = [
  ["OBSGEO-B", "OBSGEO-L"],
  ["SITELAT", "SITELONG"],
  ["SITELAT", "SITELON"],
  ["LAT-OBS", "LONG-OBS"],
  ["LATITUDE", "LONGITUD"],
  ["OBS-LAT", "OBS-LONG"],
  ["OBSLAT", "OBSLONG"],
  ["OBSLAT", "OBSLON"],
  ["GEOLAT", "GEOLON"],
  ["ESO TEL GEOLAT", "ESO TEL GEOLON"],
] as const;

/** The square of the ratio of the Earth's polar radius to its equatorial one. */
const POLAR_RATIO_SQUARED = 0.99330562;

/** The site that a header gives. Its longitude counts eastwards, unless the card says that it counts westwards. */
export function siteOf(header: FitsHeader): Site | undefined {
  for (const [north, east] of SITE_KEYWORDS) {
    const latitude = compassAngle(header.text(north) ?? "", "N", "S");
    const longitude = compassAngle(header.text(east) ?? "", "E", "W");
    // Programs that were never told the site write zeros.
    if (!latitude || !longitude || (latitude.angle === 0 && longitude.angle === 0)) continue;
    const comment = header.card(east)!.comment ?? "";
    const countsWest =
      !longitude.isSigned &&
      /\bwest\b/i.test(comment) &&
      !/\beast\b|neg|minus|-\s*(ve|=|for|is|west)|<\s*0/i.test(comment);
    const site: Site = [latitude.angle, countsWest ? -Math.abs(longitude.angle) : longitude.angle];
    if (isSite(site)) return site;
  }
  const [x, y, z] = ["X", "Y", "Z"].map((axis) => header.number(`OBSGEO-${axis}`) ?? NaN) as [number, number, number];
  if (!(Math.hypot(x, y, z) > 6e6)) return undefined;
  return [Math.atan2(z, POLAR_RATIO_SQUARED * Math.hypot(x, y)) / DEGREE, Math.atan2(y, x) / DEGREE];
}

/** Where the telescope pointed, in ICRS. Some mounts give it for the equinox of the date, which is worth seconds of BJD. */
export function icrsPointingOf(header: FitsHeader): Pointing | undefined {
  const pointing = pointingOf(header);
  const equinox = header.number("EQUINOX") ?? header.number("EPOCH") ?? 2000;
  if (!pointing || equinox === 2000 || Math.abs(equinox - 2000) > 200) return pointing;
  const { toIcrs } = frameOf(new FitsHeader().with({ EQUINOX: equinox }), "RA");
  return vectorToDegrees(rotate(toIcrs, vectorFromDegrees(...pointing)));
}

/** The airmass that a header states. */
export function airmassOf(header: FitsHeader): number | undefined {
  return ["AIRMASS", "SECZ", "AMSTART"]
    .map((keyword) => header.number(keyword))
    .find((value) => value! >= 0.99 && value! < 40);
}

/** As `20:00:43.71 +22:42:39.1`. */
export function formatSkyPosition(ra: number, dec: number): string {
  const sexagesimal = (value: number, digits: number, wrap: number): string => {
    const steps = Math.round(value * 3600 * 10 ** digits) % (wrap * 3600 * 10 ** digits);
    const whole = Math.floor(steps / 10 ** digits);
    const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
    return `${parts.map((part) => String(part).padStart(2, "0")).join(":")}.${String(steps % 10 ** digits).padStart(digits, "0")}`;
  };
  return `${sexagesimal(((ra + 360) % 360) / 15, 2, 24)} ${dec < 0 ? "-" : "+"}${sexagesimal(Math.abs(dec), 1, 360)}`;
}
