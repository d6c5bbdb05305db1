// How much a calibrated pixel scatters. Cameras use GAIN for the position of a dial as often as for electrons per ADU,
// so the noise is measured wherever it can be.
import type { FitsHeader } from "../fits/header.ts";
import { levelOf, sample } from "../images/statistics.ts";

/** What is left of a Gaussian's width when `levelOf` has clipped it at three times that. */
export const CLIPPED_WIDTH = 0.9866;

/** An even lag compares pixels of one colour. */
const LAG = 4;

/** Some rows of a frame at three stages of its calibration, all in ADU. */
export interface NoiseSample {
  /** As they were read, less any master bias. */
  readonly counts: Float32Array;
  /** Less the dark too, and divided by `flat`. */
  readonly calibrated: Float32Array;
  readonly flat: Float32Array;
}

/** What the masters know of the camera. */
export interface NoiseHints {
  /** The ADU for an electron, from the scatter of flats. */
  readonly slope: number | undefined;
  /** In ADU, from the scatter of biases. */
  readonly readNoise: number | undefined;
  /** The relative variance of the master flat's pixels. */
  readonly flatVariance: number;
  /** Whether the calibrated pixels are zero where there is no light. */
  readonly hasZero: boolean;
}

/** A raw count has the variance `floor + slope * count`, but at least `least`. */
export interface NoiseModel {
  readonly floor: number;
  readonly slope: number;
  readonly least: number;
  /** The level of the sky and its variance, in ADU. */
  readonly sky: number;
  readonly skyVariance: number;
}

/** The scatter of neighbouring pixels, in units of that which a model predicts. */
function scatterOf(
  { counts, calibrated, flat }: NoiseSample,
  model: Pick<NoiseModel, "floor" | "slope" | "least">,
): number {
  const varianceAt = (at: number): number =>
    Math.max(model.least, model.floor + model.slope * counts[at]!) / flat[at]! ** 2;
  const misses = new Float32Array(Math.min(10_000, Math.max(0, counts.length - LAG)));
  for (let n = 0; n < misses.length; n++) {
    const at = Math.floor((n * (counts.length - LAG)) / misses.length);
    misses[n] = (calibrated[at]! - calibrated[at + LAG]!) / Math.sqrt(varianceAt(at) + varianceAt(at + LAG));
  }
  return levelOf(sample(misses)).sigma / CLIPPED_WIDTH || 0;
}

function statedSlope(header: FitsHeader): number | undefined {
  const gains = ["EGAIN", "GAIN", "CCDGAIN"].map((keyword) => header.number(keyword));
  const gain = gains.find((electrons) => electrons !== undefined && electrons > 0.01 && electrons < 30);
  return gain && 1 / gain;
}

/**
 * Fits the variance to the scatter of the frame's own sky, which holds the read noise, the dark current and the noise of
 * the masters. Only the rise with brightness comes from elsewhere.
 */
export function fitNoise(rows: NoiseSample, header: FitsHeader, hints: NoiseHints): NoiseModel {
  const level = levelOf(sample(rows.counts, 5000)).level || 0;
  const sky = levelOf(sample(rows.calibrated, 5000)).level;
  const total = scatterOf(rows, { floor: 1, slope: 0, least: 1 }) ** 2;
  const ofFlat = hints.flatVariance * (sky || 0) ** 2;
  const own = Math.max(total - ofFlat, total / 4);
  const ofLight = own - (hints.readNoise ?? Infinity) ** 2;
  const bySky = hints.hasZero && sky > 0 && level > 0 && ofLight > own / 2 ? ofLight / Math.max(level, sky) : undefined;
  // The sky cannot scatter less than its photons do, whatever a header says.
  const steepest = hints.hasZero && sky > 0 && own > 0 ? (1.1 * own) / sky : Infinity;
  const slope = Math.min(hints.slope ?? bySky ?? statedSlope(header) ?? 1, steepest);
  const first = { floor: own - slope * level, slope, least: own / 10 };
  // The sky of a colour mosaic has three levels, whose variances the one figure above gives only roughly.
  const excess = own > 0 ? scatterOf(rows, { ...first, floor: first.floor + ofFlat }) ** 2 - 1 : 0;
  return { ...first, floor: first.floor + excess * total, sky, skyVariance: total };
}

/**
 * The ADU for an electron, from the same rows of two flats that have `levels`. Their difference holds nothing but noise,
 * once it is rid of any change in the light by comparing neighbours.
 */
export function slopeOfFlats(
  [a, b]: readonly Float32Array[],
  levels: readonly number[],
  readNoise: number,
): number | undefined {
  const ratio = levels[0]! / levels[1]!;
  const scaled = a!.map((value, at) => (value - ratio * b![at]!) / Math.sqrt(value + ratio ** 2 * b![at]!));
  const differences = scaled.subarray(LAG).map((value, at) => (value - scaled[at]!) / Math.SQRT2);
  const ofReading = (readNoise ** 2 * (1 + ratio ** 2)) / (levels[0]! * (1 + ratio));
  const slope = (levelOf(sample(differences)).sigma / CLIPPED_WIDTH) ** 2 - ofReading;
  return slope > 0 ? slope : undefined;
}
