import { type DataCoordinate, type DatasetRef, type DeferredDatasetHandle, timeToDate } from "@skybutler/daf-butler";
import { NoWorkFound } from "@skybutler/pipe-base";
import { z } from "zod";
import { openReadout, type Readout, type ReadoutChoices } from "../calibration/readout.ts";
import type { FitsImageInfo, ImageRows } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { chipsOf, openAmplifiers } from "../frames/chips.ts";
import { UNDATED } from "../frames/nights.ts";
import type { ReadoutOptions } from "../frames/sections.ts";
import {
  type CalibrationKind,
  type Mismatch,
  mismatchOf,
  SETTING_NAMES,
  type Setting,
  settingsOf,
  withoutSettings,
} from "../frames/settings.ts";
import type { KnownFrame } from "../stacking/findings.ts";
import { FitsImage } from "../storage/index.ts";

/** Raise this with any change to what the tasks compute, so that `--reuse` does not keep the older results. */
export const VERSION = "6";

export const CAMERA = ["instrument", "detector"] as const;
export const FRAME = [...CAMERA, "exposure"] as const;
export const TARGET = [...CAMERA, "group"] as const;
export const STACK = [...TARGET, "physical_filter"] as const;

export const RAW = { name: "raw", storageClass: FitsImage, dimensions: FRAME, deferLoad: true } as const;

export const CALIBRATED = { name: "calibrated_image", storageClass: FitsImage, dimensions: FRAME } as const;
/** Makes an input one that a quantum can do without, and that does not limit which quanta are planned. */
export const IF_ANY = { minimum: 0, deferGraphConstraint: true } as const;

/** Any master may be missing: the frames are then reduced without it. */
const MASTER = {
  storageClass: FitsImage,
  dimensions: CAMERA,
  isCalibration: true,
  minimum: 0,
  deferLoad: true,
} as const;
export const BIAS = { ...MASTER, name: "bias" } as const;
export const DARK = { ...MASTER, name: "dark" } as const;
export const FLAT_DARK = { ...MASTER, name: "flat_dark" } as const;
export const FLAT = { ...MASTER, name: "flat", dimensions: [...CAMERA, "physical_filter"] } as const;

export const OUTLIER_SIGMAS = z
  .number()
  .positive()
  .default(4)
  .describe("How far from the median a value is left out, in units of the noise.");

/** The settings of every task that reads raw frames. */
export const RAW_SETTINGS = {
  dataSection: z
    .string()
    .default("DATASEC")
    .describe("The keyword that gives the data section, or one such as [1:1024,1:1024]."),
  overscanSection: z
    .string()
    .default("BIASSEC")
    .describe("Likewise for the overscan, or none. If absent, the columns beside the data."),
  saturation: z
    .number()
    .positive()
    .optional()
    .describe("The raw value from which a pixel is saturated, if the header's is absent or wrong."),
  ignoreSettings: z
    .array(z.enum(SETTING_NAMES))
    .default([])
    .describe("The settings in which a master may differ from a frame and still be used."),
};

export type RawSettings = ReadoutOptions & { readonly ignoreSettings: readonly Setting[] };

type Handle = DeferredDatasetHandle<FitsImage>;

export async function openRows(handle: Handle): Promise<ImageRows> {
  return openFitsImage(await handle.openSource());
}

/** The chip of a raw file that the dataset's detector stands for: one readout, or those of red, green and blue. */
export async function openChannels(raw: Handle, options: ReadoutChoices): Promise<Readout[]> {
  const chips = chipsOf(await openAmplifiers(await raw.openSource()), options.dataSection);
  const name = raw.dataId.record("detector")?.name_in_raft;
  const chip = chips.find((other) => other.name === name) ?? chips[0]!;
  const channels: Readout[] = [];
  for (let plane = 0; plane < chip.amplifiers[0]!.image.planes; plane++)
    channels.push(await openReadout(chip, { ...options, plane }));
  return channels;
}

/** The setting that rules a master out for a frame, if there is one. Its collection's dates know nothing of those. */
export function misfitOf(
  kind: CalibrationKind,
  master: FitsImageInfo,
  frame: FitsImageInfo,
  { ignoreSettings }: RawSettings,
): Mismatch | undefined {
  return mismatchOf(kind, withoutSettings(settingsOf(master.header), ignoreSettings), settingsOf(frame.header));
}

export function exposureOf({ dataId }: Pick<DatasetRef, "dataId">): KnownFrame {
  const record = dataId.record("exposure");
  const start = dataId.timespan?.begin ? timeToDate(dataId.timespan.begin).getTime() : UNDATED;
  return {
    exposure: Number(dataId.get("exposure")),
    seconds: Number(record?.exposure_time ?? 0),
    start: Math.abs(start - UNDATED) < 1000 ? undefined : start,
    name: String(record?.obs_id).replace(/~\w+$/, ""),
  };
}

export function isOfType(dataId: DataCoordinate, types: readonly string[]): boolean {
  return types.includes(String(dataId.record("exposure")?.observation_type));
}

/** Keeps the raws of these types, so that a pipeline is right whatever its query lets through. */
export function ofType(raws: readonly DatasetRef[], ...types: string[]): DatasetRef[] {
  const kept = raws.filter(({ dataId }) => isOfType(dataId, types));
  if (kept.length === 0) throw new NoWorkFound(`There is no ${types[0]} frame here.`);
  return kept;
}

/** The name of a detector's chip, which all formats of the chip share. It is empty for a camera's only chip. */
export function chipOf({ dataId }: Pick<DatasetRef, "dataId">): string {
  return String(dataId.record("detector")?.name_in_raft ?? "");
}
