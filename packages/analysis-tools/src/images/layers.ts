// Combining images of one size, pixel by pixel.

import { loops, Scratch } from "../loops/index.ts";
import { medianNetwork } from "./median-network.ts";

/** The median of the layers that have data. With a `floor`, that of two is the value between them that is nearest to it. */
export function medianImage(layers: readonly Float32Array[], out: Float32Array, floor = NaN): void {
  if (layers.length === 0) return void out.fill(NaN);
  using scratch = new Scratch();
  loops().layerMedians(layers, medianNetwork(layers.length), scratch.floats(64 * (layers.length + 3)), out, floor);
}

/** Where `pixels` is NaN, takes the value of `other`. */
export function fillGaps(pixels: Float32Array, other: Float32Array): void {
  for (let i = 0; i < pixels.length; i++) if (Number.isNaN(pixels[i])) pixels[i] = other[i]!;
}

/** The weighted mean of the layers that have data, or else `other`. */
export function weightedMean(
  layers: readonly Float32Array[],
  weights: readonly number[],
  other: Float32Array,
  out: Float32Array,
): void {
  using scratch = new Scratch();
  loops().weightedMean(layers, Float32Array.from(weights), other, scratch.floats(8000), out);
}
