// The sums over pixels for the stars of one strip: their sky, their centres, and their light in several circles.
import type { Image } from "../fits/image.ts";
import type { MaskPixels } from "../fits/mask.ts";
import { loops, Scratch } from "../loops/index.ts";

/** Some whole rows of an image, with their variance and mask. Places are counted from its first row. */
export interface Strip extends Image {
  readonly variance: Float32Array;
  readonly mask: MaskPixels;
  /** The mask's values for a saturated pixel and for an interpolated one. */
  readonly saturated: number;
  readonly interpolated: number;
  /** The places of all those pixels, in order. */
  readonly flawed: Int32Array;
  /** 1 near each known star, where a pixel is no guide to the sky. */
  readonly nearStar: Uint8Array;
}

/** Sets `nearStar` within a radius of a place, which may lie outside the strip. */
export function markStar({ width, height, nearStar }: Strip, x: number, y: number, radius: number): void {
  for (let row = Math.max(0, Math.ceil(y - radius)); row <= Math.min(height - 1, y + radius); row++) {
    const half = Math.sqrt(Math.max(0, radius * radius - (row - y) * (row - y)));
    const last = (row * width + Math.min(width - 1, Math.floor(x + half))) | 0;
    for (let at = (row * width + Math.max(0, Math.ceil(x - half))) | 0; at <= last; at++) nearStar[at] = 1;
  }
}

/** Three numbers for each of `places`: see the loop `skyRings`. */
export function skiesAt(
  { pixels, variance, nearStar, width }: Strip,
  places: Float64Array,
  avoidsStars: Uint8Array,
  [inner, outer]: readonly [number, number],
): Float64Array {
  using scratch = new Scratch();
  const side = Math.ceil(2 * outer + 2);
  const [runs, room] = [scratch.integers(4 * side), scratch.floats(side * side + 16)];
  const skies = new Float64Array(3 * avoidsStars.length);
  loops().skyRings(pixels, variance, nearStar, places, avoidsStars, runs, room, skies, width, inner, outer);
  return skies;
}

/** Four numbers for each of `places`: see the loop `centroids`. */
export function centresNear({ pixels, width }: Strip, places: Float64Array, sigma: number): Float64Array {
  const centres = new Float64Array(2 * places.length);
  loops().centroids(pixels, places, new Float32Array(Math.ceil(24 * sigma + 24)), centres, width, sigma);
  return centres;
}

/**
 * Three numbers for each of `places` and each radius: see the loop `circleSums`. Where the pixels were smoothed and their
 * variance was not, the pixels on a circle's rim count for less of the noise, as if the circle were `inset` smaller.
 */
export function sumsAt(
  { pixels, variance, width }: Strip,
  places: Float64Array,
  skies: Float64Array,
  radii: readonly number[],
  inset: number = 0,
): Float64Array {
  const sums = new Float64Array(skies.length * radii.length);
  loops().circleSums(pixels, variance, places, skies, new Float64Array(radii), sums, width, inset);
  return sums;
}

/** The highest pixel within a radius. */
export function peakAt({ pixels, width, height }: Strip, x: number, y: number, radius: number): number {
  const [first, last] = [Math.max(0, Math.ceil(x - radius)) | 0, Math.min(width - 1, x + radius) | 0];
  let peak = -Infinity;
  for (let row = Math.max(0, Math.ceil(y - radius)) | 0; row <= Math.min(height - 1, y + radius); row++) {
    for (let column = first; column <= last; column++) {
      const value = pixels[row * width + column]!;
      if (value > peak && (column - x) * (column - x) + (row - y) * (row - y) < radius * radius) peak = value;
    }
  }
  return peak;
}

/** The position of the first of some rising numbers that is at least `least`. */
function firstFrom(rising: Int32Array, least: number): number {
  let low = 0;
  for (let high = rising.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (rising[middle]! < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Within a radius: the distance to the nearest saturated pixel, and the share of a star's light on interpolated ones. */
export function flawsAt(
  { mask, flawed, width, saturated, interpolated }: Strip,
  x: number,
  y: number,
  radius: number,
  fwhm: number,
): { toSaturated: number; interpolatedShare: number } {
  const spread = 2 * (fwhm / 2.3548) ** 2;
  let toSaturated = Infinity;
  let interpolatedShare = 0;
  const end = Math.floor(y + radius + 1) * width;
  for (let n = firstFrom(flawed, Math.ceil(y - radius) * width); n < flawed.length && flawed[n]! < end; n++) {
    const at = flawed[n]!;
    const across = (at % width) - x;
    const down = Math.floor(at / width) - y;
    const squared = across * across + down * down;
    if (squared > radius * radius) continue;
    if (mask[at]! & saturated) toSaturated = Math.min(toSaturated, Math.sqrt(squared));
    if (mask[at]! & interpolated) interpolatedShare += Math.exp(-squared / spread) / (Math.PI * spread);
  }
  return { toSaturated, interpolatedShare };
}
