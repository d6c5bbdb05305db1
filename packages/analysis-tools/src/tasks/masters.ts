import { type DataCoordinate, type DeferredDatasetHandle, isButlerError } from "@skybutler/daf-butler";
import { defineTask, input, output, prerequisiteInput } from "@skybutler/pipe-base";
import { z } from "zod";
import { type CalibrationFrame, type Master, makeBias, makeDark, makeFlat } from "../calibration/masters.ts";
import { openReadout, type SectionOptions } from "../calibration/readout.ts";
import { FitsImage, ReductionReport } from "../storage.ts";
import {
  BIAS,
  CAMERA,
  DARK,
  exposureOf,
  FLAT,
  FLAT_DARK,
  ofType,
  openMasters,
  openRows,
  RAW,
  SECTIONS,
  VERSION,
} from "./shared.ts";

// A master has no time dimension, so that it can be certified for other nights. Each night needs a run of its own.
const NIGHT = [...CAMERA, "day_obs"] as const;
const NIGHT_AND_FILTER = [...NIGHT, "physical_filter"] as const;
const MASTER = { storageClass: FitsImage, dimensions: CAMERA, isCalibration: true, optional: true } as const;

const config = z.strictObject({
  ...SECTIONS,
  clipSigmas: z
    .number()
    .positive()
    .default(4)
    .describe("How far from the median a value is left out, in units of the noise."),
});

async function build(
  raws: readonly DeferredDatasetHandle<FitsImage>[],
  sections: SectionOptions,
  dataId: DataCoordinate,
  make: (frames: CalibrationFrame[]) => Promise<Master>,
): Promise<{ master: FitsImage | undefined; report: ReductionReport }> {
  const frames: CalibrationFrame[] = [];
  for (const raw of raws)
    frames.push({ ...exposureOf(raw), readout: await openReadout(await openRows(raw), sections) });
  frames.sort((a, b) => a.exposure - b.exposure);
  try {
    const { image, used, leftOut } = await make(frames);
    const master = image && {
      ...image,
      header: image.header.with({ DAYOBS: [Number(dataId.get("day_obs")), "night of its frames"] }),
    };
    return { master, report: { used, leftOut } };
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
    build(inputs.raws, config, dataId, (frames) => makeBias(frames, config.clipSigmas)),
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
  async run({ inputs, config, dataId }) {
    const [bias] = await openMasters(inputs.bias);
    return build(inputs.raws, config, dataId, (frames) => makeDark(frames, bias, config.clipSigmas));
  },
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
  async run({ inputs, config, dataId }) {
    const [[bias], darks] = [await openMasters(inputs.bias), await openMasters(inputs.flatDark, inputs.dark)];
    return build(inputs.raws, config, dataId, (frames) => makeFlat(frames, bias, darks, config.clipSigmas));
  },
});
