/** The sum over the rows of the term `i` times the term `j`. The targets count as the last term. */
function sumOfProducts(rows: readonly (readonly number[])[], i: number, j: number, targets: readonly number[]): number {
  let sum = 0;
  for (let n = 0; n < rows.length; n++) {
    const row = rows[n]!;
    sum += row[i]! * (j < row.length ? row[j]! : targets[n]!);
  }
  return sum;
}

/** The coefficients that best give each target from its row of terms, or undefined if the rows do not fix them. */
export function leastSquares(rows: readonly (readonly number[])[], targets: readonly number[]): number[] | undefined {
  const size = rows[0]?.length ?? 0;
  if (size === 0 || rows.length < size) return undefined;
  const normal = Array.from({ length: size }, () => new Float64Array(size + 1));
  for (let i = 0; i < size; i++) {
    for (let j = i; j <= size; j++) {
      const sum = sumOfProducts(rows, i, j, targets);
      normal[i]![j] = sum;
      if (j < size) normal[j]![i] = sum;
    }
  }
  // The matrix is positive semi-definite, so elimination needs no pivoting.
  const diagonal = normal.map((row, i) => row[i]!);
  for (const [i, pivot] of normal.entries()) {
    if (!(pivot[i]! > 1e-9 * diagonal[i]!)) return undefined;
    for (const other of normal) {
      const factor = other === pivot ? 0 : other[i]! / pivot[i]!;
      for (let j = i; j <= size; j++) other[j]! -= factor * pivot[j]!;
    }
  }
  return normal.map((row, i) => row[size]! / row[i]!);
}
