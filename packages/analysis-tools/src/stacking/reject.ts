// Finding cosmic rays and satellites without clipping stars, whose shape differs from frame to frame with the seeing.
import { medianInPlace } from "../images/statistics.ts";

/** The median of the frames at each pixel. Of two it takes the lower, as what spoils a frame adds light, unless that is
 * below `floor`: resampling digs a moat around a cosmic ray. */
export function medianImage(layers: readonly Float32Array[], floor: number, out: Float32Array): void {
  const values = new Float32Array(layers.length);
  for (let i = 0; i < out.length; i++) {
    let count = 0;
    for (let n = 0; n < layers.length; n++) {
      const value = layers[n]![i]!;
      if (!Number.isNaN(value)) values[count++] = value;
    }
    const a = values[0]!;
    const b = values[1]!;
    if (count === 2) out[i] = Math.max(Math.min(a, b), Math.min(floor, Math.max(a, b)));
    else if (count === 3) out[i] = Math.max(Math.min(a, b), Math.min(Math.max(a, b), values[2]!));
    else out[i] = medianInPlace(values, count);
  }
}

/** Writes to `to` the mean of `from` over `radius` places either side, along lines `stride` apart. */
function boxMean(
  from: Float32Array,
  to: Float32Array,
  first: number,
  count: number,
  stride: number,
  radius: number,
): void {
  const share = 1 / (2 * radius + 1);
  let sum = 0;
  for (let i = 0; i < Math.min(radius, count); i++) sum += from[first + i * stride]!;
  for (let i = 0, at = first; i < count; i++, at += stride) {
    if (i + radius < count) sum += from[at + radius * stride]!;
    to[at] = sum * share;
    if (i >= radius) sum -= from[at - radius * stride]!;
  }
}

/**
 * How far a frame may differ from the median beyond its noise: a sharper frame by about the light at the pixel, and a
 * softer one by the light of the stars within `radius`, spread out.
 */
export function allowance(
  middle: Float32Array,
  width: number,
  sky: number,
  noise: number,
  radius: number,
  out: Float32Array,
): void {
  const rows = middle.length / width;
  const spread = new Float32Array(middle.length);
  for (let i = 0; i < out.length; i++) out[i] = middle[i]! - sky || 0;
  for (let y = 0; y < rows; y++) boxMean(out, spread, y * width, width, 1, radius);
  for (let x = 0; x < width; x++) boxMean(spread, out, x, rows, width, radius);
  // On a smooth nebula or gradient the light equals its mean, and the seeing changes nothing.
  for (let i = 0; i < out.length; i++) spread[i] = Math.max(0, Math.abs((middle[i]! - sky || 0) - out[i]!) - 2 * noise);
  // They are also equal on a ring around each star, which the neighbours bridge.
  const step = Math.ceil(radius / 4);
  const down = step * width;
  for (let y = 0, i = 0; y < rows; y++) {
    for (let x = 0; x < width; x++, i++) {
      const across = Math.max(x >= step ? spread[i - step]! : 0, x + step < width ? spread[i + step]! : 0);
      const along = Math.max(y >= step ? spread[i - down]! : 0, y + step < rows ? spread[i + down]! : 0);
      out[i] = 0.15 * Math.max(0, middle[i]! - sky || 0) + Math.max(spread[i]!, 0.5 * across, 0.5 * along);
    }
  }
}

/** Sets a frame's outliers to NaN, and the pixels beside them that are half as far out: the wings of a trail. */
export function rejectOutliers(
  layer: Float32Array,
  middle: Float32Array,
  allowed: Float32Array,
  width: number,
  reach: number,
  factor: number,
): void {
  const found: number[] = [];
  for (let i = 0; i < layer.length; i++)
    if (Math.abs(layer[i]! - middle[i]!) > reach + factor * allowed[i]!) found.push(i);
  for (const at of found) {
    layer[at] = NaN;
    const x = at % width;
    for (let row = at - width; row <= at + width; row += width) {
      for (let i = Math.max(0, x > 0 ? row - 1 : row); i <= (x < width - 1 ? row + 1 : row) && i < layer.length; i++) {
        if (Math.abs(layer[i]! - middle[i]!) > 0.4 * reach + factor * allowed[i]!) layer[i] = NaN;
      }
    }
  }
}
