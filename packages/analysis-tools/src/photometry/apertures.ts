// The sums over pixels for one star: its sky, and its light in several circles.
import type { Image } from "../fits/image.ts";
import type { MaskPixels } from "../fits/mask.ts";
import { levelOf } from "../images/statistics.ts";

/** Some whole rows of an image, with their variance and mask. Places are counted from its first row. */
export interface Strip extends Image {
  readonly variance: Float32Array;
  readonly mask: MaskPixels;
  /** The mask's values for a saturated pixel and for an interpolated one. */
  readonly saturated: number;
  readonly interpolated: number;
  /** Not 0 near each known star, where a pixel is no guide to the sky. */
  readonly nearStar: Uint8Array;
}

/** The sky under a star. */
export interface LocalSky {
  readonly level: number;
  /** The variance of one pixel, and that of `level`. */
  readonly pixelVariance: number;
  readonly levelVariance: number;
}

const FEWEST_SKY_PIXELS = 20;

/** Sets `nearStar` within a radius of a place, which may lie outside the strip. */
export function markStar({ width, height, nearStar }: Strip, x: number, y: number, radius: number): void {
  for (let row = Math.max(0, Math.ceil(y - radius)); row <= Math.min(height - 1, y + radius); row++) {
    const half = Math.sqrt(Math.max(0, radius * radius - (row - y) * (row - y)));
    const [first, last] = [Math.max(0, Math.ceil(x - half)), Math.min(width - 1, Math.floor(x + half))];
    for (let at = row * width + first; at <= row * width + last; at++) nearStar[at] = 1;
  }
}

/**
 * The clipped mean of a ring around a star, or `undefined` if too little of the ring has data. `room` has space for the
 * square around the ring.
 */
export function skyAround(
  { width, height, pixels, variance, nearStar }: Strip,
  x: number,
  y: number,
  [inner, outer]: readonly [number, number],
  room: Float32Array,
  avoidsStars: boolean,
): LocalSky | undefined {
  let count = 0;
  let variances = 0;
  for (let row = Math.max(0, Math.ceil(y - outer)) | 0; row <= Math.min(height - 1, y + outer); row++) {
    const down = (row - y) * (row - y);
    const half = Math.sqrt(Math.max(0, outer * outer - down));
    const hole = Math.sqrt(Math.max(0, inner * inner - down));
    const last = (row * width + Math.min(width - 1, Math.floor(x + half))) | 0;
    const holeStart = (row * width + Math.max(0, Math.ceil(x - hole))) | 0;
    const holeStop = (row * width + Math.ceil(x + hole)) | 0;
    for (let at = (row * width + Math.max(0, Math.ceil(x - half))) | 0; at <= last; at++) {
      if (at === holeStart) at = holeStop;
      if (at > last || Number.isNaN(pixels[at]! + variance[at]!)) continue;
      if (avoidsStars && nearStar[at]) continue;
      room[count++] = pixels[at]!;
      variances += variance[at]!;
    }
  }
  if (count < FEWEST_SKY_PIXELS) return undefined;
  const pixelVariance = variances / count;
  return { level: levelOf(room.subarray(0, count)).level, pixelVariance, levelVariance: pixelVariance / count };
}

/** Adds up one star after another in a set of circles. Each call of `add` replaces the results. */
export class ApertureSums {
  /** For each circle: the light above the sky, its variance, and the area. A pixel without data makes the light NaN. */
  readonly flux: Float64Array;
  readonly variance: Float64Array;
  readonly area: Float64Array;
  /** The highest pixel above the sky, in the smallest circle. */
  peak = 0;
  /** The distance to the nearest saturated pixel. */
  toSaturated = Infinity;
  /** The share of a star's light that the interpolated pixels should hold. */
  interpolatedShare = 0;
  readonly #radii: Float64Array;
  readonly #spread: number;
  readonly #inset: number;

  /**
   * `radii` rise. Where the pixels were smoothed and their variance was not, the pixels on a circle's rim count for less
   * of the noise, as if the circle were `inset` smaller.
   */
  constructor(radii: readonly number[], fwhm: number, inset: number) {
    this.#radii = Float64Array.from(radii);
    this.#spread = 2 * (fwhm / 2.3548) ** 2;
    this.#inset = inset;
    this.flux = new Float64Array(radii.length);
    this.variance = new Float64Array(radii.length);
    this.area = new Float64Array(radii.length);
  }

  /** A pixel on a circle's rim counts in part, by how far its centre lies inside. */
  add(strip: Strip, x: number, y: number, sky: number): void {
    const { width, height, pixels, mask, saturated, interpolated } = strip;
    const { flux, variance, area } = this;
    const radii = this.#radii;
    const inset = this.#inset;
    const reach = radii[radii.length - 1]! + 0.5;
    flux.fill(0);
    variance.fill(0);
    area.fill(0);
    let peak = -Infinity;
    this.toSaturated = Infinity;
    this.interpolatedShare = 0;
    for (let row = Math.max(0, Math.ceil(y - reach)) | 0; row <= Math.min(height - 1, y + reach); row++) {
      const down = (row - y) * (row - y);
      const half = Math.sqrt(Math.max(0, reach * reach - down));
      const last = Math.min(width - 1, Math.floor(x + half)) | 0;
      for (let column = Math.max(0, Math.ceil(x - half)) | 0; column <= last; column++) {
        const at = row * width + column;
        const squared = (column - x) * (column - x) + down;
        const distance = Math.sqrt(squared);
        const value = pixels[at]! - sky;
        const noise = strip.variance[at]!;
        if (mask[at]! & saturated) this.toSaturated = Math.min(this.toSaturated, distance);
        if (mask[at]! & interpolated)
          this.interpolatedShare += Math.exp(-squared / this.#spread) / (Math.PI * this.#spread);
        if (value > peak && distance < radii[0]! + 0.5) peak = value;
        for (let k = radii.length - 1; k >= 0; k--) {
          const depth = radii[k]! + 0.5 - distance;
          if (depth <= 0) break;
          const weight = Math.min(depth, 1);
          const ofNoise = depth - inset < 1 ? Math.max(0, depth - inset) : 1;
          flux[k]! += weight * value;
          variance[k]! += ofNoise * ofNoise * noise;
          area[k]! += weight;
        }
      }
    }
    this.peak = peak;
  }
}
