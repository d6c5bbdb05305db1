import { type Point, rigid, type Transform } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import type { Star } from "./detect.ts";

/** One star in two frames. */
export type Pair = readonly [Star, Star];

function squaredMiss({ 0: a, 1: b }: Pair, t: Transform): number {
  const across = t[0] + t[1] * a.x + t[2] * a.y - b.x;
  const along = t[3] + t[4] * a.x + t[5] * a.y - b.y;
  return across * across + along * along;
}

export function residuals(pairs: readonly Pair[], transform: Transform): number[] {
  return pairs.map((pair) => Math.sqrt(squaredMiss(pair, transform)));
}

/** Faint stars have poorer centroids, and beyond some brightness the air, not the noise, sets the limit. */
export function weightOf({ 0: a, 1: b }: Pair): number {
  const snr = Math.min(a.snr, b.snr);
  return 1 / (1 / (snr * snr) + 1 / (30 * 30));
}

function misfit(pairs: readonly Pair[], transform: Transform): number {
  let sum = 0;
  for (let i = 0; i < pairs.length; i++) sum += weightOf(pairs[i]!) * squaredMiss(pairs[i]!, transform);
  return sum;
}

function centreOf(pairs: readonly Pair[], side: 0 | 1): Point {
  let x = 0;
  let y = 0;
  let total = 0;
  for (let i = 0; i < pairs.length; i++) {
    const star = pairs[i]![side];
    const weight = weightOf(pairs[i]!);
    x += weight * star.x;
    y += weight * star.y;
    total += weight;
  }
  return { x: x / total, y: y / total };
}

/** Weighted sums of products of places about their centres: `x` and `y` in the first frame, `u` and `v` in the second. */
type Moments = Record<"xx" | "xy" | "yy" | "xu" | "yu" | "xv" | "yv", number>;

function momentsOf(pairs: readonly Pair[], from: Point, to: Point): Moments {
  let [xx, xy, yy, xu, yu, xv, yv] = [0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < pairs.length; i++) {
    const { 0: a, 1: b } = pairs[i]!;
    const x = weightOf(pairs[i]!) * (a.x - from.x);
    const y = weightOf(pairs[i]!) * (a.y - from.y);
    xx += x * (a.x - from.x);
    xy += x * (a.y - from.y);
    yy += y * (a.y - from.y);
    xu += x * (b.x - to.x);
    yu += y * (b.x - to.x);
    xv += x * (b.y - to.y);
    yv += y * (b.y - to.y);
  }
  return { xx, xy, yy, xu, yu, xv, yv };
}

function fitOnce(pairs: readonly Pair[]): Transform {
  const [from, to] = [centreOf(pairs, 0), centreOf(pairs, 1)];
  const { xx, xy, yy, xu, yu, xv, yv } = momentsOf(pairs, from, to);
  const plain = rigid(from, to, pairs.length > 1 ? Math.atan2(xv - yu, xu + yv) : 0);
  const spread = xx * yy - xy * xy;
  // Stars in one line leave a stretch across it open.
  if (pairs.length < 12 || !(spread > 1e-9 * (xx + yy) ** 2)) return plain;
  // Refraction and refocusing stretch the field a little. The freedom to follow that is taken only where it helps.
  const [a, b] = [(xu * yy - yu * xy) / spread, (yu * xx - xu * xy) / spread];
  const [c, d] = [(xv * yy - yv * xy) / spread, (yv * xx - xv * xy) / spread];
  const stretched: Transform = [to.x - a * from.x - b * from.y, a, b, to.y - c * from.x - d * from.y, c, d];
  return misfit(pairs, stretched) < misfit(pairs, plain) * (1 - 8 / pairs.length) ? stretched : plain;
}

/** The transform that takes the first star of each pair to the second, fitted again without the pairs that disagree. */
export function fitTransform(pairs: readonly Pair[]): Transform {
  let transform = fitOnce(pairs);
  for (let round = 0; round < 2 && pairs.length > 4; round++) {
    const errors = pairs.map((pair) => Math.sqrt(weightOf(pair) * squaredMiss(pair, transform)));
    const reach = 3 * median(errors);
    transform = fitOnce(pairs.filter((_, i) => errors[i]! <= reach));
  }
  return transform;
}
