// Averaging the strips of a patch's warps into a coadd's pixels, flags and variance.
import { MASK } from "../fits/mask.ts";
import { medianImage } from "../images/layers.ts";
import { loops, placesOf, type Scratch } from "../loops/index.ts";
import { floorOf, type LayerQuality, type Rejection, rejectOutliers } from "../stacking/reject.ts";
import type { Planes } from "./window.ts";

/** A strip of one warp, on the coadd's flux scale and background. */
export interface Strip extends Planes {
  /** The variance of every pixel, for a warp that has no plane of them. */
  readonly skyVariance: number;
  /** A pixel weighs the inverse of this, times its `relative` variance if there is one. */
  readonly weighingVariance: number;
  readonly relative: Float32Array | undefined;
  readonly quality: LayerQuality;
}

export type CoaddPlanes = { readonly [Plane in keyof Planes]-?: NonNullable<Planes[Plane]> };

/** A pixel with more than 2.5 times the noise of the others would pull their median about. */
const TOO_NOISY = 2.5 ** 2;
const SECOND_RATE = MASK.SAT | MASK.INTRP;

/** The coadd of a single warp. Its arrays become the coadd's. */
export function alone({ pixels, flags, variance, skyVariance }: Strip, floats: () => Float32Array): CoaddPlanes {
  const out = {
    pixels,
    flags: flags ?? new Uint8Array(pixels.length),
    variance: variance ?? floats().fill(skyVariance),
  };
  for (const i of placesOf((found) => loops().findNaN(pixels, found))) {
    out.flags[i]! |= MASK.NO_DATA;
    out.variance[i] = NaN;
  }
  return out;
}

/**
 * Takes the saturated and the filled-in pixels out of the strips, and keeps the best at each place in `spare`, for
 * where there is nothing else. A filled-in value is better than a saturated one, and of those the highest is the
 * nearest to the truth.
 */
function setAside({ pixels, flags, variance, skyVariance }: Strip, spare: CoaddPlanes): void {
  for (let i = 0; flags && i < flags.length; i++) {
    const own = flags[i]!;
    if (own === 0) continue;
    const isFirst = Number.isNaN(spare.pixels[i]);
    if (Number.isNaN(pixels[i])) {
      if (isFirst) spare.flags[i]! |= own;
    } else if (own & SECOND_RATE) {
      if (isFirst || (spare.flags[i]! & MASK.SAT && (!(own & MASK.SAT) || pixels[i]! > spare.pixels[i]!))) {
        spare.pixels[i] = pixels[i]!;
        spare.flags[i] = own;
        spare.variance[i] = variance ? variance[i]! : skyVariance;
      }
      pixels[i] = NaN;
    }
  }
}

/** The least variance of the sky that any strip has at each place. */
function leastVariance(strips: readonly Strip[], out: Float32Array): Float32Array {
  out.fill(Infinity);
  for (const { pixels, relative, weighingVariance } of strips) {
    for (let i = 0; i < out.length; i++) {
      const own = relative ? weighingVariance * relative[i]! : weighingVariance;
      if (own < out[i]! && !Number.isNaN(pixels[i])) out[i] = own;
    }
  }
  return out;
}

/** Gives copies of the strips' pixels with NaN for their outliers, and fills `middle` with their median. */
function withoutOutliers(
  strips: readonly Strip[],
  middle: Float32Array,
  width: number,
  rejection: Rejection,
  usualVariance: number,
  scratch: Scratch,
): Float32Array[] {
  const copies = strips.map(({ pixels }) => scratch.copyOf(pixels));
  const isUneven = strips.some(
    ({ relative, weighingVariance }) => relative || weighingVariance > TOO_NOISY * usualVariance,
  );
  const least = isUneven ? leastVariance(strips, scratch.floats(middle.length)) : undefined;
  for (const [n, { relative, weighingVariance }] of least ? strips.entries() : []) {
    const copy = copies[n]!;
    for (let i = 0; i < copy.length; i++) {
      const own = relative ? weighingVariance * relative[i]! : weighingVariance;
      if (own > TOO_NOISY * Math.max(usualVariance, least![i]!)) copy[i] = NaN;
    }
  }
  medianImage(copies, middle, floorOf(rejection));
  if (least) for (const [n, { pixels }] of strips.entries()) copies[n]!.set(pixels);
  rejectOutliers(
    copies,
    strips.map(({ quality }) => quality),
    middle,
    width,
    rejection,
  );
  // That went by each image's usual noise. Where a part of it, or of the median, is noisier, more is allowed.
  for (const [n, { pixels, relative, weighingVariance }] of least ? strips.entries() : []) {
    const copy = copies[n]!;
    for (let i = 0; i < copy.length; i++) {
      if (!Number.isNaN(copy[i])) continue;
      const [share, floor] = [relative ? relative[i]! : 1, least![i]!];
      const allowed = rejection.sigmas ** 2 * (share * weighingVariance + floor);
      if ((share > 1.5 || floor > 1.5 * usualVariance) && (pixels[i]! - middle[i]!) ** 2 < allowed)
        copy[i] = pixels[i]!;
    }
  }
  return copies;
}

interface Sums {
  readonly weights: Float32Array;
  readonly values: Float32Array;
  readonly variances: Float32Array;
  readonly clipped: Uint8Array;
}

/** Weights are relative to `usualVariance`, so that their squares stay in the range of a float whatever the unit. */
function addStrip(
  strip: Strip,
  kept: Float32Array,
  usualVariance: number,
  { weights, values, variances, clipped }: Sums,
): void {
  const { pixels, relative, variance, skyVariance } = strip;
  const usual = usualVariance / strip.weighingVariance;
  for (let i = 0; i < kept.length; i++) {
    const value = kept[i]!;
    if (Number.isNaN(value)) {
      if (!Number.isNaN(pixels[i])) clipped[i] = MASK.CLIPPED;
      continue;
    }
    const weight = relative ? usual / relative[i]! : usual;
    weights[i]! += weight;
    values[i]! += weight * value;
    variances[i]! += weight * weight * (variance ? variance[i]! : skyVariance);
  }
}

/**
 * The weighted mean of some strips that are `width` wide, with its flags and variance. It leaves out outliers unless
 * `rejection` is absent. The strips' pixels are changed, and the result lies in `scratch`.
 */
export function combineStrips(
  strips: readonly Strip[],
  width: number,
  rejection: Rejection | undefined,
  usualVariance: number,
  scratch: Scratch,
): CoaddPlanes {
  const size = strips[0]!.pixels.length;
  const floats = (value: number): Float32Array => scratch.floats(size).fill(value);
  const out = { pixels: floats(NaN), variance: floats(NaN), flags: scratch.bytes(size).fill(0) };
  for (const strip of strips) setAside(strip, out);
  const middle = scratch.floats(size);
  const kept = rejection && withoutOutliers(strips, middle, width, rejection, usualVariance, scratch);
  const sums = { weights: floats(0), values: floats(0), variances: floats(0), clipped: scratch.bytes(size).fill(0) };
  for (const [n, strip] of strips.entries()) addStrip(strip, kept?.[n] ?? strip.pixels, usualVariance, sums);
  const { weights, values, variances, clipped } = sums;
  for (let i = 0; i < size; i++) {
    const weight = weights[i]!;
    if (weight > 0 || clipped[i] !== 0) {
      // Where every value is far from the others, their median stands in.
      out.pixels[i] = weight > 0 ? values[i]! / weight : middle[i]!;
      out.variance[i] = weight > 0 ? variances[i]! / (weight * weight) : usualVariance;
      out.flags[i] = clipped[i]!;
    } else if (Number.isNaN(out.pixels[i])) out.flags[i]! |= MASK.NO_DATA;
  }
  return out;
}
