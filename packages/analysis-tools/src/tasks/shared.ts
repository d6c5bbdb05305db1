import type { DatasetRef, DeferredDatasetHandle } from "@skybutler/daf-butler";
import { NoWorkFound } from "@skybutler/pipe-base";
import { z } from "zod";
import type { ImageRows } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { FitsImage } from "../storage.ts";

/** Raise this with any change to what the tasks compute, so that `--reuse` does not keep the older results. */
export const VERSION = "4";

export const CAMERA = ["instrument", "detector"] as const;
export const FRAME = [...CAMERA, "exposure"] as const;
export const STACK = [...CAMERA, "group", "physical_filter"] as const;

export const RAW = { name: "raw", storageClass: FitsImage, dimensions: FRAME, deferLoad: true } as const;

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

export const SECTIONS = {
  dataSection: z
    .string()
    .default("DATASEC")
    .describe("The keyword that gives the data section, or one such as [1:1024,1:1024]."),
  overscanSection: z
    .string()
    .default("BIASSEC")
    .describe("Likewise for the overscan, or none. If absent, the columns beside the data."),
};

type Handle = DeferredDatasetHandle<FitsImage>;

export async function openRows(handle: Handle): Promise<ImageRows> {
  return openFitsImage(await handle.openSource());
}

/** Those of the masters that exist. */
export function openMasters(...handles: (Handle | undefined)[]): Promise<ImageRows[]> {
  return Promise.all(handles.filter((handle) => handle !== undefined).map(openRows));
}

export function exposureOf({ dataId }: Pick<DatasetRef, "dataId">): {
  exposure: number;
  seconds: number;
  start: bigint | undefined;
  name: string;
} {
  const record = dataId.record("exposure");
  return {
    exposure: Number(dataId.get("exposure")),
    seconds: Number(record?.exposure_time ?? 0),
    start: dataId.timespan?.begin ?? undefined,
    name: String(record?.obs_id),
  };
}

/** Keeps the raws of these types, so that a pipeline is right whatever its query lets through. */
export function ofType(raws: readonly DatasetRef[], ...types: string[]): DatasetRef[] {
  const kept = raws.filter(({ dataId }) => types.includes(String(dataId.record("exposure")?.observation_type)));
  if (kept.length === 0) throw new NoWorkFound(`There is no ${types[0]} frame here.`);
  return kept;
}
