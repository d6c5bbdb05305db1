// Ranks the stars of a field by how much more they vary than stars of their brightness do.
import type { Table } from "@skybutler/daf-butler";
import { leastSquares } from "../geometry/least-squares.ts";
import { median } from "../images/statistics.ts";
import type { Catalog, CatalogStar } from "./catalog.ts";
import { digits, FLAGS_COLUMN, floatColumn, STAR_COLUMNS, tableOf } from "./columns.ts";
import { candidatesFor, screen, whyUnusable } from "./comparisons.ts";
import { contaminationOf } from "./crowding.ts";
import { type Candidate, combine, type Ensemble, ratioTo, steadiest, summarize, trustedFlux } from "./ensemble.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";
import { excessOf, type Scatter } from "./scatter.ts";
import { type FrameSource, readSeries, type Series, type SeriesFrame, shareFlagged } from "./series.ts";
import { positionsIn, type StarList } from "./star-list.ts";

const { CROWDED, BAD_PIXELS, OFF_CENTER } = PHOTOMETRY_FLAGS;

/** The frames are read again for each so many measurements, which bounds the memory however long the series is. */
const MOST_MEASUREMENTS = 2 ** 22;
const FEWEST_FRAMES = 3;
/** With fewer frames, a cosmic ray or a moment of bad seeing cannot be told from a true change. */
export const FEWEST_FRAMES_TO_TELL = 8;
const LEAST_SNR = 2;
/** A star is judged against so many on either side of it in brightness. */
const PEERS = 15;
/** A star is judged without its frames that have bad pixels, unless they are more than this share. */
const MOST_FRAMES_LOST = 0.7;
/** A steady star's flux may change by this much on bad pixels, and by this share of its neighbours' light. */
const [BAD_PIXEL_ERROR, NEIGHBOR_ERROR] = [0.02, 0.1];

/** A row of the ranking. */
export type RankedStar = Pick<CatalogStar, "id" | "x" | "y" | "ra" | "dec" | "flux" | "mag" | "flags"> & {
  rank: number;
  frames: number;
  scatter: number;
  expected: number;
  excess: number;
  amplitude: number;
  variable: boolean;
};

/** The ensemble of the whole field in one aperture. */
interface FieldAperture {
  /** Its position in the series. */
  readonly aperture: number;
  readonly radius: number;
  readonly ensemble: Ensemble;
  /** The relative variance that even the steady stars show beyond their errors. */
  readonly floor: number;
  /** For each star of the list, its neighbours' light as a share of its own. */
  readonly contamination: Float32Array;
}

interface Measured {
  readonly star: number;
  readonly scatter: Scatter;
  readonly amplitude: number;
  readonly flags: number;
  readonly floor: number;
  /** The relative variance that its neighbours and bad pixels could cause. */
  readonly allowance: number;
}

/** Takes out of a crowded star's series what follows the seeing, since that is its neighbours' light coming and going. */
function withoutSeeing(values: Float64Array, frames: readonly SeriesFrame[]): Float64Array {
  const usual = median(frames.map(({ fwhm }) => fwhm));
  const termsOf = (i: number): number[] => [1, frames[i]!.fwhm / usual - 1, (frames[i]!.fwhm / usual - 1) ** 2];
  const points = [...values.keys()].filter((i) => Number.isFinite(values[i]));
  const fit =
    points.length >= 10 &&
    leastSquares(
      points.map(termsOf),
      points.map((i) => values[i]!),
    );
  return fit ? values.map((value, i) => value - fit[1]! * termsOf(i)[1]! - fit[2]! * termsOf(i)[2]!) : values;
}

/** `position` is the star's in the list. */
function measure(
  field: FieldAperture,
  candidate: Candidate,
  position: number,
  frames: readonly SeriesFrame[],
): Measured | undefined {
  const { star, track } = candidate;
  const reason = whyUnusable(candidate);
  // A star that is faint in most frames may still flare in the rest.
  if (reason && reason !== "too faint") return undefined;
  const ratio = ratioTo(field.ensemble, candidate, trustedFlux(track, MOST_FRAMES_LOST));
  const values = shareFlagged(track, CROWDED) > 0.1 ? withoutSeeing(ratio.values, frames) : ratio.values;
  const { level, scatter } = summarize({ ...ratio, values });
  if (scatter.count < FEWEST_FRAMES || !(level > 0 && scatter.expected < LEAST_SNR ** -2)) return undefined;
  const sorted = values.filter(Number.isFinite).sort();
  const trim = Math.floor(0.03 * sorted.length);
  const usualFlags = Object.values(PHOTOMETRY_FLAGS).filter((flag) => shareFlagged(track, flag) > 0.1);
  const onBadPixels = shareFlagged(track, BAD_PIXELS) >= MOST_FRAMES_LOST ? BAD_PIXEL_ERROR : 0;
  return {
    ...{ star, scatter, floor: field.floor, amplitude: (sorted.at(-1 - trim)! - sorted[trim]!) / level },
    flags: usualFlags.reduce((sum: number, flag) => sum + flag, 0),
    allowance: (NEIGHBOR_ERROR * field.contamination[position]!) ** 2 + onBadPixels ** 2,
  };
}

/**
 * The smallest aperture that has an ensemble, which suits faint and crowded stars, and the one that suits the bright ones.
 * `stars` are the candidates for the ensemble, which come first in the series.
 */
function fieldApertures(
  { frames, tracks, radii }: Series,
  stars: readonly number[],
  list: StarList,
  pixelRatio: number,
): FieldAperture[] {
  if (frames.length < FEWEST_FRAMES) return [];
  const fits = tracks.map((own) => screen(stars.map((star, n) => ({ star, track: own[n]! }))).members);
  const most = Math.max(...fits.map(({ length }) => length));
  const serving = [...fits.keys()].filter((k) => fits[k]!.length >= Math.max(1, most / 2));
  if (serving.length === 0) return [];
  // The apertures are compared on the same stars, since each has others that are crowded or too faint.
  const scatters = fits.map((members) => new Map(members.map(({ star, scatter }) => [star, scatter.total])));
  const isBetter = (k: number, than: number): boolean =>
    median([...scatters[k]!].map(([star, total]) => total / (scatters[than]!.get(star) ?? NaN))) < 1;
  const best = serving.reduce((chosen, k) => (isBetter(k, chosen) ? k : chosen));
  return [...new Set([serving[0]!, best])].map((aperture) => {
    const [members, radius] = [fits[aperture]!, radii[aperture]!];
    const floor = members.length < 3 ? 0 : median(steadiest(members).map(({ scatter }) => excessOf(scatter, 0)));
    const contamination = contaminationOf(list.stars, [radius * pixelRatio], list.fwhm)[0]!;
    return { aperture, radius, ensemble: combine(members), floor, contamination };
  });
}

/**
 * Of a star's results in each aperture, the one in which it should be steadiest. A true change shows in every aperture,
 * so if the star varies much less in the other, its neighbours or the seeing were the cause, and the other is taken.
 */
function mostTelling(results: readonly Measured[]): Measured {
  const expectedOf = ({ scatter, floor, allowance }: Measured): number => scatter.expected + floor + allowance;
  const [best, other] = results.toSorted((a, b) => expectedOf(a) - expectedOf(b));
  return other && 2 * other.scatter.total < best!.scatter.total ? other : best!;
}

/** `measured` is in order of brightness. */
function ranked(measured: readonly Measured[], { stars }: Catalog): RankedStar[] {
  const ratios = measured.map(({ scatter, floor }) => scatter.total / (scatter.expected + floor));
  const rows = measured.map(({ star, scatter, amplitude, flags, floor, allowance }, n) => {
    const peers = [...ratios.slice(Math.max(0, n - PEERS), n), ...ratios.slice(n + 1, n + 1 + PEERS)];
    const scale = peers.length < 4 ? 1 : Math.max(1, median(peers));
    const expected = scale * (scatter.expected + floor) + allowance;
    const byChance = Math.max(1.4, 1 + 5 / Math.sqrt(2 * (scatter.count - 1)));
    // The errors that all stars have differ much from star to star, so three times the usual is allowed.
    const bar = scale * (scatter.expected * byChance ** 2 + 9 * floor) + 4 * allowance;
    const { id, x, y, ra, dec, flux, mag } = stars[star]!;
    return {
      ...{ id, x, y, ...(ra !== undefined && { ra, dec }), flux, ...(mag !== undefined && { mag }) },
      ...{
        frames: scatter.count,
        scatter: digits(Math.sqrt(scatter.total), 3),
        expected: digits(Math.sqrt(expected), 3),
      },
      ...{ excess: digits(Math.sqrt(scatter.total / expected), 3), amplitude: digits(amplitude, 3), flags },
      // What is bright and has no centre, such as the peak of a nebula, changes with the seeing and is no star.
      variable: scatter.count >= FEWEST_FRAMES_TO_TELL && scatter.total > bar && !(flags & OFF_CENTER),
    };
  });
  rows.sort((a, b) => Number(b.variable) - Number(a.variable) || b.excess - a.excess);
  return rows.map((row, n) => ({ rank: n + 1, ...row }));
}

const SCHEMAS = {
  rank: { type: "int32", description: "From 1: the variables first, then by falling excess" },
  ...STAR_COLUMNS,
  flux: floatColumn("In the stack"),
  mag: floatColumn("In the stack", "mag"),
  frames: { type: "int32", description: "How many frames were used" },
  scatter: floatColumn("The standard deviation of its relative flux, without lone outliers"),
  expected: floatColumn("That of a steady star of its brightness"),
  excess: floatColumn("The scatter over the expected one"),
  amplitude: floatColumn("The range of its relative flux, without the highest and lowest 3%"),
  variable: { type: "bool", description: "Whether the excess is beyond chance and the usual errors" },
  flags: FLAGS_COLUMN,
} as const;

/** The ranking of every star that is unsaturated and on most frames. It is empty if there are too few frames or stars. */
export async function rankingOf(sources: readonly FrameSource[], list: StarList, catalog: Catalog): Promise<Table> {
  const positions = positionsIn(list, catalog);
  const isListed = (star: number): boolean => positions[star] !== undefined;
  const listed = [...positions.keys()].filter(isListed);
  const candidates = candidatesFor(catalog, isListed);
  const atOnce = Math.ceil(MOST_MEASUREMENTS / (4 * sources.length));
  const measured: Measured[] = [];
  let fields: FieldAperture[] | undefined;
  for (let first = 0; first < listed.length && fields?.length !== 0; first += atOnce) {
    const stars = listed.slice(first, first + atOnce);
    // Every third aperture is enough to tell a true change from a false one.
    const series = await readSeries(
      sources,
      [...candidates, ...stars].map((star) => positions[star]!),
      (k) => k % 3 === 0,
    );
    fields ??= fieldApertures(series, candidates, list, catalog.meta.pixel_ratio);
    for (const [n, star] of stars.entries()) {
      const results = fields.flatMap((field) => {
        const track = series.tracks[field.aperture]![candidates.length + n]!;
        return measure(field, { star, track }, positions[star]!, series.frames) ?? [];
      });
      if (results.length > 0) measured.push(mostTelling(results));
    }
  }
  return tableOf(ranked(measured, catalog), SCHEMAS, { apertures: fields?.map(({ radius }) => radius) ?? [] });
}
