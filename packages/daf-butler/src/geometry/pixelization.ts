import { checkOptions } from "../support/options.ts";
import type { ConvexPolygon } from "./convex-polygon.ts";
import { GeometryError } from "./errors.ts";
import { type IndexRange, RangeSet } from "./range-set.ts";
import type { Region } from "./region.ts";
import type { Vector3 } from "./vector.ts";

export interface EnvelopeOptions {
  /** Gives at most this many ranges, by using coarser pixels along the edge of the region. */
  readonly maxRanges?: number;
}

/** The deepest level whose indexes a `number` holds exactly. */
const MAX_LEVEL = 24;

/** A division of the sky into numbered pixels, where pixel `i` splits into `4i` to `4i + 3` at the next level. */
export abstract class Pixelization {
  /** The name of the system, as it begins the names of its dimensions. */
  protected abstract readonly system: string;
  /** The indexes of level 0. */
  protected abstract readonly roots: IndexRange;

  constructor(readonly level: number) {
    if (Number.isInteger(level) && level >= 0 && level <= MAX_LEVEL) return;
    throw new GeometryError(`A pixelization's level is a whole number from 0 to ${MAX_LEVEL}, not ${level}.`);
  }

  /** Every valid index. */
  get universe(): RangeSet {
    return new RangeSet([this.roots]).refined(this.level);
  }

  /** The pixel that holds a point. */
  abstract index(point: Vector3): number;

  /** @throws GeometryError if the index is not of this level. */
  abstract pixel(index: number): ConvexPolygon;

  protected abstract search(region: Region, level: number, wanted: "envelope" | "interior"): RangeSet;

  /** Every pixel that overlaps the region, and perhaps some beside it. */
  envelope(region: Region, options: EnvelopeOptions = {}): RangeSet {
    checkOptions("envelope", options, { maxRanges: true });
    if (!options.maxRanges) return this.search(region, this.level, "envelope");
    // The deepest level that needs no more ranges than that is used.
    let best = this.universe;
    for (let level = 0; level <= this.level; level++) {
      const envelope = this.search(region, level, "envelope");
      if (envelope.ranges.length > options.maxRanges) break;
      best = envelope.refined(this.level - level);
    }
    return best;
  }

  /** Pixels that are wholly inside the region; perhaps not all of them. */
  interior(region: Region): RangeSet {
    return this.search(region, this.level, "interior");
  }

  protected checkIndex(index: number): void {
    const [begin, end] = [this.roots[0] * 4 ** this.level, this.roots[1] * 4 ** this.level];
    if (Number.isInteger(index) && index >= begin && index < end) return;
    throw new GeometryError(
      `${this.system}${this.level} has no pixel ${index}. Its pixels run from ${begin} to ${end - 1}.`,
    );
  }
}
