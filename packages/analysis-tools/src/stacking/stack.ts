import { STRIP_BYTES, stripHeight } from "../calibration/combine.ts";
import type { Image, ImageRows } from "../fits/image.ts";
import { resample } from "../images/resample.ts";
import { median } from "../images/statistics.ts";
import { type Alignment, weightsOf } from "./align.ts";
import { allowance, medianImage, rejectOutliers } from "./reject.ts";
import { scaleAndOffset } from "./sky.ts";

export interface StackOptions {
  /** How far from the median a value is an outlier, in units of its frame's noise. The default is 4. */
  readonly sigmas?: number;
  /** The memory for the strips of all frames together. */
  readonly stripBytes?: number;
}

/** Where every layer is NaN, `middle` stands in. `out` starts at the place `from` of the layers. */
export function weightedMean(
  layers: readonly Float32Array[],
  weights: readonly number[],
  middle: Float32Array,
  from: number,
  out: Float32Array,
): void {
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    let total = 0;
    for (let n = 0; n < layers.length; n++) {
      const value = layers[n]![from + i]!;
      if (Number.isNaN(value)) continue;
      sum += weights[n]! * value;
      total += weights[n]!;
    }
    out[i] = total > 0 ? sum / total : middle[from + i]!;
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
  const medianNoise = (1.25 * median(frames.map(({ noise }) => noise))) / Math.sqrt(frames.length);
  const usualWidth = median(frames.map(({ fwhm }) => fwhm));
  const radius = Math.min(12, Math.ceil(1.2 * Math.max(...frames.map(({ fwhm }) => fwhm))));
  // Rejection looks at neighbours, so strips overlap; the result does not depend on where they are cut.
  const margin = radius + Math.ceil(radius / 4) + 1;
  const rows = Math.max(2 * margin, stripHeight({ width, height }, frames.length + 3, stripBytes));
  const buffer = (): Float32Array => new Float32Array(width * Math.min(height, rows + 2 * margin));
  const [buffers, middles, allowances] = [frames.map(buffer), buffer(), buffer()];
  let [held, heldStart] = [0, 0];

  for (let start = 0; start < height; start += rows) {
    const stop = Math.min(height, start + rows);
    const [low, high] = [Math.max(0, start - margin), Math.min(height, stop + margin)];
    const size = (high - low) * width;
    const layers = buffers.map((whole) => whole.subarray(0, size));
    const [middle, allowed] = [middles.subarray(0, size), allowances.subarray(0, size)];
    for (const [n, { transform, scale, offset }] of frames.entries()) {
      await resample(images[n]!, transform, width, low, layers[n]!);
      scaleAndOffset(layers[n]!, { width, height }, low, scale, offset);
    }
    // The median of the rows shared with the last strip is known.
    const shared = Math.max(0, held - low) * width;
    middles.copyWithin(0, (low - heldStart) * width, (held - heldStart) * width);
    medianImage(
      layers.map((layer) => layer.subarray(shared)),
      sky - 3 * medianNoise,
      middle.subarray(shared),
    );
    [held, heldStart] = [high, low];
    if (frames.length > 1) {
      allowance(middle, width, sky, medianNoise, radius, allowed);
      for (const [n, { noise, fwhm }] of frames.entries()) {
        // Undersampled stars also change with their place on the pixels.
        const factor = 0.7 + 4 * Math.abs(Math.log(fwhm / usualWidth)) + (fwhm < 2.5 ? 1 : 0);
        rejectOutliers(layers[n]!, middle, allowed, width, sigmas * Math.hypot(noise, medianNoise), factor);
      }
    }
    weightedMean(layers, weights, middle, (start - low) * width, pixels.subarray(start * width, stop * width));
  }
  return { width, height, pixels };
}
