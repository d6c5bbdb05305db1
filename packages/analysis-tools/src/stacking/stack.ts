import type { Image, ImageRows } from "../fits/image.ts";
import { medianImage, weightedMean } from "../images/layers.ts";
import { resample } from "../images/resample.ts";
import { median } from "../images/statistics.ts";
import { STRIP_BYTES, stripHeight } from "../images/strips.ts";
import { determinant } from "../images/transform.ts";
import { Scratch } from "../loops/index.ts";
import { SideLoops } from "../loops/second-thread.ts";
import { type AlignedFrame, type Alignment, weightsOf } from "./align.ts";
import { floorOf, reachOf, rejectOutliers } from "./reject.ts";
import { parabolasOf } from "./sky.ts";

export interface StackOptions {
  /** How far from the median a value is an outlier, in units of its frame's noise. The default is 4. */
  readonly sigmas?: number;
  /** The memory for the strips of all frames together. */
  readonly stripBytes?: number;
}

/** Fills each layer with its frame's rows from `start` on, on the common grid, scale and sky. */
async function placeFrames(
  images: readonly ImageRows[],
  frames: readonly AlignedFrame[],
  start: number,
  layers: readonly Float32Array[],
): Promise<void> {
  const grid = images[0]!;
  using sides = new SideLoops(4);
  for (const [n, { transform, scale, offset }] of frames.entries()) {
    const terms = parabolasOf(offset, grid, start, layers[n]!.length / grid.width);
    const levels = { scale: scale * Math.abs(determinant(transform)), terms };
    // While some frames are resampled, the next is read.
    await resample(images[n]!, transform, levels, grid.width, start, layers[n]!, sides.next());
  }
}

/**
 * The weighted mean of aligned frames without their outliers, on the grid of the first. `images` are in the order of
 * `alignment.frames`. They are resampled a strip at a time, so no aligned copy is ever stored.
 */
export async function stackImages(
  images: readonly ImageRows[],
  { frames, sky }: Alignment,
  { sigmas = 4, stripBytes = STRIP_BYTES }: StackOptions = {},
): Promise<Image> {
  const { width, height } = images[0]!;
  const pixels = new Float32Array(width * height);
  const weights = weightsOf(frames);
  // Strips overlap by the margin, so the result does not depend on where they are cut.
  const { radius, margin } = reachOf(Math.max(...frames.map(({ fwhm }) => fwhm)));
  const noise = (1.25 * median(frames.map((frame) => frame.noise))) / Math.sqrt(frames.length);
  const rejection = { sigmas, sky, noise, fwhm: median(frames.map(({ fwhm }) => fwhm)), radius };
  const rows = Math.max(2 * margin, stripHeight({ width, height }, frames.length + 3, stripBytes));
  using scratch = new Scratch();
  const buffer = (): Float32Array => scratch.floats(width * Math.min(height, rows + 2 * margin));
  const [buffers, middles] = [frames.map(buffer), buffer()];
  let [held, heldStart] = [0, 0];

  for (let start = 0; start < height; start += rows) {
    const stop = Math.min(height, start + rows);
    const [low, high] = [Math.max(0, start - margin), Math.min(height, stop + margin)];
    const size = (high - low) * width;
    const layers = buffers.map((whole) => whole.subarray(0, size));
    const middle = middles.subarray(0, size);
    await placeFrames(images, frames, low, layers);
    // The median of the rows shared with the last strip is known.
    const shared = Math.max(0, held - low) * width;
    middles.copyWithin(0, (low - heldStart) * width, (held - heldStart) * width);
    medianImage(
      layers.map((layer) => layer.subarray(shared)),
      middle.subarray(shared),
      floorOf(rejection),
    );
    [held, heldStart] = [high, low];
    if (frames.length > 1) rejectOutliers(layers, frames, middle, width, rejection);
    weightedMean(layers, weights, middle, (start - low) * width, pixels.subarray(start * width, stop * width));
  }
  return { width, height, pixels };
}
