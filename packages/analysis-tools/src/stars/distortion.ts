// Wide fields are bent by their optics, so frames that have drifted or flipped no longer lie on each other by a turn and
// a shift. The stars that did match lead outwards to those that did not.
import { fitMapping, HIGHEST_ORDER, type Mapping, mapPoint, termCount } from "../geometry/mapping.ts";
import { distance, IDENTITY } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import type { StarField } from "./detect.ts";
import { fitTransform, type Pair, weightOf } from "./fit.ts";
import { StarIndex } from "./star-index.ts";

/** A higher order must gain this many times what it would by chance. */
const SIGNIFICANCE = 5;
/** It must also move the stars by this share of their width. The air bends any field a little, to no one's harm. */
const LEAST_GAIN = 0.02;

export interface MappedPairs {
  readonly mapping: Mapping;
  readonly pairs: readonly Pair[];
}

export function missOf(mapping: Mapping, [a, b]: Pair): number {
  return distance(mapPoint(mapping, a), b);
}

function canFit(pairs: readonly Pair[], order: number): boolean {
  return pairs.length >= 1.3 * termCount(order) + 2;
}

function fit(pairs: readonly Pair[], field: StarField, order: number): Mapping | undefined {
  const ties = pairs.map((pair) => ({ from: pair[0], to: pair[1], weight: weightOf(pair) }));
  return canFit(pairs, order) ? fitMapping(ties, field, order) : undefined;
}

/** Leaves out the pairs that miss by far more than the others. */
function agreeing(pairs: readonly Pair[], mapping: Mapping): Pair[] {
  const errors = pairs.map((pair) => Math.sqrt(weightOf(pair)) * missOf(mapping, pair));
  const reach = 4 * median(errors);
  return pairs.filter((pair, n) => errors[n]! <= reach || missOf(mapping, pair) < 0.2);
}

/** Pairs more stars for as long as a fit to those that are paired finds more. */
function grow(from: StarField, index: StarIndex, start: readonly Pair[]): readonly Pair[] {
  let pairs = start;
  for (let round = 0; round < 8; round++) {
    const order = [3, 2, 1].find((tried) => pairs.length >= 2 * termCount(tried)) ?? 1;
    const mapping = fit(pairs, from, order);
    if (!mapping) break;
    const moved = new Map(from.stars.map((star) => [{ ...star, ...mapPoint(mapping, star) }, star]));
    const found = index.pairs([...moved.keys()], IDENTITY).map(([a, b]): Pair => [moved.get(a)!, b]);
    if (found.length <= pairs.length) break;
    pairs = found;
  }
  return pairs;
}

function misfitOf(pairs: readonly Pair[], mapping: Mapping): number {
  return pairs.reduce((sum, pair) => sum + weightOf(pair) * missOf(mapping, pair) ** 2, 0);
}

function usualMiss(pairs: readonly Pair[], mapping: Mapping): number {
  return median(pairs.slice(0, 40).map((pair) => missOf(mapping, pair)));
}

/** Whether a mapping of `order` explains the pairs better than one of `lower` order by more than its freedom does. */
function isBetter(
  pairs: readonly Pair[],
  mapping: Mapping,
  order: number,
  other: Mapping,
  lower: number,
  fwhm: number,
): boolean {
  const misfit = misfitOf(pairs, mapping);
  const gain = misfitOf(pairs, other) - misfit;
  const byChance = (misfit * (termCount(order) - termCount(lower))) / (pairs.length - termCount(order));
  const weight = pairs.reduce((sum, pair) => sum + weightOf(pair), 0);
  // A bend that is certain is worth following closely.
  const least = fwhm * (lower === 1 ? LEAST_GAIN : LEAST_GAIN / 5);
  // A bend moves most of the bright stars, whereas a few blended ones can account for a large gain alone.
  const missed = usualMiss(pairs, other);
  const isGeneral = lower > 1 || (missed > least && usualMiss(pairs, mapping) < 0.7 * missed);
  return isGeneral && gain > SIGNIFICANCE * byChance && gain > weight * least ** 2;
}

/** Gives a match the lowest order of distortion that its stars call for, which is usually none. */
export function withDistortion(from: StarField, to: StarField, match: MappedPairs, reach: number): MappedPairs {
  // Nearly every star was found, and the bright ones lie where they should: no bend is left to look for.
  const isComplete = match.pairs.length >= 0.9 * Math.min(from.stars.length, to.stars.length);
  if (isComplete && usualMiss(match.pairs, match.mapping) <= LEAST_GAIN * from.fwhm) return match;
  const grown = grow(from, new StarIndex(to.stars, 1.5 * reach), match.pairs);
  const loose = fit(grown, from, 3) ?? fit(grown, from, 2) ?? fit(grown, from, 1);
  if (!loose) return match;
  const pairs = agreeing(grown, loose);
  let [best, bestOrder]: [Mapping, number] = [match.mapping, 1];
  const plain = { transform: fitTransform(pairs) };
  if (pairs.length > match.pairs.length && misfitOf(pairs, plain) < misfitOf(pairs, best) / 2) best = plain;
  for (let order = 2; order <= HIGHEST_ORDER && (order <= 3 || bestOrder > 1); order++) {
    const mapping = order === 3 && pairs.length === grown.length && canFit(pairs, 3) ? loose : fit(pairs, from, order);
    if (mapping && isBetter(pairs, mapping, order, best, bestOrder, from.fwhm)) [best, bestOrder] = [mapping, order];
  }
  return best === match.mapping ? match : { mapping: best, pairs };
}
