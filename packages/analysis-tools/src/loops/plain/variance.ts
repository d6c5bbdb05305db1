// The variance of calibrated frames, and of their weighted mean.

/**
 * Turns raw counts into the variance of the calibrated `pixels`. The counts have the variance `floor + slope * count`,
 * but at least `least`, and were divided by `flat` times `seconds`. The flat's own relative variance is `flatVariance`.
 */
export function varianceOfCounts(
  counts: Float32Array,
  pixels: Float32Array,
  flat: Float32Array,
  floor: number,
  slope: number,
  least: number,
  seconds: number,
  flatVariance: number,
): void {
  for (let i = 0; i < counts.length; i++) {
    const divisor = flat[i]! * seconds;
    counts[i] = Math.max(floor + slope * counts[i]!, least) / (divisor * divisor) + flatVariance * pixels[i]! ** 2;
  }
}

/** The share of a pixel's variance that is left by cubic convolution at a place: the sum of its squared weights. */
function cubicShare(place: number): number {
  const phase = place - Math.floor(place);
  const s = phase * (1 - phase);
  return 1 - s * s * (4.5 + 5 * s);
}

/**
 * Adds a resampled `layer` to the sums for the variance of a weighted mean. Where the layer has data, `totals` gains
 * `weight`, and `sums` gains `factor` times the variance of the nearest pixel of `source`, less what cubic convolution
 * takes from it if `isCubic` is 1. Where only the source has data, `lost` becomes 1. `lines` is as for `resampleSixTaps`.
 */
export function addVariance(
  source: Float32Array,
  lines: Float64Array,
  layer: Float32Array,
  sums: Float32Array,
  totals: Float32Array,
  lost: Uint8Array,
  width: number,
  weight: number,
  factor: number,
  isCubic: number,
): void {
  const height = source.length / width;
  for (let line = 0; line < lines.length; line += 6) {
    for (let i = 0, at = lines[line + 4]!; i < lines[line + 5]!; i++, at++) {
      const [x, y] = [lines[line]! + i * lines[line + 2]!, lines[line + 1]! + i * lines[line + 3]!];
      const column = Math.max(0, Math.min(width - 1, Math.round(x)));
      const variance = source[Math.max(0, Math.min(height - 1, Math.round(y))) * width + column]!;
      if (Number.isNaN(variance)) continue;
      if (!Number.isNaN(layer[at])) {
        sums[at]! += factor * variance * (isCubic ? cubicShare(x) * cubicShare(y) : 1);
        totals[at]! += weight;
      } else if (x >= 0 && y >= 0 && x <= width - 1 && y <= height - 1) lost[at] = 1;
    }
  }
}
