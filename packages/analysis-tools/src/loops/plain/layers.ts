// Images made from several of one size, pixel by pixel.
import { medianInPlace } from "./select.ts";

/** The mean of the layers, or NaN where one is NaN or further than `reach` from it. */
export function agreedMean(layers: readonly Float32Array[], out: Float32Array, reach: number): void {
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let n = 0; n < layers.length; n++) sum += layers[n]![i]!;
    const mean = sum / layers.length;
    out[i] = mean;
    for (let n = 0; n < layers.length; n++) if (Math.abs(layers[n]![i]! - mean) > reach) out[i] = NaN;
  }
}

/** The weighted mean of the layers that have data, or else `other`. `room` holds 8,000 values. */
export function weightedMean(
  layers: readonly Float32Array[],
  weights: Float32Array,
  other: Float32Array,
  _room: Float32Array,
  out: Float32Array,
): void {
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    let total = 0;
    for (let n = 0; n < layers.length; n++) {
      if (Number.isNaN(layers[n]![i])) continue;
      sum += weights[n]! * layers[n]![i]!;
      total += weights[n]!;
    }
    out[i] = Number.isNaN(sum / total) ? other[i]! : sum / total;
  }
}

/**
 * The median of the layers that have data. Unless `floor` is NaN, that of two is the value between them that is nearest
 * to `floor`. `network` is the `medianNetwork` for so many layers, and `room` holds 64 values of each and 192 more.
 */
export function layerMedians(
  layers: readonly Float32Array[],
  _network: Int32Array,
  room: Float32Array,
  out: Float32Array,
  floor: number,
): void {
  for (let i = 0; i < out.length; i++) {
    let count = 0;
    for (let n = 0; n < layers.length; n++) {
      const value = layers[n]![i]!;
      if (!Number.isNaN(value)) room[count++] = value;
    }
    if (count !== 2 || Number.isNaN(floor)) out[i] = medianInPlace(room, count);
    else out[i] = Math.max(Math.min(room[0]!, room[1]!), Math.min(floor, Math.max(room[0]!, room[1]!)));
  }
}
