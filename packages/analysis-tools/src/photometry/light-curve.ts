// The light curve of one star, and the account of how it was made.
import type { Table } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { median } from "../images/statistics.ts";
import type { Catalog } from "./catalog.ts";
import { type Choice, choose, type Field } from "./choose.ts";
import { decimals, digits, FLAGS_COLUMN, floatColumn, tableOf } from "./columns.ts";
import { candidatesFor, type Rejection, scatterAgainst, whyUnusable } from "./comparisons.ts";
import type { Site } from "./coordinates.ts";
import { contaminationOf, MOST_CONTAMINATION } from "./crowding.ts";
import { type Candidate, type Ensemble, ratioTo, steadiest, summarize, trustedFlux } from "./ensemble.ts";
import { PhotometryError, type PhotometryProblem } from "./errors.ts";
import type { FoundStars } from "./find-star.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";
import { excessOf, type Scatter, spikesOf } from "./scatter.ts";
import { type FrameSource, type LeftOutPoint, readSeries, shareFlagged } from "./series.ts";
import { positionsIn, type StarList } from "./star-list.ts";
import { timesOfSeries } from "./times.ts";
import { fitZeroPoint, MAGNITUDES_PER_FLUX, type ZeroPoint } from "./zero-point.ts";

const { SATURATED, FEW_COMPARISONS, DIM, OUTLIER } = PHOTOMETRY_FLAGS;

const MOST_REFERENCE_STARS = 40;
/** In milliseconds. */
const LONGEST_STEP = 1_800_000;

/** A star that a light curve used. */
export type UsedStar = {
  /** Its `id`, place and reference name in the catalogue. */
  id: number;
  x: number;
  y: number;
  ra: number | null;
  dec: number | null;
  name: string | null;
  /** Its median flux in the aperture, at a transparency of 1. */
  level: number;
  /** Its relative scatter from point to point, against the ensemble. */
  scatter: number;
};

/** How a light curve was made. */
export type LightCurveSummary = {
  star: UsedStar;
  /** By falling weight. The weights add up to 1. */
  comparisons: (UsedStar & { weight: number })[];
  /** A steady star that is not in the ensemble. */
  check: UsedStar | null;
  /** The stars that were passed over although they are as bright as some that were used. */
  rejected: { id: number; x: number; y: number; reason: Rejection }[];
  /** In the frames' pixels. */
  aperture: number;
  annulus: number[];
  /** The scatter that the variances predict, and what was added to each error in quadrature to allow for more. */
  predicted: number;
  errorFloor: number;
  /** The magnitude of a star with a `level` of 1. */
  zeroPoint: ZeroPoint | null;
  /** What the user should know, in sentences. */
  notes: string[];
};

/** The outcome for one stack. With no star named and none that varies, it has neither a summary nor a problem. */
export type LightCurveReport = {
  summary?: LightCurveSummary;
  problem?: { kind: PhotometryProblem; message: string };
  leftOut: LeftOutPoint[];
};

/** A row of a light curve. A cell that is unknown is `null`. */
export type LightCurvePoint = Record<
  | "time_jd"
  | "flux"
  | "flux_err"
  | "flags"
  | "exposure"
  | "exptime"
  | "counts"
  | "transparency"
  | "fwhm"
  | "rotation"
  | "x"
  | "y"
  | "sky"
  | "peak",
  number
> &
  Record<"bjd_tdb" | "airmass" | "mag" | "mag_err" | "check_flux" | "check_flux_err" | "check_mag", number | null> & {
    file: string;
  };

function schemasFor(unit: string): Parameters<typeof tableOf<LightCurvePoint>>[1] {
  return {
    time_jd: floatColumn("The Julian date at mid-exposure, in UTC", "d"),
    bjd_tdb: floatColumn("The barycentric Julian date at mid-exposure, in TDB", "d"),
    flux: floatColumn("Relative to the comparison stars, with a median of 1"),
    flux_err: floatColumn("Its standard error"),
    airmass: floatColumn("At mid-exposure if the site is known, else the header's"),
    flags: FLAGS_COLUMN,
    file: { type: "string", description: "The raw frame" },
    exposure: { type: "int64", description: "The frame's id in the repository" },
    exptime: floatColumn("The exposure time", "s"),
    mag: floatColumn("By the reference stars, with no colour term", "mag"),
    mag_err: floatColumn("Its standard error, without that of the zero point", "mag"),
    check_flux: floatColumn("Of the check star, likewise with a median of 1"),
    check_flux_err: floatColumn("Its standard error"),
    check_mag: floatColumn("Of the check star", "mag"),
    counts: floatColumn("The star's own light in the aperture", unit),
    transparency: floatColumn("The comparison stars' light in the aperture, which is 1 in a typical frame"),
    fwhm: floatColumn("Of the frame's bright stars", "pix"),
    rotation: floatColumn("Of the frame against the stack: about 180 after a meridian flip", "deg"),
    x: floatColumn("The star's place on this frame", "pix"),
    y: floatColumn("Likewise", "pix"),
    sky: floatColumn("The sky in one pixel around the star", unit),
    peak: floatColumn("The star's highest pixel, above the sky", unit),
  };
}

/** Reads the star and all that may be compared with it. */
async function readField(
  sources: readonly FrameSource[],
  list: StarList,
  catalog: Catalog,
  found: Field["found"],
): Promise<Field & { references: number[] }> {
  const positions = positionsIn(list, catalog);
  const named = [found.star, ...found.comparisons, ...(found.check === undefined ? [] : [found.check])];
  if (named.some((star) => positions[star] === undefined)) {
    const message = "A star that was named is not among those that were measured. Run the task listStars again.";
    throw new PhotometryError("no star", message);
  }
  const isAvailable = (star: number): boolean =>
    positions[star] !== undefined && star !== found.star && star !== found.check;
  const candidates = candidatesFor(catalog, isAvailable, found.star);
  const isReference = (star: number): boolean => isAvailable(star) && typeof catalog.stars[star]!.ref_mag === "number";
  // Whoever names comparison stars of known magnitude wants the magnitudes to rest on those.
  const references = found.comparisons.some(isReference)
    ? found.comparisons.filter(isReference)
    : [...catalog.stars.keys()]
        .filter((star) => isReference(star) && !(catalog.stars[star]!.flags & SATURATED))
        .slice(0, MOST_REFERENCE_STARS);
  const stars = [...new Set([...named, ...candidates, ...references])];
  const series = await readSeries(
    sources,
    stars.map((star) => positions[star]!),
  );
  if (series.frames.length === 0) {
    const message = `None of the ${counted(sources.length, "frame")} can be used for a light curve. ${series.leftOut[0]!.file}: ${series.leftOut[0]!.cause}`;
    throw new PhotometryError("no frames", message, series.leftOut);
  }
  // The list is in the stack's pixels, which may be finer than the frames'.
  const inStack = (pixels: number): number => pixels * catalog.meta.pixel_ratio;
  const fwhm = inStack(median(series.frames.map((frame) => frame.fwhm)));
  const contamination = contaminationOf(list.stars, series.radii.map(inStack), fwhm).map(
    (shares) => shares[positions[found.star]!]!,
  );
  const inAperture: Field["inAperture"] = (aperture, star) => ({
    star,
    track: series.tracks[aperture]![stars.indexOf(star)]!,
  });
  return { catalog, series, found, candidates, contamination, inAperture, references };
}

/**
 * The relative variance that the stars show from point to point beyond their errors, as scintillation causes. It is
 * taken from the comparison stars, since the star's own may be real, but it is never more than the star itself shows.
 */
function varianceFloor({ members }: Ensemble, own: Scatter): number {
  const best = steadiest(members).map(({ scatter }) => scatter);
  const excess = median(best.map(({ white, expected }) => white - expected));
  const uncertainty = 1.25 * median(best.map(({ expected }) => expected)) * Math.sqrt(3 / (own.count * best.length));
  return members.length > 1 && excess > 2 * uncertainty ? Math.max(0, Math.min(excess, own.white - own.expected)) : 0;
}

/** The zero point of the light curve's own aperture, from the reference stars on the same frames. */
function zeroPointOf(
  { catalog, inAperture }: Field,
  references: readonly number[],
  choice: Choice,
): ZeroPoint | undefined {
  const { aperture, ensemble, check, rejected } = choice;
  const usable = references
    .map((star) => inAperture(aperture, star))
    .filter((candidate) => !whyUnusable(candidate) && rejected.get(candidate.star) !== "variable");
  const others = usable.filter(({ star }) => star !== check?.star);
  const sound = others.filter(({ track }) => shareFlagged(track, 0xff) < 0.5);
  return fitZeroPoint(
    ([sound, others].find(({ length }) => length > 0) ?? usable).map((candidate) => {
      const { level, scatter } = usedIn(ensemble, candidate);
      return {
        mag: catalog.stars[candidate.star]!.ref_mag!,
        flux: level,
        error: level * Math.sqrt(scatter.total / scatter.count),
      };
    }),
  );
}

/** A star's level and scatter. The only member of an ensemble has nothing to be compared with, so it has its own. */
function usedIn(ensemble: Ensemble, candidate: Candidate): { level: number; scatter: Scatter } {
  const member = ensemble.members.find(({ star }) => star === candidate.star);
  return member ?? summarize(ratioTo(ensemble, candidate, trustedFlux(candidate.track)));
}

function notesOn({ series, contamination }: Field, { aperture, ensemble: { members } }: Choice): string[] {
  const share = contamination[aperture]! / (1 + contamination[aperture]!);
  const disagreement = members.length === 2 ? excessOf(members[0]!.scatter, 5) : 0;
  const notes = [
    contamination[aperture]! > MOST_CONTAMINATION &&
      `Neighbours give about ${Math.round(100 * share)}% of the light in the aperture, so the star's changes seem that much smaller.`,
    members.length === 1 && "There is only one comparison star, so a change in it cannot be told from one in the star.",
    disagreement > 0 &&
      `The two comparison stars disagree by ${digits(100 * Math.sqrt(disagreement), 2)}% beyond their errors, so one of them may vary.`,
    series.frames[0]!.startSource === "file" &&
      "The headers have no time of exposure, so these are the times at which the files were written. A header map can name the right keyword.",
  ];
  return notes.filter((note) => note !== false);
}

function summaryOf(
  field: Field,
  choice: Choice,
): Pick<LightCurveSummary, "star" | "comparisons" | "check" | "rejected"> {
  const { stars } = field.catalog;
  const { aperture, ensemble, check, rejected } = choice;
  const used = (candidate: Candidate): UsedStar => {
    const { id, x, y, ra = null, dec = null, ref_name: name = null } = stars[candidate.star]!;
    const { level, scatter } = usedIn(ensemble, candidate);
    return { id, x, y, ra, dec, name, level: digits(level, 7), scatter: digits(Math.sqrt(scatter.white), 3) };
  };
  const sums = ensemble.weights.map((weights) =>
    weights.reduce((sum, weight, i) => sum + (weight / ensemble.weight[i]! || 0), 0),
  );
  const total = sums.reduce((sum, weight) => sum + weight, 0);
  const faintest = Math.min(...ensemble.members.map(({ star }) => stars[star]!.flux));
  return {
    star: used(field.inAperture(aperture, field.found.star)),
    comparisons: ensemble.members
      .map((member, n) => ({ ...used(member), weight: digits(sums[n]! / total, 3) }))
      .sort((a, b) => b.weight - a.weight),
    check: check && !whyUnusable(check) ? used(check) : null,
    rejected: [...rejected]
      .filter(([star]) => stars[star]!.flux >= faintest)
      .sort(([a], [b]) => a - b)
      .map(([star, reason]) => ({ id: stars[star]!.id, x: stars[star]!.x, y: stars[star]!.y, reason })),
  };
}

export interface LightCurveOptions {
  /** The star's place on the sky, if the user gave it. Otherwise the catalogue's is used. */
  readonly sky?: readonly [number, number] | undefined;
  /** In place of the headers'. */
  readonly site?: Site | undefined;
}

/** @throws PhotometryError if no frame can be used, or the star is saturated, off the frames or without a comparison. */
export async function makeLightCurve(
  sources: readonly FrameSource[],
  list: StarList,
  catalog: Catalog,
  found: FoundStars & { readonly star: number },
  options: LightCurveOptions,
): Promise<{ table: Table; report: LightCurveReport & { summary: LightCurveSummary } }> {
  const { references, ...field } = await readField(sources, list, catalog, found);
  const { frames, details, radii, annulus } = field.series;
  const choice = choose(field);
  const { aperture, ensemble } = choice;
  const target = field.inAperture(aperture, found.star);
  const { values, variances } = ratioTo(ensemble, target);
  const level = median([...values]);
  const scatter = scatterAgainst(ensemble, target);
  if (!(level > 0 && scatter.expected < 1)) {
    const message =
      "The star is too faint for single frames: in most of them it is lost in the noise. Take longer exposures.";
    throw new PhotometryError("no star", message, field.series.leftOut);
  }
  const stars = summaryOf(field, choice);
  const check = stars.check && ratioTo(ensemble, choice.check!, trustedFlux(choice.check!.track));
  const floor = varianceFloor(ensemble, scatter);
  const zeroPoint = zeroPointOf(field, references, choice);
  const magnitudeOf = (flux: number): number =>
    zeroPoint && flux > 0 ? decimals(zeroPoint.value - 2.5 * Math.log10(flux), 4) : NaN;
  const { ra, dec } = stars.star;
  const position = options.sky ?? (ra === null ? undefined : [ra, dec!]);
  const times = await timesOfSeries(frames, position && [position[0]!, position[1]!], options.site);
  const sorted = ensemble.transparency.filter(Number.isFinite).sort();
  const clear = sorted[Math.floor(0.8 * sorted.length)]!;

  // Frames that are hours apart may differ by any amount.
  const isInRun = (i: number): boolean =>
    [i - 1, i + 1].every((n) => Math.abs((frames[n] ?? frames[i]!).time - frames[i]!.time) < LONGEST_STEP);
  const outliers = new Set(spikesOf(values, variances).filter(isInRun));

  const leftOut = [...field.series.leftOut];
  const rows: LightCurvePoint[] = [];
  for (const [i, { exposure, name: file, seconds, fwhm, rotation }] of frames.entries()) {
    if (Number.isNaN(values[i])) {
      const cause = Number.isNaN(target.track.flux[i])
        ? "The star is off this frame, or on pixels without data."
        : "No comparison star can be measured on it.";
      leftOut.push({ exposure, file, cause });
      continue;
    }
    const error = Math.sqrt(variances[i]! + floor * values[i]! ** 2);
    const checkError = check ? Math.sqrt(check.variances[i]! + floor * check.values[i]! ** 2) : NaN;
    const flags =
      target.track.flags[i]! |
      (ensemble.coverage[i]! < 0.75 ? FEW_COMPARISONS : 0) |
      (ensemble.transparency[i]! < clear / 2 ? DIM : 0) |
      (outliers.has(i) ? OUTLIER : 0);
    rows.push({
      ...{
        time_jd: decimals(times.jd[i]!, 8),
        bjd_tdb: decimals(times.bjd[i]!, 8),
        airmass: decimals(times.airmass[i]!, 4),
      },
      ...{
        flux: digits(values[i]! / level, 7),
        flux_err: digits(error / level, 4),
        flags,
        file,
        exposure,
        exptime: seconds,
      },
      ...{
        mag: magnitudeOf(values[i]!),
        mag_err: zeroPoint && values[i]! > 0 ? decimals((MAGNITUDES_PER_FLUX * error) / values[i]!, 4) : NaN,
      },
      check_flux: check ? digits(check.values[i]! / stars.check!.level, 7) : NaN,
      check_flux_err: digits(checkError / (stars.check?.level ?? NaN), 4),
      check_mag: magnitudeOf(check?.values[i] ?? NaN),
      ...{ counts: digits(target.track.flux[i]!, 7), transparency: digits(ensemble.transparency[i]!, 6) },
      ...{ fwhm: decimals(fwhm, 2), rotation: decimals(rotation, 2), ...details[i]! },
    });
  }
  const notes = [...found.notes, ...choice.notes, ...notesOn(field, choice), ...times.notes];
  if (found.check !== undefined && !stars.check)
    notes.push(`The check star cannot be used: in most frames it is ${whyUnusable(choice.check!)}.`);
  const summary: LightCurveSummary = {
    ...stars,
    star: { ...stars.star, level: digits(level, 7) },
    ...{ aperture: radii[aperture]!, annulus: annulus.map((radius) => decimals(radius, 1)) },
    ...{ predicted: digits(Math.sqrt(scatter.expected), 3), errorFloor: digits(Math.sqrt(floor), 3) },
    zeroPoint: zeroPoint ?? null,
    notes,
  };
  return { table: tableOf(rows, schemasFor(catalog.meta.unit), {}), report: { summary, leftOut } };
}
