// Reads the stars of a reference catalogue from a table, under the column names that the usual sources give them.
import type { Table } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { parseNumber } from "../fits/header.ts";
import { NO_FILTER } from "../frames/names.ts";
import type { Point } from "../geometry/transform.ts";
import { isSkyPosition, parseAngle } from "./coordinates.ts";
import type { SkyGrid } from "./sky-grid.ts";

/** A star of known magnitude, at the pixel of a stack where it is expected. */
export interface ReferenceStar extends Point {
  readonly name: string | null;
  readonly mag: number;
}

export interface ReferenceStars {
  readonly stars: ReferenceStar[];
  readonly column: string;
  /** Whether the places came through the stack's WCS. */
  readonly isOnSky: boolean;
}

// These are matched against names in lower case and without punctuation, in this order.
const RA = [/^ra(deg|j2000|icrs|2000|hms)?$/, /^(alphaj2000|rightascension|coordra|raj2000deg)$/];
const DEC = [/^dec?(deg|j2000|icrs|2000|dms)?$/, /^(deltaj2000|declination|coorddec|dec?j2000deg)$/];
const X = [/^x(pix|pixel|image|centroid)?$/];
const Y = [/^y(pix|pixel|image|centroid)?$/];
const NAME = [/^auid$/, /^(name|star|designation|mainid)$/, /^(id|sourceid|source|label)$/];

function columnLike({ columnNames }: Table, patterns: readonly RegExp[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, "");
  return patterns.flatMap((pattern) => columnNames.filter((name) => pattern.test(plain(name))))[0];
}

/** The letter that catalogues use for a filter. Its case tells Sloan r from Cousins R. Unfiltered frames are tied to V. */
export function bandLetter(band: string): string {
  if (band === NO_FILTER || /^(c|cv|l|lum|luminance|clear|open|none|green|tg)$/i.test(band)) return "V";
  const sloan = /^(?:(?:sloan|sdss)[-_ ]?([ugriz])['p]?|s([ugriz])|([ugriz])(?:'|p|_?prime))$/i.exec(band);
  if (sloan) return (sloan[1] ?? sloan[2] ?? sloan[3]!).toLowerCase();
  const johnson = /^(?:(?:johnson|cousins|bessell?)[-_ ]?([ubvri])|([ri])c|(r)ed|(b)lue|([bv]))$/i.exec(band);
  return johnson ? johnson.slice(1).find(Boolean)!.toUpperCase() : band;
}

/** The column with the magnitudes of a band. `wanted` is a column's name, or a band's. */
function magnitudeColumn({ columnNames }: Table, wanted: string): string | undefined {
  const letter = bandLetter(wanted);
  const bandIn = (name: string): string => name.replace(/^mag(nitude)?[-_ ]?|[-_ ]?(mean_?)?(psf)?mag(nitude)?$/i, "");
  return (
    columnNames.find((name) => name === wanted) ??
    columnNames.find((name) => bandIn(name) === letter) ??
    // Such as "Rc_mag" for R, or "vmag" for V.
    columnNames.find((name) => bandIn(name) !== "" && bandLetter(bandIn(name)) === letter && bandIn(name) !== name) ??
    columnNames.find((name) => bandIn(name) === "")
  );
}

const numberIn = (cell: unknown): number | undefined => parseNumber(String(cell ?? ""));

/** The stars of a table with their pixels, or what is wrong with the table. Rows without a place or a magnitude are skipped. */
export function readReference(table: Table, wanted: string, grid: SkyGrid | undefined): ReferenceStars | string {
  const has = `It has the columns ${table.columnNames.join(", ")}.`;
  const column = magnitudeColumn(table, wanted);
  if (column === undefined) {
    const advice = didYouMean(wanted, table.columnNames) || " Name the column to use.";
    return `The reference catalogue has no magnitudes for ${wanted}. ${has}${advice}`;
  }
  const [ra, dec, x, y, name] = [RA, DEC, X, Y, NAME].map((patterns) => columnLike(table, patterns));
  const isOnSky = Boolean(grid && ra && dec);
  if (!isOnSky && !(x && y)) {
    return ra && dec
      ? "The stack has no WCS, so the reference catalogue needs the columns x and y, with each star's pixel in the stack. Or plate-solve the earliest frame and reduce again."
      : `The reference catalogue needs the columns ra and dec, or x and y. ${has}`;
  }
  const stars: ReferenceStar[] = [];
  for (const row of table) {
    const mag = numberIn(row[column]);
    const sky = isOnSky ? [parseAngle(String(row[ra!] ?? ""), 15), parseAngle(String(row[dec!] ?? ""))] : [];
    const place = isOnSky
      ? isSkyPosition(sky) && grid!.toPixel(sky[0]!, sky[1]!)
      : { x: numberIn(row[x!]) ?? NaN, y: numberIn(row[y!]) ?? NaN };
    // Catalogues write 99 or the like for a magnitude that they lack.
    if (!place || Number.isNaN(place.x + place.y) || mag === undefined || mag > 40 || mag < -5) continue;
    stars.push({
      x: place.x,
      y: place.y,
      mag,
      name: name === undefined ? null : String(row[name] ?? "").trim() || null,
    });
  }
  if (stars.length === 0) return `No row of the reference catalogue has both a place and a magnitude in ${column}.`;
  return { stars: stars.sort((a, b) => a.mag - b.mag), column, isOnSky };
}
