/** Moves the k-th smallest of the first `count` values to place k, with no larger one before it. None may be NaN. */
export function select(values: Float32Array, count: number, k: number): number {
  let left = 0;
  let right = count - 1;
  while (left < right) {
    const pivot = values[k]!;
    let i = left;
    let j = right;
    do {
      while (values[i]! < pivot) i++;
      while (pivot < values[j]!) j--;
      if (i <= j) {
        const swapped = values[i]!;
        values[i++] = values[j]!;
        values[j--] = swapped;
      }
    } while (i <= j);
    if (j < k) left = i;
    if (k < i) right = j;
  }
  return values[k]!;
}

/** The median of the first `count` values, which it reorders. */
export function medianInPlace(values: Float32Array, count: number): number {
  if (count === 0) return NaN;
  const half = count >> 1;
  const upper = select(values, count, half);
  if (count & 1) return upper;
  let lower = values[0]!;
  for (let i = 1; i < half; i++) if (values[i]! > lower) lower = values[i]!;
  return (lower + upper) / 2;
}

/** The median of a short list, ignoring NaN; NaN if nothing is left. */
export function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values.filter((value) => !Number.isNaN(value))).sort();
  const half = sorted.length >> 1;
  return sorted.length & 1 ? sorted[half]! : (sorted[half - 1]! + sorted[half]!) / 2;
}

/** Finite values from all over an array, at places that line up with no column or colour. */
export function sample(values: Float32Array, size = 20_000): Float32Array {
  const out = new Float32Array(Math.min(size, values.length));
  const step = values.length / out.length;
  let count = 0;
  for (let i = 0; i < out.length; i++) {
    const value = values[step === 1 ? i : Math.floor((i + ((i * 0.6180339887) % 1)) * step)]!;
    if (Number.isFinite(value)) out[count++] = value;
  }
  return out.subarray(0, count);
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
  const work = values.slice();
  const centre = medianInPlace(work, work.length);
  for (let i = 0; i < work.length; i++) work[i] = Math.abs(work[i]! - centre);
  // The second term holds when more than half of the values are equal.
  const reach =
    3 * 1.4826 * medianInPlace(work, work.length) || 2 * select(work, work.length, Math.floor(0.9 * work.length));
  let [count, sum, squares] = [0, 0, 0];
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
  // An even lag compares pixels of one colour, and 4 is beyond the reach of demosaicing.
  const [here, there] = [pixels.subarray(0, -4), pixels.subarray(4)];
  const differences = new Float32Array(Math.min(20_000, here.length));
  const step = here.length / differences.length;
  let count = 0;
  for (let i = 0; i < differences.length; i++) {
    const at = Math.floor((i + ((i * 0.6180339887) % 1)) * step);
    const difference = here[at]! - there[at]!;
    if (Number.isFinite(difference)) differences[count++] = difference;
  }
  return levelOf(differences.subarray(0, count)).sigma / Math.SQRT2;
}
