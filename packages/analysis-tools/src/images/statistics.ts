import { loops, Scratch } from "../loops/index.ts";
import { select } from "../loops/plain/select.ts";

/** The median of a short list, ignoring NaN; NaN if nothing is left. */
export function median(values: readonly number[]): number {
  const sorted = new Float64Array(values).sort();
  // NaN sorts last.
  let count = sorted.length;
  while (count > 0 && Number.isNaN(sorted[count - 1])) count--;
  const half = count >> 1;
  return count & 1 ? sorted[half]! : (sorted[half - 1]! + sorted[half]!) / 2;
}

/** The median of the finite ones among many values. */
export function finiteMedian(values: Float32Array): number {
  using scratch = new Scratch();
  return loops().finiteMedian(values, scratch.floats(values.length + 16));
}

/** The `n`th of some places that are `step` apart on average, and line up with no column or colour. */
function scattered(n: number, step: number): number {
  const turns = n * 0.6180339887;
  return Math.floor((n + (turns - Math.floor(turns))) * step);
}

/** Fills `out` with finite values from all over an array, and counts them. */
function gather(values: Float32Array, out: Float32Array): number {
  const step = values.length / out.length;
  let count = 0;
  for (let i = 0; i < out.length; i++) {
    const value = values[step === 1 ? i : scattered(i, step)]!;
    if (Number.isFinite(value)) out[count++] = value;
  }
  return count;
}

/** An even lag compares pixels of one colour, and 4 is beyond the reach of demosaicing. */
const LAG = 4;

/**
 * The same for differences along rows. Each visit to memory gives `LAG` of them, which share no pixel. The length of
 * `out` is a multiple of that, unless it has room for all.
 */
function gatherDifferences(values: Float32Array, out: Float32Array): number {
  const step = (values.length - LAG) / out.length;
  let count = 0;
  for (let i = 0; i < out.length; i += LAG) {
    const first = step === 1 ? i : LAG * scattered(i / LAG, step);
    for (let at = first; at < first + LAG && at + LAG < values.length; at++) {
      const difference = values[at]! - values[at + LAG]!;
      if (Number.isFinite(difference)) out[count++] = difference;
    }
  }
  return count;
}

/** Finite values from all over an array. */
export function sample(values: Float32Array, size = 20_000): Float32Array {
  const out = new Float32Array(Math.min(size, values.length));
  return out.subarray(0, gather(values, out));
}

export function concatenate(parts: readonly Float32Array[]): Float32Array {
  const all = new Float32Array(parts.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

export interface Level {
  readonly level: number;
  readonly sigma: number;
}

/**
 * The centre and spread of the bulk of some finite values. A clipped mean refines the median, which moves in whole
 * steps on a camera's integers.
 */
export function levelOf(values: Float32Array): Level {
  if (values.length === 0) return { level: NaN, sigma: NaN };
  using scratch = new Scratch();
  const centre = finiteMedian(values);
  const misses = distances(values, centre, scratch.floats(values.length));
  // The second term holds when more than half of the values are equal.
  const reach = 3 * 1.4826 * finiteMedian(misses) || 2 * select(misses, misses.length, Math.floor(0.9 * misses.length));
  return clippedLevel(values, centre, reach);
}

function distances(values: Float32Array, centre: number, out: Float32Array): Float32Array {
  for (let i = 0; i < out.length; i++) out[i] = Math.abs(values[i]! - centre);
  return out;
}

function clippedLevel(values: Float32Array, centre: number, reach: number): Level {
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const offset = values[i]! - centre;
    if (Math.abs(offset) > reach) continue;
    count++;
    sum += offset;
    squares += offset * offset;
  }
  const mean = sum / count;
  return { level: centre + mean, sigma: Math.sqrt(Math.max(0, squares / count - mean * mean)) };
}

/** The noise of one pixel, from differences along rows, which gradients and nebulae hardly touch. */
export function noiseOf(pixels: Float32Array): number {
  using scratch = new Scratch();
  const differences = scratch.floats(Math.max(0, Math.min(20_000, pixels.length - LAG)));
  return levelOf(differences.subarray(0, gatherDifferences(pixels, differences))).sigma / Math.SQRT2;
}
