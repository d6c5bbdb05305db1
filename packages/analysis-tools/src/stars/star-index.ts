import type { Transform } from "../geometry/transform.ts";
import type { Star } from "./detect.ts";
import type { Pair } from "./fit.ts";

/** Finds the nearest star to a point, within a fixed reach. */
export class StarIndex {
  readonly #stars: readonly Star[];
  readonly #reach: number;
  /** A hash table of cells, as chains of entries counted from 1. Each star has four entries. */
  readonly #firsts: Int32Array;
  readonly #nexts: Int32Array;

  constructor(stars: readonly Star[], reach: number) {
    this.#stars = stars;
    this.#reach = reach;
    this.#firsts = new Int32Array(2 ** Math.ceil(Math.log2(16 * stars.length + 16)));
    this.#nexts = new Int32Array(4 * stars.length);
    // A cell is twice the reach wide, and a star is filed under all that it reaches, so a search looks in one.
    for (let entry = 0; entry < this.#nexts.length; entry++) {
      const { x, y } = stars[entry >> 2]!;
      const cell = this.#cellOf(entry & 1 ? x + reach : x - reach, entry & 2 ? y + reach : y - reach);
      this.#nexts[entry] = this.#firsts[cell]!;
      this.#firsts[cell] = entry + 1;
    }
  }

  #cellOf(x: number, y: number): number {
    const side = 2 * this.#reach;
    return (Math.imul(Math.floor(y / side), 40_503) + Math.floor(x / side)) & (this.#firsts.length - 1);
  }

  /** The position of the star that another lands on, or -1. */
  #landing(star: Star, t: Transform): number {
    const x = t[0] + t[1] * star.x + t[2] * star.y;
    const y = t[3] + t[4] * star.x + t[5] * star.y;
    let best = -1;
    let least = this.#reach * this.#reach;
    for (let link = this.#firsts[this.#cellOf(x, y)]!; link > 0; link = this.#nexts[link - 1]!) {
      const other = this.#stars[(link - 1) >> 2]!;
      const squared = (other.x - x) * (other.x - x) + (other.y - y) * (other.y - y);
      if (!(squared <= least)) continue;
      best = (link - 1) >> 2;
      least = squared;
    }
    return best;
  }

  /** How many stars of `from` land on one of these. */
  hits(from: readonly Star[], transform: Transform): number {
    let count = 0;
    for (let n = 0; n < from.length; n++) if (this.#landing(from[n]!, transform) >= 0) count++;
    return count;
  }

  /** The stars of `from` that land on one of these, each used once. */
  pairs(from: readonly Star[], transform: Transform): Pair[] {
    const taken = new Uint8Array(this.#stars.length);
    const pairs: Pair[] = [];
    for (let n = 0; n < from.length; n++) {
      const other = this.#landing(from[n]!, transform);
      if (other < 0 || taken[other]) continue;
      taken[other] = 1;
      pairs.push([from[n]!, this.#stars[other]!]);
    }
    return pairs;
  }
}
