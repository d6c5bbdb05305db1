/** The coefficients that best give each target from its row of terms, or undefined if the rows do not fix them. */
export function leastSquares(
  rows: readonly (readonly number[])[],
  targets: readonly number[],
  weights?: readonly number[],
): number[] | undefined {
  const size = rows[0]?.length ?? 0;
  if (size === 0 || rows.length < size) return undefined;
  const normal = Array.from({ length: size }, () => new Float64Array(size + 1));
  rows.forEach((row, n) => {
    for (let i = 0; i < size; i++) {
      const weighted = row[i]! * (weights?.[n] ?? 1);
      for (let j = 0; j < size; j++) normal[i]![j]! += weighted * row[j]!;
      normal[i]![size]! += weighted * targets[n]!;
    }
  });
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
