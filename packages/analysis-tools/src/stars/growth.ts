// Fluxes for comparing frames. Two frames are measured in the same aperture, against the plain mean of the same ring,
// so whatever else lies there, such as the neighbours in a crowded field, is in both and cancels from the ratio.
import type { Image } from "../fits/image.ts";
import type { Point } from "../images/transform.ts";

const SMALLEST = 4;
const STEP = 1.35;

/** The first of the standard apertures whose radius is at least this. */
export function apertureIndex(radius: number): number {
  return Math.max(0, Math.ceil(Math.log(radius / SMALLEST) / Math.log(STEP)));
}

/** The flux in each standard aperture up to `radius`, as far as they fit the image. The next one out gives its sky. */
export function growthCurve({ width, height, pixels }: Image, { x, y }: Point, radius: number): number[] {
  const room = Math.min(x, y, width - 1 - x, height - 1 - y);
  const limits = Array.from({ length: apertureIndex(radius) + 2 }, (_, k) => (SMALLEST * STEP ** k) ** 2).filter(
    (limit) => limit <= room * room,
  );
  const sums = new Float64Array(limits.length + 1);
  const areas = new Float64Array(limits.length + 1);
  const reach = Math.sqrt(limits.at(-1) ?? 0);
  for (let row = Math.ceil(y - reach); row <= y + reach; row++) {
    for (let column = Math.ceil(x - reach); column <= x + reach; column++) {
      const squared = (column - x) * (column - x) + (row - y) * (row - y);
      let ring = limits.length;
      while (ring > 0 && squared <= limits[ring - 1]!) ring--;
      sums[ring]! += pixels[row * width + column]!;
      areas[ring]!++;
    }
  }
  let [sum, area] = [0, 0];
  return limits.slice(1).map((_, k) => {
    sum += sums[k]!;
    area += areas[k]!;
    return Number((sum - (area * sums[k + 1]!) / areas[k + 1]!).toPrecision(6));
  });
}
