// Keeps saturated and interpolated pixels out of a stack, except where no frame has anything better.
import type { ImageRows } from "../fits/image.ts";
import { MASK } from "../fits/mask.ts";
import { inverseOf } from "../geometry/mapping.ts";
import type { Footprint } from "../images/resample.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";

const UNTRUSTED = MASK.SAT | MASK.INTRP;
/** A saturated value is a lower limit, so of several only those that come near the highest are worth averaging. */
const NEAR_HIGHEST = 0.7;

/** The pixels of a layer that its frame's flagged pixels reach, as pairs of a place and the flags. */
export type FlaggedPlaces = number[];

/** The rows of a grid that a set of layers holds. */
export interface Strip {
  readonly width: number;
  readonly start: number;
  readonly rows: number;
}

function flagAround(
  flagged: FlaggedPlaces,
  { width, start, rows }: Strip,
  x: number,
  y: number,
  reach: number,
  flags: number,
): void {
  const [left, right] = [Math.max(0, Math.ceil(x - reach)), Math.min(width - 1, x + reach)];
  for (let row = Math.max(0, Math.ceil(y - start - reach)); row <= Math.min(rows - 1, y - start + reach); row++)
    for (let column = left; column <= right; column++) flagged.push(row * width + column, flags);
}

/** Finds where the flagged pixels of a frame land in a strip. `spread` is how far they were smoothed before. */
export async function findFlaggedPlaces(
  image: ImageRows,
  footprint: Footprint,
  strip: Strip,
  spread: number,
): Promise<FlaggedPlaces> {
  const { mapping, low, high } = footprint;
  const flagged: FlaggedPlaces = [];
  if (image.mask?.bytes !== 1 || !(low < high)) return flagged;
  const { width } = image;
  using scratch = new Scratch();
  const box = { x: 0, y: low, width, height: high - low };
  const mask = (await image.mask.read(box, 0, scratch.bytes(width * box.height))) as Uint8Array;
  const toGrid = inverseOf(mapping);
  const size = 1 / Math.hypot(mapping.transform[1], mapping.transform[4]);
  for (const at of placesOf((found) => loops().findFlagged(mask, found, UNTRUSTED))) {
    const { x, y } = toGrid({ x: at % width, y: low + Math.floor(at / width) });
    // The light that saturation cut off may be many times what is left, so even the kernel's faint rim would show it.
    const reach = mask[at]! & MASK.SAT ? 1.9 + spread : 0.75 + spread / 2;
    flagAround(flagged, strip, x, y, reach * size, mask[at]!);
  }
  return flagged;
}

/** The values that were taken out of the layers at one place which no other layer covers. */
interface Gap {
  readonly layers: number[];
  readonly values: number[];
  flags: number;
}

export type Gaps = ReadonlyMap<number, Gap>;

/** Sets the flagged pixels of each layer to NaN, and gives the places that this leaves without any data. */
export function blankFlagged(layers: readonly Float32Array[], flagged: readonly FlaggedPlaces[]): Gaps {
  const taken = flagged.map((own, n) => {
    const [layer, values] = [layers[n]!, new Float32Array(own.length / 2)];
    for (let i = 0; i < values.length; i++) {
      values[i] = layer[own[2 * i]!]!;
      layer[own[2 * i]!] = NaN;
    }
    return values;
  });
  const gaps = new Map<number, Gap>();
  const isCovered = (at: number): boolean => !gaps.has(at) && layers.some((layer) => !Number.isNaN(layer[at]));
  for (const [n, values] of taken.entries()) {
    for (let i = 0; i < values.length; i++) {
      const at = flagged[n]![2 * i]!;
      if (isCovered(at)) continue;
      const gap = gaps.get(at) ?? { layers: [], values: [], flags: 0 };
      gaps.set(at, gap);
      gap.flags |= flagged[n]![2 * i + 1]!;
      if (Number.isNaN(values[i])) continue;
      gap.layers.push(n);
      gap.values.push(values[i]!);
    }
  }
  return gaps;
}

/** Gives the median image a value at those places, so that the stars around them are still seen as stars. */
export function fillMedianAtGaps(gaps: Gaps, middle: Float32Array): void {
  for (const [at, { values }] of gaps) if (values.length > 0) middle[at] = Math.max(...values);
}

/** Puts the best of the values back into the layers, and their flags into `mask`, which starts at the place `from`. */
export function restoreAtGaps(gaps: Gaps, layers: readonly Float32Array[], mask: Uint8Array, from: number): void {
  for (const [at, gap] of gaps) {
    const highest = Math.max(...gap.values);
    const least = gap.flags & MASK.SAT && highest > 0 ? NEAR_HIGHEST * highest : -Infinity;
    for (const [i, value] of gap.values.entries()) if (value >= least) layers[gap.layers[i]!]![at] = value;
    if (at >= from && at < from + mask.length) mask[at - from] = gap.flags;
  }
}
