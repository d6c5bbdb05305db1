// What the numbers of a raw image mean: how they become ADU, and where they saturate.
import type { FitsHeader } from "../fits/header.ts";
import { readRows } from "../fits/image.ts";
import type { Amplifier } from "../frames/amplifiers.ts";
import { stripsOf } from "../geometry/box.ts";
import { concatenate, sample } from "../images/statistics.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";

export const SATURATION_KEYWORDS = ["SATURATE", "SATLEVEL", "SAT_LEV", "SATLEV", "SATURLEV", "SATUR", "MAXADU"];

/** What programs divide counts by to bring them into 0 to 1, the commonest first. */
const FULL_SCALES = [65535, 65536, 32767, 16383, 4095];

export interface Counts {
  /** The factor that gives ADU. */
  readonly scale: number;
  /** What was added to every pixel to keep it above zero, in ADU. */
  readonly pedestal: number;
  /** From here on a pixel is saturated, in ADU. It is infinite if nothing says. */
  readonly ceiling: number;
}

const bitpixOf = ({ own }: Amplifier): number => own.number("ZBITPIX") ?? own.number("BITPIX") ?? 16;

/** The factor that undoes the scaling of counts to floats from 0 to 1, or 1 for any other image. */
async function fullScaleOf(amplifier: Amplifier): Promise<number> {
  const { image } = amplifier;
  if (
    bitpixOf(amplifier) > 0 ||
    !/^(|adus?|dn|counts?|data ?value|normali[sz]ed)$/i.test(image.header.text("BUNIT") ?? "")
  )
    return 1;
  const parts: Float32Array[] = [];
  for (let plane = 0; plane < image.planes; plane++) {
    for (const { y, width, height } of stripsOf(image, 2 ** 17)) {
      using scratch = new Scratch();
      const pixels = await readRows(image, y, scratch.floats(width * height), plane);
      // Dividing by a flat takes the brightest pixels a little past 1.
      if (loops().maximum(pixels) > 1.5) return 1;
      parts.push(sample(pixels, 200));
    }
  }
  const values = concatenate(parts);
  const givesWholeNumbers = (scale: number): boolean =>
    values.every((value) => Math.abs(value * scale - Math.round(value * scale)) < 0.02);
  // Low counts are nearly whole on a neighbouring scale too, which then does no harm.
  return FULL_SCALES.find(givesWholeNumbers) ?? FULL_SCALES[0]!;
}

/** The level at which a header says that pixels saturate, or Infinity. */
export function statedSaturation(header: FitsHeader): number {
  return SATURATION_KEYWORDS.map((keyword) => header.number(keyword)).find((level) => level! > 0) ?? Infinity;
}

/** `saturation` is the level that the user gave, which replaces the header's. */
export async function countsOf(amplifier: Amplifier, saturation: number | undefined): Promise<Counts> {
  const { image, own } = amplifier;
  const scale = await fullScaleOf(amplifier);
  const bitpix = bitpixOf(amplifier);
  const highestStored = bitpix === 8 ? 255 : 2 ** (bitpix - 1) - 1;
  const highest = bitpix > 0 ? highestStored * (own.number("BSCALE") ?? 1) + (own.number("BZERO") ?? 0) : Infinity;
  const inAdu = (level: number): number => (level <= 1 ? level * scale : level);
  return {
    scale,
    // Some programs write what was added, and others what must be added to undo it.
    pedestal: inAdu(Math.abs(image.header.number("PEDESTAL") ?? 0)),
    ceiling: Math.min(
      saturation ?? inAdu(statedSaturation(image.header)),
      scale > 1 ? scale - 0.5 : highest > 0 ? highest : Infinity,
    ),
  };
}

/**
 * Finds the saturated pixels of one amplifier, as its rows are read. Many cameras clip well below the top of their
 * numbers and say nothing of it. That shows as neighbouring pixels that all have the very highest value.
 */
export class SaturationFinder {
  readonly #ceiling: number;
  #level = -Infinity;
  #places: Int32Array[] = [];

  constructor(ceiling: number) {
    this.#ceiling = Math.fround(ceiling);
  }

  /** Looks at raw pixels that begin at the place `first`. */
  add(pixels: Float32Array, first: number): void {
    const level = Math.min(this.#ceiling, loops().maximum(pixels));
    if (level < this.#level) return;
    if (level > this.#level) [this.#level, this.#places] = [level, []];
    this.#places.push(placesOf((found) => loops().findAtLeast(pixels, found, level)).map((at) => at + first));
  }

  /** The places of the saturated pixels, in an image of this width and so many pixels. */
  finish(width: number, size: number): Int32Array[] {
    if (this.#level === this.#ceiling) return this.#places;
    const count = this.#places.reduce((sum, { length }) => sum + length, 0);
    // An image that is mostly one value is blank, or has no noise.
    if (count > size / 2) return [];
    const all = new Set(this.#places.flatMap((places) => [...places.subarray(0, 1000)]));
    const hasNeighbour = (at: number): boolean => [1, 2, width, 2 * width].some((step) => all.has(at + step));
    return all.size >= 3 && [...all].some(hasNeighbour) ? this.#places : [];
  }
}
