// The variance of a stack's pixels, from that of its frames.
import type { ImageRows } from "../fits/image.ts";
import { MASK } from "../fits/mask.ts";
import type { ImageShape } from "../geometry/box.ts";
import { latticeOf, type Mapping, mapPoint } from "../geometry/mapping.ts";
import { readAhead } from "../images/read-ahead.ts";
import { footprintOf, largestFootprint, readFootprint } from "../images/resample.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";
import type { Strip } from "./flagged.ts";

/** A frame as the stack uses it. */
export interface Contribution extends Mapping {
  readonly image: ImageRows;
  readonly weight: number;
  readonly scale: number;
  readonly noise: number;
  /** Whether it was interpolated from a colour mosaic, so that its variance is already that of resampled pixels. */
  readonly isSmoothed: boolean;
}

/**
 * The factor by which the masters raise the variance. Their noise is the same in every frame, so it averages out only as
 * far as the frames were dithered.
 */
export function sharedNoiseFactor(frames: readonly Contribution[], grid: ImageShape): number {
  const points = latticeOf(grid, 2);
  const places = frames.map((frame) => points.map((point) => mapPoint(frame, point)));
  const parts = frames.map(
    ({ image, weight, noise }) => weight * noise * Math.sqrt(image.header.number("VARSHARE") ?? 0),
  );
  // Resampled noise stays alike over a little more than a pixel.
  const likeness = (apart: number): number => Math.exp(-((apart / 0.75) ** 2));
  let shared = 0;
  for (let i = 0; i < frames.length; i++) {
    for (let j = 0; j < i; j++) {
      for (const [n, { x, y }] of places[i]!.entries()) {
        const apart = Math.hypot(x - places[j]![n]!.x, y - places[j]![n]!.y) / (frames[i]!.isSmoothed ? 2 : 1);
        shared += (2 * parts[i]! * parts[j]! * likeness(apart)) / points.length;
      }
    }
  }
  return 1 + (shared / frames.reduce((sum, { weight, noise }) => sum + (weight * noise) ** 2, 0) || 0);
}

/**
 * Fills `out` with `factor` times the variance of the weighted mean of the layers, and flags in `mask` the pixels where a
 * frame was left out.
 */
export async function measureVariance(
  frames: readonly Contribution[],
  layers: readonly Float32Array[],
  { width, start, rows }: Strip,
  factor: number,
  out: Float32Array,
  mask: Uint8Array,
): Promise<void> {
  using scratch = new Scratch();
  const [sums, totals] = [scratch.floats(out.length).fill(0), scratch.floats(out.length).fill(0)];
  const lost = scratch.bytes(out.length).fill(0);
  const footprints = frames.map((frame) => footprintOf(frame.image, frame, width, start, rows));
  await readAhead(
    [...frames.entries()],
    largestFootprint(footprints, frames[0]!.image.width),
    ([n, { image }], memory) => readFootprint(image.variance!, footprints[n]!, memory),
    (source, [n, { weight, scale, isSmoothed }]) => {
      if (source.height === 0) return;
      const arrays = [source.pixels, footprints[n]!.lines, layers[n]!, sums, totals, lost] as const;
      loops().addVariance(...arrays, source.width, weight, (weight * scale) ** 2, Number(!isSmoothed));
    },
  );
  loops().divide(sums, totals, 1 / factor);
  loops().divide(sums, totals, 1);
  out.set(sums);
  for (const at of placesOf((found) => loops().findFlagged(lost, found, 1))) mask[at]! |= MASK.CLIPPED;
}
