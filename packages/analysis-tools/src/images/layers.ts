// Combining images of one size, pixel by pixel.

import { loops, Scratch } from "../loops/index.ts";
import { SideLoops } from "../loops/second-thread.ts";
import type { Loops } from "../loops/simd.ts";
import { medianNetwork } from "./median-network.ts";

/** Runs a loop over `length` pixels of some layers, in parts that two threads share if that pays. */
function inParts<Name extends keyof Loops>(
  name: Name,
  layers: number,
  length: number,
  part: (from: number, to: number, scratch: Scratch) => Parameters<Loops[Name]>,
): void {
  // Handing work over costs about as much as sorting a hundred thousand values.
  const count = Math.min(8, Math.ceil((layers * length) / 2 ** 20));
  if (count <= 1) {
    using scratch = new Scratch();
    return void Reflect.apply(loops()[name], undefined, part(0, length, scratch));
  }
  using sides = new SideLoops(count);
  const size = 64 * Math.ceil(length / count / 64);
  for (let from = 0; from < length; from += size) {
    const side = sides.next();
    side.start(layers * size, name, ...part(from, Math.min(length, from + size), side));
  }
}

/** The median of the layers that have data. With a `floor`, that of two is the value between them that is nearest to it. */
export function medianImage(layers: readonly Float32Array[], out: Float32Array, floor = NaN): void {
  if (layers.length === 0) return void out.fill(NaN);
  inParts("layerMedians", layers.length, out.length, (from, to, scratch) => [
    layers.map((layer) => layer.subarray(from, to)),
    medianNetwork(layers.length),
    scratch.floats(64 * (layers.length + 3)),
    out.subarray(from, to),
    floor,
  ]);
}

/** Where `pixels` is NaN, takes the value of `other`. */
export function fillGaps(pixels: Float32Array, other: Float32Array): void {
  for (let i = 0; i < pixels.length; i++) if (Number.isNaN(pixels[i])) pixels[i] = other[i]!;
}

/** The weighted mean of the layers that have data, or else `middle`. `out` starts at the place `from` of them all. */
export function weightedMean(
  layers: readonly Float32Array[],
  weights: readonly number[],
  middle: Float32Array,
  from: number,
  out: Float32Array,
): void {
  inParts("weightedMean", layers.length, out.length, (start, stop, scratch) => [
    layers.map((layer) => layer.subarray(from + start, from + stop)),
    Float32Array.from(weights),
    middle.subarray(from + start, from + stop),
    scratch.floats(8000),
    out.subarray(start, stop),
  ]);
}
