// Finding cosmic rays and satellites without clipping stars, whose shape differs from frame to frame with the seeing.
import { loops, Scratch } from "../loops/index.ts";

/** With no more layers than this, some pixels may have just two. */
const FEW_LAYERS = 3;

/** What sets how far a layer may lie from the median: its noise, and its stars' width in pixels. */
export interface LayerQuality {
  readonly noise: number;
  readonly fwhm: number;
  /** Whether it was interpolated from a colour mosaic, which has red and blue only at every other pixel. */
  readonly isSmoothed?: boolean;
  /** How many pixels of the grid one of its frame's is wide. */
  readonly pixelSize?: number;
}

/** What is the same for all the layers of a strip. */
export interface Rejection {
  readonly sigmas: number;
  readonly sky: number;
  /** The noise of the median image, and the usual width of stars. */
  readonly noise: number;
  readonly fwhm: number;
  /** How far the light of a star reaches. */
  readonly radius: number;
}

/** The radius for the widest stars, and the rows by which strips must overlap, since rejection looks at neighbours. */
export function reachOf(widestFwhm: number): { radius: number; margin: number } {
  const radius = Math.min(12, Math.ceil(1.2 * widestFwhm));
  return { radius, margin: radius + Math.ceil(radius / 4) + 1 };
}

/** Of two values the lower is trusted, as what spoils a frame adds light. But not below this: resampling digs a moat around a cosmic ray. */
export function floorOf({ sky, noise }: Rejection): number {
  return sky - 3 * noise;
}

/** Sets to NaN what lies too far from `middle`, the median of the layers. */
export function rejectOutliers(
  layers: readonly Float32Array[],
  qualities: readonly LayerQuality[],
  middle: Float32Array,
  width: number,
  usual: Rejection,
): void {
  using scratch = new Scratch();
  const allowed = scratch.floats(middle.length);
  const room = scratch.floats(2 * (width + 2 * usual.radius) * (middle.length / width + 2 * usual.radius));
  loops().allowance(middle, allowed, room, width, usual.radius, usual.sky, usual.noise);
  const widths = qualities.map(({ fwhm }) => fwhm);
  // The median of two layers follows the softer one in a star's core, and the sharper one in its wings.
  const likely = qualities.length <= FEW_LAYERS ? [Math.min(...widths), Math.max(...widths)] : [usual.fwhm];
  for (const [n, { noise, fwhm, isSmoothed, pixelSize = 1 }] of qualities.entries()) {
    const unlikeness = Math.max(...likely.map((other) => Math.abs(Math.log(fwhm / other))));
    // Undersampled stars also change with their place on the pixels.
    const factor = 0.7 + 4 * unlikeness + (fwhm / pixelSize < (isSmoothed ? 5 : 2.5) ? 1 : 0);
    const reach = usual.sigmas * Math.hypot(noise, usual.noise);
    // The pixels beside an outlier go too if they are about half as far out: the wings of a trail.
    loops().blankOutliers(layers[n]!, middle, allowed, width, reach, 0.4 * reach, factor);
  }
}
