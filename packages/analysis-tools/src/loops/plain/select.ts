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
