// How much a series scatters, and how much of that is slow change and not noise.
import { finiteMedian } from "../images/statistics.ts";

/** Each of these is a variance. Points count by their weights, so a few cloudy ones do not decide it. */
export interface Scatter {
  /** About the mean. */
  readonly total: number;
  /** From one point to the next, to which a transit or a slow variation adds next to nothing. */
  readonly white: number;
  /** What the points' errors predict for both. */
  readonly expected: number;
  /** How many points were used. */
  readonly count: number;
}

/** With fewer points, nothing can be called an outlier. */
const FEWEST_TO_CLIP = 8;
/** The error of a point less the mean of two others, in units of that of a step. */
const ERROR_AGAINST_TWO = Math.sqrt(0.75);

/** The step to each point from the one before it, in units of its error. */
function stepsOf(values: ArrayLike<number>, variances: ArrayLike<number>, points: readonly number[]): Float32Array {
  const steps = new Float32Array(Math.max(0, points.length - 1));
  for (let n = 0; n < steps.length; n++) {
    const from = points[n]!;
    const to = points[n + 1]!;
    steps[n] = (values[to]! - values[from]!) / Math.sqrt(variances[to]! + variances[from]!);
  }
  return steps;
}

function finitePoints(values: ArrayLike<number>, variances: ArrayLike<number>): number[] {
  const points: number[] = [];
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i]) && variances[i]! > 0) points.push(i);
  return points;
}

/** The size from which a step is not noise. */
function limitOf(steps: Float32Array): number {
  if (steps.length + 1 < FEWEST_TO_CLIP) return Infinity;
  const sizes = steps.slice();
  for (let n = 0; n < sizes.length; n++) sizes[n] = Math.abs(sizes[n]!);
  return 3.5 * Math.max(1, 1.4826 * finiteMedian(sizes));
}

/**
 * Whether the point `n` lies far from the mean of the two before it, and on the same side of the two after it. The first
 * and the last point have only one side to show it.
 */
function isSpike(steps: Float32Array, n: number, limit: number): boolean {
  const last = steps.length;
  const rise = n > 0 ? steps[n - 1]! : -steps[0]!;
  const fall = n < last ? -steps[n]! : rise;
  const side = Math.sign(rise);
  const before = n > 1 ? side * steps[n - 2]! : 0;
  const after = n + 1 < last ? -side * steps[n + 1]! : 0;
  // The bottom of an eclipse is far from both sides too, but the points beside it lead there.
  if (side * rise < 2 * before || side * fall < 2 * after) return false;
  return Math.min(side * rise + before / 2, side * fall + after / 2) > ERROR_AGAINST_TWO * limit;
}

/** The positions of the single points that jump away and straight back. */
export function spikesOf(values: ArrayLike<number>, variances: ArrayLike<number>): number[] {
  const points = finitePoints(values, variances);
  const steps = stepsOf(values, variances, points);
  const limit = limitOf(steps);
  return points.filter((_, n) => isSpike(steps, n, limit));
}

/** Measures values with these variances. NaN is passed over, and so are the spikes that cosmic rays and satellites make. */
export function scatterOf(values: ArrayLike<number>, variances: ArrayLike<number>): Scatter {
  let points = finitePoints(values, variances);
  let steps = stepsOf(values, variances, points);
  const limit = limitOf(steps);
  for (let n = 0; n < points.length; n++) {
    if (!isSpike(steps, n, limit)) continue;
    points = points.filter((_, point) => !isSpike(steps, point, limit));
    steps = stepsOf(values, variances, points);
    break;
  }

  let weight = 0;
  let sum = 0;
  let squares = 0;
  for (let n = 0; n < points.length; n++) {
    weight += 1 / variances[points[n]!]!;
    sum += values[points[n]!]! / variances[points[n]!]!;
  }
  for (let n = 0; n < points.length; n++) squares += (values[points[n]!]! - sum / weight) ** 2 / variances[points[n]!]!;
  let stepSquares = 0;
  let stepCount = 0;
  // The remaining large steps are an ingress, or the gap between two nights.
  for (let n = 0; n < steps.length; n++) {
    if (Math.abs(steps[n]!) > limit) continue;
    stepSquares += steps[n]! ** 2;
    stepCount++;
  }
  const count = points.length;
  const expected = count / weight;
  if (count < 2) return { total: expected, white: expected, expected, count };
  return {
    total: (expected * squares) / (count - 1),
    white: expected * (stepSquares / stepCount || 1),
    expected,
    count,
  };
}

/** The variance beyond what the errors predict, less so many times its own uncertainty. It is never negative. */
export function excessOf({ total, expected, count }: Scatter, sigmas: number): number {
  return Math.max(0, total - expected * (1 + sigmas * Math.sqrt(2 / Math.max(1, count - 1)))) || 0;
}

/** The same for the variance that comes from slow change. */
export function slowPartOf({ total, white, count }: Scatter, sigmas: number): number {
  return Math.max(0, total - white - (sigmas * Math.min(white, total)) / Math.sqrt(count)) || 0;
}
