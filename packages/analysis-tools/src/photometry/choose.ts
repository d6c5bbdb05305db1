// Decides in which aperture and against which stars a light curve is made, or says why none can be.
import { counted, groupBy } from "@skybutler/daf-butler/internal";
import type { Catalog } from "./catalog.ts";
import {
  bestNeighborhood,
  costOf,
  dispensable,
  mostAlike,
  type Rejection,
  type Screened,
  screen,
  whyUnusable,
  worthwhile,
} from "./comparisons.ts";
import { MOST_CONTAMINATION } from "./crowding.ts";
import { type Candidate, combine, type Ensemble, fitMembers, variableMembers } from "./ensemble.ts";
import { PhotometryError } from "./errors.ts";
import { type FoundStars, formatPixel } from "./find-star.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";
import { type Series, shareFlagged } from "./series.ts";

/** What a choice is made from. */
export interface Field {
  readonly catalog: Catalog;
  readonly series: Series;
  readonly found: FoundStars & { readonly star: number };
  /** The stars to try as comparisons, as positions in the catalogue. */
  readonly candidates: readonly number[];
  /** For each aperture, the neighbours' light as a share of the star's own. */
  readonly contamination: readonly number[];
  /** A star of the series in one of its apertures. */
  inAperture(aperture: number, star: number): Candidate;
}

export interface Choice {
  readonly aperture: number;
  readonly ensemble: Ensemble;
  readonly check: Candidate | undefined;
  readonly rejected: ReadonlyMap<number, Rejection>;
  readonly notes: readonly string[];
}

/** The apertures that hold the star whole in nearly as many frames as the smallest does, and little of its neighbours. */
function aperturesFor({ catalog, series, found, contamination, inAperture }: Field): number[] {
  const { frames, radii, leftOut } = series;
  const tracks = radii.map((_, k) => inAperture(k, found.star).track);
  const counts = tracks.map(({ flux }) => flux.filter(Number.isFinite).length);
  const star = `The star at pixel ${formatPixel(catalog.stars[found.star]!)}`;
  if (counts[0] === 0) {
    const message = `${star} is off the frames: in none of the ${frames.length} does its aperture lie wholly on pixels with data.`;
    throw new PhotometryError("off the frames", message, leftOut);
  }
  const saturated = tracks.map((track) => Math.round(frames.length * shareFlagged(track, PHOTOMETRY_FLAGS.SATURATED)));
  if (2 * saturated[0]! > counts[0]!) {
    const message = `${star} is saturated in ${saturated[0]} of ${counted(counts[0]!, "frame")}, so its changes cannot be measured. Take shorter exposures, or defocus.`;
    throw new PhotometryError("saturated", message, leftOut);
  }
  // A bright neighbour in the aperture would lower the scatter, and the depth of a transit with it.
  const allowed = Math.max(MOST_CONTAMINATION, 1.5 * contamination[0]!);
  const isSound = (k: number): boolean => counts[k]! - saturated[k]! >= 0.95 * (counts[0]! - saturated[0]!);
  return [...radii.keys()].filter((k) => k === 0 || (isSound(k) && contamination[k]! <= allowed));
}

/** The comparisons that the user named, all of which must serve. */
function namedMembers({ found, inAperture }: Field, aperture: number): Screened {
  const candidates = found.comparisons.map((star) => inAperture(aperture, star));
  const rejected = new Map<number, Rejection>();
  for (const candidate of candidates) {
    const reason = whyUnusable(candidate);
    if (reason) rejected.set(candidate.star, reason);
  }
  return { members: rejected.size > 0 ? [] : fitMembers(candidates), rejected };
}

function noComparison({ catalog, found, series }: Field, rejected: Screened["rejected"]): PhotometryError {
  const fail = (message: string): PhotometryError => new PhotometryError("no comparison", message, series.leftOut);
  if (found.comparisons.length > 0) {
    const [star, reason] = [...rejected][0] ?? [found.comparisons[0]!, "too faint"];
    return fail(
      `The comparison star at pixel ${formatPixel(catalog.stars[star]!)} is not usable: in most frames it is ${reason}. Name another, or none to have them chosen.`,
    );
  }
  const reasons = [...groupBy([...rejected.values()], (reason) => reason)].map(
    ([reason, { length }]) => `${length} ${length === 1 ? "is" : "are"} ${reason}`,
  );
  const why = reasons.length > 0 ? `of the other stars, ${reasons.join(" and ")}` : "the stack shows no other star";
  return fail(
    `The star at pixel ${formatPixel(catalog.stars[found.star]!)} has no usable comparison star: ${why}. It needs an unsaturated one that stays on the frames.`,
  );
}

/** @throws PhotometryError if the star is saturated or off the frames, or has no usable comparison. */
export function choose(field: Field): Choice {
  const { catalog, found, candidates, inAperture } = field;
  const isNamed = found.comparisons.length > 0;
  const trials = aperturesFor(field).map((aperture) => {
    const target = inAperture(aperture, found.star);
    const { members, rejected } = isNamed
      ? namedMembers(field, aperture)
      : screen(
          candidates.map((star) => inAperture(aperture, star)),
          target,
        );
    const cost = members.length > 0 ? costOf(combine(isNamed ? members : worthwhile(members, target)), target) : NaN;
    return { aperture, target, members, rejected, cost };
  });
  const best = trials.filter(({ members }) => members.length > 0).sort((a, b) => a.cost - b.cost || 0)[0];
  if (!best) throw noComparison(field, trials[0]!.rejected);

  const { aperture, target, members, rejected } = best;
  const namedCheck = found.check === undefined ? undefined : inAperture(aperture, found.check);
  if (isNamed) {
    const notes = variableMembers(fitMembers([...members, target]))
      .filter(({ star }) => star !== found.star)
      .map(({ star }) => `The comparison star at pixel ${formatPixel(catalog.stars[star]!)} seems to vary.`);
    const others = candidates.filter((star) => !found.comparisons.includes(star));
    const steady = namedCheck ? [] : screen(others.map((star) => inAperture(aperture, star))).members;
    const check = namedCheck ?? mostAlike(steady, target, catalog);
    return { aperture, ensemble: combine(members), check, rejected, notes };
  }
  const near = bestNeighborhood(members, target, catalog);
  const check = namedCheck ?? mostAlike(dispensable(near, target), target, catalog);
  const ensemble = combine(
    worthwhile(
      near.filter((member) => member !== check),
      target,
    ),
  );
  return { aperture, ensemble, check, rejected, notes: [] };
}
