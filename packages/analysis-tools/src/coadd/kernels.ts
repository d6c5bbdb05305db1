import type { Image } from "../fits/image.ts";
import { loops } from "../loops/index.ts";

export const KERNELS = ["lanczos3", "quintic", "bilinear"] as const;
export type Kernel = (typeof KERNELS)[number];

const PHASES = 2048;
const TAPS = [-2, -1, 0, 1, 2, 3];
const tables = new Map<string, Float32Array>();

function weightOf(kernel: Kernel, tap: number, phase: number): number {
  const sinc = (t: number): number => (t === 0 ? 1 : Math.sin(Math.PI * t) / (Math.PI * t));
  if (kernel === "bilinear") return Math.max(0, 1 - Math.abs(tap - phase));
  if (kernel === "lanczos3") return sinc(tap - phase) * sinc((tap - phase) / 3);
  // Lagrange's polynomial through six pixels. It rings less than Lanczos, and keeps the flux of a star better.
  return TAPS.reduce((weight, other) => (other === tap ? weight : (weight * (phase - other)) / (tap - other)), 1);
}

/** Six weights for each phase, raised to `power`. They are made to sum to one, or a flat sky would show ripples. */
function tableOf(kernel: Kernel, power: 1 | 2): Float32Array {
  const known = tables.get(kernel + power);
  if (known) return known;
  const table = new Float32Array(6 * (PHASES + 1));
  for (let phase = 0; phase <= PHASES; phase++) {
    const weights = TAPS.map((tap) => weightOf(kernel, tap, phase / PHASES));
    const sum = weights.reduce((a, b) => a + b);
    for (let tap = 0; tap < 6; tap++) table[6 * phase + tap] = (weights[tap]! / sum) ** power;
  }
  tables.set(kernel + power, table);
  return table;
}

/** Fills stretches of `out` from the source. `lines` holds for each its x, y, their steps, its place and its length. */
export function sampleLines(kernel: Kernel, { pixels, width }: Image, lines: Float64Array, out: Float32Array): void {
  if (kernel === "bilinear") loops().resampleBilinear(pixels, lines, out, width);
  else loops().resampleSixTaps(pixels, tableOf(kernel, 1), lines, out, width);
}

/**
 * The variance of what `sampleLines` gives, which has the squares of its weights. Within three pixels of an edge or a
 * hole it is the variance of the source itself, which errs on the high side.
 */
export function sampleVariance(kernel: Kernel, { pixels, width }: Image, lines: Float64Array, out: Float32Array): void {
  loops().resampleSixTaps(pixels, tableOf(kernel, 2), lines, out, width);
}

/** The share of a pixel's variance that a kernel leaves, averaged over all places between pixels. */
export function meanVarianceShare(kernel: Kernel): number {
  return (tableOf(kernel, 2).reduce((a, b) => a + b) / (PHASES + 1)) ** 2;
}
