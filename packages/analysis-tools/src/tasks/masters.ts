import { createHash } from "node:crypto";
import { type DataCoordinate, type DeferredDatasetHandle, isButlerError } from "@skybutler/daf-butler";
import { defineTask, input, output, prerequisiteInput, type QuantaAdjuster } from "@skybutler/pipe-base";
import { z } from "zod";
import { joinChannels, masterFor } from "../calibration/channels.ts";
import { type Combined, combine } from "../calibration/combine.ts";
import {
  type CalibrationFrame,
  type LeftOutFrame,
  type MasterPlan,
  planBias,
  planDark,
  planFlat,
} from "../calibration/masters.ts";
import { joinMean, masterPartCount, partOf } from "../calibration/parts.ts";
import type { Readout } from "../calibration/readout.ts";
import type { ImageRows } from "../fits/image.ts";
import { areAlike, type CalibrationKind, settingsOf, withoutSettings } from "../frames/settings.ts";
import { rowsOfPart } from "../stacking/parts.ts";
import { FitsImage, ReductionReport } from "../storage/index.ts";
import { keepParts, partsOfAll } from "./parts.ts";
import {
  BIAS,
  CAMERA,
  DARK,
  exposureOf,
  FLAT,
  FLAT_DARK,
  FRAME,
  IF_ANY,
  isOfType,
  misfitOf,
  OUTLIER_SIGMAS,
  ofType,
  openChannels,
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

const config = z.strictObject({ ...RAW_SETTINGS, clipSigmas: OUTLIER_SIGMAS });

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

/** Treats each colour by itself. A frame that is left out in one colour is left out in all. */
async function planChannels(
  kind: CalibrationKind,
  frames: readonly Frame[],
  masters: { bias: ImageRows | undefined; darks: readonly ImageRows[] },
): Promise<MasterPlan> {
  const count = frames[0]!.channels.length;
  const plans: MasterPlan[] = [];
  for (let channel = 0; channel < count; channel++) {
    const forChannel = (master: ImageRows): ImageRows => masterFor(master, count > 1 ? channel : undefined);
    const [bias, darks] = [masters.bias && forChannel(masters.bias), masters.darks.map(forChannel)];
    const own = frames.map((frame) => ({ ...frame, readout: frame.channels[channel]! }));
    plans.push(
      await (kind === "flat" ? planFlat(own, bias, darks) : kind === "dark" ? planDark(own, bias) : planBias(own)),
    );
  }
  const first = plans[0]!;
  if (count === 1) return first;
  const leftOut = [...new Map(plans.flatMap((plan) => plan.leftOut).map((one) => [one.exposure, one])).values()];
  const rest = frames.filter(({ exposure }) => !leftOut.some((one) => one.exposure === exposure));
  if (rest.length === 0) return { ...first, used: [], sets: [], leftOut };
  if (plans.some(({ used }) => used.length > rest.length)) {
    const again = await planChannels(kind, rest, masters);
    return { ...again, leftOut: [...leftOut, ...again.leftOut] };
  }
  async function finish([...means]: readonly Combined[]): Promise<FitsImage> {
    const images: FitsImage[] = [];
    for (const plan of plans) images.push(await plan.finish(means.splice(0, plan.sets.length)));
    const cube = joinChannels(images);
    return { ...cube, header: cube.header.with({ COLORS: [count, "the planes of red, then green, then blue"] }) };
  }
  return { used: first.used, leftOut, sets: plans.flatMap(({ sets }) => sets), finish };
}

const causeFor = (frames: readonly { exposure: number }[], cause: string): LeftOutFrame[] =>
  frames.map(({ exposure }) => ({ exposure, cause }));

/** Plans a master of all the raws, with those of the earlier masters that fit them. @throws UnusableFrameError */
async function planMaster(kind: CalibrationKind, inputs: Inputs, settings: Settings): Promise<MasterPlan> {
  const frames: Frame[] = [];
  for (const raw of inputs.raws) frames.push({ ...exposureOf(raw), channels: await openChannels(raw, settings) });
  frames.sort((a, b) => a.exposure - b.exposure);
  const alike = sameSettings(kind, frames, settings);
  const fitting = async (of: CalibrationKind, ...handles: (Handle | undefined)[]): Promise<ImageRows[]> => {
    const masters = await Promise.all(handles.filter((handle) => handle !== undefined).map(openRows));
    return masters.filter((master) => !misfitOf(of, master, alike[0]!.channels[0]!, settings));
  };
  const [[bias], darks] = [await fitting("bias", inputs.bias), await fitting("dark", inputs.flatDark, inputs.dark)];
  const plan = await planChannels(kind, alike, { bias, darks });
  const others = causeFor(
    frames.filter((frame) => !alike.includes(frame)),
    "It was taken with other settings than most frames of this master. Give each set a run of its own.",
  );
  return { ...plan, leftOut: [...others, ...plan.leftOut] };
}

const partCountOf = (frames: readonly DataCoordinate[]): number =>
  masterPartCount(frames.length, String(frames[0]?.record("detector")?.full_name));

function planParts(adjuster: QuantaAdjuster, kind: CalibrationKind, ...types: string[]): Promise<void> {
  return keepParts(adjuster, "raws", kind === "flat" ? NIGHT_AND_FILTER : NIGHT, (all) => {
    const frames = all.filter((dataId) => isOfType(dataId, types));
    return partsOfAll(frames, partCountOf(frames));
  });
}

/** A mark for each part of a master, which is another if that is made from other datasets, or in another way. */
function marksOf({ raws, bias, dark, flatDark }: Inputs, settings: Settings): string[] {
  const ids = [...raws, bias, dark, flatDark].flatMap((handle) => handle?.ref.id ?? []).sort();
  const whole = createHash("sha1")
    .update(JSON.stringify([VERSION, settings, ids]))
    .digest("hex");
  return Array.from({ length: partCountOf(raws.map(({ dataId }) => dataId)) }, (_, part) => `${whole} ${part}`);
}

/** Averages the rows that fall to this quantum. What keeps it from that is left for the master's own task to report. */
async function buildPart(
  kind: CalibrationKind,
  inputs: Inputs,
  settings: Settings,
  dataId: DataCoordinate,
): Promise<{ part: FitsImage | undefined }> {
  const plan = await planMaster(kind, inputs, settings).catch((error: unknown) => {
    if (!isButlerError(error, "UNUSABLE_FRAME")) throw error;
  });
  const [shape, marks] = [plan?.used[0]?.readout, marksOf(inputs, settings)];
  if (!plan || !shape || shape.height < marks.length) return { part: undefined };
  const own = inputs.raws.filter((raw) => exposureOf(raw).exposure < Number(dataId.get("exposure"))).length;
  const means: Combined[] = [];
  for (const set of plan.sets)
    means.push(await combine(shape, set, settings.clipSigmas, rowsOfPart(shape, own, marks.length)));
  const part = partOf(means, shape.width);
  return { part: { ...part, header: part.header.with({ PARTOF: marks[own] }) } };
}

/** Joins the parts if they are all there, and otherwise averages the raws itself. */
async function buildWhole(
  kind: CalibrationKind,
  inputs: Inputs & { parts: readonly Handle[] },
  settings: Settings,
  dataId: DataCoordinate,
): Promise<Made> {
  const found = await Promise.all(inputs.parts.map(openRows));
  const parts = marksOf(inputs, settings).map((mark) => found.find(({ header }) => header.text("PARTOF") === mark));
  const hasParts = parts.every((part) => part !== undefined);
  try {
    const { used, leftOut, sets, finish } = await planMaster(kind, inputs, settings);
    const means: Combined[] = [];
    for (const [n, set] of sets.entries())
      means.push(await (hasParts ? joinMean(parts, n) : combine(used[0]!.readout, set, settings.clipSigmas)));
    const image = sets.length > 0 ? await finish(means) : undefined;
    const night = Number(dataId.get("day_obs"));
    const master = image && { ...image, header: image.header.with({ DAYOBS: [night, "night of its frames"] }) };
    return { master, report: { used: used.map(({ exposure }) => exposure), leftOut: [...leftOut] } };
  } catch (error) {
    if (!isButlerError(error, "UNUSABLE_FRAME")) throw error;
    return { master: undefined, report: { used: [], leftOut: causeFor(inputs.raws.map(exposureOf), error.message) } };
  }
}

const RAWS = input({ ...RAW, multiple: true });
const DARK_INPUTS = { raws: RAWS, bias: prerequisiteInput(BIAS) };
const FLAT_INPUTS = { ...DARK_INPUTS, dark: prerequisiteInput(DARK), flatDark: prerequisiteInput(FLAT_DARK) };
const PART = { storageClass: FitsImage, dimensions: FRAME, optional: true } as const;
const PARTS = { ...IF_ANY, storageClass: FitsImage, dimensions: FRAME, multiple: true, deferLoad: true } as const;

const darkName = ({ forFlats }: { forFlats: boolean }): string => (forFlats ? "flat_dark" : "dark");
const darkTypes = ({ forFlats }: { forFlats: boolean }): string[] => (forFlats ? ["dark", "dark_flat"] : ["dark"]);

/** Averages some rows of a night's biases, if they are many or large, so that several cores can make the master. */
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

/** Averages some rows of a night's darks, if they are many or large, so that several cores can make the master. */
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

/** Averages some rows of a night's flats of one filter, if they are many or large, so that several cores can make the master. */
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
