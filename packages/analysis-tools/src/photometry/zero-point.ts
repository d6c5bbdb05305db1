// Gives a catalogue its zero point and magnitudes, from the stars that it shares with a reference catalogue.
import type { Table } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import type { FitsImageInfo } from "../fits/image.ts";
import { apply, distance, IDENTITY, type Point, type Transform } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import type { Star } from "../stars/detect.ts";
import { matchStars } from "../stars/match.ts";
import { StarIndex } from "../stars/star-index.ts";
import { type Catalog, placedOnSky } from "./catalog.ts";
import { decimals } from "./columns.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";
import { type ReferenceStar, readReference } from "./reference.ts";
import { skyGridOf } from "./sky-grid.ts";
import { asStarField, starListOf } from "./star-list.ts";

/** The error of a magnitude, for a relative error of 1 in the flux. */
export const MAGNITUDES_PER_FLUX = 2.5 / Math.LN10;
/** Reference magnitudes are hardly better than this, and colours are not allowed for. */
const LEAST_ERROR = 0.02;
/** Stars that disagree by more than this were matched by chance. */
const MOST_SCATTER = 0.5;

export interface ZeroPoint {
  readonly value: number;
  readonly error: number;
  readonly scatter: number;
  readonly stars: number;
}

/** The weighted mean of the zero points that single stars give, without those that are far from the rest. */
export function fitZeroPoint(stars: readonly { mag: number; flux: number; error: number }[]): ZeroPoint | undefined {
  const all = stars
    .filter(({ flux, error }) => flux > 5 * error)
    .map(({ mag, flux, error }) => ({
      value: mag + 2.5 * Math.log10(flux),
      error: Math.hypot(LEAST_ERROR, (MAGNITUDES_PER_FLUX * error) / flux),
    }));
  if (all.length === 0) return undefined;
  const middle = median(all.map(({ value }) => value));
  const scatter = 1.4826 * median(all.map(({ value }) => Math.abs(value - middle)));
  const kept = all.filter(({ value, error }) => Math.abs(value - middle) <= 3 * Math.max(scatter, error));
  const total = kept.reduce((sum, { error }) => sum + error ** -2, 0);
  const value = kept.reduce((sum, star) => sum + star.value * star.error ** -2, 0) / total;
  const misfit = kept.reduce((sum, star) => sum + ((star.value - value) / star.error) ** 2, 0);
  // With few stars their scatter says little, so the error is then no less than their own errors give.
  const ratio = Math.max(misfit / Math.max(1, kept.length - 1), kept.length < 5 ? 1 : 0);
  return { value, error: Math.sqrt(ratio / total), scatter, stars: kept.length };
}

/** The reference star of each catalogue star that has one, by its position, and the correction that the WCS needed. */
function matchReference(
  catalog: Catalog,
  references: readonly ReferenceStar[],
  reach: number,
): { matches: Map<number, ReferenceStar>; correction: Transform | undefined } {
  const list = starListOf(catalog);
  const { width, height } = list;
  const isWithin = ({ x, y }: Point, margin: number): boolean =>
    Math.abs(x - width / 2) < (0.5 + margin) * width && Math.abs(y - height / 2) < (0.5 + margin) * height;
  const near = references
    .filter((star) => isWithin(star, 0.25))
    .map((star): ReferenceStar & Star => ({ ...star, flux: 10 ** (-0.4 * star.mag), snr: 100 }));
  const index = new StarIndex(list.stars, reach);
  let pairs = index.pairs(near, IDENTITY);
  // A WCS that came from the mount and not from the stars may be arcminutes off, so the pattern of the stars is tried too.
  const pattern = matchStars(asStarField({ ...list, stars: near }), asStarField(list));
  const isOff =
    pattern && pattern.pairs.length >= 5 && median(pattern.pairs.map(([a, b]) => distance(a, b))) > reach / 2;
  if (isOff) pairs = index.pairs(near, pattern.transform);
  const positions = new Map(list.stars.map((star, n) => [star, n]));
  const correction = isOff ? pattern.transform : undefined;

  // Stars that match only by chance are few among those that the stack must show.
  const bright = near.filter((star) => isWithin(apply(correction ?? IDENTITY, star), 0)).slice(0, list.stars.length);
  const byChance = (bright.length * list.stars.length * Math.PI * reach ** 2) / (width * height);
  const matchedBright = index.hits(bright, correction ?? IDENTITY);
  const isConvincing = matchedBright >= Math.min(bright.length / 2, 3 * byChance + 3);
  const matches = isConvincing
    ? pairs.map(([from, to]) => [positions.get(to)!, from as ReferenceStar & Star] as const)
    : [];
  return { matches: new Map(matches), correction };
}

/** The catalogue with magnitudes, or else with a `reference_problem` in its metadata. `wanted` names a column or a band. */
export function withMagnitudes(catalog: Catalog, stack: FitsImageInfo, table: Table, wanted: string): Catalog {
  const failed = (problem: string): Catalog => ({ ...catalog, meta: { ...catalog.meta, reference_problem: problem } });
  const reference = readReference(table, wanted, skyGridOf(stack));
  if (typeof reference === "string") return failed(reference);
  const { matches, correction } = matchReference(catalog, reference.stars, Math.max(2, catalog.meta.fwhm));
  if (matches.size === 0) {
    return failed(
      `The ${counted(reference.stars.length, "star")} of the reference catalogue do not lie on the stack's stars. Check that it covers this field, with RA in degrees or as h:m:s.`,
    );
  }
  const { SATURATED } = PHOTOMETRY_FLAGS;
  const fitTo = (isFit: (flags: number) => boolean): ZeroPoint | undefined =>
    fitZeroPoint(
      [...matches].flatMap(([n, { mag }]) => {
        const { flux, flux_err, flags } = catalog.stars[n]!;
        return isFit(flags) ? { mag, flux, error: flux_err } : [];
      }),
    );
  const zeroPoint = fitTo((flags) => flags === 0) ?? fitTo((flags) => !(flags & SATURATED));
  if (!zeroPoint)
    return failed(
      "Every star of the reference catalogue is saturated or too faint in the stack. Give one with other stars.",
    );
  if (zeroPoint.scatter > MOST_SCATTER) {
    return failed(
      `The reference catalogue's column ${reference.column} disagrees with the stars by ${zeroPoint.scatter.toFixed(1)} magnitudes. Check that it holds magnitudes, and that the WCS is right.`,
    );
  }
  const isCorrected = reference.isOnSky && correction !== undefined;
  const placed = isCorrected ? placedOnSky(catalog.stars, skyGridOf(stack, correction)) : catalog.stars;
  return {
    stars: placed.map((star, n) => ({
      ...star,
      mag: decimals(zeroPoint.value - 2.5 * Math.log10(star.flux), 4),
      mag_err: decimals((MAGNITUDES_PER_FLUX * star.flux_err) / star.flux, 4),
      ref_name: matches.get(n)?.name ?? null,
      ref_mag: matches.get(n)?.mag ?? null,
    })),
    meta: {
      ...catalog.meta,
      zero_point: decimals(zeroPoint.value, 4),
      zero_point_err: decimals(zeroPoint.error, 4),
      zero_point_stars: zeroPoint.stars,
      reference_column: reference.column,
      ...(isCorrected && { wcs_correction: [...correction] }),
    },
  };
}
