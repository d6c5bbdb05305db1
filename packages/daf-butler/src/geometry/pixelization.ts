import type { ConvexPolygon } from "./convex-polygon.ts";
import { GeometryError } from "./errors.ts";
import type { RangeSet } from "./range-set.ts";
import type { Region } from "./region.ts";
import type { Vector3 } from "./vector.ts";

export interface EnvelopeOptions {
  /** Gives at most this many ranges, by using coarser pixels along the edge of the region. */
  readonly maxRanges?: number;
}

/** A division of the sky into numbered pixels, where pixel `i` splits into `4i` to `4i + 3` at the next level. */
export interface Pixelization {
  readonly level: number;
  /** Every valid index. */
  readonly universe: RangeSet;
  /** The pixel that holds a point. */
  index(point: Vector3): number;
  /** @throws GeometryError if the index is not of this level. */
  pixel(index: number): ConvexPolygon;
  /** Every pixel that overlaps the region, and perhaps some beside it. */
  envelope(region: Region, options?: EnvelopeOptions): RangeSet;
  /** Pixels that are wholly inside the region; perhaps not all of them. */
  interior(region: Region): RangeSet;
}

/** The deepest level whose indexes a `number` holds exactly. */
const MAX_LEVEL = 24;

export function checkLevel(level: number): void {
  if (Number.isInteger(level) && level >= 0 && level <= MAX_LEVEL) return;
  throw new GeometryError(`A pixelization's level is a whole number from 0 to ${MAX_LEVEL}, not ${level}.`);
}

export function checkIndex(name: string, index: number, begin: number, end: number): void {
  if (Number.isInteger(index) && index >= begin && index < end) return;
  throw new GeometryError(`${name} has no pixel ${index}. Its pixels run from ${begin} to ${end - 1}.`);
}

/** The envelope at the deepest level, up to `level`, that needs no more than `maxRanges` ranges. */
export function limitedEnvelope(
  level: number,
  maxRanges: number,
  envelopeAt: (level: number) => RangeSet,
  whole: RangeSet,
): RangeSet {
  let best = whole;
  for (let tried = 0; tried <= level; tried++) {
    const envelope = envelopeAt(tried);
    if (envelope.ranges.length > maxRanges) break;
    best = envelope.refined(level - tried);
  }
  return best;
}
