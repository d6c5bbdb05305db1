// Aperture photometry of known stars on one image, which is read strip by strip.
import { InvalidArgumentError } from "@skybutler/daf-butler";
import { type ImageRows, readRows } from "../fits/image.ts";
import { type MaskRows, maskValue } from "../fits/mask.ts";
import { Scratch } from "../loops/index.ts";
import { discOf } from "../stars/aperture.ts";
import { centroid, Window } from "../stars/centroid.ts";
import { ApertureSums, markStar, SkyRing, type Strip } from "./apertures.ts";
import { contaminationOf, MOST_CONTAMINATION, type PlacedStar, ringCoverOf } from "./crowding.ts";
import { PHOTOMETRY_FLAGS } from "./flags.ts";

const { SATURATED, BAD_PIXELS, EDGE, CROWDED, OFF_CENTER } = PHOTOMETRY_FLAGS;

const STRIP_PIXELS = 2 ** 20;
/** A fainter star would be moved onto a peak of the noise, which adds to its flux. The other stars place it better. */
const LEAST_SNR_TO_RECENTER = 15;
/** A star with more of its neighbours' light than this in its core would be pulled towards them. */
const MOST_CONTAMINATION_TO_RECENTER = 0.1;
/** The pixels within so many widths of a star are no sky, unless that would leave under a third of a ring. */
const [STAR_REACH, MOST_RING_COVER] = [1.8, 1];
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
  readonly layout?: { readonly stars: readonly PlacedStar[]; readonly fwhm: number };
  /** By how much the variance of a sum of pixels exceeds the sum of their variances. */
  readonly varianceFactor?: number;
  /** See `ApertureSums`. */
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
function widthOf(moment: number, { sigma }: Window): number {
  return moment > 0 && moment < 0.9 * sigma ** 2 ? 2.3548 * Math.sqrt(1 / (1 / moment - 1 / sigma ** 2)) : NaN;
}

class StarMeter {
  readonly results: Measurements;
  readonly #stars: readonly PlacedStar[];
  readonly #options: MeasureOptions;
  readonly #height: number;
  readonly #window: Window;
  readonly #sums: ApertureSums;
  readonly #ring: SkyRing;
  /** For each star: its neighbours' light in each aperture and in its core, and how much of its ring of sky they cover. */
  readonly #contamination: Float32Array[];
  readonly #coreContamination: Float32Array;
  readonly #ringCover: Float32Array;

  constructor(stars: readonly PlacedStar[], height: number, options: MeasureOptions) {
    const { radii, annulus, fwhm, varianceInset = 0, layout = { stars, fwhm } } = options;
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
    this.#window = new Window(Math.max(1, fwhm / 2.2));
    this.#sums = new ApertureSums(radii, fwhm, varianceInset);
    this.#ring = new SkyRing(annulus);
    this.#contamination = contaminationOf(stars, radii, fwhm);
    this.#coreContamination = contaminationOf(layout.stars, [layout.fwhm], layout.fwhm)[0]!;
    this.#ringCover = ringCoverOf(layout.stars, annulus, STAR_REACH * layout.fwhm);
  }

  /** Measures the star `n` on a strip that begins at the row `top`. */
  measure(n: number, strip: Strip, top: number): void {
    const { results } = this;
    const { radii, fwhm, varianceFactor = 1 } = this.#options;
    let x = this.#stars[n]!.x;
    let y = this.#stars[n]!.y - top;
    const withoutStars = this.#ringCover[n]! < MOST_RING_COVER && this.#ring.measure(strip, x, y, true);
    const sky = withoutStars || this.#ring.measure(strip, x, y, false);
    if (!sky) return;

    const core = discOf(strip, x, y, fwhm);
    const snr = (core.sum - core.area * sky.level) / Math.sqrt(core.area * sky.pixelVariance * varianceFactor);
    const isAlone = this.#coreContamination[n]! < MOST_CONTAMINATION_TO_RECENTER;
    const shouldRecenter = snr > LEAST_SNR_TO_RECENTER && isAlone;
    const centre = snr > LEAST_SNR_TO_RECENTER / 3 ? centroid(strip, x, y, this.#window) : undefined;
    if (centre) {
      const [long, short] = [widthOf(centre.major, this.#window), widthOf(centre.minor, this.#window)];
      results.fwhm[n] = Math.sqrt(long * short);
      results.ellipticity[n] = 1 - short / long;
      if (shouldRecenter) ({ x, y } = centre);
    }

    const sums = this.#sums;
    sums.add(strip, x, y, sky.level);
    results.x[n] = x;
    results.y[n] = y + top;
    results.sky[n] = sky.level;
    results.peak[n] = sums.peak;
    const toEdge = 0.5 + Math.min(x, y + top, strip.width - 1 - x, this.#height - 1 - y - top);
    for (let k = 0; k < radii.length; k++) {
      const { flux, error, flags } = results.apertures[k]!;
      const isWhole = toEdge >= radii[k]! + 0.5 && Number.isFinite(sums.flux[k]! + sums.variance[k]!);
      const isNearEdge = !isWhole || toEdge < radii[k]! + fwhm;
      flags[n] =
        (sums.toSaturated < radii[k]! + 1 ? SATURATED : 0) |
        (sums.interpolatedShare > MOST_INTERPOLATED_SHARE ? BAD_PIXELS : 0) |
        (isNearEdge ? EDGE : 0) |
        (this.#contamination[k]![n]! > MOST_CONTAMINATION ? CROWDED : 0) |
        (shouldRecenter && !centre && !isNearEdge ? OFF_CENTER : 0);
      if (!isWhole) continue;
      flux[n] = sums.flux[k]!;
      error[n] = Math.sqrt(varianceFactor * (sums.variance[k]! + sums.area[k]! ** 2 * sky.levelVariance));
    }
  }
}

async function readStrip(image: MeasurableImage, top: number, height: number, scratch: Scratch): Promise<Strip> {
  const { width, mask, variance } = image;
  const size = width * height;
  return {
    width,
    height,
    pixels: await readRows(image, top, scratch.floats(size)),
    variance: await readRows(variance, top, scratch.floats(size)),
    mask: await mask.read({ x: 0, y: top, width, height }, 0, scratch.bytes(size)),
    saturated: maskValue(mask, "SAT"),
    interpolated: maskValue(mask, "BAD", "INTRP", "CR"),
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
  const reach = Math.ceil(Math.max(annulus[1], radii.at(-1)! + 1.2 * fwhm + 3, 2.6 * fwhm + 6)) + 1;
  const rows = Math.max(6 * reach, Math.ceil(STRIP_PIXELS / width));
  const isOnImage = ({ x, y }: PlacedStar): boolean => x > -0.5 && y > -0.5 && x < width - 0.5 && y < height - 0.5;
  const byRow = [...stars.keys()].filter((n) => isOnImage(stars[n]!)).sort((a, b) => stars[a]!.y - stars[b]!.y);
  const rowOf = (position: number): number => Math.round(stars[byRow[position]!]!.y);
  for (let first = 0, stop = 0; first < byRow.length; first = stop) {
    const top = Math.max(0, rowOf(first) - reach);
    while (stop < byRow.length && Math.min(height, rowOf(stop) + reach + 1) <= top + rows) stop++;
    using scratch = new Scratch();
    const strip = await readStrip(image, top, Math.min(height, rowOf(stop - 1) + reach + 1) - top, scratch);
    for (const { x, y } of stars) markStar(strip, x, y - top, STAR_REACH * (options.layout ?? options).fwhm);
    for (let position = first; position < stop; position++) meter.measure(byRow[position]!, strip, top);
  }
  return meter.results;
}

/** The image, if it has a mask and a variance. */
export function measurable(image: ImageRows): MeasurableImage {
  const { mask, variance } = image;
  if (mask && variance) return { ...image, mask, variance };
  throw new InvalidArgumentError('The image has no mask or no variance. Run "pipetask reduce" again to give it both.');
}
