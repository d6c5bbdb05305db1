import { leastSquares } from "../images/least-squares.ts";
import { median } from "../images/statistics.ts";
import { apply, distance, type Point, rigid, type Transform } from "../images/transform.ts";
import type { Star } from "./detect.ts";

/** One star in two frames. */
export type Pair = readonly [Star, Star];

/** Finds the nearest star to a point, within a fixed reach. */
export class StarIndex {
  readonly #cells = new Map<number, Star[]>();
  /** A bit of each filled cell's key, which turns most searches away without a look in the map. */
  readonly #filled = new Uint8Array(2 ** 16);
  readonly #reach: number;

  constructor(stars: readonly Star[], reach: number) {
    this.#reach = reach;
    for (const star of stars) {
      // Each star is filed under the cells around it too, so that a search looks in one.
      for (const dx of [-reach, 0, reach]) {
        for (const dy of [-reach, 0, reach]) {
          const key = this.#key(star.x + dx, star.y + dy);
          this.#filled[key & 0xffff] = 1;
          if (!this.#cells.get(key)?.push(star)) this.#cells.set(key, [star]);
        }
      }
    }
  }

  #key(x: number, y: number): number {
    return (Math.floor(y / this.#reach) * 40_503 + Math.floor(x / this.#reach)) | 0;
  }

  nearest(point: Point): Star | undefined {
    const cell = this.#cells.get(this.#key(point.x, point.y));
    if (!cell) return undefined;
    let best: Star | undefined;
    for (const star of cell) if (distance(star, point) <= (best ? distance(best, point) : this.#reach)) best = star;
    return best;
  }

  /** How many stars of `from` land on one of these. */
  hits(from: readonly Star[], t: Transform): number {
    let count = 0;
    for (const star of from) {
      const x = t[0] + t[1] * star.x + t[2] * star.y;
      const y = t[3] + t[4] * star.x + t[5] * star.y;
      if (this.#filled[this.#key(x, y) & 0xffff] && this.nearest({ x, y })) count++;
    }
    return count;
  }

  /** The stars of `from` that land on one of these, each used once. */
  pairs(from: readonly Star[], transform: Transform): Pair[] {
    const taken = new Map<Star, Star>();
    for (const star of from) {
      const other = this.nearest(apply(transform, star));
      if (other && !taken.has(other)) taken.set(other, star);
    }
    return [...taken].map(([other, star]) => [star, other]);
  }
}

export function residuals(pairs: readonly Pair[], transform: Transform): number[] {
  return pairs.map((pair) => distance(apply(transform, pair[0]), pair[1]));
}

/** Faint stars have poorer centroids, and beyond some brightness the air, not the noise, sets the limit. */
function weightOf({ 0: a, 1: b }: Pair): number {
  return 1 / (1 / Math.min(a.snr, b.snr) ** 2 + 1 / 30 ** 2);
}

function centreOf(pairs: readonly Pair[], weights: readonly number[], side: 0 | 1): Point {
  let x = 0;
  let y = 0;
  let total = 0;
  for (let i = 0; i < pairs.length; i++) {
    const star = pairs[i]![side];
    x += weights[i]! * star.x;
    y += weights[i]! * star.y;
    total += weights[i]!;
  }
  return { x: x / total, y: y / total };
}

function fitRigid(pairs: readonly Pair[], weights: readonly number[]): Transform {
  const from = centreOf(pairs, weights, 0);
  const to = centreOf(pairs, weights, 1);
  let dot = 0;
  let cross = 0;
  for (let i = 0; i < pairs.length; i++) {
    const { 0: a, 1: b } = pairs[i]!;
    dot += weights[i]! * ((a.x - from.x) * (b.x - to.x) + (a.y - from.y) * (b.y - to.y));
    cross += weights[i]! * ((a.x - from.x) * (b.y - to.y) - (a.y - from.y) * (b.x - to.x));
  }
  return rigid(from, to, pairs.length > 1 ? Math.atan2(cross, dot) : 0);
}

function fitOnce(pairs: readonly Pair[]): Transform {
  const weights = pairs.map(weightOf);
  const plain = fitRigid(pairs, weights);
  if (pairs.length < 12) return plain;
  // Refraction and refocusing stretch the field a little. The freedom to follow that is taken only where it helps.
  const terms = pairs.map(({ 0: { x, y } }) => [1, x, y]);
  const across = leastSquares(
    terms,
    pairs.map((pair) => pair[1].x),
    weights,
  );
  const along = leastSquares(
    terms,
    pairs.map((pair) => pair[1].y),
    weights,
  );
  if (!across || !along) return plain;
  const stretched = [...across, ...along] as unknown as Transform;
  const misfit = (transform: Transform): number =>
    residuals(pairs, transform).reduce((sum, r, i) => sum + weights[i]! * r * r, 0);
  return misfit(stretched) < misfit(plain) * (1 - 8 / pairs.length) ? stretched : plain;
}

/** The transform that takes the first star of each pair to the second, fitted again without the pairs that disagree. */
export function fitTransform(pairs: readonly Pair[]): Transform {
  let transform = fitOnce(pairs);
  for (let round = 0; round < 2 && pairs.length > 4; round++) {
    const errors = residuals(pairs, transform).map((r, i) => r * Math.sqrt(weightOf(pairs[i]!)));
    const reach = 3 * median(errors);
    transform = fitOnce(pairs.filter((_, i) => errors[i]! <= reach));
  }
  return transform;
}
