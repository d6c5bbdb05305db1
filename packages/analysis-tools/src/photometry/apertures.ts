// The sums over pixels for one star: its sky, and its light in several circles.
import type { Image } from "../fits/image.ts";
import type { MaskPixels } from "../fits/mask.ts";
import { select } from "../loops/plain/select.ts";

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
/** About so many pixels of a ring say where to clip it. */
const SKY_SAMPLES = 100;
const CLIP_SIGMAS = 3;
/** A ring whose pixels spread by this many times their noise has structure in it. */
const UNEVEN_SKY = 1.3;

/** Sets `nearStar` within a radius of a place, which may lie outside the strip. */
export function markStar({ width, height, nearStar }: Strip, x: number, y: number, radius: number): void {
  for (let row = Math.max(0, Math.ceil(y - radius)); row <= Math.min(height - 1, y + radius); row++) {
    const half = Math.sqrt(Math.max(0, radius * radius - (row - y) * (row - y)));
    const [first, last] = [Math.max(0, Math.ceil(x - half)), Math.min(width - 1, Math.floor(x + half))];
    for (let at = row * width + first; at <= row * width + last; at++) nearStar[at] = 1;
  }
}

/** Measures the sky in a ring around one star after another, as a clipped mean. */
export class SkyRing {
  readonly #inner: number;
  readonly #outer: number;
  /** The ring as runs of pixels: the place of each one's first pixel, then that after its last. */
  readonly #runs: Int32Array;
  readonly #samples: Float32Array;

  constructor([inner, outer]: readonly [number, number]) {
    this.#inner = inner;
    this.#outer = outer;
    this.#runs = new Int32Array(4 * Math.ceil(2 * outer + 2));
    this.#samples = new Float32Array(Math.ceil(2 * outer + 2) ** 2);
  }

  /** Fills the runs for a ring about this place, and gives how many of their numbers are used. */
  #trace({ width, height }: Strip, x: number, y: number): number {
    const runs = this.#runs;
    const last = Math.min(height - 1, Math.floor(y + this.#outer)) | 0;
    let used = 0;
    for (let row = Math.max(0, Math.ceil(y - this.#outer)) | 0; row <= last; row++) {
      const down = (row - y) * (row - y);
      const half = Math.sqrt(Math.max(0, this.#outer * this.#outer - down));
      const hole = Math.sqrt(Math.max(0, this.#inner * this.#inner - down));
      runs[used++] = row * width + Math.max(0, Math.ceil(x - half));
      runs[used++] = row * width + Math.max(0, Math.ceil(x - hole));
      runs[used++] = row * width + Math.min(width, Math.ceil(x + hole));
      runs[used++] = row * width + Math.min(width, Math.ceil(x + half));
    }
    return used;
  }

  /** The middle and the spread of every `stride`th pixel of the ring, and the variance of one of them. */
  #sample(
    { pixels, variance, nearStar }: Strip,
    used: number,
    barred: number,
    stride: number,
  ): { middle: number; spread: number; pixelVariance: number } | undefined {
    const runs = this.#runs;
    const samples = this.#samples;
    let sampled = 0;
    let variances = 0;
    for (let n = 0, skipped = 0; n < used; n += 2) {
      let at = runs[n]! + skipped;
      for (; at < runs[n + 1]!; at += stride) {
        if (nearStar[at]! & barred || Number.isNaN(pixels[at]! + variance[at]!)) continue;
        samples[sampled++] = pixels[at]!;
        variances += variance[at]!;
      }
      skipped = at - runs[n + 1]!;
    }
    if (sampled * stride < FEWEST_SKY_PIXELS || sampled < 5) return undefined;
    const middle = select(samples, sampled, sampled >> 1);
    // Stars only add light, so the lower half shows the spread best.
    const spread = middle - select(samples, sampled >> 1, Math.floor(0.16 * sampled));
    return { middle, spread, pixelVariance: variances / sampled };
  }

  /** The sky around a place, or `undefined` if too little of the ring has data. */
  measure(strip: Strip, x: number, y: number, avoidsStars: boolean): LocalSky | undefined {
    const { pixels, nearStar } = strip;
    const runs = this.#runs;
    const used = this.#trace(strip, x, y);
    const barred = avoidsStars ? 1 : 0;
    const stride = Math.ceil((Math.PI * (this.#outer ** 2 - this.#inner ** 2)) / SKY_SAMPLES) | 0;
    let sample = this.#sample(strip, used, barred, stride);
    // In a nebula the clipping cuts into the sky itself, so the chance of a small sample would move its level.
    if (sample && sample.spread > UNEVEN_SKY * Math.sqrt(sample.pixelVariance))
      sample = this.#sample(strip, used, barred, 1);
    if (!sample) return undefined;
    const { middle, spread, pixelVariance } = sample;
    const reach = CLIP_SIGMAS * Math.max(Math.sqrt(pixelVariance), spread);

    let count = 0;
    let sum = 0;
    for (let n = 0; n < used; n += 2) {
      for (let at = runs[n]!, stop = runs[n + 1]!; at < stop; at++) {
        const offset = pixels[at]! - middle;
        if (Math.abs(offset) <= reach && (nearStar[at]! & barred) === 0) {
          sum += offset;
          count++;
        }
      }
    }
    return { level: middle + sum / count, pixelVariance, levelVariance: pixelVariance / count };
  }
}

/**
 * How much of a pixel counts, by how far its centre lies inside a circle. The weight falls smoothly over two pixels. With a
 * sharper rim, such as the exact overlap, a small aperture's flux changes by some 0.3% as the star crosses a pixel.
 */
function weightAt(depth: number): number {
  if (depth >= 1) return 1;
  if (depth <= -1) return 0;
  return depth < 0 ? 0.5 * (1 + depth) * (1 + depth) : 1 - 0.5 * (1 - depth) * (1 - depth);
}

/** The pixels' distances from a star are sorted into so many steps for each pixel's width. */
const STEPS = 8;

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
  readonly #reach: number;
  readonly #core: number;
  readonly #spread: number;
  /**
   * Sums by distance, four for each step: the light, the light times how far it lies into the step, the variance, and the
   * number of pixels. Each pixel is then visited once, however many circles there are.
   */
  readonly #profile: Float64Array;
  /** For each circle, three for each step that it reaches: the weight at its start, its change over the step, and that of the variance. */
  readonly #weights: Float64Array[];

  /**
   * `radii` rise. Where the pixels were smoothed and their variance was not, the pixels on a circle's rim count for less
   * of the noise, as if the circle were `inset` smaller.
   */
  constructor(radii: readonly number[], fwhm: number, inset: number) {
    this.#reach = radii.at(-1)! + 1;
    this.#core = radii[0]! + 0.5;
    this.#spread = 2 * (fwhm / 2.3548) ** 2;
    this.#profile = new Float64Array(4 * Math.ceil(STEPS * this.#reach + 1));
    this.#weights = radii.map((radius) => {
      const weights = new Float64Array(3 * Math.ceil(STEPS * (radius + 1)));
      for (let step = 0; 3 * step < weights.length; step++) {
        const depth = radius - step / STEPS;
        weights[3 * step] = weightAt(depth);
        weights[3 * step + 1] = weightAt(depth - 1 / STEPS) - weightAt(depth);
        weights[3 * step + 2] = weightAt(depth - 0.5 / STEPS - inset) ** 2;
      }
      return weights;
    });
    this.flux = new Float64Array(radii.length);
    this.variance = new Float64Array(radii.length);
    this.area = new Float64Array(radii.length);
  }

  #noteFlags(strip: Strip, flags: number, distance: number): void {
    if (flags & strip.saturated) this.toSaturated = Math.min(this.toSaturated, distance);
    if (flags & strip.interpolated)
      this.interpolatedShare += Math.exp(-(distance * distance) / this.#spread) / (Math.PI * this.#spread);
  }

  #fillProfile(strip: Strip, x: number, y: number, sky: number): void {
    const { width, height, pixels, variance, mask } = strip;
    const profile = this.#profile.fill(0);
    const reach = this.#reach;
    const core = this.#core;
    const lastRow = Math.min(height - 1, Math.floor(y + reach)) | 0;
    let peak = -Infinity;
    for (let row = Math.max(0, Math.ceil(y - reach)) | 0; row <= lastRow; row++) {
      const down = (row - y) * (row - y);
      const half = Math.sqrt(Math.max(0, reach * reach - down));
      const first = Math.max(0, Math.ceil(x - half)) | 0;
      const last = (row * width + Math.min(width - 1, Math.floor(x + half))) | 0;
      for (let at = (row * width + first) | 0, across = first - x; at <= last; at++, across++) {
        const distance = Math.sqrt(across * across + down);
        const step = (distance * STEPS) | 0;
        const value = pixels[at]! - sky;
        profile[4 * step]! += value;
        profile[4 * step + 1]! += value * (distance * STEPS - step);
        profile[4 * step + 2]! += variance[at]!;
        profile[4 * step + 3]! += 1;
        if (distance < core && value > peak) peak = value;
        if (mask[at] !== 0) this.#noteFlags(strip, mask[at]!, distance);
      }
    }
    this.peak = peak;
  }

  add(strip: Strip, x: number, y: number, sky: number): void {
    this.toSaturated = Infinity;
    this.interpolatedShare = 0;
    this.#fillProfile(strip, x, y, sky);
    const profile = this.#profile;
    for (let k = 0; k < this.#weights.length; k++) {
      const weights = this.#weights[k]!;
      let flux = 0;
      let variance = 0;
      let area = 0;
      for (let w = 0, p = 0; w < weights.length; w += 3, p += 4) {
        flux += weights[w]! * profile[p]! + weights[w + 1]! * profile[p + 1]!;
        variance += weights[w + 2]! * profile[p + 2]!;
        area += (weights[w]! + 0.5 * weights[w + 1]!) * profile[p + 3]!;
      }
      this.flux[k] = flux;
      this.variance[k] = variance;
      this.area[k] = area;
    }
  }
}
