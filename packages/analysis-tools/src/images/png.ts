import { type Image, type ImageRows, readRows } from "../fits/image.ts";
import { stripsOf } from "../geometry/box.ts";
import { loops, Scratch } from "../loops/index.ts";
import { select } from "../loops/plain/select.ts";
import { binImage } from "./bin.ts";
import { levelOf, noiseOf, sample } from "./statistics.ts";

/** The grey that the sky gets, out of 1. */
const SKY_GREY = 0.13;

const STEPS = 4095;

/** An arcsinh stretch to 8 bits: the sky is dark grey, faint stars show, and bright ones keep their cores. */
export interface Stretch {
  readonly black: number;
  /** From black to white. */
  readonly range: number;
  /** The greys, indexed by the square root of the share of the range, which spaces them finely near the sky. */
  readonly table: Uint8Array;
}

/** The stretch for some pixels, which are in the order of their rows. */
export function fitStretch(pixels: Float32Array): Stretch {
  const values = sample(pixels, Math.min(200_000, Math.max(20_000, pixels.length >> 4)));
  if (values.length === 0) return { black: 0, range: 1, table: new Uint8Array(STEPS + 1) };
  const { level, sigma } = levelOf(values);
  const peak = select(values, values.length, Math.floor(0.9998 * (values.length - 1)));
  const depth = Math.max(2.5 * (noiseOf(pixels) || 0), 2 * sigma, 1e-4 * (peak - level)) || 1;
  const black = level - depth;
  const range = Math.max(peak - black, 20 * depth);
  // Bisect for the softening that puts the sky at its grey.
  let [low, high] = [1e-3, 1e6];
  for (let step = 0; step < 40; step++) {
    const middle = Math.sqrt(low * high);
    if (Math.asinh((middle * depth) / range) / Math.asinh(middle) < SKY_GREY) low = middle;
    else high = middle;
  }
  const table = new Uint8Array(STEPS + 1).map((_, i) =>
    Math.round((255 * Math.asinh(low * (i / STEPS) ** 2)) / Math.asinh(low)),
  );
  return { black, range, table };
}

/** Writes an image's greys into the lines of a PNG, `depth` bytes apart from `first` on. NaN becomes 0. */
export function paint(
  { width, height, pixels }: Image,
  stretch: Stretch,
  lines: Uint8Array,
  depth: number,
  first: number,
): void {
  const { black, range, table } = stretch;
  loops().paint(pixels.subarray(0, width * height), table, lines, width, depth, first, black, (STEPS * STEPS) / range);
}

/** A stretched greyscale PNG of an image, with its first row at the bottom, as FITS viewers show it. */
export async function renderPng(image: Image): Promise<Uint8Array> {
  const { encodePng } = await import("./encode-png.ts");
  return encodePng(image, [{ pixels: image.pixels, stretch: fitStretch(image.pixels) }]);
}

/** The same, binned to at most `longestSide` pixels. It is read in strips, so an image of any size takes little memory. */
export async function renderThumbnail(image: ImageRows, longestSide: number): Promise<Uint8Array> {
  const factor = Math.ceil(Math.max(image.width, image.height) / longestSide);
  const [width, height] = [Math.ceil(image.width / factor), Math.ceil(image.height / factor)];
  const pixels = new Float32Array(width * height);
  for (const strip of stripsOf(image, 2 ** 17, factor)) {
    using scratch = new Scratch();
    const values = await readRows(image, strip.y, scratch.floats(strip.width * strip.height));
    pixels.set(binImage({ ...strip, pixels: values }, factor).pixels, (strip.y / factor) * width);
  }
  return renderPng({ width, height, pixels });
}
