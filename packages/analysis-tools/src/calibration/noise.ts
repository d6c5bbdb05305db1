// How much a calibrated pixel scatters. Cameras use GAIN for the position of a dial as often as for electrons per ADU,
// so the noise is measured wherever it can be.
import type { FitsHeader } from "../fits/header.ts";
import { finiteMedian, levelOf, sample } from "../images/statistics.ts";

/** What is left of a Gaussian's width when `levelOf` has clipped it at three times that. */
export const CLIPPED_WIDTH = 0.9866;

/** An even lag compares pixels of one colour. */
const LAG = 4;

/** Some rows of a frame at three stages of its calibration, all in ADU. */
export interface NoiseSample {
  readonly width: number;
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
interface Line {
  readonly floor: number;
  readonly slope: number;
  readonly least: number;
}

export interface NoiseModel extends Line {
  /** The level of the sky and its variance, in ADU. */
  readonly sky: number;
  readonly skyVariance: number;
}

/** The places of pixels which, with the one `LAG` further on, lie in the darker half of their row and colour: the sky. */
function skyPairs({ calibrated, width }: NoiseSample): number[] {
  const places: number[] = [];
  // The odd step spreads some twenty thousand pairs over both colours of a row.
  const step = 2 * (1 + 2 * Math.floor(calibrated.length / 60_000));
  const sums = new Float32Array(Math.max(0, Math.ceil((width - LAG - 1) / step)));
  for (let row = 0; row < calibrated.length; row += width) {
    for (const first of [row, row + 1]) {
      // The sum of two pixels says nothing about the noise in their difference, so choosing by it does not bias that.
      for (let n = 0; n < sums.length; n++)
        sums[n] = calibrated[first + n * step]! + calibrated[first + n * step + LAG]!;
      const middle = finiteMedian(sums);
      for (let n = 0; n < sums.length; n++) if (sums[n]! <= middle) places.push(first + n * step);
    }
  }
  return places;
}

function varianceAt({ counts, flat }: NoiseSample, { floor, slope, least }: Line, at: number): number {
  return Math.max(least, floor + slope * counts[at]!) / (flat[at]! * flat[at]!);
}

/** The scatter of pairs of pixels, in units of that which a model predicts. */
function scatterOf(rows: NoiseSample, pairs: readonly number[], line: Line): number {
  const misses = new Float32Array(pairs.length);
  for (let n = 0; n < pairs.length; n++) {
    const at = pairs[n]!;
    const difference = rows.calibrated[at]! - rows.calibrated[at + LAG]!;
    misses[n] = difference / Math.sqrt(varianceAt(rows, line, at) + varianceAt(rows, line, at + LAG));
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
  const pairs = skyPairs(rows);
  const total = scatterOf(rows, pairs, { floor: 1, slope: 0, least: 1 }) ** 2;
  const ofFlat = hints.flatVariance * (sky || 0) ** 2;
  const own = Math.max(total - ofFlat, total / 4);
  const ofLight = own - (hints.readNoise ?? Infinity) ** 2;
  const bySky = hints.hasZero && sky > 0 && level > 0 && ofLight > own / 2 ? ofLight / Math.max(level, sky) : undefined;
  // The sky cannot scatter less than its photons do, whatever a header says.
  const steepest = hints.hasZero && sky > 0 && own > 0 ? (1.1 * own) / sky : Infinity;
  const slope = Math.min(hints.slope ?? bySky ?? statedSlope(header) ?? 1, steepest);
  const first = { floor: own - slope * level, slope, least: own / 10 };
  // The sky of a colour mosaic has three levels, whose variances the one figure above gives only roughly.
  const excess = own > 0 ? scatterOf(rows, pairs, { ...first, floor: first.floor + ofFlat }) ** 2 - 1 : 0;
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
