// The options of `photometry`, and the settings of the tasks that they come to.
import { InvalidArgumentError, type Table } from "@skybutler/daf-butler";
import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import { COLORS, type Color } from "../calibration/bayer.ts";
import { isSite, isSkyPosition } from "../photometry/coordinates.ts";
import type { NamedStars, StarPlace } from "../photometry/find-star.ts";
import type { ReportWriter } from "../workflow/export-report.ts";
import { type LargeWorkOptions, WORK_OPTIONS } from "../workflow/steps.ts";
import type { AavsoOptions } from "./aavso.ts";

export interface PhotometryOptions extends LargeWorkOptions, NamedStars {
  /** The target's name, as the stacks have it. It may be left out if the repository has only one. */
  readonly target?: string | undefined;
  /** Only these filters. By default, all of the target's. */
  readonly bands?: readonly string[] | undefined;
  /** The star's name, for the light curve's files, its plot and the AAVSO. By default, the target's. */
  readonly name?: string | undefined;
  /** The aperture's radius in pixels. By default it is chosen. */
  readonly aperture?: number | undefined;
  /** The colour to measure in a colour camera's frames. By default, their grey. */
  readonly channel?: Color | undefined;
  /** In degrees north and east, in place of what the headers say. */
  readonly site?: readonly [latitude: number, longitude: number] | undefined;
  /** Stars of known magnitude, with the columns `ra` and `dec`, or `x` and `y`. */
  readonly reference?: Table | undefined;
  /** Its column of magnitudes. By default, the one that is named after the band. */
  readonly referenceColumn?: string | undefined;
  /** The folder to write the light curves, catalogues and charts to. */
  readonly export?: string | undefined;
  /** Also write each light curve there in the AAVSO's extended format. */
  readonly aavso?: AavsoOptions | undefined;
  /** Writes the export's `report.html`, also when a task fails. Without it there is none. */
  readonly report?: ReportWriter | undefined;
}

const OPTIONS: OptionNames<PhotometryOptions> = {
  ...{ target: true, bands: true, star: true, comparisons: true, check: true, name: true, aperture: true },
  ...{ channel: true, site: true, reference: true, referenceColumn: true, export: true, aavso: true, report: true },
  ...WORK_OPTIONS,
};

function refuse(message: string): never {
  throw new InvalidArgumentError(message);
}

function checkPlace(place: StarPlace): void {
  checkOptions("A star's place", place, { sky: true, pixel: true });
  const { sky, pixel } = place;
  if (!sky && !pixel) refuse("A star's place needs sky: [ra, dec] or pixel: [x, y].");
  if (sky && !(sky.length === 2 && isSkyPosition(sky)))
    refuse(`${sky} is no place on the sky. Give [ra, dec] in degrees.`);
  if (pixel && !(pixel.length === 2 && pixel.every(Number.isFinite))) refuse(`${pixel} is no pixel. Give [x, y].`);
}

/** @throws InvalidArgumentError */
export function checkPhotometryOptions(options: PhotometryOptions): void {
  checkOptions("photometry", options, OPTIONS);
  const { star, check, comparisons = [], aperture, site, channel, aavso } = options;
  for (const place of [star, check, ...comparisons]) if (place) checkPlace(place);
  if (aperture !== undefined && !(aperture >= 1 && aperture <= 200))
    refuse(`The aperture's radius is ${aperture}. Give 1 to 200 pixels.`);
  if (site && !isSite(site)) refuse(`${site} is no place on the Earth. Give [latitude, longitude] in degrees.`);
  if (channel && !COLORS.includes(channel)) refuse(`The channel is ${channel}. Give R, G or B.`);
  if (options.referenceColumn !== undefined && !options.reference)
    refuse("A column of magnitudes was named, but no reference catalogue was given.");
  if (!aavso) return;
  checkOptions("aavso", aavso, { observer: true, chart: true });
  if (!/^[a-z\d]{1,5}$/i.test(aavso.observer ?? ""))
    refuse(`"${aavso.observer}" is no AAVSO observer code, which has up to five letters and digits.`);
  if (options.export === undefined) refuse("The AAVSO's report needs an export folder to go to.");
  if (!star) refuse("The AAVSO's report needs the place of the star that it is about.");
}

/** The options as `label:field=value`. */
export function settingsFor(options: PhotometryOptions): string[] {
  const { star, check, comparisons = [], aperture, channel, site, reference, referenceColumn } = options;
  const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);
  const values = {
    "catalogStars:useReference": reference && true,
    // A colour camera's green is closest to V, and the AAVSO ties it to that.
    "catalogStars:referenceColumn": referenceColumn ?? (reference && (channel === "G" ? "V" : channel)),
    "measureStars:radii": aperture && [aperture],
    "measureStars:channel": channel,
    "lightCurve:star": star?.sky,
    "lightCurve:pixel": star?.pixel,
    "lightCurve:comparisonStars": unlessEmpty(comparisons.filter(({ pixel }) => !pixel).map(({ sky }) => sky)),
    "lightCurve:comparisonPixels": unlessEmpty(comparisons.flatMap(({ pixel }) => (pixel ? [pixel] : []))),
    "lightCurve:checkStar": check?.sky,
    "lightCurve:checkPixel": check?.pixel,
    "lightCurve:site": site,
  };
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`,
  );
}
