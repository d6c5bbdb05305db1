import { createHash } from "node:crypto";
import { type DataCoordinate, type DatasetRef, type DeferredDatasetHandle, isButlerError } from "@skybutler/daf-butler";
import { defineTask, input, output, prerequisiteInput, type QuantaAdjuster } from "@skybutler/pipe-base";
import { z } from "zod";
import { joinChannels, masterFor } from "../calibration/channels.ts";
import {
  type CalibrationFrame,
  type LeftOutFrame,
  type Master,
  makeBias,
  makeDark,
  makeFlat,
} from "../calibration/masters.ts";
import { averageMasters, masterPartCount } from "../calibration/parts.ts";
import type { Readout } from "../calibration/readout.ts";
import type { ImageRows } from "../fits/image.ts";
import { areAlike, type CalibrationKind, settingsOf, withoutSettings } from "../frames/settings.ts";
import { FitsImage, ReductionReport } from "../storage/index.ts";
import { deal, keepParts } from "./parts.ts";
import {
  BIAS,
  CAMERA,
  DARK,
  exposureOf,
  FLAT,
  FLAT_DARK,
  FRAME,
  isOfType,
  misfitOf,
  ofType,
  openChannels,
  openMasters,
  openRows,
  RAW,
  RAW_SETTINGS,
  type RawSettings,
  VERSION,
} from "./shared.ts";

// A master has no time dimension, so that it can be certified for other nights. Each night needs a run of its own.
const NIGHT = [...CAMERA, "day_obs"] as const;
const NIGHT_AND_FILTER = [...NIGHT, "physical_filter"] as const;
const MASTER = { storageClass: FitsImage, dimensions: CAMERA, isCalibration: true, optional: true } as const;

const config = z.strictObject({
  ...RAW_SETTINGS,
  clipSigmas: z
    .number()
    .positive()
    .default(4)
    .describe("How far from the median a value is left out, in units of the noise."),
});

const darkConfig = config.extend({
  forFlats: z.boolean().default(false).describe("Make flat_dark, and take dark flats too."),
});

type Handle = DeferredDatasetHandle<FitsImage>;
type Settings = RawSettings & { readonly clipSigmas: number };
type Inputs = { raws: readonly Handle[] } & Partial<Record<"bias" | "dark" | "flatDark", Handle | undefined>>;
type Made = { master: FitsImage | undefined; report: ReductionReport };
type Frame = Omit<CalibrationFrame, "readout"> & { readonly channels: readonly Readout[] };

/** The largest set of frames that were taken with the same settings, whatever a query lets through. */
function sameSettings(kind: CalibrationKind, frames: readonly Frame[], { ignoreSettings }: RawSettings): Frame[] {
  const settings = frames.map(({ channels }) => withoutSettings(settingsOf(channels[0]!.header), ignoreSettings));
  const sets = frames.map(({ channels }, own) =>
    frames.filter(
      (other, n) => other.channels.length === channels.length && areAlike(kind, settings[own]!, settings[n]!),
    ),
  );
  return sets.reduce((a, b) => (b.length > a.length ? b : a));
}

/** Combines each colour by itself. A frame that is left out in one colour is left out in all. */
async function combineChannels(
  kind: CalibrationKind,
  frames: readonly Frame[],
  masters: { bias: ImageRows | undefined; darks: readonly ImageRows[] },
  sigmas: number,
): Promise<Master> {
  const count = frames[0]!.channels.length;
  const made: Master[] = [];
  for (let channel = 0; channel < count; channel++) {
    const forChannel = (master: ImageRows): ImageRows => masterFor(master, count > 1 ? channel : undefined);
    const [bias, darks] = [masters.bias && forChannel(masters.bias), masters.darks.map(forChannel)];
    const own = frames.map((frame) => ({ ...frame, readout: frame.channels[channel]! }));
    if (kind === "flat") made.push(await makeFlat(own, bias, darks, sigmas));
    else made.push(await (kind === "dark" ? makeDark(own, bias, sigmas) : makeBias(own, sigmas)));
  }
  if (count === 1) return made[0]!;
  const leftOut = [...new Map(made.flatMap((master) => master.leftOut).map((one) => [one.exposure, one])).values()];
  const rest = frames.filter(({ exposure }) => made.every(({ used }) => used.includes(exposure)));
  if (rest.length === 0) return { image: undefined, used: [], leftOut };
  if (made.some(({ used }) => used.length > rest.length)) {
    const again = await combineChannels(kind, rest, masters, sigmas);
    return { ...again, leftOut: [...leftOut, ...again.leftOut] };
  }
  const cube = joinChannels(made.map(({ image }) => image!));
  const header = cube.header.with({ COLORS: [count, "the planes of red, then green, then blue"] });
  return { image: { ...cube, header }, used: made[0]!.used, leftOut };
}

/** Makes a master of all the raws, with those of the earlier masters that fit them. */
async function build(kind: CalibrationKind, inputs: Inputs, settings: Settings, dataId: DataCoordinate): Promise<Made> {
  const frames: Frame[] = [];
  for (const raw of inputs.raws) frames.push({ ...exposureOf(raw), channels: await openChannels(raw, settings) });
  frames.sort((a, b) => a.exposure - b.exposure);
  const causeFor = (some: readonly Frame[], cause: string): LeftOutFrame[] =>
    some.map(({ exposure }) => ({ exposure, cause }));
  try {
    const alike = sameSettings(kind, frames, settings);
    const fitting = async (of: CalibrationKind, ...handles: (Handle | undefined)[]): Promise<ImageRows[]> =>
      (await openMasters(...handles)).filter((master) => !misfitOf(of, master, alike[0]!.channels[0]!, settings));
    const [[bias], darks] = [await fitting("bias", inputs.bias), await fitting("dark", inputs.flatDark, inputs.dark)];
    const { image, used, leftOut } = await combineChannels(kind, alike, { bias, darks }, settings.clipSigmas);
    const master = image && {
      ...image,
      header: image.header.with({ DAYOBS: [Number(dataId.get("day_obs")), "night of its frames"] }),
    };
    const others = causeFor(
      frames.filter((frame) => !alike.includes(frame)),
      "It was taken with other settings than most frames of this master. Give each set a run of its own.",
    );
    return { master, report: { used, leftOut: [...others, ...leftOut] } };
  } catch (error) {
    if (!isButlerError(error, "UNUSABLE_FRAME")) throw error;
    return { master: undefined, report: { used: [], leftOut: causeFor(frames, error.message) } };
  }
}

/** Deals frames out so that each part gets its share of every exposure time. Few frames give no parts. */
function sharesOf<T>(
  kind: CalibrationKind,
  items: readonly T[],
  frameOf: (item: T) => Pick<DatasetRef, "dataId">,
): T[][] {
  const frames = items.map((item) => ({ item, ...exposureOf(frameOf(item)) }));
  frames.sort((a, b) => a.seconds - b.seconds || a.exposure - b.exposure);
  const count = masterPartCount(
    kind,
    frames.map(({ seconds }) => seconds),
  );
  return count === 1
    ? []
    : deal(
        frames.map(({ item }) => item),
        count,
      );
}

function planParts(adjuster: QuantaAdjuster, kind: CalibrationKind, ...types: string[]): Promise<void> {
  return keepParts(adjuster, "raws", kind === "flat" ? NIGHT_AND_FILTER : NIGHT, (all) => {
    const frames = all.filter((dataId) => isOfType(dataId, types));
    return sharesOf(kind, frames, (dataId) => ({ dataId })).map((share) => ({ owner: share[0]!, frames: share }));
  });
}

/** Equal for a part and its master only if both are made from the same datasets, in the same way. */
function markOf({ raws, bias, dark, flatDark }: Inputs, settings: Settings): string {
  const ids = [...raws, bias, dark, flatDark].flatMap((handle) => handle?.ref.id ?? []).sort();
  return createHash("sha1")
    .update(JSON.stringify([VERSION, settings, ids]))
    .digest("hex");
}

/** A part that leaves out a frame is of no use: only all frames together show which are the odd ones. */
async function buildPart(...args: Parameters<typeof build>): Promise<{ part: FitsImage | undefined }> {
  const [, inputs, settings] = args;
  const { master, report } = await build(...args);
  const header = master?.header.with({ PARTOF: markOf(inputs, settings) });
  return { part: master && header && report.leftOut.length === 0 ? { ...master, header } : undefined };
}

/** Averages the parts if they are all there and agree, and otherwise makes the master from the raws. */
async function buildWhole(
  kind: CalibrationKind,
  inputs: Inputs & { parts: readonly Handle[] },
  settings: Settings,
  dataId: DataCoordinate,
): Promise<Made> {
  const marks = sharesOf(kind, inputs.raws, (raw) => raw).map((raws) => markOf({ ...inputs, raws }, settings));
  const found = marks.length > 0 ? await Promise.all(inputs.parts.map(openRows)) : [];
  const parts = marks.flatMap((mark) => found.find(({ header }) => header.text("PARTOF") === mark) ?? []);
  const settingsIn = ({ header }: ImageRows): ReturnType<typeof settingsOf> =>
    withoutSettings(settingsOf(header), settings.ignoreSettings);
  const agrees = (part: ImageRows): boolean => {
    const first = parts[0]!;
    const hasSameShape = part.width === first.width && part.height === first.height && part.planes === first.planes;
    return hasSameShape && areAlike(kind, settingsIn(part), settingsIn(first));
  };
  if (parts.length === 0 || parts.length < marks.length || !parts.every(agrees))
    return build(kind, inputs, settings, dataId);
  const mean = await averageMasters(parts);
  const used = inputs.raws.map((raw) => exposureOf(raw).exposure).sort((a, b) => a - b);
  return { master: { ...mean, header: mean.header.with({ PARTOF: undefined }) }, report: { used, leftOut: [] } };
}

const RAWS = input({ ...RAW, multiple: true });
const DARK_INPUTS = { raws: RAWS, bias: prerequisiteInput(BIAS) };
const FLAT_INPUTS = { ...DARK_INPUTS, dark: prerequisiteInput(DARK), flatDark: prerequisiteInput(FLAT_DARK) };
const PART = { storageClass: FitsImage, dimensions: FRAME, optional: true } as const;
const PARTS = {
  storageClass: FitsImage,
  dimensions: FRAME,
  multiple: true,
  minimum: 0,
  deferLoad: true,
  deferGraphConstraint: true,
} as const;

const darkName = ({ forFlats }: { forFlats: boolean }): string => (forFlats ? "flat_dark" : "dark");
const darkTypes = ({ forFlats }: { forFlats: boolean }): string[] => (forFlats ? ["dark", "dark_flat"] : ["dark"]);

/** Combines a share of a night's biases, if there are many, so that several cores can make the master. */
export const masterBiasParts = defineTask({
  name: "masterBiasParts",
  version: VERSION,
  dimensions: FRAME,
  config,
  inputs: { raws: RAWS },
  outputs: { part: output({ ...PART, name: "bias_part" }) },
  adjustAllQuanta: (adjuster) => planParts(adjuster, "bias", "bias"),
  run: ({ inputs, config, dataId }) => buildPart("bias", inputs, config, dataId),
});

/** Combines a night's biases. */
export const masterBias = defineTask({
  name: "masterBias",
  version: VERSION,
  dimensions: NIGHT,
  config,
  inputs: { raws: RAWS, parts: input({ ...PARTS, name: "bias_part" }) },
  outputs: {
    master: output({ ...MASTER, name: "bias" }),
    report: output({ name: "bias_report", storageClass: ReductionReport, dimensions: NIGHT }),
  },
  adjustQuantum: ({ inputs }) => ({ inputs: { raws: ofType(inputs.raws, "bias") } }),
  run: ({ inputs, config, dataId }) => buildWhole("bias", inputs, config, dataId),
});

/** Combines a share of a night's darks, if there are many, so that several cores can make the master. */
export const masterDarkParts = defineTask({
  name: "masterDarkParts",
  version: VERSION,
  dimensions: FRAME,
  config: darkConfig,
  inputs: DARK_INPUTS,
  outputs: (config) => ({ part: output({ ...PART, name: `${darkName(config)}_part` }) }),
  adjustAllQuanta: (adjuster, config) => planParts(adjuster, "dark", ...darkTypes(config)),
  run: ({ inputs, config, dataId }) => buildPart("dark", inputs, config, dataId),
});

/** Combines a night's darks, less the bias, into one plane for each exposure time. */
export const masterDark = defineTask({
  name: "masterDark",
  version: VERSION,
  dimensions: NIGHT,
  config: darkConfig,
  inputs: (config) => ({ ...DARK_INPUTS, parts: input({ ...PARTS, name: `${darkName(config)}_part` }) }),
  outputs: (config) => ({
    master: output({ ...MASTER, name: darkName(config) }),
    report: output({ name: `${darkName(config)}_report`, storageClass: ReductionReport, dimensions: NIGHT }),
  }),
  adjustQuantum: ({ inputs, config }) => ({ inputs: { raws: ofType(inputs.raws, ...darkTypes(config)) } }),
  run: ({ inputs, config, dataId }) => buildWhole("dark", inputs, config, dataId),
});

/** Combines a share of a night's flats of one filter, if there are many, so that several cores can make the master. */
export const masterFlatParts = defineTask({
  name: "masterFlatParts",
  version: VERSION,
  dimensions: FRAME,
  config,
  inputs: FLAT_INPUTS,
  outputs: { part: output({ ...PART, name: "flat_part" }) },
  adjustAllQuanta: (adjuster) => planParts(adjuster, "flat", "flat"),
  run: ({ inputs, config, dataId }) => buildPart("flat", inputs, config, dataId),
});

/** Combines a night's flats of one filter, less bias and dark, and normalises them. */
export const masterFlat = defineTask({
  name: "masterFlat",
  version: VERSION,
  dimensions: NIGHT_AND_FILTER,
  config,
  inputs: { ...FLAT_INPUTS, parts: input({ ...PARTS, name: "flat_part" }) },
  outputs: {
    master: output({ ...MASTER, name: "flat", dimensions: FLAT.dimensions }),
    report: output({ name: "flat_report", storageClass: ReductionReport, dimensions: NIGHT_AND_FILTER }),
  },
  adjustQuantum: ({ inputs }) => ({ inputs: { raws: ofType(inputs.raws, "flat") } }),
  run: ({ inputs, config, dataId }) => buildWhole("flat", inputs, config, dataId),
});
