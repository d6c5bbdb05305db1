// Floats that were rounded to integers before compression (FITS standard 4.0, section 10.2).

import type { Scaling } from "./decode.ts";

/** How the integers of one tile stand for floats. */
export interface Quantization extends Scaling {
  /** The tile's place in the sequence of random offsets, unless it was rounded without them. */
  readonly ditherSeed: number | undefined;
  /** Whether a special integer stands for exactly 0. */
  readonly keepsZero: boolean;
}

const EXACT_ZERO = -2147483646;
const PERIOD = 10_000;
let offsets: Float32Array | undefined;

/** The sequence that the standard prescribes. */
function ditherOffsets(): Float32Array {
  let seed = 1;
  offsets ??= new Float32Array(PERIOD).map(() => {
    seed = (seed * 16807) % 2147483647;
    return seed / 2147483647;
  });
  return offsets;
}

/** Turns integers back into floats, in place. They are a tile's pixels from its pixel number `first` on. */
export function dequantize(values: Float64Array, first: number, quantization: Quantization): void {
  const { scale, zero, blank, ditherSeed, keepsZero } = quantization;
  const sequence = ditherSeed === undefined ? undefined : ditherOffsets();
  let seed = ((ditherSeed ?? 0) + PERIOD) % PERIOD;
  let next = sequence ? Math.floor(sequence[seed]! * 500) + first : 0;
  for (let i = 0; i < values.length; i++, next++) {
    // Each time the sequence runs out, the next seed says where it starts again.
    while (sequence && next >= PERIOD) {
      seed = (seed + 1) % PERIOD;
      next += Math.floor(sequence[seed]! * 500) - PERIOD;
    }
    const stored = values[i]!;
    if (stored === blank) values[i] = NaN;
    else if (keepsZero && stored === EXACT_ZERO) values[i] = 0;
    else values[i] = (sequence ? stored - sequence[next]! + 0.5 : stored) * scale + zero;
  }
}
