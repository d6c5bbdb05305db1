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

type Line = [x: number, y: number, xStep: number, yStep: number, first: number, length: number];

/**
 * Adds a resampled `layer` to the sums for the variance of a weighted mean. Where the layer has data, `totals` gains
 * `weight`, and `sums` gains `factor` times the variance of the nearest pixel of `source`, less what cubic convolution
 * takes from it if `isCubic` is 1. Where only the source has data, `lost` becomes 1. `lines` is as for `resampleSixTaps`.
 * A line that nearly follows the source's rows takes four neighbouring pixels at a time, wherever sixteen all have data.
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
  const nearest = (place: number, most: number): number => Math.max(0, Math.min(most, Math.round(place)));
  const shareAt = (x: number, y: number): number => (isCubic ? cubicShare(x) * cubicShare(y) : 1);
  const [variances, shares] = [new Float32Array(16), new Float32Array(16)];
  for (let line = 0; line < lines.length; line += 6) {
    const [x0, y0, xStep, yStep, first, length] = lines.subarray(line) as unknown as Line;
    const followsRows = Math.abs(Math.abs(xStep) - 1) < 0.1 && Math.abs(yStep) < 0.15 && width >= 4;
    for (let start = 0; start < length; start += 16) {
      let inRuns = followsRows && start + 16 <= length;
      for (let n = 0; n < 16 && inRuns; n++) {
        const middle = start + (n & 12) + 1.5;
        const [x, y] = [x0 + middle * xStep - 1.5, y0 + middle * yStep];
        variances[n] =
          source[nearest(y, height - 1) * width + nearest(x, width - 4) + (xStep > 0 ? n & 3 : 3 - (n & 3))]!;
        shares[n] = shareAt(x, y);
        inRuns = !Number.isNaN(variances[n]! + layer[first + start + n]!);
      }
      for (let i = start, at = first + start; i < Math.min(length, start + 16); i++, at++) {
        const [x, y] = [x0 + i * xStep, y0 + i * yStep];
        const variance = inRuns
          ? variances[i - start]!
          : source[nearest(y, height - 1) * width + nearest(x, width - 1)]!;
        if (Number.isNaN(variance)) continue;
        if (!Number.isNaN(layer[at])) {
          sums[at]! += factor * variance * (inRuns ? shares[i - start]! : shareAt(x, y));
          totals[at]! += weight;
        } else if (x >= 0 && y >= 0 && x <= width - 1 && y <= height - 1) lost[at] = 1;
      }
    }
  }
}
