// Aperture photometry of known stars on one image, which is read strip by strip.
import { InvalidArgumentError } from "@skybutler/daf-butler";
import { type ImageRows, readRows } from "../fits/image.ts";
import { type MaskRows, maskValue } from "../fits/mask.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";
import { centresNear, flawsAt, markStar, peakAt, type Strip, skiesAt, sumsAt } from "./apertures.ts";
import {
  contaminationOf,
  inOrderOfRows,
  type Layout,
  MOST_CONTAMINATION,
  type Neighbors,
  neighborsIn,
  type PlacedStar,
} from "./crowding.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";

const { SATURATED, BAD_PIXELS, EDGE, CROWDED, OFF_CENTER } = PHOTOMETRY_FLAGS;

const STRIP_PIXELS = 2 ** 20;
/** A fainter star would be moved onto a peak of the noise, which adds to its flux. The other stars place it better. */
const LEAST_SNR_TO_RECENTER = 15;
/** A star with more of its neighbours' light than this in its core would be pulled towards them. */
const MOST_CONTAMINATION_TO_RECENTER = 0.1;
/** The pixels near a star are no sky, unless that would leave under a third of a ring. */
const MOST_RING_COVER = 1;
const MOST_INTERPOLATED_SHARE = 0.005;

/** An image with all that photometry needs. */
export type MeasurableImage = ImageRows & { readonly variance: ImageRows; readonly mask: MaskRows };

export interface MeasureOptions {
  /** The apertures' radii in rising order, and the inner and outer radius of the ring of sky, all in pixels. */
  readonly radii: readonly number[];
  readonly annulus: readonly [number, number];
  /** The width of the stars in this image. */
  readonly fwhm: number;
  /**
   * The same stars in the stack's pixels, and their width there. Which of them are recentred, and which pixels count as
   * sky, is decided from these. If it changed from frame to frame, a crowded star's flux would jump with it.
   */
  readonly layout?: Layout;
  /** By how much the variance of a sum of pixels exceeds the sum of their variances. */
  readonly varianceFactor?: number;
  /** See `sumsAt`. */
  readonly varianceInset?: number;
}

/** One value for each star, in the order in which they were given. NaN means that there is none. */
export type Measurements = Record<"x" | "y" | "sky" | "peak" | "fwhm" | "ellipticity", Float64Array> & {
  readonly apertures: readonly { flux: Float64Array; error: Float64Array; flags: Uint8Array }[];
};

/** The ring of sky that suits stars of a width. It lies beyond their wings and beyond the largest aperture. */
export function annulusFor(fwhm: number, largestRadius: number): [number, number] {
  const inner = Math.max(3.5 * fwhm, largestRadius + 1, 6);
  return [inner, inner + Math.max(2.5 * fwhm, 5)];
}

/** The FWHM of the Gaussian star that shows this second moment under a Gaussian window. */
function widthOf(moment: number, sigma: number): number {
  return moment > 0 && moment < 0.9 * sigma ** 2 ? 2.3548 * Math.sqrt(1 / (1 / moment - 1 / sigma ** 2)) : NaN;
}

class StarMeter {
  readonly results: Measurements;
  readonly #stars: readonly PlacedStar[];
  readonly #options: MeasureOptions;
  readonly #height: number;
  /** For each aperture and star, its neighbours' light. */
  readonly #contamination: Float32Array[];
  readonly #neighbors: Neighbors;

  constructor(stars: readonly PlacedStar[], height: number, options: MeasureOptions) {
    const { radii, annulus, fwhm, layout = { stars, fwhm } } = options;
    const blank = (): Float64Array => new Float64Array(stars.length).fill(NaN);
    this.results = {
      ...{ x: Float64Array.from(stars, ({ x }) => x), y: Float64Array.from(stars, ({ y }) => y) },
      ...{ sky: blank(), peak: blank(), fwhm: blank(), ellipticity: blank() },
      // A star that is never measured lies off the image.
      apertures: radii.map(() => ({ flux: blank(), error: blank(), flags: new Uint8Array(stars.length).fill(EDGE) })),
    };
    this.#stars = stars;
    this.#options = options;
    this.#height = height;
    this.#contamination = contaminationOf(stars, radii, fwhm);
    this.#neighbors = neighborsIn(layout, annulus);
  }

  /** Measures the stars at these positions of the list, on a strip that begins at the row `top`. */
  measure(chosen: readonly number[], strip: Strip, top: number): void {
    const { radii, annulus, varianceInset } = this.#options;
    const { ringCover, starReach } = this.#neighbors;
    for (const [n, { x, y }] of this.#stars.entries())
      if (ringCover[n]! > 0 || starReach >= annulus[0]) markStar(strip, x, y - top, starReach);
    const [places, avoidsStars] = [new Float64Array(2 * chosen.length), new Uint8Array(chosen.length)];
    for (let i = 0; i < chosen.length; i++) {
      places[2 * i] = this.#stars[chosen[i]!]!.x;
      places[2 * i + 1] = this.#stars[chosen[i]!]!.y - top;
      avoidsStars[i] = Number(ringCover[chosen[i]!]! < MOST_RING_COVER);
    }
    const skies = skiesAt(strip, places, avoidsStars, annulus);
    const isLost = this.#recenter(chosen, strip, places, skies);
    const sums = sumsAt(strip, places, skies, radii, varianceInset);
    for (let i = 0; i < chosen.length; i++) {
      if (Number.isNaN(skies[3 * i])) continue;
      const n = chosen[i]!;
      this.results.x[n] = places[2 * i]!;
      this.results.y[n] = places[2 * i + 1]! + top;
      this.results.sky[n] = skies[3 * i]!;
      this.#record(n, strip, top, sums, 3 * i * radii.length, skies[3 * i + 1]! / skies[3 * i + 2]!, isLost[i] === 1);
    }
  }

  /** Moves the bright and lone stars of `places` to their centroids, and notes their shapes. It gives 1 for each that has none. */
  #recenter(chosen: readonly number[], strip: Strip, places: Float64Array, skies: Float64Array): Uint8Array {
    const { fwhm, varianceFactor = 1 } = this.#options;
    const sigma = Math.max(1, fwhm / 2.2);
    const cores = sumsAt(strip, places, skies, [fwhm]);
    const snrOf = (i: number): number =>
      cores[3 * i]! / Math.sqrt(cores[3 * i + 2]! * skies[3 * i + 1]! * varianceFactor);
    const starts = places.slice();
    for (let i = 0; i < chosen.length; i++) if (!(snrOf(i) > LEAST_SNR_TO_RECENTER / 3)) starts[2 * i] = NaN;
    const centres = centresNear(strip, starts, sigma);
    const isLost = new Uint8Array(chosen.length);
    for (let i = 0; i < chosen.length; i++) {
      const n = chosen[i]!;
      const long = widthOf(centres[4 * i + 2]!, sigma);
      const short = widthOf(centres[4 * i + 3]!, sigma);
      this.results.fwhm[n] = Math.sqrt(long * short);
      this.results.ellipticity[n] = 1 - short / long;
      if (!(snrOf(i) > LEAST_SNR_TO_RECENTER && this.#neighbors.coreContamination[n]! < MOST_CONTAMINATION_TO_RECENTER))
        continue;
      isLost[i] = Number(Number.isNaN(centres[4 * i]));
      if (isLost[i]) continue;
      places[2 * i] = centres[4 * i]!;
      places[2 * i + 1] = centres[4 * i + 1]!;
    }
    return isLost;
  }

  /** Gives the star `n` its peak, and its flux, error and flags in each aperture. Its `sums` begin `at` this place. */
  #record(
    n: number,
    strip: Strip,
    top: number,
    sums: Float64Array,
    at: number,
    skyVariance: number,
    isLost: boolean,
  ): void {
    const { results } = this;
    const { radii, fwhm, varianceFactor = 1 } = this.#options;
    const x = results.x[n]!;
    const y = results.y[n]!;
    results.peak[n] = peakAt(strip, x, y - top, radii[0]! + 0.5) - results.sky[n]!;
    const { toSaturated, interpolatedShare } = flawsAt(strip, x, y - top, radii.at(-1)! + 1, fwhm);
    const toEdge = 0.5 + Math.min(x, y, strip.width - 1 - x, this.#height - 1 - y);
    for (let k = 0; k < radii.length; k++, at += 3) {
      const { flux, error, flags } = results.apertures[k]!;
      const isWhole = toEdge >= radii[k]! + 0.5 && Number.isFinite(sums[at]! + sums[at + 1]!);
      const isNearEdge = !isWhole || toEdge < radii[k]! + fwhm;
      flags[n] =
        (toSaturated < radii[k]! + 1 ? SATURATED : 0) |
        (interpolatedShare > MOST_INTERPOLATED_SHARE ? BAD_PIXELS : 0) |
        (isNearEdge ? EDGE : 0) |
        (this.#contamination[k]![n]! > MOST_CONTAMINATION ? CROWDED : 0) |
        (isLost && !isNearEdge ? OFF_CENTER : 0);
      if (!isWhole) continue;
      flux[n] = sums[at]!;
      error[n] = Math.sqrt(varianceFactor * (sums[at + 1]! + sums[at + 2]! * sums[at + 2]! * skyVariance));
    }
  }
}

async function readStrip(image: MeasurableImage, top: number, height: number, scratch: Scratch): Promise<Strip> {
  const { width, mask, variance } = image;
  const size = width * height;
  const [saturated, interpolated] = [maskValue(mask, "SAT"), maskValue(mask, "BAD", "INTRP", "CR")];
  const flags = await mask.read({ x: 0, y: top, width, height }, 0, scratch.bytes(size));
  const flaws = saturated | interpolated;
  const bytes = flags instanceof Uint8Array ? flags : Uint8Array.from(flags, (value) => (value & flaws ? 255 : 0));
  return {
    ...{ width, height, mask: flags, saturated, interpolated },
    flawed: placesOf((found) => loops().findFlagged(bytes, found, bytes === flags ? flaws & 255 : 1)),
    pixels: await readRows(image, top, scratch.floats(size)),
    variance: await readRows(variance, top, scratch.floats(size)),
    nearStar: scratch.bytes(size).fill(0),
  };
}

/** Measures each star near its given place, in every aperture. Only the rows that hold stars are read. */
export async function measurePlaces(
  image: MeasurableImage,
  stars: readonly PlacedStar[],
  options: MeasureOptions,
): Promise<Measurements> {
  const { width, height } = image;
  const { radii, annulus, fwhm } = options;
  const meter = new StarMeter(stars, height, options);
  // Recentring moves a star by little more than its width, and its window reaches as far again.
  const reach = Math.ceil(Math.max(annulus[1], radii.at(-1)! + 1.2 * fwhm + 3, 2.6 * fwhm + 6)) + 2;
  const rows = Math.max(6 * reach, Math.ceil(STRIP_PIXELS / width));
  const isOnImage = ({ x, y }: PlacedStar): boolean => x > -0.5 && y > -0.5 && x < width - 0.5 && y < height - 0.5;
  const byRow = [...inOrderOfRows(stars)].filter((n) => isOnImage(stars[n]!));
  const rowOf = (position: number): number => Math.floor(stars[byRow[position]!]!.y);
  for (let first = 0, stop = 0; first < byRow.length; first = stop) {
    const top = Math.max(0, rowOf(first) - reach);
    while (stop < byRow.length && Math.min(height, rowOf(stop) + reach + 1) <= top + rows) stop++;
    using scratch = new Scratch();
    const strip = await readStrip(image, top, Math.min(height, rowOf(stop - 1) + reach + 1) - top, scratch);
    meter.measure(byRow.slice(first, stop), strip, top);
  }
  return meter.results;
}

/** The image, if it has a mask and a variance. */
export function measurable(image: ImageRows): MeasurableImage {
  const { mask, variance } = image;
  if (mask && variance) return { ...image, mask, variance };
  throw new InvalidArgumentError('The image has no mask or no variance. Run "pipetask reduce" again to give it both.');
}
