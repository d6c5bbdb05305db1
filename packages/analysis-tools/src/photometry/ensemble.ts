// A comparison ensemble. The flux of each of its stars in each frame is taken to be the star's level times the frame's
// transparency. Each star counts by how little it scatters about the others, as in Broeg and others (2005).
import { finiteMedian, median } from "../images/statistics.ts";
import { loops, Scratch } from "../loops/index.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";
import { excessOf, type Scatter, scatterOf, slowPartOf } from "./scatter.ts";
import { shareFlagged, type Track } from "./series.ts";

const { SATURATED, BAD_PIXELS, OFF_CENTER } = PHOTOMETRY_FLAGS;

/** A star this many errors from the others in one frame was hit by something there. */
const CLIP_SIGMAS = 5;
const ROUNDS = 2;

/** A star that may serve for comparison. `star` is its position in the catalogue. */
export interface Candidate {
  readonly star: number;
  readonly track: Track;
}

export interface Member extends Candidate {
  /** Its flux, with NaN in the frames where it is not to be trusted. */
  readonly flux: Float32Array;
  /** Its flux at a transparency of 1. */
  readonly level: number;
  /** Its relative scatter about the other members. */
  readonly scatter: Scatter;
  /** The relative variance that is added to its errors to give its weight. */
  readonly penalty: number;
}

/** What some members say of each frame. It is NaN where none of them can be used. */
export interface Ensemble {
  readonly members: readonly Member[];
  readonly transparency: Float64Array;
  /** The variance of the transparency, from the members' errors. */
  readonly variance: Float64Array;
  /** The sum of the weights of the members that were used, and their share of the weight that all would have. */
  readonly weight: Float64Array;
  readonly coverage: Float64Array;
  /** For each member and frame, its weight, which is 0 where it was not used. */
  readonly weights: readonly Float32Array[];
}

/** A series divided by an ensemble's transparency. */
export interface Ratio {
  readonly values: Float64Array;
  readonly variances: Float64Array;
}

/** A track's flux, with NaN where it is saturated. Other flags count too, unless they would take more than the share `mostLost`. */
export function trustedFlux(track: Track, mostLost = 0.3): Float32Array {
  const doubts = BAD_PIXELS | OFF_CENTER;
  const barred = SATURATED | (shareFlagged(track, doubts) < mostLost ? doubts : 0);
  const flux = track.flux.slice();
  for (let i = 0; i < flux.length; i++) if (track.flags[i]! & barred) flux[i] = NaN;
  return flux;
}

/** Takes the weight from the member that is furthest from the others in a frame, if it is far, and says whether it did. */
function clipWorst(values: Float64Array, weights: Float64Array): boolean {
  let total = 0;
  let sum = 0;
  let count = 0;
  let worst = -1;
  for (let j = 0; j < values.length; j++) {
    total += weights[j]!;
    if (weights[j]! > 0) sum += weights[j]! * values[j]!;
  }
  let furthest = CLIP_SIGMAS;
  for (let j = 0; j < values.length; j++) {
    const weight = weights[j]!;
    if (weight === 0) continue;
    const miss = Math.abs(values[j]! - sum / total) / Math.sqrt(1 / weight - 1 / total);
    count++;
    if (miss > furthest) [furthest, worst] = [miss, j];
  }
  // Of two stars, neither is the odd one. Under patchy cloud all disagree, and none is an outlier either.
  if (worst < 0 || count < 3) return false;
  const others = values.map((value, j) => (weights[j]! > 0 && j !== worst ? value : NaN));
  const middle = median([...others]);
  const usualMiss = median([...others.map((value, j) => Math.abs(value - middle) * Math.sqrt(weights[j]!))]);
  if (furthest < CLIP_SIGMAS * 1.4826 * usualMiss) return false;
  weights[worst] = 0;
  return true;
}

/** For each frame, the median of the stars' fluxes over their levels. */
function roughTransparency(stars: readonly Pick<Member, "flux" | "level">[]): Float64Array {
  using scratch = new Scratch();
  const rough = new Float64Array(stars[0]!.flux.length);
  const ratios = scratch.floats(stars.length * rough.length);
  for (let j = 0; j < stars.length; j++) {
    const { flux, level } = stars[j]!;
    for (let i = 0; i < flux.length; i++) ratios[i * stars.length + j] = flux[i]! / level;
  }
  loops().cellMedians(ratios, scratch.floats(stars.length + 16), rough, stars.length, 1, 1);
  return rough;
}

/** Fills in the frame `i` of an ensemble. `values` and `own` are room for each member's value and weight. */
function combineFrame(
  { members, transparency, variance, weight, coverage, weights }: Ensemble,
  i: number,
  rough: number,
  shares: Float64Array,
  values: Float64Array,
  own: Float64Array,
): void {
  for (let j = 0; j < members.length; j++) {
    const { flux, track, level, penalty } = members[j]!;
    const error = track.error[i]! / level;
    values[j] = flux[i]! / level;
    own[j] = Number.isNaN(values[j]) ? 0 : 1 / (error * error + penalty * rough * rough);
  }
  while (clipWorst(values, own));
  let sum = 0;
  let noise = 0;
  for (let j = 0; j < members.length; j++) {
    if (own[j] === 0) continue;
    const share = Math.fround(own[j]!);
    const error = (share * members[j]!.track.error[i]!) / members[j]!.level;
    weights[j]![i] = share;
    weight[i]! += share;
    coverage[i]! += shares[j]!;
    sum += share * values[j]!;
    noise += error * error;
  }
  transparency[i] = sum / weight[i]!;
  variance[i] = noise / (weight[i]! * weight[i]!);
}

/** The transparency of each frame, as the weighted mean of what the members say. */
export function combine(members: readonly Member[]): Ensemble {
  const rough = roughTransparency(members);
  const zeros = (): Float64Array => new Float64Array(rough.length);
  const weights = members.map(() => new Float32Array(rough.length));
  const ensemble = { members, transparency: zeros(), variance: zeros(), weight: zeros(), coverage: zeros(), weights };
  const usual = Float64Array.from(members, ({ scatter, penalty }) => 1 / (scatter.expected + penalty));
  const allUsual = usual.reduce((sum, share) => sum + share, 0);
  const shares = usual.map((share) => share / allUsual);
  const [values, own] = [new Float64Array(members.length), new Float64Array(members.length)];
  for (let i = 0; i < rough.length; i++) combineFrame(ensemble, i, rough[i]!, shares, values, own);
  return ensemble;
}

/** A star's flux at a transparency of 1. A member is compared with the others alone, or it would seem steadier than it is. */
export function ratioTo(ensemble: Ensemble, { star, track }: Candidate, flux: Float32Array = track.flux): Ratio {
  const position = ensemble.members.findIndex((member) => member.star === star);
  const member = ensemble.members[position];
  const [values, variances] = [new Float64Array(flux.length), new Float64Array(flux.length)];
  for (let i = 0; i < flux.length; i++) {
    let transparency = ensemble.transparency[i]!;
    let variance = ensemble.variance[i]!;
    const own = member ? ensemble.weights[position]![i]! : 0;
    if (member && own > 0) {
      const all = ensemble.weight[i]!;
      const rest = all - own > 1e-9 * all ? all - own : NaN;
      transparency = (all * transparency - (own * member.flux[i]!) / member.level) / rest;
      variance = Math.max(0, all * all * variance - ((own * track.error[i]!) / member.level) ** 2) / (rest * rest);
    }
    // Dividing by what is little more than noise gives nothing of use.
    values[i] = transparency > 3 * Math.sqrt(variance) ? flux[i]! / transparency : NaN;
    variances[i] = (track.error[i]! ** 2 + values[i]! ** 2 * variance) / transparency ** 2;
  }
  return { values, variances };
}

/** The median of a ratio, and its scatter relative to that. */
export function summarize({ values, variances }: Ratio): { level: number; scatter: Scatter } {
  const level = finiteMedian(new Float32Array(values));
  const { total, white, expected, count } = scatterOf(values, variances);
  const square = level * level;
  return { level, scatter: { total: total / square, white: white / square, expected: expected / square, count } };
}

/** The members with the smallest errors, which show best what limits the photometry besides its noise. */
export function steadiest(members: readonly Member[], count = 9): Member[] {
  return members.toSorted((a, b) => a.scatter.expected - b.scatter.expected).slice(0, count);
}

/** Members that are all made in one place have one shape, for which the loops over them are compiled once. */
function memberOf(
  { star, track, flux }: Pick<Member, "star" | "track" | "flux">,
  level: number,
  scatter: Scatter,
  penalty: number,
): Member {
  return { star, track, flux, level, scatter, penalty };
}

function withPenalties(members: readonly Member[]): Member[] {
  const floor = median(steadiest(members).map(({ scatter }) => excessOf(scatter, 1)));
  // Slow errors do not average out, and look like a signal, so they count for more.
  return members.map((member) => {
    const { level, scatter } = member;
    return memberOf(member, level, scatter, Math.max(floor, excessOf(scatter, 2)) + 2 * slowPartOf(scatter, 2));
  });
}

/** The mean of a member's flux over the transparency, in the frames where it was used. */
function levelIn({ transparency, weights }: Ensemble, { flux, level }: Member, position: number): number {
  let sum = 0;
  let total = 0;
  for (let i = 0; i < flux.length; i++) {
    const weight = weights[position]![i]!;
    if (weight === 0) continue;
    sum += weight * transparency[i]! * flux[i]!;
    total += weight * transparency[i]! ** 2;
  }
  return sum / total > 0 ? sum / total : level;
}

/** Finds the level and the weight of each candidate. One that has no positive flux is dropped. */
export function fitMembers(candidates: readonly Candidate[]): Member[] {
  const usable = candidates
    .map(({ star, track }) => {
      const flux = trustedFlux(track);
      return { star, track, flux, level: finiteMedian(flux) };
    })
    .filter(({ level }) => level > 0);
  if (usable.length === 0) return [];
  // Medians come first, so that one bright variable cannot make all the other stars seem to vary.
  const rough = roughTransparency(usable);
  let members = usable.map((member): Member => {
    const [values, variances] = [new Float64Array(rough.length), new Float64Array(rough.length)];
    for (let i = 0; i < rough.length; i++) {
      values[i] = rough[i]! > 0 ? member.flux[i]! / rough[i]! : NaN;
      variances[i] = (member.track.error[i]! / rough[i]!) ** 2;
    }
    const { level, scatter } = summarize({ values, variances });
    return memberOf(member, level, scatter, 0);
  });
  for (let round = 0; round < ROUNDS && members.length > 1; round++) {
    const ensemble = combine(withPenalties(members));
    members = ensemble.members.map((member, position) => {
      const { scatter } = summarize(ratioTo(ensemble, member, member.flux));
      const level = levelIn(ensemble, member, position);
      return memberOf(member, level, scatter.count > 0 ? scatter : member.scatter, member.penalty);
    });
  }
  return withPenalties(members);
}

/** The members that vary by clearly more than their errors, and than the others do. It takes three to tell. */
export function variableMembers(members: readonly Member[]): Member[] {
  if (members.length < 3) return [];
  const floor = median(steadiest(members).map(({ scatter }) => excessOf(scatter, 0)));
  // If the errors are all too small, every faint star would seem to vary.
  const scale = Math.max(1, median(members.map(({ scatter }) => scatter.white / scatter.expected)));
  return members.filter(
    ({ scatter }) =>
      Math.max(excessOf({ ...scatter, expected: scale * scatter.expected }, 5), slowPartOf(scatter, 4)) > 4 * floor,
  );
}
