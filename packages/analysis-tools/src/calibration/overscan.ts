// The bias level of one amplifier, as the pixels that saw no light record it.
import type { FitsImageInfo } from "../fits/image.ts";
import { areaOf, heightOf, type Section, sectionIn, widthOf } from "../frames/sections.ts";
import { levelOf, median, sample } from "../images/statistics.ts";

/** The lines on either side of one that give its slow drift. */
const DRIFT_REACH = 12;

export interface Overscan {
  readonly level: number;
  /** What each row, or else each column, of the data section has beyond that level. */
  readonly rows?: Float32Array;
  readonly columns?: Float32Array;
}

/** `source` is a keyword, a section or `none`. If the header names no overscan, it is the columns beside the data. */
export function findOverscan(raw: FitsImageInfo, data: Section, source: string): Section | undefined {
  if (source === "none") return undefined;
  const named = sectionIn(raw, source.includes(":") ? source : raw.header.text(source.toUpperCase()));
  if (named) return areaOf(named) < (raw.width * raw.height) / 2 && areaOf(named) < areaOf(data) ? named : undefined;
  // The first columns after the data still hold charge that trails from it.
  const after = raw.width - data.x1;
  if (after >= 4) return { ...data, x0: data.x1 + Math.min(4, after >> 1), x1: raw.width };
  return data.x0 >= 8 ? { ...data, x0: data.x0 >> 2, x1: data.x0 - 2 } : undefined;
}

/** The mean of each line without its outliers, less `level`. A line has `length` pixels that are `step` apart. */
function lineMeans(pixels: Float32Array, length: number, step: number, level: number, reach: number): Float32Array {
  const means = new Float32Array(pixels.length / length);
  const line = new Float32Array(length);
  for (let n = 0; n < means.length; n++) {
    let total = 0;
    for (let i = 0; i < length; i++) total += line[i] = pixels[step === 1 ? n * length + i : i * step + n]! - level;
    let isPlain = true;
    for (let i = 0; i < length; i++) isPlain &&= Math.abs(line[i]! - total / length) <= reach;
    means[n] = isPlain ? total / length : levelOf(sample(line)).level || 0;
  }
  return means;
}

/** Keeps as much of some values as is beyond their noise, which is all of a strong pattern and little of none. */
function shrunk(values: Float32Array, noiseVariance: number): Float32Array {
  const power = values.reduce((sum, value) => sum + value * value, 0) / values.length;
  const share = power > noiseVariance ? 1 - noiseVariance / power : 0;
  // A single line that jumps is kept whole, however quiet the others are.
  return values.map((value) => (value * value > 16 * noiseVariance ? value : share * value));
}

/** Subtracting each line's own mean would add its noise as stripes, so the drift and the jitter are kept as far as they are real. */
function profileOf(means: Float32Array, noiseVariance: number): Float32Array {
  const drift = means.map((_, n) => {
    const [from, to] = [Math.max(0, n - DRIFT_REACH), Math.min(means.length, n + DRIFT_REACH + 1)];
    let sum = 0;
    for (let i = from; i < to; i++) sum += means[i]!;
    return sum / (to - from);
  });
  const slow = shrunk(drift, noiseVariance / (2 * DRIFT_REACH + 1));
  const jitter = shrunk(
    means.map((mean, n) => mean - slow[n]!),
    noiseVariance,
  );
  return slow.map((value, n) => value + jitter[n]!);
}

/** The noise of one pixel, from its differences with the next of its line. */
function noiseAlong(pixels: Float32Array, length: number, step: number): number {
  const differences: number[] = [];
  const stride = 1 + 2 * Math.floor(pixels.length / 4000);
  for (let at = 0; at + step < pixels.length; at += stride)
    if (step > 1 || (at + 1) % length !== 0) differences.push(pixels[at]! - pixels[at + step]!);
  return levelOf(sample(Float32Array.from(differences))).sigma / Math.SQRT2 || 0;
}

/** Measures the `pixels` of the overscan `strip`: row by row if it lies beside the data, and by column if above or below. */
export function measureOverscan(pixels: Float32Array, strip: Section, data: Section): Overscan | undefined {
  const { level } = levelOf(sample(pixels));
  if (Number.isNaN(level)) return undefined;
  const isBeside = widthOf(strip) / widthOf(data) < heightOf(strip) / heightOf(data);
  const [length, step] = isBeside ? [widthOf(strip), 1] : [heightOf(strip), widthOf(strip)];
  if (length < 2) return { level };
  const noise = noiseAlong(pixels, length, step);
  const profile = profileOf(lineMeans(pixels, length, step, level, 4 * noise), noise ** 2 / length);
  const [count, first] = isBeside ? [heightOf(data), data.y0 - strip.y0] : [widthOf(data), data.x0 - strip.x0];
  // Lines that the strip does not reach take the level of those at its nearer end.
  const ends = [profile.subarray(0, DRIFT_REACH), profile.subarray(-DRIFT_REACH)].map((end) => median([...end]));
  const lines = new Float32Array(count).map((_, n) => profile[first + n] ?? ends[first + n < 0 ? 0 : 1]!);
  return isBeside ? { level, rows: lines } : { level, columns: lines };
}
