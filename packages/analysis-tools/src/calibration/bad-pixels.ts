import type { Image } from "../fits/image.ts";
import { medianImage } from "../images/layers.ts";
import { levelOf, sample } from "../images/statistics.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";

/** The widest run of bad pixels that is filled in. Larger holes stay NaN. */
const WIDEST_GAP = 6;

/** Fills `out` with the pixels that lie (`dx`, `dy`) from some places, or NaN outside the image. */
function neighbours(
  pixels: Float32Array,
  width: number,
  places: Int32Array,
  dx: number,
  dy: number,
  out: Float32Array,
): Float32Array {
  for (let n = 0; n < places.length; n++) {
    const x = (places[n]! % width) + dx;
    const at = places[n]! + dy * width + dx;
    out[n] = x >= 0 && x < width && at >= 0 && at < pixels.length ? pixels[at]! : NaN;
  }
  return out;
}

/** For each place, the median of the eight pixels at distance 2, which have its own colour on a Bayer sensor. */
function surroundings({ width, pixels }: Image, places: Int32Array): Float32Array {
  const medians = new Float32Array(places.length);
  for (let from = 0; from < places.length; from += 2 ** 12) {
    using scratch = new Scratch();
    const some = places.subarray(from, from + 2 ** 12);
    const layers = [0, 1, 2, 3, 5, 6, 7, 8].map((n) =>
      neighbours(pixels, width, some, 2 * (n % 3) - 2, 2 * Math.floor(n / 3) - 2, scratch.floats(some.length)),
    );
    medianImage(layers, medians.subarray(from, from + some.length));
  }
  return medians;
}

function blankDefects(
  pixels: Float32Array,
  places: Int32Array,
  expected: Float32Array,
  absolute: number,
  relative: number,
): void {
  for (let n = 0; n < places.length; n++) {
    const miss = Math.abs(pixels[places[n]!]! - expected[n]!);
    if (miss > absolute + relative * Math.abs(expected[n]!)) pixels[places[n]!] = NaN;
  }
}

/** Sets to NaN the pixels that differ from their surroundings by more than `absolute` plus the share `relative`. */
export function flagDefects(image: Image, absolute: number, relative: number): void {
  const { width, pixels } = image;
  // A pixel that agrees with a diagonal neighbour is on no lone defect, bad column or bad row.
  const unlike = placesOf((found) => loops().findUnlike(pixels, found, 2 * width + 2, absolute / 2, relative / 2));
  // The first two rows and columns have no such neighbour.
  const rim: number[] = [];
  for (let at = 0; at < pixels.length; at += at < 2 * width || at % width === 0 ? 1 : width - 1) rim.push(at);
  const measured = [unlike, Int32Array.from(rim)].map((places) => [places, surroundings(image, places)] as const);
  for (const [places, expected] of measured) blankDefects(pixels, places, expected, absolute, relative);
}

/** Flags the pixels of a bias or dark that are too far out to subtract reliably. */
export function flagHotPixels(image: Image, sigmas: number): void {
  const { sigma } = levelOf(sample(image.pixels));
  if (sigma > 0) flagDefects(image, sigmas * sigma, 0);
}

/**
 * Sets to NaN lone pixels far above or below neighbours that show nothing of them: hot and cold pixels that no master
 * knew, and sharp cosmic rays. Even an undersampled star spills more than a tenth of its peak into its neighbours.
 * It returns their places.
 */
export function flagSpikes(image: Image, noise: number, sigmas: number, bayer: boolean): number[] {
  const { width, pixels } = image;
  const limit = sigmas * noise;
  if (!(limit > 0)) return [];
  const places = placesOf((found) => loops().findSpikes(pixels, found, width, bayer ? 2 : 1, limit));
  const bases = surroundings(image, places);
  const around = bayer ? new Float32Array(places.length) : bases;
  for (const step of bayer ? [1, -1, width, -width] : [])
    loops().addScaled(
      around,
      surroundings(
        image,
        places.map((at) => at + step),
      ),
      1 / 4,
      0,
    );
  const spikes = loneOnes(pixels, width, places, bases, around, limit, noise);
  for (const at of spikes) pixels[at] = NaN;
  return spikes;
}

/** Those of the places that stand out from `bases` while their four neighbours hardly do so from `around`. */
function loneOnes(
  pixels: Float32Array,
  width: number,
  places: Int32Array,
  bases: Float32Array,
  around: Float32Array,
  limit: number,
  noise: number,
): number[] {
  const lone: number[] = [];
  for (let n = 0; n < places.length; n++) {
    const at = places[n]!;
    const excess = pixels[at]! - bases[n]!;
    const spill = (pixels[at - 1]! + pixels[at + 1]! + pixels[at - width]! + pixels[at + width]!) / 4 - around[n]!;
    const isAlone = excess > 0 ? spill < 0.04 * excess + noise : Math.abs(spill) < -0.2 * excess;
    if (Math.abs(excess) > limit && isAlone) lone.push(at);
  }
  return lone;
}

/** The steps from a hole to the nearest pixel with data, or Infinity if that is beyond `most` or the widest gap. */
function stepsToData(pixels: Float32Array, at: number, stride: number, most: number): number {
  for (let steps = 1; steps <= most && steps <= WIDEST_GAP; steps++)
    if (!Number.isNaN(pixels[at + steps * stride])) return steps;
  return Infinity;
}

/** The value for a hole, from across its narrower direction, or NaN if it is too large. */
function interpolateAcross(pixels: Float32Array, width: number, at: number, step: number): number {
  const x = at % width;
  const down = step * width;
  const left = stepsToData(pixels, at, -step, x / step);
  const right = stepsToData(pixels, at, step, (width - 1 - x) / step);
  const before = stepsToData(pixels, at, -down, at / down);
  const after = stepsToData(pixels, at, down, (pixels.length - 1 - at) / down);
  const narrower = Math.min(left + right, before + after);
  if (narrower - 1 > WIDEST_GAP) return NaN;
  const across = left + right === narrower ? right * pixels[at - left * step]! + left * pixels[at + right * step]! : 0;
  const along =
    before + after === narrower ? after * pixels[at - before * down]! + before * pixels[at + after * down]! : 0;
  return (across + along) / (left + right === before + after ? 2 * narrower : narrower);
}

/** Fills small holes from the pixels `step` apart, across the narrower direction, and returns how many it filled. */
export function fillHoles(pixels: Float32Array, width: number, holes: Int32Array, step: number): number {
  const values = new Float32Array(holes.length);
  let filled = 0;
  for (let n = 0; n < holes.length; n++) {
    values[n] = interpolateAcross(pixels, width, holes[n]!, step);
    if (!Number.isNaN(values[n])) filled++;
  }
  for (let n = 0; n < holes.length; n++) pixels[holes[n]!] = values[n]!;
  return filled;
}
