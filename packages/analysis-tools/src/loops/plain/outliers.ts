/**
 * Sets to NaN the pixels that are further from `middle` than `reach` plus `factor` times `allowed`. For the eight pixels
 * around each of them, `near` takes the place of `reach`.
 */
export function blankOutliers(
  layer: Float32Array,
  middle: Float32Array,
  allowed: Float32Array,
  width: number,
  reach: number,
  near: number,
  factor: number,
): void {
  const isBeyond = (at: number, limit: number): boolean =>
    Math.abs(layer[at]! - middle[at]!) > limit + factor * allowed[at]!;
  const outliers: number[] = [];
  for (let at = 0; at < layer.length; at++) if (isBeyond(at, reach)) outliers.push(at);
  for (const at of outliers) {
    layer[at] = NaN;
    const x = at % width;
    for (let row = at - width; row <= at + width; row += width) {
      for (let i = Math.max(0, x > 0 ? row - 1 : row); i <= (x < width - 1 ? row + 1 : row) && i < layer.length; i++)
        if (isBeyond(i, near)) layer[i] = NaN;
    }
  }
}
