// Least squares for corrections that make overlapping images agree. The true values never enter as unknowns, and no
// matrix is built, so the work grows only with the number of measurements.
import { median } from "../images/statistics.ts";

/** One image's measurement. Its correction is the sum of `terms` times the image's coefficients. */
export interface Reading {
  readonly image: number;
  readonly value: number;
  readonly terms: readonly number[];
}

/** Readings of one thing. */
export type Group = readonly Reading[];

function correction({ image, terms }: Reading, coefficients: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < terms.length; i++) sum += terms[i]! * coefficients[image * terms.length + i]!;
  return sum;
}

function inner(a: Float64Array, b: Float64Array): number {
  return a.reduce((sum, value, i) => sum + value * b[i]!, 0);
}

/** Conjugate gradients from zero, so whatever the overlaps leave open, such as the common level, is not changed. */
function solve(
  groups: readonly Group[],
  weights: readonly number[][],
  images: number,
  stiffness: readonly number[],
): Float64Array {
  const size = stiffness.length;
  const pull = (amountOf: (reading: Reading) => number): Float64Array => {
    const out = new Float64Array(images * size);
    groups.forEach((group, g) => {
      const own = weights[g]!;
      let [sum, total] = [0, 0];
      for (let k = 0; k < group.length; k++) {
        sum += own[k]! * amountOf(group[k]!);
        total += own[k]!;
      }
      group.forEach((reading, k) => {
        const miss = own[k]! * (amountOf(reading) - sum / total);
        for (let i = 0; i < size; i++) out[reading.image * size + i]! += miss * reading.terms[i]!;
      });
    });
    return out;
  };
  const solution = new Float64Array(images * size);
  const residual = pull(({ value }) => -value);
  let [direction, squared] = [residual.slice(), inner(residual, residual)];
  const enough = 1e-14 * squared;
  for (let round = 0; round < 1000 && squared > enough; round++) {
    const pushed = pull((reading) => correction(reading, direction)).map(
      (value, i) => value + (stiffness[i % size]! + 1e-6) * direction[i]!,
    );
    const step = squared / inner(direction, pushed);
    for (let i = 0; i < solution.length; i++) {
      solution[i]! += step * direction[i]!;
      residual[i]! -= step * pushed[i]!;
    }
    const next = inner(residual, residual);
    direction = direction.map((value, i) => residual[i]! + (next / squared) * value);
    squared = next;
  }
  return solution;
}

/**
 * The coefficients, image by image, that bring each group's readings together, and the scatter that is left.
 * `stiffness` holds each term back as that many readings would. Readings that stay far out count less.
 */
export function reconcile(
  groups: readonly Group[],
  images: number,
  stiffness: readonly number[],
): { coefficients: Float64Array; scatter: number } {
  let weights = groups.map((group) => group.map(() => 1));
  for (let round = 0; ; round++) {
    const coefficients = solve(groups, weights, images, stiffness);
    const misses = groups.map((group) => {
      const values = group.map((reading) => reading.value + correction(reading, coefficients));
      const middle = median(values);
      return values.map((value) => Math.abs(value - middle));
    });
    // The middle reading of an odd group misses by nothing, which says nothing of the scatter.
    const scatter = 1.4826 * median(misses.flat().filter((miss) => miss > 0)) || 0;
    if (round === 4 || scatter === 0) return { coefficients, scatter };
    weights = misses.map((group) => group.map((miss) => 1 / (1 + (miss / (3 * scatter)) ** 2)));
  }
}
