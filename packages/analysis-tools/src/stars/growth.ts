// Fluxes for comparing frames. Two frames are measured in the same aperture, against the plain mean of the same ring,
// so whatever else lies there, such as the neighbours in a crowded field, is in both and cancels from the ratio.
import type { Image } from "../fits/image.ts";
import type { Point } from "../geometry/transform.ts";
import { discOf } from "./aperture.ts";

const SMALLEST = 4;
const STEP = 1.35;

/** The first of the standard apertures whose radius is at least this. */
export function apertureIndex(radius: number): number {
  return Math.max(0, Math.ceil(Math.log(radius / SMALLEST) / Math.log(STEP)));
}

/** The flux in each standard aperture up to `radius`, as far as they fit the image. The next one out gives its sky. */
export function growthCurve(image: Image, { x, y }: Point, radius: number): number[] {
  const room = Math.min(x, y, image.width - 1 - x, image.height - 1 - y);
  const discs = Array.from({ length: apertureIndex(radius) + 2 }, (_, k) => SMALLEST * STEP ** k)
    .filter((reach) => reach <= room)
    .map((reach) => discOf(image, x, y, reach));
  return discs.slice(1).map((next, k) => {
    const { sum, area } = discs[k]!;
    return Number((sum - (area * (next.sum - sum)) / (next.area - area)).toPrecision(6));
  });
}
