// The catalogue of a stack: its stars with their places, fluxes, widths and flags.
import type { Table } from "@skybutler/daf-butler";
import { type FitsImage, rowsOf } from "../fits/image.ts";
import { median } from "../images/statistics.ts";
import { type DetectOptions, findStars } from "../stars/detect.ts";
import { decimals, digits, FLAGS_COLUMN, floatColumn, STAR_COLUMNS, tableOf } from "./columns.ts";
import { annulusFor, type Measurements, measurable, measurePlaces } from "./measure-stars.ts";
import { type SkyGrid, skyGridOf } from "./sky-grid.ts";

/** Radii in widths of the stars: one that neighbours hardly reach, one with a good signal, and one with nearly all light. */
const [CORE, MAIN, WHOLE] = [0.6, 1.5, 3.2];
/** Where few frames cover a stack, its noise is higher than detection allows for. This takes out what that finds. */
const LEAST_SNR = 3;

/** A row of a catalogue. The columns on the sky need a WCS, and those after them a reference catalogue. */
export type CatalogStar = {
  id: number;
  x: number;
  y: number;
  ra?: number | null;
  dec?: number | null;
  flux: number;
  flux_err: number;
  core_flux: number;
  peak: number;
  sky: number;
  fwhm: number | null;
  ellipticity: number | null;
  flags: number;
  mag?: number | null;
  mag_err?: number | null;
  ref_name?: string | null;
  ref_mag?: number | null;
};

/** The metadata of a catalogue's table. */
export type CatalogMeta = {
  /** Of the stack: its size, the width of its stars, its unit, its number of frames, and the exposure whose pixels it has. */
  width: number;
  height: number;
  fwhm: number;
  unit: string;
  frames: number;
  grid: number | null;
  /** How many of its pixels lie across one of the frames', which is more than 1 for binned frames on a finer grid. */
  pixel_ratio: number;
  /** The settings with which the stars were found, and whether there were more stars than those allow. */
  detection: string;
  is_full: boolean;
  /** The radius in which `flux` was measured, and the factor that then made it the whole flux. */
  aperture: number;
  aperture_correction: number;
  /** The magnitude of a star with a flux of 1, its error, and the stars and the column of the reference that gave it. */
  zero_point?: number;
  zero_point_err?: number;
  zero_point_stars?: number;
  reference_column?: string;
  /** Why a reference catalogue gave no zero point. */
  reference_problem?: string;
  /** If the reference showed the WCS to be off: from the pixel at which the WCS puts a star to the one where it is. */
  wcs_correction?: number[];
};

export interface Catalog {
  readonly stars: readonly CatalogStar[];
  readonly meta: CatalogMeta;
}

/** The stars with their places on the sky. */
export function placedOnSky(stars: readonly CatalogStar[], grid: SkyGrid | undefined): CatalogStar[] {
  return stars.map((star) => {
    if (!grid) return star;
    const [ra = null, dec = null] = grid.toSky(star)?.map((angle) => Number(angle.toFixed(7))) ?? [];
    return { ...star, ra, dec };
  });
}

/**
 * By how much the variance of a sum of a stack's pixels exceeds the sum of their variances, since resampling makes
 * neighbours share their noise. It is measured on the differences of blocks of pixels that lie side by side.
 */
function varianceFactorOf({ width, height, pixels, variance }: FitsImage, pixelRatio: number): number {
  const side = Math.round(6 * pixelRatio);
  const step = side * Math.max(1, Math.round(Math.sqrt((width * height) / 6000) / side));
  const ratios: number[] = [];
  for (let top = 0; top + side <= height; top += step) {
    for (let left = 0; left + 2 * side <= width; left += 2 * step) {
      let [difference, expected] = [0, 0];
      for (let n = 0; n < side * side; n++) {
        const at = (top + Math.floor(n / side)) * width + left + (n % side);
        difference += pixels[at]! - pixels[at + side]!;
        expected += variance![at]! + variance![at + side]!;
      }
      ratios.push(difference ** 2 / expected);
    }
  }
  // The median of a squared Gaussian is 0.455 of its mean. In a crowded field the blocks hold stars, hence the upper bound.
  return Math.min(8 * pixelRatio ** 2, Math.max(1, median(ratios) / 0.455 || 1));
}

/** The ratio of the light in the widest aperture to that in another, from the brightest stars that have no flags. */
function correctionOf({ apertures }: Measurements, aperture: number): number {
  const [own, whole] = [apertures[aperture]!, apertures.at(-1)!];
  const clear = [...whole.flux.keys()].filter((n) => whole.flux[n]! > 20 * whole.error[n]!);
  // In a crowded field no star has the widest aperture to itself.
  const choices = [whole, own].map(({ flags }) => clear.filter((n) => flags[n] === 0));
  const best = (choices.find(({ length }) => length > 0) ?? [])
    .sort((a, b) => own.flux[b]! - own.flux[a]!)
    .slice(0, 25);
  return Math.max(1, median(best.map((n) => whole.flux[n]! / own.flux[n]!)) || 1);
}

/** Finds and measures the stars of a stack. They are numbered from 1, brightest first. */
export async function catalogOf(stack: FitsImage, options: Required<DetectOptions>): Promise<Catalog> {
  const { header, width, height } = stack;
  const pixelRatio = header.number("PIXRATIO") ?? 1;
  const image = measurable(rowsOf(stack));
  const { stars: found, fwhm } = findStars(stack, options);
  const radii = [CORE, MAIN, WHOLE].map((widths, k) => Math.max(1.2 + k, widths * fwhm));
  const settings = { annulus: annulusFor(fwhm, radii[2]!), fwhm, varianceFactor: varianceFactorOf(stack, pixelRatio) };
  // Detection measures in a wide aperture, which gives a faint star the light of a bright neighbour. The cores say who crowds whom.
  const [cores] = (await measurePlaces(image, found, { ...settings, radii: radii.slice(0, 1) })).apertures;
  const stars = found.map(({ x, y }, n) => ({ x, y, flux: cores!.flux[n]! })).filter(({ flux }) => flux > 0);
  const measured = await measurePlaces(image, stars, { ...settings, radii });
  const [core, main] = measured.apertures;
  const [coreCorrection, correction] = [correctionOf(measured, 0), correctionOf(measured, 1)];
  const rows = [...stars.keys()]
    .filter((n) => core!.flux[n]! > LEAST_SNR * core!.error[n]! && main!.flux[n]! > 0)
    .sort((a, b) => main!.flux[b]! - main!.flux[a]!)
    .map((n, position) => ({
      id: position + 1,
      x: decimals(measured.x[n]!, 3),
      y: decimals(measured.y[n]!, 3),
      flux: digits(correction * main!.flux[n]!, 7),
      flux_err: digits(correction * main!.error[n]!, 4),
      core_flux: digits(coreCorrection * core!.flux[n]!, 6),
      peak: digits(measured.peak[n]!, 5),
      sky: digits(measured.sky[n]!, 6),
      fwhm: decimals(measured.fwhm[n]!, 2),
      ellipticity: decimals(measured.ellipticity[n]!, 3),
      flags: main!.flags[n]!,
    }));
  const meta = {
    ...{ width, height, fwhm: digits(fwhm, 4), unit: header.text("BUNIT") ?? "adu/s" },
    ...{ frames: header.number("NCOMBINE") ?? 1, grid: header.number("GRIDEXP") ?? null, pixel_ratio: pixelRatio },
    ...{ detection: `sigmas=${options.sigmas}, limit=${options.limit}`, is_full: found.length >= options.limit },
    ...{ aperture: digits(radii[1]!, 4), aperture_correction: digits(correction, 5) },
  };
  return { stars: placedOnSky(rows, skyGridOf(stack)), meta };
}

export function catalogTable({ stars, meta }: Catalog): Table {
  const { unit } = meta;
  const schemas = {
    ...STAR_COLUMNS,
    flux: floatColumn("The whole flux, from an aperture of 1.5 FWHM", unit),
    flux_err: floatColumn("Its standard error", unit),
    core_flux: floatColumn("The whole flux, from an aperture of 0.6 FWHM, which neighbours hardly reach", unit),
    peak: floatColumn("The highest pixel, above the sky", unit),
    sky: floatColumn("The sky in one pixel", unit),
    fwhm: floatColumn("From the second moments", "pix"),
    ellipticity: floatColumn("1 less the ratio of the short axis to the long one"),
    flags: FLAGS_COLUMN,
    mag: floatColumn("By the zero point, with no colour term", "mag"),
    mag_err: floatColumn("Its standard error, without that of the zero point", "mag"),
    ref_name: { type: "string", description: "Its name in the reference catalogue" },
    ref_mag: floatColumn("Its magnitude in the reference catalogue", "mag"),
  } as const;
  return tableOf(stars, schemas, meta);
}

export function catalogFrom(table: Table<object>): Catalog {
  return { stars: table.toRows() as CatalogStar[], meta: table.meta as CatalogMeta };
}
