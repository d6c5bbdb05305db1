import type { FitsHeader } from "../fits/header.ts";
import { borrowRows, type FitsImage, type ImageRows, readRows } from "../fits/image.ts";
import { MASK, MASK_BITS } from "../fits/mask.ts";
import { cellOf } from "../frames/bayer-pattern.ts";
import { UnusableFrameError } from "../frames/errors.ts";
import { stepsDone } from "../frames/processed.ts";
import { type CalibrationKind, differenceOf, type Mismatch, mismatchOf, settingsOf } from "../frames/settings.ts";
import { noiseOf } from "../images/statistics.ts";
import { loops, placesOf, Scratch } from "../loops/index.ts";
import { flagBadColumns } from "./bad-columns.ts";
import { fillHoles, flagSpikes } from "./bad-pixels.ts";
import { normalisedColors } from "./bayer.ts";
import { joinChannels, masterFor } from "./channels.ts";
import { calibratedHeader, unitOf } from "./header.ts";
import { fitNoise, type NoiseModel } from "./noise.ts";
import { type Offsets, offsetsFor, requireShape } from "./offsets.ts";
import type { Readout } from "./readout.ts";

/** Few enough to stay in a core's own cache from one step to the next. */
const STRIP_PIXELS = 2 ** 16;

export interface Masters {
  readonly bias?: ImageRows | undefined;
  readonly darks: readonly ImageRows[];
  readonly flat?: ImageRows | undefined;
}

/** A master as a report names it. No frames means that other software applied one before. */
export type MasterUsed = {
  night: number;
  frames: number;
  /** Set if other software combined it. */
  readyMade?: boolean;
  /** Set for a dark that no bias was taken from, and for a flat that still has the camera's offset in it. */
  holdsBias?: boolean;
  /** A setting in which it differs from the frame, though not so that it is ruled out. */
  differs?: Mismatch;
};

/** What was done to one frame. */
export type CalibrationSteps = {
  overscan: boolean;
  bias: MasterUsed | null;
  dark: MasterUsed | null;
  darkUse: Offsets["dark"];
  flat: MasterUsed | null;
  bayer: boolean;
  /** Set for a cube of red, green and blue. */
  cube?: boolean;
  /** How many bad pixels were interpolated. */
  filled: number;
  /** How many pixels are saturated. */
  saturated?: number;
  /** For each kind of master that the frame went without, a setting in which one that exists does not fit it. */
  unfit?: Partial<Record<"bias" | "dark" | "flat", Mismatch>>;
};

const EARLIER: MasterUsed = { night: 0, frames: 0 };

function describe(kind: CalibrationKind, master: ImageRows | undefined, frame: Readout): MasterUsed | null {
  if (!master) return null;
  const { header } = master;
  const differs = differenceOf(kind, settingsOf(header), settingsOf(frame.header));
  return {
    night: header.number("DAYOBS") ?? 0,
    frames: header.number("NCOMBINE") ?? 1,
    ...(header.get("READYMAD") === true && { readyMade: true }),
    ...(header.get("BIASSUB") === false && { holdsBias: true }),
    ...(differs && { differs }),
  };
}

/** A flat whose frames did not say that they are a mosaic still has the colour of its lamp, which this takes out. */
async function neutralFlat(flat: ImageRows, { cell }: Readout): Promise<ImageRows> {
  return !cell || cellOf(flat) ? flat : { ...flat, lend: undefined, read: await normalisedColors(flat, cell) };
}

/** All that the rows of one frame are calibrated with. */
interface Recipe {
  readonly readout: Readout;
  readonly offsets: Offsets;
  readonly flat: ImageRows | undefined;
}

/** Fills `pixels` with calibrated rows in ADU per `seconds`, and `counts` with them less only the bias. Gives the flat's. */
async function calibrateRows(
  { readout, offsets, flat }: Recipe,
  start: number,
  seconds: number,
  [pixels, counts]: readonly [Float32Array, Float32Array],
  scratch: Scratch,
): Promise<Float32Array> {
  await readRows(readout, start, pixels);
  await offsets.subtractBias(pixels, start);
  counts.set(pixels);
  await offsets.subtractDark(pixels, start);
  const response = flat ? await borrowRows(flat, start, pixels.length, scratch) : scratch.floats(pixels.length).fill(1);
  loops().divide(pixels, response, seconds);
  return response;
}

/** Measures the noise on pairs of rows from all over the frame. */
async function measureNoise(recipe: Recipe, bias: ImageRows | undefined, hasZero: boolean): Promise<NoiseModel> {
  const { header, width, height } = recipe.readout;
  const [bands, size] = [Math.min(height >> 1, Math.max(12, Math.ceil(10_000 / width))), 2 * width];
  using scratch = new Scratch();
  const floats = (): Float32Array => scratch.floats(bands * size);
  const [calibrated, counts, flat] = [floats(), floats(), floats()];
  for (let band = 0, at = 0; band < bands; band++, at += size) {
    const start = Math.floor(((band + 0.5) * (height - 2)) / bands);
    const rows = [calibrated.subarray(at, at + size), counts.subarray(at, at + size)] as const;
    flat.set(await calibrateRows(recipe, start, 1, rows, scratch), at);
  }
  const lamp = recipe.flat?.header;
  const hasSameGain = lamp && !mismatchOf("bias", settingsOf(lamp), settingsOf(header));
  return fitNoise({ width, counts, calibrated, flat }, header, {
    slope: hasSameGain ? lamp.number("ADUPERE") : undefined,
    readNoise: bias?.header.number("FRAMERMS"),
    flatVariance: flatVarianceOf(lamp),
    hasZero,
  });
}

const flatVarianceOf = (flat: FitsHeader | undefined): number => (flat?.number("NOISE") ?? 0) ** 2;

/** A sky far below zero means that the masters are from other settings, which no header told of. */
function requireSkyAboveZero({ sky, skyVariance }: NoiseModel, { level }: Offsets): void {
  if (!(sky < -5 * Math.sqrt(skyVariance) && sky < -Math.max(20, 0.15 * level))) return;
  throw new UnusableFrameError(
    `Its bias and dark are ${(-sky).toPrecision(3)} ADU brighter than it is, so they were taken at another offset, gain or temperature.`,
  );
}

/** Interpolates the bad pixels and the spikes, flags them, and says how many it filled. */
function fixBadPixels(
  image: FitsImage,
  variance: Float32Array,
  mask: Uint8Array,
  spikeSigmas: number,
  bayer: boolean,
): number {
  const { width, pixels } = image;
  const noise = noiseOf(pixels);
  if (Number.isNaN(noise)) throw new UnusableFrameError("It has no valid pixels.");
  const spikes = flagSpikes(image, noise, spikeSigmas, bayer);
  flagBadColumns(image, bayer);
  const holes = placesOf((found) => loops().findNaN(pixels, found));
  for (let n = 0; n < holes.length; n++) variance[holes[n]!] = NaN;
  const filled = fillHoles(pixels, width, holes, bayer ? 2 : 1);
  fillHoles(variance, width, holes, bayer ? 2 : 1);
  for (let n = 0; n < holes.length; n++)
    mask[holes[n]!] = Number.isNaN(pixels[holes[n]!]) ? MASK.NO_DATA : MASK.BAD | MASK.INTRP;
  for (const at of spikes) if (mask[at] !== MASK.NO_DATA) mask[at] = MASK.CR | MASK.INTRP;
  return filled;
}

/** The step in which 16 bits hold every variance, unless it is too coarse to give the sky's to 1%. */
function stepFor(variance: Float32Array, ofSky: number): number | undefined {
  // A power of two is written to a header and read back exactly.
  const step = 2 ** Math.ceil(Math.log2(loops().maximum(variance) / 65534));
  return step > 0 && step < 0.02 * ofSky ? step : undefined;
}

/**
 * A science frame in ADU per second, with its mask and variance. Steps that its header says are done are skipped. A
 * colour mosaic stays one. The arrays come from `memory`, or else are new.
 */
async function calibrateFrame(
  readout: Readout,
  exposureTime: number,
  masters: Masters,
  spikeSigmas: number,
  memory?: Scratch,
): Promise<{ image: FitsImage; report: CalibrationSteps }> {
  const { width, height } = readout;
  const done = stepsDone(readout.header);
  const bias = done.bias ? undefined : masters.bias;
  const darks = masters.darks.filter(({ header }) => !done.dark && (!done.bias || header.get("BIASSUB") === true));
  const flat = done.flat ? undefined : masters.flat;
  if (flat) requireShape(flat, readout, "master flat");
  const offsets = await offsetsFor(readout, exposureTime, bias, darks);
  const recipe = { readout, offsets, flat: flat && (await neutralFlat(flat, readout)) };
  const noise = await measureNoise(recipe, bias, done.bias || offsets.removesBias);
  requireSkyAboveZero(noise, offsets);

  const size = width * height;
  const floats = (): Float32Array => memory?.floats(size) ?? new Float32Array(size);
  const [pixels, variance] = [floats(), floats()];
  const mask = memory?.bytes(size).fill(0) ?? new Uint8Array(size);
  const seconds = unitOf(readout.header).isCount ? exposureTime : 1;
  const flatVariance = flatVarianceOf(flat?.header);
  const rows = Math.ceil(STRIP_PIXELS / width);
  for (let start = 0; start < height; start += rows) {
    using scratch = new Scratch();
    const [from, to] = [start * width, (start + rows) * width];
    const [strip, counts] = [pixels.subarray(from, to), variance.subarray(from, to)];
    const response = await calibrateRows(recipe, start, seconds, [strip, counts], scratch);
    loops().varianceOfCounts(counts, strip, response, noise.floor, noise.slope, noise.least, seconds, flatVariance);
  }
  readout.flagSaturated(mask);
  const image = { header: readout.header, width, height, planes: 1, pixels };
  const bayer = readout.cell !== undefined;
  const filled = fixBadPixels(image, variance, mask, spikeSigmas, bayer);
  const report = {
    overscan: readout.overscan !== undefined,
    bias: done.bias ? EARLIER : describe("bias", bias, readout),
    dark: done.dark ? EARLIER : describe("dark", offsets.source, readout),
    darkUse: offsets.dark,
    flat: done.flat ? EARLIER : describe("flat", flat, readout),
    bayer,
    filled,
    saturated: loops().findFlagged(mask, new Int32Array(0), MASK.SAT),
  };
  const varianceStep = stepFor(variance, noise.skyVariance / seconds ** 2);
  const shared = (offsets.variance + flatVariance * noise.sky ** 2) / noise.skyVariance;
  const header = calibratedHeader(readout.header, exposureTime, report, Math.min(1, shared) || 0);
  return { image: { ...image, header, variance, varianceStep, mask: { bits: MASK_BITS, pixels: mask } }, report };
}

/** Calibrates a grey frame or a mosaic, or else the red, green and blue of a cube, each with its own part of the masters. */
export async function calibrateChannels(
  channels: readonly Readout[],
  exposureTime: number,
  { bias, darks, flat }: Masters,
  spikeSigmas: number,
  memory?: Scratch,
): ReturnType<typeof calibrateFrame> {
  const results = [];
  for (const [n, readout] of channels.entries()) {
    const own = (master: ImageRows): ImageRows => masterFor(master, channels.length > 1 ? n : undefined);
    const masters = { bias: bias && own(bias), darks: darks.map(own), flat: flat && own(flat) };
    results.push(await calibrateFrame(readout, exposureTime, masters, spikeSigmas, memory));
  }
  if (results.length === 1) return results[0]!;
  const reports = results.map(({ report }) => report);
  const total = (name: "filled" | "saturated"): number => reports.reduce((sum, report) => sum + report[name]!, 0);
  return {
    image: joinChannels(results.map(({ image }) => image)),
    report: { ...reports[1]!, cube: true, filled: total("filled"), saturated: total("saturated") },
  };
}
