import { type Band, nearEdge } from "../images/resample.ts";

export const KERNELS = ["lanczos3", "quintic", "bilinear"] as const;
export type Kernel = (typeof KERNELS)[number];

/** Fills `out` from `at` up to `end` with the source's values along a line that starts at (`x`, `y`). */
export type LineSampler = (
  source: Band,
  x: number,
  y: number,
  xStep: number,
  yStep: number,
  out: Float32Array,
  at: number,
  end: number,
) => void;

const bilinear: LineSampler = (source, x, y, xStep, yStep, out, at, end) => {
  const { pixels, width, stop: height } = source;
  for (; at < end; at++, x += xStep, y += yStep) {
    if (x >= 0 && y >= 0 && x < width - 1 && y < height - 1) {
      const left = x | 0;
      const bottom = y | 0;
      const u = x - left;
      const i = bottom * width + left;
      const low = pixels[i]! + u * (pixels[i + 1]! - pixels[i]!);
      const high = pixels[i + width]! + u * (pixels[i + width + 1]! - pixels[i + width]!);
      const value = low + (y - bottom) * (high - low);
      out[at] = Number.isNaN(value) ? nearHole(source, x, y) : value;
    } else out[at] = nearHole(source, x, y);
  }
};

/** A pixel without data stays without; beside one, the value comes from the neighbours that have data. */
function nearHole(source: Band, x: number, y: number): number {
  const { pixels, width, stop: height } = source;
  if (!(x > -0.501 && y > -0.501 && x < width - 0.499 && y < height - 0.499)) return NaN;
  const column = Math.min(width - 1, (x + 0.5) | 0);
  const nearest = pixels[Math.min(height - 1, (y + 0.5) | 0) * width + column]!;
  if (Number.isNaN(nearest)) return NaN;
  const value = nearEdge(source, x, y);
  return Number.isNaN(value) ? nearest : value;
}

const PHASES = 2048;
const TAPS = [-2, -1, 0, 1, 2, 3];
const tables = new Map<Kernel, Float64Array>();

function weightOf(kernel: Kernel, tap: number, phase: number): number {
  const sinc = (t: number): number => (t === 0 ? 1 : Math.sin(Math.PI * t) / (Math.PI * t));
  if (kernel === "lanczos3") return sinc(tap - phase) * sinc((tap - phase) / 3);
  // Lagrange's polynomial through six pixels. It rings less than Lanczos, and keeps the flux of a star better.
  return TAPS.reduce((weight, other) => (other === tap ? weight : (weight * (phase - other)) / (tap - other)), 1);
}

/** Six weights for each phase. They are made to sum to one, or a flat sky would show ripples. */
function tabulate(kernel: Kernel): Float64Array {
  const table = new Float64Array(6 * (PHASES + 1));
  for (let phase = 0; phase <= PHASES; phase++) {
    const weights = TAPS.map((tap) => weightOf(kernel, tap, phase / PHASES));
    const sum = weights.reduce((a, b) => a + b);
    for (let tap = 0; tap < 6; tap++) table[6 * phase + tap] = weights[tap]! / sum;
  }
  return table;
}

function sixTaps(
  table: Float64Array,
  source: Band,
  x: number,
  y: number,
  xStep: number,
  yStep: number,
  out: Float32Array,
  at: number,
  end: number,
): void {
  const { pixels, width, stop: height } = source;
  for (; at < end; at++, x += xStep, y += yStep) {
    let value = NaN;
    if (x >= 2 && y >= 2 && x < width - 3 && y < height - 3) {
      const left = x | 0;
      const bottom = y | 0;
      const u = 6 * (((x - left) * PHASES + 0.5) | 0);
      const v = 6 * (((y - bottom) * PHASES + 0.5) | 0);
      const a = table[u]!;
      const b = table[u + 1]!;
      const c = table[u + 2]!;
      const d = table[u + 3]!;
      const e = table[u + 4]!;
      const f = table[u + 5]!;
      value = 0;
      for (let row = 0, i = (bottom - 2) * width + left - 2; row < 6; row++, i += width) {
        const near = a * pixels[i]! + b * pixels[i + 1]! + c * pixels[i + 2]!;
        value += table[v + row]! * (near + (d * pixels[i + 3]! + e * pixels[i + 4]! + f * pixels[i + 5]!));
      }
    }
    out[at] = Number.isNaN(value) ? nearHole(source, x, y) : value;
  }
}

export function samplerOf(kernel: Kernel): LineSampler {
  if (kernel === "bilinear") return bilinear;
  if (!tables.has(kernel)) tables.set(kernel, tabulate(kernel));
  return sixTaps.bind(undefined, tables.get(kernel)!);
}
