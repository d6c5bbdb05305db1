import { groupBy } from "@skybutler/daf-butler/internal";
import { apply, distance, IDENTITY, invert, type Point, rigid, type Transform } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import type { Star, StarField } from "./detect.ts";
import { fitTransform, type Pair, residuals } from "./fit.ts";
import { StarIndex } from "./star-index.ts";

export interface Match {
  /** From the first field's pixels to the second's. */
  readonly transform: Transform;
  readonly pairs: readonly Pair[];
}

interface Side {
  readonly a: Star;
  readonly b: Star;
  readonly length: number;
}

/** The lines between the brightest stars, those among the very brightest first. */
function sidesOf(stars: readonly Star[], count: number): Side[] {
  return stars.slice(0, count).flatMap((b, i) => stars.slice(0, i).map((a) => ({ a, b, length: distance(a, b) })));
}

function inside({ width, height }: StarField, { x, y }: Point): boolean {
  return x >= 0 && y >= 0 && x < width && y < height;
}

/** Whether so many pairs are beyond chance, and a fair share of the stars that both frames cover. */
function isConvincing(from: StarField, to: StarField, { transform, pairs }: Match, reach: number): boolean {
  const back = invert(transform);
  const here = from.stars.filter((star) => inside(to, apply(transform, star))).length;
  const there = to.stars.filter((star) => inside(from, apply(back, star))).length;
  const scatter = Math.min(reach, Math.max(0.3, 2 * median(residuals(pairs, transform))));
  const byChance = (here * to.stars.length * Math.PI * scatter ** 2) / (to.width * to.height);
  // Two pairs come free with the guess. For the rest, this bounds the tail of a Poisson distribution.
  const extra = pairs.length - 2;
  const logChance = extra > byChance ? extra * (1 + Math.log(byChance / extra)) - byChance : 0;
  const few = Math.min(from.stars.length, to.stars.length) <= 6;
  return extra >= 1 && pairs.length >= 0.25 * Math.min(here, there) && logChance < (few ? -4 : -12);
}

/** Tries the rotations and shifts that lay a line between two stars on one of the same length. */
function search(from: StarField, to: StarField, count: number, reach: number): Match | undefined {
  const index = new StarIndex(to.stars, reach);
  const bright = new StarIndex(to.stars.slice(0, 3 * count), reach);
  const probes = from.stars.slice(0, 2 * count);
  const byLength = groupBy(sidesOf(to.stars, count), ({ length }) => Math.round(length));
  const heading = (a: Point, b: Point): number => Math.atan2(b.y - a.y, b.x - a.x);
  const middle = (a: Point, b: Point): Point => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
  let best: Match | undefined;
  let mostHits = 2;
  let budget = 60_000;
  for (const { a, b, length } of sidesOf(from.stars, count)) {
    const slack = 0.6 * reach + 0.002 * length;
    for (let key = Math.round(length - slack); key <= Math.round(length + slack); key++) {
      for (const side of byLength.get(key) ?? []) {
        for (const turn of [0, Math.PI]) {
          if (budget-- === 0) return best;
          let transform = rigid(middle(a, b), middle(side.a, side.b), heading(side.a, side.b) - heading(a, b) + turn);
          const hits = bright.hits(probes, transform);
          if (hits < Math.max(3, mostHits)) continue;
          mostHits = hits;
          let pairs = bright.pairs(probes, transform);
          for (let round = 0, before = 0; round < 3 && pairs.length > 0 && pairs.length !== before; round++) {
            before = round > 0 ? pairs.length : 0;
            transform = fitTransform(pairs);
            pairs = index.pairs(from.stars, transform);
          }
          const match = { transform, pairs };
          if (pairs.length > (best?.pairs.length ?? 0) && isConvincing(from, to, match, reach)) best = match;
          if (best && best.pairs.length >= Math.max(8, 0.4 * Math.min(from.stars.length, to.stars.length))) return best;
        }
      }
    }
  }
  return best;
}

/** With one or two real stars there is no pattern to recognise: the brightest is taken to be the same star. */
function matchFew(from: StarField, to: StarField, reach: number): Match | undefined {
  const [ours, theirs] = [from, to].map(({ stars }) => stars.filter(({ snr }) => snr > 8)) as [Star[], Star[]];
  const [least, most] = [Math.min(ours.length, theirs.length), Math.max(ours.length, theirs.length)];
  if (least === 0 || least > 2 || most > least + 1) return undefined;
  const index = new StarIndex(to.stars, reach);
  const alike = ([a, b]: Pair): boolean => Math.abs(Math.log(a.flux / b.flux)) < Math.log(least === 1 ? 2 : 3);
  for (const angle of least === 1 ? [0] : [0, Math.PI]) {
    for (const star of theirs) {
      const pairs = index.pairs(ours, rigid(ours[0]!, star, angle));
      if (pairs.length < least || !pairs.every(alike)) continue;
      const fitted = fitTransform(pairs);
      // Two close stars fix the angle too poorly to turn a whole frame by it.
      const wide = pairs.length > 1 && distance(pairs[0]![0], pairs[1]![0]) > from.width / 4;
      return { transform: wide ? fitted : rigid(pairs[0]![0], apply(fitted, pairs[0]![0]), angle), pairs };
    }
  }
  return undefined;
}

/** How far from its expected place a star is still the same star. */
export function reachOf(from: StarField, to: StarField): number {
  return Math.max(1.5, 0.3 * Math.max(from.fwhm, to.fwhm));
}

/** Finds how two frames of one camera lie on each other, at any shift and rotation. */
export function matchStars(from: StarField, to: StarField): Match | undefined {
  const reach = reachOf(from, to);
  const attempt = (a: StarField, b: StarField): Match | undefined => search(a, b, 20, reach) ?? search(a, b, 70, reach);
  const match = attempt(from, to);
  if (!match) return matchFew(from, to, reach);

  // Defects of the sensor stay put while the sky moves. If what matched did not move, see whether the rest did.
  const motion = ({ pairs }: Match): number => median(residuals(pairs, IDENTITY));
  if (motion(match) > 0.8) return match;
  const fixed = new Set(new StarIndex(to.stars, 0.5).pairs(from.stars, IDENTITY).flat());
  const [ours, theirs] = [from, to].map((field) => ({
    ...field,
    stars: field.stars.filter((star) => !fixed.has(star)),
  }));
  const moved = search(ours!, theirs!, 20, reach);
  const bright = moved?.pairs.filter(([a, b]) => Math.min(a.snr, b.snr) > 8) ?? [];
  return moved && bright.length >= 3 && distance(apply(moved.transform, bright[0]![0]), bright[0]![0]) > 1
    ? moved
    : match;
}
