import { type DeferredDatasetHandle, isButlerError } from "@skybutler/daf-butler";
import { deferRef, defineTask, input, output, prerequisiteInput } from "@skybutler/pipe-base";
import { z } from "zod";
import { COLORS } from "../calibration/bayer.ts";
import { type CalibrationSteps, calibrateChannels } from "../calibration/calibrate.ts";
import { hasColors, viewChannel } from "../calibration/channels.ts";
import type { FitsHeader } from "../fits/header.ts";
import { type ImageRows, readRows, rowsOf } from "../fits/image.ts";
import { NO_FILTER } from "../frames/names.ts";
import { pointingOf } from "../frames/pointing.ts";
import { type CalibrationKind, responseKey, settingsOf } from "../frames/settings.ts";
import { DAY, startOf, timesOf } from "../frames/start-time.ts";
import { isDateKeyword } from "../frames/time-keywords.ts";
import { dateCardOf } from "../frames/time-text.ts";
import { noiseOf } from "../images/statistics.ts";
import { Scratch } from "../loops/index.ts";
import { gridCards } from "../stacking/header.ts";
import { measureSky } from "../stars/background.ts";
import { type DetectOptions, findStarsInPlace, type StarField } from "../stars/detect.ts";
import { type FitsImage, ReductionReport, StarTable } from "../storage/index.ts";
import { withMasters } from "./cached-masters.ts";
import {
  BIAS,
  CALIBRATED,
  DARK,
  exposureOf,
  FLAT,
  FLAT_DARK,
  FRAME,
  misfitOf,
  ofType,
  openChannels,
  openRows,
  RAW,
  RAW_SETTINGS,
  type RawSettings,
  VERSION,
} from "./shared.ts";

type Handle = DeferredDatasetHandle<FitsImage>;
type CalibrationInputs = { raw: Handle } & Partial<Record<"bias" | "dark" | "flatDark" | "flat", Handle | undefined>>;

/** Writes into a header what a header map, a path or another keyword said in place of the usual cards. */
function withDescription(header: FitsHeader, raw: Handle): FitsHeader {
  const { start, seconds } = exposureOf(raw);
  const record = raw.dataId.record("exposure");
  const changed = (keyword: string, value: unknown): Record<string, string> =>
    value && value !== NO_FILTER && header.text(keyword) !== value ? { [keyword]: String(value) } : {};
  const isRead = start === undefined || Math.abs(start - (startOf(header, seconds) ?? Infinity)) <= 1;
  // A light curve must not take a bare date's midnight, or the time at which the file was written, for the exposure's.
  const isGuessed = start !== undefined && isRead && (timesOf(header, seconds)?.isDateOnly ?? true);
  const named = header.with({
    ...changed("OBJECT", record?.target_name),
    ...changed("FILTER", record?.physical_filter),
    ...(isGuessed && { STARTSRC: [start % DAY === 0 ? "date" : "file", "the raw header gives no time of exposure"] }),
  });
  if (start === undefined || (isRead && /^\d{4}-\d\d-\d\dT\d\d:\d\d:[\d.]+$/.test(header.text("DATE-OBS") ?? "")))
    return named;
  // The other times stay only if they agree with the new card, and are on its scale.
  const othersHold = isRead && /^(UTC?)?$/i.test(header.text("TIMESYS") ?? "");
  return named
    .filter((keyword) => othersHold || !isDateKeyword(keyword))
    .with({ TIMESYS: "UTC", "DATE-OBS": [dateCardOf(start), "start of the exposure"] });
}

async function calibrated(
  inputs: CalibrationInputs,
  config: RawSettings & { spikeSigmas: number },
  memory?: Scratch,
): Promise<{ image: FitsImage | undefined; report: ReductionReport }> {
  const { exposure, seconds } = exposureOf(inputs.raw);
  const channels = await openChannels(inputs.raw, { ...config, findsSaturation: true });
  return withMasters([inputs.bias, inputs.flat, inputs.dark, inputs.flatDark], async ([bias, flat, ...darks]) => {
    const unfit: NonNullable<CalibrationSteps["unfit"]> = {};
    const ifFitting = (kind: CalibrationKind, master: ImageRows | undefined): ImageRows | undefined => {
      const mismatch = master && misfitOf(kind, master, channels[0]!, config);
      if (mismatch) unfit[kind] = mismatch;
      return mismatch ? undefined : master;
    };
    const masters = {
      bias: ifFitting("bias", bias),
      flat: ifFitting("flat", flat),
      darks: darks.flatMap((dark) => ifFitting("dark", dark) ?? []),
    };
    try {
      const { image, report } = await calibrateChannels(channels, seconds, masters, config.spikeSigmas, memory);
      const steps = { ...report, ...(Object.keys(unfit).length > 0 && { unfit }) };
      const header = withDescription(image.header, inputs.raw);
      return { image: { ...image, header }, report: { used: [exposure], leftOut: [], steps } };
    } catch (error) {
      // A failure would block the whole stack, and this is one frame's fault.
      if (!isButlerError(error, "UNUSABLE_FRAME")) throw error;
      return { image: undefined, report: { used: [], leftOut: [{ exposure, cause: error.message }] } };
    }
  });
}

/** Turns a raw science frame into ADU per second, with a mask and a variance: overscan, bias, dark, flat and bad pixels. */
export const calibrate = defineTask({
  name: "calibrate",
  version: VERSION,
  dimensions: FRAME,
  config: z.strictObject({
    ...RAW_SETTINGS,
    spikeSigmas: z
      .number()
      .nonnegative()
      .default(8)
      .describe("How far out a lone pixel is bad, in units of the noise; 0 keeps all."),
  }),
  inputs: {
    raw: input(RAW),
    bias: prerequisiteInput(BIAS),
    dark: prerequisiteInput(DARK),
    flatDark: prerequisiteInput(FLAT_DARK),
    flat: prerequisiteInput(FLAT),
  },
  outputs: {
    image: output({ ...CALIBRATED, optional: true }),
    report: output({ name: "calibration_report", storageClass: ReductionReport, dimensions: FRAME }),
  },
  adjustQuantum: ({ inputs }) => ({ inputs: { raw: ofType(inputs.raw, "science") } }),
  run: ({ inputs, config }) => calibrated(inputs, config),
  // A new array for each frame would cost a collection of all garbage.
  async runQuantum({ context, inputRefs, outputRefs, config }) {
    using scratch = new Scratch();
    const inputs = (await context.get(inputRefs)) as unknown as CalibrationInputs;
    await context.put(await calibrated(inputs, config, scratch), outputRefs);
  },
});

/** The stars of a frame, with what aligning it needs to know of its header and of its colours. */
async function measureFrame(image: ImageRows, config: DetectOptions): Promise<StarField> {
  const { header, width, height } = image;
  const isColor = hasColors(image);
  // A new array for each frame would keep the garbage collector busier than the search itself.
  using scratch = new Scratch();
  const pixels = scratch.floats(width * height);
  const colors: NonNullable<StarField["colors"]> = [];
  for (const color of isColor ? COLORS : []) {
    await readRows(viewChannel(image, color), 0, pixels);
    colors.push({ noise: noiseOf(pixels) || 0, sky: measureSky({ width, height, pixels }) });
  }
  await readRows(viewChannel(image), 0, pixels);
  return {
    ...findStarsInPlace({ width, height, pixels }, config),
    ...(isColor && { colors }),
    ...(header.text("STARTSRC") === "date" && { hasOnlyDate: true }),
    pointing: pointingOf(header),
    response: `${header.text("BUNIT")} ${responseKey(settingsOf(header))}`,
    // A look-up table is too large to repeat here, and a WCS would be wrong without it.
    wcs: header.cards.some(({ table }) => table) ? [] : gridCards(header),
  };
}

/** Finds the stars of a calibrated frame, and measures its sky, noise and seeing. */
export const detectStars = defineTask({
  name: "detectStars",
  version: VERSION,
  dimensions: FRAME,
  config: z.strictObject({
    sigmas: z.number().positive().default(5).describe("The least height of a star, in units of the noise."),
    limit: z.int().min(10).default(400).describe("How many of the brightest stars to keep."),
  }),
  inputs: { image: input(CALIBRATED) },
  outputs: { stars: output({ name: "stars", storageClass: StarTable, dimensions: FRAME }) },
  run: async ({ inputs, config }) => ({ stars: await measureFrame(rowsOf(inputs.image), config) }),
  // This reads the pixels alone, without their mask and variance.
  async runQuantum({ context, inputRefs, outputRefs, config }) {
    const rows = await openRows(await context.get<Handle>(deferRef(inputRefs.image)));
    await context.put(await measureFrame(rows, config), outputRefs.stars);
  },
});
