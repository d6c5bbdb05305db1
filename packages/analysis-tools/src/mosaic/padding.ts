// Software that turns or shifts an image fills the rest of the frame with zeros. Those are no data, but the zeros of a
// faint image of counts are data, so a run of zeros from an edge is padding only if it is too long to be chance.
import type { ImageShape, PixelBox } from "../geometry/box.ts";

/** For each row and each column, its first pixel that is not padding and the one after its last. */
export interface Padding {
  readonly left: Int32Array;
  readonly right: Int32Array;
  readonly bottom: Int32Array;
  readonly top: Int32Array;
}

/** How unlikely a run must be. It is this small because the edges of an image are often fainter than its middle. */
const CHANCE = 1e-15;

/** Takes an image's rows in order, and then says where its padding is. */
export class PaddingFinder {
  readonly #shape: ImageShape;
  readonly #runs: Padding;
  #values = 0;
  #innerRuns = 0;

  constructor({ width, height }: ImageShape) {
    this.#shape = { width, height };
    const [left, right] = [new Int32Array(height).fill(width), new Int32Array(height)];
    this.#runs = { left, right, bottom: new Int32Array(width).fill(height), top: new Int32Array(width) };
  }

  addRow(y: number, row: Float32Array): void {
    const { left, right, bottom, top } = this.#runs;
    let [first, last, values, runs] = [-1, -1, 0, 0];
    for (let x = 0; x < row.length; x++) {
      const value = row[x]!;
      if (value !== 0 && !Number.isNaN(value)) {
        if (first < 0) first = x;
        else if (last < x - 1 && row[x - 1] === 0) runs++;
        if (top[x] === 0) bottom[x] = y;
        top[x] = y + 1;
        last = x;
        values++;
      }
    }
    if (first >= 0) [left[y], right[y]] = [first, last + 1];
    this.#values += values;
    this.#innerRuns += runs;
  }

  /** The chance that a pixel inside the image is 0. */
  get zeroShare(): number {
    return this.#innerRuns / Math.max(1, this.#values);
  }

  /** Call it once, after the last row. */
  finish(): Padding {
    const { left, right, bottom, top } = this.#runs;
    const shortest = Math.log(CHANCE) / Math.log(this.zeroShare);
    const dropShort = (starts: Int32Array, stops: Int32Array, length: number): void => {
      for (let n = 0; n < starts.length; n++) {
        if (starts[n]! < shortest) starts[n] = 0;
        if (length - stops[n]! < shortest) stops[n] = length;
      }
    };
    dropShort(left, right, this.#shape.width);
    dropShort(bottom, top, this.#shape.height);
    return this.#runs;
  }
}

/** Sets the padding in a box of an image to NaN, and gives how many zeros that took. */
export function blankPadding(pixels: Float32Array, box: PixelBox, { left, right, bottom, top }: Padding): number {
  let count = 0;
  for (let y = box.y, at = 0; y < box.y + box.height; y++) {
    for (let x = box.x; x < box.x + box.width; x++, at++) {
      if (pixels[at] !== 0 || (x >= left[y]! && x < right[y]! && y >= bottom[x]! && y < top[x]!)) continue;
      pixels[at] = NaN;
      count++;
    }
  }
  return count;
}
