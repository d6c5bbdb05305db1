import { type DataCoordinate, type DeferredDatasetHandle, isButlerError } from "@skybutler/daf-butler";
import { defineTask, input, output, prerequisiteInput } from "@skybutler/pipe-base";
import { z } from "zod";
import {
  type CalibrationFrame,
  type LeftOutFrame,
  type Master,
  makeBias,
  makeDark,
  makeFlat,
} from "../calibration/masters.ts";
import type { ImageRows } from "../fits/image.ts";
import { areAlike, type CalibrationKind, settingsOf, withoutSettings } from "../frames/settings.ts";
import { FitsImage, ReductionReport } from "../storage/index.ts";
import {
  BIAS,
  CAMERA,
  DARK,
  exposureOf,
  FLAT,
  FLAT_DARK,
  misfitOf,
  ofType,
  openChip,
  openMasters,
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

/** The largest set of frames that were taken with the same settings, whatever a query lets through. */
function sameSettings(
  kind: CalibrationKind,
  frames: readonly CalibrationFrame[],
  { ignoreSettings }: RawSettings,
): { alike: CalibrationFrame[]; others: LeftOutFrame[] } {
  const settings = frames.map(({ readout }) => withoutSettings(settingsOf(readout.header), ignoreSettings));
  const sets = settings.map((own) => frames.filter((_, n) => areAlike(kind, own, settings[n]!)));
  const alike = sets.reduce((a, b) => (b.length > a.length ? b : a));
  const cause = "It was taken with other settings than most frames of this master. Give each set a run of its own.";
  return {
    alike,
    others: frames.filter((frame) => !alike.includes(frame)).map(({ exposure }) => ({ exposure, cause })),
  };
}

/** Those of the masters that exist and fit the frames. */
async function fitting(
  kind: CalibrationKind,
  [first]: readonly CalibrationFrame[],
  settings: RawSettings,
  ...handles: (DeferredDatasetHandle<FitsImage> | undefined)[]
): Promise<ImageRows[]> {
  return (await openMasters(...handles)).filter((master) => !misfitOf(kind, master, first!.readout, settings));
}

async function build(
  kind: CalibrationKind,
  raws: readonly DeferredDatasetHandle<FitsImage>[],
  settings: RawSettings,
  dataId: DataCoordinate,
  make: (frames: CalibrationFrame[]) => Promise<Master>,
): Promise<{ master: FitsImage | undefined; report: ReductionReport }> {
  const frames: CalibrationFrame[] = [];
  for (const raw of raws) frames.push({ ...exposureOf(raw), readout: await openChip(raw, settings) });
  frames.sort((a, b) => a.exposure - b.exposure);
  try {
    const { alike, others } = sameSettings(kind, frames, settings);
    const { image, used, leftOut } = await make(alike);
    const master = image && {
      ...image,
      header: image.header.with({ DAYOBS: [Number(dataId.get("day_obs")), "night of its frames"] }),
    };
    return { master, report: { used, leftOut: [...others, ...leftOut] } };
  } catch (error) {
    if (!isButlerError(error, "UNUSABLE_FRAME")) throw error;
    return {
      master: undefined,
      report: { used: [], leftOut: frames.map(({ exposure }) => ({ exposure, cause: error.message })) },
    };
  }
}

/** Combines a night's biases. */
export const masterBias = defineTask({
  name: "masterBias",
  version: VERSION,
  dimensions: NIGHT,
  config,
  inputs: { raws: input({ ...RAW, multiple: true }) },
  outputs: {
    master: output({ ...MASTER, name: "bias" }),
    report: output({ name: "bias_report", storageClass: ReductionReport, dimensions: NIGHT }),
  },
  adjustQuantum: ({ inputs }) => ({ inputs: { raws: ofType(inputs.raws, "bias") } }),
  run: ({ inputs, config, dataId }) =>
    build("bias", inputs.raws, config, dataId, (frames) => makeBias(frames, config.clipSigmas)),
});

/** Combines a night's darks, less the bias, into one plane for each exposure time. */
export const masterDark = defineTask({
  name: "masterDark",
  version: VERSION,
  dimensions: NIGHT,
  config: config.extend({ forFlats: z.boolean().default(false).describe("Make flat_dark, and take dark flats too.") }),
  inputs: { raws: input({ ...RAW, multiple: true }), bias: prerequisiteInput(BIAS) },
  outputs: ({ forFlats }) => ({
    master: output({ ...MASTER, name: forFlats ? "flat_dark" : "dark" }),
    report: output({
      name: forFlats ? "flat_dark_report" : "dark_report",
      storageClass: ReductionReport,
      dimensions: NIGHT,
    }),
  }),
  adjustQuantum: ({ inputs, config }) => ({
    inputs: { raws: ofType(inputs.raws, "dark", config.forFlats ? "dark_flat" : "dark") },
  }),
  run: ({ inputs, config, dataId }) =>
    build("dark", inputs.raws, config, dataId, async (frames) => {
      const [bias] = await fitting("bias", frames, config, inputs.bias);
      return makeDark(frames, bias, config.clipSigmas);
    }),
});

/** Combines a night's flats of one filter, less bias and dark, and normalises them. */
export const masterFlat = defineTask({
  name: "masterFlat",
  version: VERSION,
  dimensions: NIGHT_AND_FILTER,
  config,
  inputs: {
    raws: input({ ...RAW, multiple: true }),
    bias: prerequisiteInput(BIAS),
    dark: prerequisiteInput(DARK),
    flatDark: prerequisiteInput(FLAT_DARK),
  },
  outputs: {
    master: output({ ...MASTER, name: "flat", dimensions: FLAT.dimensions }),
    report: output({ name: "flat_report", storageClass: ReductionReport, dimensions: NIGHT_AND_FILTER }),
  },
  adjustQuantum: ({ inputs }) => ({ inputs: { raws: ofType(inputs.raws, "flat") } }),
  run: ({ inputs, config, dataId }) =>
    build("flat", inputs.raws, config, dataId, async (frames) => {
      const [bias] = await fitting("bias", frames, config, inputs.bias);
      const darks = await fitting("dark", frames, config, inputs.flatDark, inputs.dark);
      return makeFlat(frames, bias, darks, config.clipSigmas);
    }),
});
