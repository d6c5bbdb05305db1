import type { FitsCard } from "../fits/header.ts";
import type { Image } from "../fits/image.ts";
import type { Pointing } from "../frames/pointing.ts";
import { binImage } from "../images/bin.ts";
import { smoothImage } from "../images/smooth.ts";
import { median, noiseOf } from "../images/statistics.ts";
import { Scratch } from "../loops/index.ts";
import { measureSky, type SkyMesh, subtractSky } from "./background.ts";
import { growthCurve } from "./growth.ts";
import { type Measured, measurePeaks } from "./measure.ts";
import { findPeaks, starWidth } from "./peaks.ts";

/** The first pixel's centre is (0, 0). `flux` is summed within 2.5 FWHM, above the sky around. The stars that are fit for
 * comparing frames also have `growth`, their flux in a series of fixed apertures. */
export type Star = { x: number; y: number; flux: number; snr: number; growth?: number[] };

/** The stars of an image, brightest first, and what else was measured on the way. */
export type StarField = {
  width: number;
  height: number;
  noise: number;
  fwhm: number;
  sky: SkyMesh;
  stars: Star[];
  /** For a colour frame, whose other figures are of its grey: the noise and sky of red, green and blue. */
  colors?: { noise: number; sky: SkyMesh }[] | undefined;
  /** Set if its header has a date but no time of day, so that its place among the frames is unknown. */
  hasOnlyDate?: boolean;
  /** Where its header says that the telescope pointed. */
  pointing?: Pointing | undefined;
  /** Equal for frames in which the same light gives the same numbers. */
  response?: string;
  /** The cards that place its pixels on the sky. */
  wcs?: FitsCard[] | undefined;
};

export interface DetectOptions {
  /** The least height of a smoothed peak, in units of the noise. The default is 5. */
  readonly sigmas?: number;
  /** How many of the brightest stars to keep. The default is 400. */
  readonly limit?: number;
}

/** Finds and measures stars at the scale that they have in this image, from undersampled to defocused. */
export function findStars({ width, height, pixels }: Image, options: DetectOptions = {}): StarField {
  using scratch = new Scratch();
  return findStarsInPlace({ width, height, pixels: scratch.copyOf(pixels.subarray(0, width * height)) }, options);
}

/** Puts the brightest first, and gives the standard stars their growth curves. */
function ranked(found: readonly Measured[], image: Image, fwhm: number): Star[] {
  // The peak ranks better than the aperture, which a bright neighbour fills; among saturated stars only the aperture can.
  const strong = 2 * (median(found.slice(0, 40).map(({ flux }) => flux)) || 0);
  const lead = found
    .slice(0, 40)
    .filter(({ flux }) => flux > strong)
    .sort((a, b) => b.flux - a.flux);
  // Those near the highest peak may be saturated, and serve only where there are few others.
  const highest = Math.max(0, ...found.map(({ peak }) => peak));
  const linear = found.filter(({ peak, snr }) => peak < 0.5 * highest && snr > 25);
  const standards = new Set((linear.length >= 8 ? linear : found).slice(0, 35));
  return [...new Set([...lead, ...found])].map((star): Star => {
    // The further digits are noise, which would double the time that a frame's list takes to be read.
    const [x, y] = [Math.round(1e4 * star.x) / 1e4, Math.round(1e4 * star.y) / 1e4];
    const [flux, snr] = [Number(star.flux.toPrecision(7)), Number(star.snr.toPrecision(5))];
    return standards.has(star) ? { x, y, flux, snr, growth: growthCurve(image, star, 5 * fwhm) } : { x, y, flux, snr };
  });
}

/** The same as `findStars`, for an image that is not needed afterwards: its sky is taken off. */
export function findStarsInPlace(image: Image, { sigmas = 5, limit = 400 }: DetectOptions): StarField {
  const { width, height } = image;
  using scratch = new Scratch();
  const noise = noiseOf(image.pixels) || 0;
  const sky = measureSky(image);
  subtractSky(image, sky);
  let smooth = smoothImage(image, scratch.floats(width * height));
  const fwhm = starWidth(image, smooth, noise);
  const factor = Math.max(1, Math.round(fwhm / 2.8));
  if (factor > 1) {
    const room = smooth.pixels.subarray(0, Math.ceil(width / factor) * Math.ceil(height / factor));
    smooth = smoothImage(binImage(image, factor, room), room);
  }
  if (fwhm >= 2) smoothImage(smooth, smooth.pixels);
  // In a crowded field the smoothed image varies mostly by its stars, so the noise of single pixels sets a bound.
  const floor = sigmas * Math.min(noiseOf(smooth.pixels) || 0, (0.7 * noise) / factor);
  const peaks = findPeaks(smooth, floor, 4 * limit, true);
  const found = measurePeaks(image, peaks, { noise, fwhm, factor, limit });
  return { width, height, noise, fwhm, sky, stars: ranked(found, image, fwhm) };
}
