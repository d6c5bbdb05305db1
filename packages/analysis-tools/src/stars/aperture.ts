// The light in circles around one star.
import type { Image } from "../fits/image.ts";
import { loops, type Scratch } from "../loops/index.ts";

/** The sum of the pixels whose centres lie within `radius`, and their number. */
export function discOf(
  { width, height, pixels }: Image,
  x: number,
  y: number,
  radius: number,
): { sum: number; area: number } {
  let sum = 0;
  let area = 0;
  for (let row = Math.max(0, Math.ceil(y - radius)); row <= Math.min(height - 1, y + radius); row++) {
    const half = Math.sqrt(Math.max(0, radius * radius - (row - y) * (row - y)));
    const first = (row * width + Math.max(0, Math.ceil(x - half))) | 0;
    const last = (row * width + Math.min(width - 1, Math.floor(x + half))) | 0;
    for (let at = first; at <= last; at++) sum += pixels[at]!;
    area += Math.max(0, last + 1 - first);
  }
  return { sum, area };
}

/** Fills `out` with the pixels beyond `inner` and within `outer`, and counts them. */
function gatherRing(
  { width, height, pixels }: Image,
  x: number,
  y: number,
  inner: number,
  outer: number,
  out: Float32Array,
): number {
  let count = 0;
  for (let row = Math.max(0, Math.ceil(y - outer)); row <= Math.min(height - 1, y + outer); row++) {
    const down = (row - y) * (row - y);
    const half = Math.sqrt(Math.max(0, outer * outer - down));
    const last = Math.min(width - 1, Math.floor(x + half)) | 0;
    for (let column = Math.max(0, Math.ceil(x - half)) | 0; column <= last; column++) {
      out[count] = pixels[row * width + column]!;
      count += +((column - x) * (column - x) + down > inner * inner);
    }
  }
  return count;
}

/** Measures stars within one radius, above the median of a ring around it. */
export class Aperture {
  readonly #radius: number;
  readonly #outer: number;
  readonly #ring: Float32Array;
  readonly #room: Float32Array;

  /** It lasts as long as `scratch`. */
  constructor(radius: number, scratch: Scratch) {
    this.#radius = radius;
    this.#outer = 1.3 * radius + 2;
    this.#ring = scratch.floats(Math.ceil(2 * this.#outer + 2) ** 2);
    this.#room = scratch.floats(this.#ring.length + 16);
  }

  flux(image: Image, x: number, y: number): number {
    const ring = this.#ring.subarray(0, gatherRing(image, x, y, this.#radius, this.#outer, this.#ring));
    const { sum, area } = discOf(image, x, y, this.#radius);
    return sum - area * (loops().finiteMedian(ring, this.#room) || 0);
  }
}
