import type { FitsHeader } from "../fits/header.ts";
import type { FitsImage, ImageRows } from "../fits/image.ts";
import { groupByFit } from "../frames/groups.ts";
import { signOfProduct, stepsDone } from "../frames/processed.ts";
import { commonSettings, settingCards, settingsOf } from "../frames/settings.ts";
import { concatenate, finiteMedian, levelOf, median, noiseOf, sample } from "../images/statistics.ts";
import { loops } from "../loops/index.ts";
import { flagDefects, flagHotPixels } from "./bad-pixels.ts";
import { normalisedColors } from "./bayer.ts";
import type { Combined } from "./combine.ts";
import { slopeOfFlats } from "./noise.ts";
import { bandLevel, offsetsFor } from "./offsets.ts";
import type { Readout } from "./readout.ts";

export interface CalibrationFrame {
  readonly exposure: number;
  readonly seconds: number;
  /** The name of its file. */
  readonly name: string;
  readonly readout: Readout;
}

/** A frame that was not used, and why. */
export type LeftOutFrame = { exposure: number; cause: string };

type Reader = ImageRows["read"];

/** Which frames a master is made of, and how. Working this out reads only a few rows of each. */
export interface MasterPlan {
  readonly used: readonly CalibrationFrame[];
  readonly leftOut: readonly LeftOutFrame[];
  /** The frames to average, for each plane of the master. There are none if no frame is usable. */
  readonly sets: readonly (readonly Reader[])[];
  /** Makes the master out of the mean of each set. */
  finish(means: readonly Combined[]): Promise<FitsImage>;
}

/** Splits frames into those that pass and those for which `fault` gives a cause. */
function withoutFaulty<T extends CalibrationFrame>(
  frames: readonly T[],
  leftOut: LeftOutFrame[],
  fault: (frame: T) => string | false,
): T[] {
  return frames.filter((frame) => {
    const cause = fault(frame);
    if (cause) leftOut.push({ exposure: frame.exposure, cause });
    return !cause;
  });
}

function sameShape(frames: readonly CalibrationFrame[], leftOut: LeftOutFrame[]): CalibrationFrame[] {
  const shapes = frames.map(({ readout }) => `${readout.width} x ${readout.height}`);
  const count = (shape: string): number => shapes.filter((other) => other === shape).length;
  const usual = [...new Set(shapes)].sort((a, b) => count(b) - count(a))[0];
  return withoutFaulty(frames, leftOut, ({ readout }) => {
    return `${readout.width} x ${readout.height}` !== usual && `Its data section is not ${usual} like the others'.`;
  });
}

function isReadyMade({ readout, name }: CalibrationFrame): boolean {
  return signOfProduct(readout.header, name) !== undefined;
}

/** The cards by which a task can check that a master fits its frame. */
function sharedSettings(frames: readonly CalibrationFrame[]): FitsHeader {
  const all = frames.map(({ readout }) => settingsOf(readout.header));
  const { temperature } = commonSettings(all);
  return settingCards(frames[all.findIndex((settings) => settings.temperature === temperature)]!.readout.header);
}

function masterOf(
  kind: string,
  frames: readonly CalibrationFrame[],
  pixels: Float32Array,
  own: Parameters<FitsHeader["with"]>[0],
): FitsImage {
  const { width, height, overscan } = frames[0]!.readout;
  const count = (frame: CalibrationFrame): number =>
    isReadyMade(frame) ? (frame.readout.header.number("NCOMBINE") ?? frame.readout.header.number("STACKCNT") ?? 1) : 1;
  const cards = sharedSettings(frames).with({
    ...own,
    IMAGETYP: `master ${kind}`,
    NCOMBINE: [frames.reduce((sum, frame) => sum + Math.max(1, count(frame)), 0), "frames combined"],
    READYMAD: [frames.some(isReadyMade), "combined by other software"],
    OVSCLEV: [overscan, "[adu] overscan level of the first frame"],
    OVERSCAN: [overscan !== undefined, "overscan level subtracted"],
    CREATOR: "Skybutler",
  });
  return { header: cards, width, height, planes: pixels.length / (width * height), pixels };
}

/** Moves frames that should show the same thing to their common level. One that is far off it saw light. */
async function levelUnlit(
  frames: readonly CalibrationFrame[],
  leftOut: LeftOutFrame[],
): Promise<{ kept: CalibrationFrame[]; readers: Reader[]; level: number }> {
  const measured = [];
  for (const frame of frames) measured.push({ ...frame, ...(await bandLevel(frame.readout)) });
  const levels = measured.map(({ level }) => level).filter(Number.isFinite);
  const usual = levels.length > 2 ? median(levels) : Math.min(...levels);
  const spread = levels.length > 2 ? 10 * median(levels.map((level) => Math.abs(level - usual))) : 0;
  const reach = Math.max(
    10 * Math.min(...measured.map(({ sigma }) => sigma || Infinity)),
    spread,
    0.1 * Math.abs(usual),
  );
  const kept = withoutFaulty(measured, leftOut, ({ level }) => {
    if (Number.isNaN(level)) return "It has no valid pixels.";
    return (
      Math.abs(level - usual) > reach &&
      `Its level is ${level.toPrecision(5)} ADU, and the others' ${usual.toPrecision(5)}: did light reach it?`
    );
  });
  const common = kept.reduce((sum, { level }) => sum + level, 0) / kept.length;
  const readers = kept.map(({ readout, level }) => rescaled(readout.read, 1, common - level));
  return { kept, readers, level: common };
}

function rescaled(read: Reader, factor: number, constant: number): Reader {
  return async (...rows) => {
    const pixels = await read(...rows);
    loops().rescale(pixels, factor, constant);
    return pixels;
  };
}

/** The master bias, in ADU above the overscan. Bad pixels are NaN, as in all masters. */
export async function planBias(frames: readonly CalibrationFrame[]): Promise<MasterPlan> {
  const leftOut: LeftOutFrame[] = [];
  const { kept, readers, level } = await levelUnlit(sameShape(frames, leftOut), leftOut);
  async function finish([mean]: readonly Combined[]): Promise<FitsImage> {
    const { pixels, noise } = mean!;
    const master = masterOf("bias", kept, pixels, {
      LEVEL: [level, "[adu] typical pixel"],
      FRAMERMS: [noise || undefined, "[adu] noise of one frame"],
      NOISE: [noise / Math.sqrt(kept.length), "[adu] noise of this master"],
    });
    flagHotPixels(master, 100);
    return master;
  }
  return { used: kept, leftOut, sets: kept.length > 0 ? [readers] : [], finish };
}

/**
 * Takes the master bias off a combined dark of this level. Other software may have done that already and, as many
 * programs do, not have said so: the dark then lies far below the bias.
 */
async function subtractBias(
  dark: CalibrationFrame,
  pixels: Float32Array,
  level: number,
  bias: ImageRows,
): Promise<void> {
  const { readout } = dark;
  const offsets = await offsetsFor(readout, 0, bias, []);
  // A dark that was cut to its data has the level that the biases lost with their overscan.
  const lost = readout.overscan === undefined ? (bias.header.number("OVSCLEV") ?? 0) : 0;
  const isDone = isReadyMade(dark) && readout.overscan === undefined && level < (offsets.level + lost) / 2;
  if (isDone || stepsDone(readout.header).bias) return;
  await offsets.subtractBias(pixels, 0);
  if (lost) loops().rescale(pixels, 1, -lost);
}

/** The master dark, in ADU: a plane for each exposure time (EXPTIMn), since a dark of the right time needs no scaling. */
export async function planDark(frames: readonly CalibrationFrame[], bias: ImageRows | undefined): Promise<MasterPlan> {
  const leftOut: LeftOutFrame[] = [];
  const longestFirst = sameShape(frames, leftOut).sort((a, b) => b.seconds - a.seconds);
  const byTime = groupByFit(longestFirst, ({ seconds }, [longest]) => seconds >= 0.98 * longest!.seconds);
  const levelled = [];
  for (const set of byTime) levelled.push(await levelUnlit(set, leftOut));
  const sets = levelled.filter(({ kept }) => kept.length > 0);
  const used = sets.flatMap(({ kept }) => kept);
  async function finish(means: readonly Combined[]): Promise<FitsImage> {
    const cards: Record<string, [number | boolean, string]> = {};
    for (const [n, { kept, level }] of sets.entries()) {
      const [{ pixels, noise }, { width, height, header }] = [means[n]!, kept[0]!.readout];
      if (bias) await subtractBias(kept[0]!, pixels, level, bias);
      flagHotPixels({ width, height, pixels }, 1000);
      cards[`EXPTIM${n + 1}`] = [median(kept.map(({ seconds }) => seconds)), "[s] of this plane"];
      cards[`NOISE${n + 1}`] = [noise / Math.sqrt(kept.length), "[adu] noise of this plane"];
      cards.LEVEL = [level, "[adu] typical pixel, before any bias was subtracted"];
      cards.BIASSUB = [bias !== undefined || stepsDone(header).bias, "bias subtracted"];
    }
    const planes = means.map(({ pixels }) => pixels);
    return masterOf("dark", used, planes.length === 1 ? planes[0]! : concatenate(planes), cards);
  }
  return { used, leftOut, sets: sets.map(({ readers }) => readers), finish };
}

/** Whether a good part of the frame's middle sits at its highest value, or above the stated saturation. */
async function isSaturated({ width, height, read, ceiling }: Readout): Promise<boolean> {
  const pixels = await read(Math.max(0, (height >> 1) - 8), Math.min(height, (height >> 1) + 8));
  let [clipped, count] = [0, 0];
  // Each row has lost its own overscan level, and so is clipped at its own value.
  for (let at = 0; at < pixels.length; at += width) {
    const row = sample(pixels.subarray(at, at + width));
    const top = Math.min(ceiling, loops().maximum(row) * 0.9999);
    for (const value of row) if (value >= top) clipped++;
    count += row.length;
  }
  return clipped > 0.1 * count;
}

function blankBelow(pixels: Float32Array, least: number): void {
  for (let i = 0; i < pixels.length; i++) if (pixels[i]! < least) pixels[i] = NaN;
}

/** A flat less its bias and dark. */
interface LitFrame extends CalibrationFrame {
  readonly read: Reader;
  readonly level: number;
  readonly noise: number;
  readonly saturated: boolean;
  readonly hasZero: boolean;
}

async function measureFlat(
  frame: CalibrationFrame,
  bias: ImageRows | undefined,
  darks: readonly ImageRows[],
): Promise<LitFrame> {
  const { readout, seconds } = frame;
  const { header, height } = readout;
  // A master flat comes calibrated, unless its CALSTAT lists what was done to it and leaves that out.
  const isDone = stepsDone(header).bias || (isReadyMade(frame) && header.text("CALSTAT") === undefined);
  const offsets = await offsetsFor(readout, seconds, isDone ? undefined : bias, isDone ? [] : darks);
  const read: Reader = async (start, stop, plane, into) => {
    const pixels = await readout.read(start, stop, plane, into);
    await offsets.subtractBias(pixels, start);
    await offsets.subtractDark(pixels, start);
    return pixels;
  };
  const middle = await read(height >> 1, Math.min(height, (height >> 1) + 16));
  const { level } = await bandLevel({ height, read });
  const saturated = !isReadyMade(frame) && (await isSaturated(readout)) && levelOf(sample(middle)).level > 0;
  return { ...frame, read, level, noise: noiseOf(middle), saturated, hasZero: isDone || offsets.removesBias };
}

/** The ADU for an electron, from the middle rows of the two brightest flats. */
async function slopeOf(flats: readonly LitFrame[], bias: ImageRows | undefined): Promise<number | undefined> {
  const pair = flats.toSorted((a, b) => b.level - a.level).slice(0, 2);
  if (pair.length < 2 || pair.some(isReadyMade)) return undefined;
  const { width, height } = pair[0]!.readout;
  const count = Math.min(height, Math.ceil(30_000 / width));
  const start = (height - count) >> 1;
  const rows = [await pair[0]!.read(start, start + count), await pair[1]!.read(start, start + count)];
  const levels = pair.map(({ level }) => level);
  return slopeOfFlats(rows, levels, bias?.header.number("FRAMERMS") ?? 0);
}

/** The master flat, with a median of 1. Saturated frames and frames that saw no light are left out. */
export async function planFlat(
  frames: readonly CalibrationFrame[],
  bias: ImageRows | undefined,
  darks: readonly ImageRows[],
): Promise<MasterPlan> {
  const leftOut: LeftOutFrame[] = [];
  const measured: LitFrame[] = [];
  for (const frame of sameShape(frames, leftOut)) measured.push(await measureFlat(frame, bias, darks));
  const brightest = Math.max(0, ...measured.filter((frame) => !frame.saturated).map(({ level }) => level || 0));
  const kept = withoutFaulty(measured, leftOut, ({ level, noise, saturated }) => {
    if (saturated) return "This flat is saturated.";
    return !(level > 5 * noise && level > 0.05 * brightest) && `This flat is too faint: ${level.toPrecision(3)} ADU.`;
  });
  const readers: Reader[] = [];
  // Each flat is brought to a level of 1. Each colour of a mosaic gets there by itself, or the lamp would tint the stack.
  for (const { readout, read, level } of kept)
    readers.push(
      readout.cell ? await normalisedColors({ ...readout, read }, readout.cell) : rescaled(read, 1 / level, 0),
    );
  async function finish([mean]: readonly Combined[]): Promise<FitsImage> {
    const [{ pixels, noise }, { readout, hasZero }] = [mean!, kept[0]!];
    loops().rescale(pixels, 1 / finiteMedian(sample(pixels, 200_000)), 0);
    const master = masterOf("flat", kept, pixels, {
      BIASSUB: [hasZero, "bias subtracted"],
      NOISE: [noise / Math.sqrt(kept.length), "relative noise of this master"],
      ADUPERE: [await slopeOf(kept, bias), "ADU per electron, from the scatter of the flats"],
      BUNIT: undefined,
      BAYERPAT: readout.header.text("BAYERPAT"),
    });
    flagDefects(master, 0, 0.5);
    blankBelow(pixels, 0.05);
    return master;
  }
  return { used: kept, leftOut, sets: kept.length > 0 ? [readers] : [], finish };
}
