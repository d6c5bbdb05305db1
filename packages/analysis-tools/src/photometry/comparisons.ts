// Chooses the comparison stars, the check star and the aperture that give a star the least scatter.
import { distance } from "../geometry/transform.ts";
import { finiteMedian, median } from "../images/statistics.ts";
import type { Catalog } from "./catalog.ts";
import {
  type Candidate,
  combine,
  type Ensemble,
  fitMembers,
  type Member,
  ratioTo,
  steadiest,
  summarize,
  trustedFlux,
  variableMembers,
} from "./ensemble.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";
import { excessOf, type Scatter, slowPartOf } from "./scatter.ts";
import { shareFlagged } from "./series.ts";

const { SATURATED, CROWDED, EDGE, BAD_PIXELS } = PHOTOMETRY_FLAGS;

const BRIGHTEST_CANDIDATES = 30;
const NEAREST_CANDIDATES = 15;
const MOST_MEMBERS = 25;
/** An ensemble keeps so many stars, if there are that many, even where the last add next to nothing. */
const ENOUGH_MEMBERS = 5;
const LEAST_SNR = 5;
/** The measured scatter counts as much as the predicted one in a series of this many frames. */
const FRAMES_TO_TRUST_SCATTER = 20;

/** Why a star was passed over. */
export type Rejection =
  "saturated" | "off the frames" | "too faint" | "crowded" | "near the edge" | "bad pixels" | "variable";

export interface Screened {
  readonly members: Member[];
  readonly rejected: Map<number, Rejection>;
}

/**
 * The stars that are worth trying as comparisons, as positions in the catalogue: the brightest, and for a `target` also
 * the nearest of those that are not much fainter than it.
 */
export function candidatesFor({ stars }: Catalog, isAvailable: (star: number) => boolean, target?: number): number[] {
  const all = [...stars.keys()].filter((n) => n !== target && isAvailable(n));
  const clear = all.filter((n) => stars[n]!.flags === 0);
  // The flagged ones serve where there are no others, and let the user be told why a bright star was not used.
  const flagged = all.filter((n) => stars[n]!.flags !== 0).slice(0, NEAREST_CANDIDATES);
  const own = target === undefined ? undefined : stars[target]!;
  const nearest = own
    ? clear
        .filter((n) => stars[n]!.flux > 0.2 * own.flux)
        .sort((a, b) => distance(stars[a]!, own) - distance(stars[b]!, own))
    : [];
  return [...new Set([...clear.slice(0, BRIGHTEST_CANDIDATES), ...nearest.slice(0, NEAREST_CANDIDATES), ...flagged])];
}

/** Why a star cannot serve at all, if it cannot. */
export function whyUnusable({ track }: Candidate): Rejection | undefined {
  if (shareFlagged(track, SATURATED) > 0.5) return "saturated";
  const snr = track.flux.slice();
  let missing = 0;
  for (let i = 0; i < snr.length; i++) {
    snr[i]! /= track.error[i]!;
    if (Number.isNaN(snr[i])) missing++;
  }
  if (2 * missing > snr.length) return "off the frames";
  return finiteMedian(snr) >= LEAST_SNR ? undefined : "too faint";
}

/** Why a star that could serve is used only for want of better ones. */
function whyDoubtful({ track }: Candidate): Rejection | undefined {
  // A star that is saturated in one frame is near it in the others, where few cameras are linear.
  if (shareFlagged(track, SATURATED) > 0.02) return "saturated";
  if (shareFlagged(track, EDGE) > 0.1) return "near the edge";
  if (shareFlagged(track, CROWDED) > 0.5) return "crowded";
  return shareFlagged(track, BAD_PIXELS) > 0.3 ? "bad pixels" : undefined;
}

/** Fits the candidates that are neither flagged nor variable. Among few candidates, the `target` helps to tell which varies. */
export function screen(candidates: readonly Candidate[], target?: Candidate): Screened {
  const rejected = new Map<number, Rejection>();
  const without = (all: readonly Candidate[], why: (candidate: Candidate) => Rejection | undefined): Candidate[] =>
    all.filter((candidate) => {
      const reason = why(candidate);
      if (reason) rejected.set(candidate.star, reason);
      return !reason;
    });
  const usable = without(candidates, whyUnusable);
  const sound = usable.filter((candidate) => !whyDoubtful(candidate));
  const unsaturated = usable.filter((candidate) => whyDoubtful(candidate) !== "saturated");
  const pool = sound.length >= 2 ? sound : unsaturated.length > 0 ? unsaturated : usable;
  without(usable, (candidate) => (pool.includes(candidate) ? undefined : whyDoubtful(candidate)));

  const judges = target && pool.length < ENOUGH_MEMBERS ? [...pool, target] : pool;
  const fitted = fitMembers(judges);
  const variable = new Set(variableMembers(fitted).map(({ star }) => star));
  if (judges === pool && variable.size === 0) return { members: fitted, rejected };
  return { members: fitMembers(without(pool, ({ star }) => (variable.has(star) ? "variable" : undefined))), rejected };
}

const weightOf = ({ scatter, penalty }: Member): number => 1 / (scatter.expected + penalty);

/** The relative variance of a target whose own is `variance`, once it is divided by these members. */
function varianceWith(members: readonly Member[], variance: number): number {
  return variance + 1 / members.reduce((sum, member) => sum + weightOf(member), 0);
}

function ownVariance({ track }: Candidate): number {
  return finiteMedian(track.error.map((error, i) => (error / track.flux[i]!) ** 2));
}

/** The members by falling weight, without those that would lower the target's scatter by under 1% between them. */
export function worthwhile(members: readonly Member[], target: Candidate): Member[] {
  const ranked = members.toSorted((a, b) => weightOf(b) - weightOf(a)).slice(0, MOST_MEMBERS);
  const variance = ownVariance(target);
  const enough = 1.02 * varianceWith(ranked, variance);
  let count = Math.min(ENOUGH_MEMBERS, ranked.length);
  while (varianceWith(ranked.slice(0, count), variance) > enough) count++;
  return ranked.slice(0, count);
}

/** The scatter of a star against an ensemble, in the frames where it can be trusted. */
export function scatterAgainst(ensemble: Ensemble, target: Candidate): Scatter {
  return summarize(ratioTo(ensemble, target, trustedFlux(target.track))).scatter;
}

/**
 * The variance by which choices are compared. It takes the target's scatter from point to point only, since a choice by
 * its whole scatter would flatten a transit. Slow errors show in the comparison stars instead.
 */
export function costOf(ensemble: Ensemble, target: Candidate): number {
  const { white, expected, count } = scatterAgainst(ensemble, target);
  const steady = steadiest(ensemble.members).map(({ scatter }) => scatter);
  // A short series says little of its own scatter, which is then foreseen from the errors and from the comparison stars.
  const foreseen = expected + median(steady.map((scatter) => excessOf(scatter, 1)));
  const noise = (count * white + FRAMES_TO_TRUST_SCATTER * foreseen) / (count + FRAMES_TO_TRUST_SCATTER);
  const slow = median(steady.map((scatter) => slowPartOf(scatter, 1)));
  return noise + 2 * slow || Infinity;
}

/** All the members, or only those nearest to the target if that is clearly better, as it is under patchy cloud in a wide field. */
export function bestNeighborhood(members: readonly Member[], target: Candidate, { stars }: Catalog): Member[] {
  const away = ({ star }: Member): number => distance(stars[star]!, stars[target.star]!);
  const byDistance = members.toSorted((a, b) => away(a) - away(b));
  const whiteWith = (some: readonly Member[]): number =>
    scatterAgainst(combine(worthwhile(some, target)), target).white;
  // A smaller set must win by more than chance would let it.
  let [best, least] = [byDistance, whiteWith(members) / (1 + 2 / Math.sqrt(target.track.flux.length))];
  for (const count of target.track.flux.length < FRAMES_TO_TRUST_SCATTER ? [] : [12, 6, 3]) {
    const white = count < members.length ? whiteWith(byDistance.slice(0, count)) : Infinity;
    if (white < least) [best, least] = [byDistance.slice(0, count), white];
  }
  return best;
}

/** The members without any one of which the target would scatter by at most 4% more. */
export function dispensable(members: readonly Member[], target: Candidate): Member[] {
  const variance = ownVariance(target);
  const affordable = 1.08 * varianceWith(members, variance);
  const others = (member: Member): Member[] => members.filter((other) => other !== member);
  return members.filter((member) => members.length > 2 && varianceWith(others(member), variance) <= affordable);
}

/**
 * The star that serves best as a check on the target: the one most like it in brightness. One with a reference magnitude
 * is preferred, since it also checks the zero point.
 */
export function mostAlike(members: readonly Member[], target: Candidate, { stars }: Catalog): Member | undefined {
  const unlikeness = ({ star }: Member): number =>
    Math.abs(Math.log(stars[star]!.flux / stars[target.star]!.flux)) +
    (typeof stars[star]!.ref_mag === "number" ? 0 : 2);
  return members.toSorted((a, b) => unlikeness(a) - unlikeness(b))[0];
}
