import { COLORS, type Color } from "../calibration/bayer.ts";
import { viewChannel } from "../calibration/channels.ts";
import type { FitsImage, Image, ImageRows } from "../fits/image.ts";
import { MASK, MASK_BITS } from "../fits/mask.ts";
import { cellOf } from "../frames/bayer-pattern.ts";
import { medianImage, weightedMean } from "../images/layers.ts";
import { readAhead } from "../images/read-ahead.ts";
import { footprintOf, largestFootprint, readFootprint, resample } from "../images/resample.ts";
import { median } from "../images/statistics.ts";
import { STRIP_BYTES, stripHeight } from "../images/strips.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";
import { type AlignedFrame, type Alignment, pixelSizeOf } from "./align.ts";
import {
  blankFlagged,
  type FlaggedPlaces,
  fillMedianAtGaps,
  findFlaggedPlaces,
  restoreAtGaps,
  type Strip,
} from "./flagged.ts";
import { floorOf, type LayerQuality, reachOf, rejectOutliers } from "./reject.ts";
import { parabolasOf, weightsOf } from "./sky.ts";
import { type Contribution, measureVariance, sharedNoiseFactor } from "./variance.ts";

export interface StackOptions {
  /** How far from the median a value is an outlier, in units of its frame's noise. The default is 4. */
  readonly sigmas?: number;
  /** The memory for the strips of all frames together. */
  readonly stripBytes?: number;
  /** The colour to take from colour frames. Without one, they give the grey (R + 2G + B) / 4. */
  readonly color?: Color | undefined;
  /** The first row to make, and the one after the last. By default they are all made. */
  readonly rows?: readonly [start: number, stop: number];
}

/** A stack's pixels with their mask, and with their variance if every frame has one. */
export type StackedImage = Image & Pick<FitsImage, "variance"> & { readonly mask: NonNullable<FitsImage["mask"]> };

type Frame = AlignedFrame & Contribution & LayerQuality;

/** Fills each layer with its frame's rows of a strip, on the common grid, scale and sky, and finds its flagged pixels. */
async function placeFrames(
  frames: readonly Frame[],
  strip: Strip,
  height: number,
  layers: readonly Float32Array[],
): Promise<FlaggedPlaces[]> {
  const { width, start, rows } = strip;
  const footprints = frames.map((frame) => footprintOf(frame.image, frame, width, start, rows));
  const flagged: FlaggedPlaces[] = [];
  await readAhead(
    [...frames.entries()],
    largestFootprint(footprints, frames[0]!.image.width),
    async ([n, { image, isSmoothed }], scratch) => {
      flagged[n] = await findFlaggedPlaces(image, footprints[n]!, strip, isSmoothed ? 1 : 0);
      return readFootprint(image, footprints[n]!, scratch);
    },
    (source, [n, { scale, offset }]) => {
      const terms = parabolasOf(offset, { width, height }, start, rows);
      resample(source, footprints[n]!, { scale, terms }, layers[n]!);
    },
  );
  return flagged;
}

function framesOf(images: readonly ImageRows[], alignment: Alignment, color: Color | undefined): Frame[] {
  const levels = (color && alignment.colors?.[COLORS.indexOf(color)]) || alignment;
  const weights = weightsOf(levels.frames);
  return alignment.frames.map((frame, n) => {
    const [image, isSmoothed] = [viewChannel(images[n]!, color), cellOf(images[n]!) !== undefined];
    const pixelSize = pixelSizeOf(frame);
    return {
      ...frame,
      ...levels.frames[n]!,
      image,
      weight: weights[n]!,
      isSmoothed,
      pixelSize,
      fwhm: frame.fwhm * pixelSize,
    };
  });
}

/** Flags the pixels without data. Where every frame was rejected the median stands in, with the noise of one frame. */
function finish(pixels: Float32Array, variance: Float32Array | undefined, mask: Uint8Array, noise: number): void {
  if (variance) for (const at of placesOf((found) => loops().findNaN(variance, found))) variance[at] = noise ** 2;
  for (const at of placesOf((found) => loops().findNaN(pixels, found))) {
    mask[at] = MASK.NO_DATA;
    if (variance) variance[at] = NaN;
  }
}

/**
 * The weighted mean of aligned frames on their common grid. Outliers are left out, and so are saturated and interpolated
 * pixels wherever another frame has a good one. `images` are in the order of `alignment.frames`. They are resampled a
 * strip at a time, so no aligned copy is ever stored.
 */
export async function stackImages(
  images: readonly ImageRows[],
  alignment: Alignment,
  { sigmas = 4, stripBytes = STRIP_BYTES, color, rows: wanted }: StackOptions = {},
): Promise<StackedImage> {
  const { width, height } = alignment.grid ?? images[0]!;
  const frames = framesOf(images, alignment, color);
  const { sky } = (color && alignment.colors?.[COLORS.indexOf(color)]) || alignment;
  const [first, last] = wanted ?? [0, height];
  const [pixels, mask] = [new Float32Array(width * (last - first)), new Uint8Array(width * (last - first))];
  const variance = frames.every(({ image }) => image.variance) ? new Float32Array(pixels.length) : undefined;
  const sharedNoise = sharedNoiseFactor(frames, { width, height });
  const weights = frames.map(({ weight }) => weight);
  // Strips overlap by the margin, so the result does not depend on where they are cut.
  const { radius, margin } = reachOf(Math.max(...frames.map(({ fwhm }) => fwhm)));
  const frameNoise = median(frames.map((frame) => frame.noise));
  const noise = (1.25 * frameNoise) / Math.sqrt(frames.length);
  const rejection = { sigmas, sky, noise, fwhm: median(frames.map(({ fwhm }) => fwhm)), radius };
  const most = Math.max(2 * margin, stripHeight({ width, height }, frames.length + 3, stripBytes));
  const rows = Math.ceil((last - first) / Math.ceil((last - first) / most));
  using scratch = new Scratch();
  const buffer = (): Float32Array => scratch.floats(width * Math.min(height, rows + 2 * margin));
  const [buffers, middles] = [frames.map(buffer), buffer()];
  let [medianStop, medianStart] = [0, 0];

  for (let start = first; start < last; start += rows) {
    const stop = Math.min(last, start + rows);
    const [low, high] = [Math.max(0, start - margin), Math.min(height, stop + margin)];
    const size = (high - low) * width;
    const layers = buffers.map((whole) => whole.subarray(0, size));
    const middle = middles.subarray(0, size);
    const gaps = blankFlagged(
      layers,
      await placeFrames(frames, { width, start: low, rows: high - low }, height, layers),
    );
    // The median of the rows shared with the last strip is known.
    const shared = Math.max(0, medianStop - low) * width;
    middles.copyWithin(0, (low - medianStart) * width, (medianStop - medianStart) * width);
    medianImage(
      layers.map((layer) => layer.subarray(shared)),
      middle.subarray(shared),
      floorOf(rejection),
    );
    [medianStop, medianStart] = [high, low];
    fillMedianAtGaps(gaps, middle);
    if (frames.length > 1) rejectOutliers(layers, frames, middle, width, rejection);

    const from = (start - low) * width;
    const own = <T extends Float32Array | Uint8Array>(plane: T): T =>
      plane.subarray((start - first) * width, (stop - first) * width) as T;
    restoreAtGaps(gaps, layers, own(mask), from);
    const to = from + (stop - start) * width;
    const used = layers.map((layer) => layer.subarray(from, to));
    weightedMean(used, weights, middle.subarray(from, to), own(pixels));
    if (variance)
      await measureVariance(frames, used, { width, start, rows: stop - start }, sharedNoise, own(variance), own(mask));
    finish(own(pixels), variance && own(variance), own(mask), frameNoise);
  }
  return { width, height: last - first, pixels, variance, mask: { bits: MASK_BITS, pixels: mask } };
}
