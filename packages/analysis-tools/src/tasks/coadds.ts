import type { DataCoordinate, DeferredDatasetHandle } from "@skybutler/daf-butler";
import { defineTask, input, NoWorkFound, output } from "@skybutler/pipe-base";
import { z } from "zod";
import { assembleWarps, type CoaddOptions, usableWarps } from "../coadd/assemble.ts";
import { KERNELS } from "../coadd/kernels.ts";
import { type Match, matchImages } from "../coadd/match.ts";
import { measureWarps, type NamedWarp } from "../coadd/overlaps.ts";
import { type WarpOptions, warpImage } from "../coadd/warp.ts";
import { Scratch } from "../loops/index.ts";
import { SkyMap } from "../skymap/sky-map.ts";
import { FitsImage, MatchTable, OverlapTable, SkyMapLayout } from "../storage/index.ts";
import { openRows } from "./shared.ts";

/** Raise this with any change to what the sky's tasks compute, so that `--reuse` does not keep the older results. */
export const VERSION = "3";

const IMAGE = ["instrument", "visit", "detector"] as const;
const TRACT = ["skymap", "tract", "band"] as const;
const PATCH = [...TRACT, "patch"] as const;
const WARP = { name: "warp", storageClass: FitsImage, dimensions: [...IMAGE, "skymap", "tract", "patch"] } as const;
const OVERLAPS = { name: "warp_overlaps", storageClass: OverlapTable, dimensions: PATCH } as const;
const MATCH = { name: "background_match", storageClass: MatchTable, dimensions: TRACT } as const;
export const COADD = { name: "coadd", storageClass: FitsImage, dimensions: PATCH } as const;

/** How an image is named in a match. */
function imageName(dataId: Pick<DataCoordinate, "get">): string {
  return IMAGE.map((name) => dataId.get(name)).join("/");
}

/** In a fixed order, so that sums do not depend on the plan. */
async function openWarps(handles: readonly DeferredDatasetHandle<FitsImage>[]): Promise<NamedWarp[]> {
  const warps: NamedWarp[] = [];
  for (const handle of handles) warps.push({ ...(await openRows(handle)), name: imageName(handle.dataId) });
  return warps.sort((a, b) => (a.name < b.name ? -1 : 1));
}

type WarpInputs = { image: DeferredDatasetHandle<FitsImage>; skyMap: SkyMapLayout };
type CoaddInputs = { warps: readonly DeferredDatasetHandle<FitsImage>[]; match: Match };

async function warpOnto(
  { image, skyMap }: WarpInputs,
  dataId: Pick<DataCoordinate, "get">,
  options: WarpOptions,
): Promise<FitsImage> {
  const tract = new SkyMap(skyMap).tract(Number(dataId.get("tract")));
  const warped = await warpImage(await openRows(image), tract.wcs, tract.patch(Number(dataId.get("patch"))), options);
  if (!warped) throw new NoWorkFound("The image has no data in this patch.");
  return warped;
}

async function coaddOf(
  { warps, match }: CoaddInputs,
  dataId: Pick<DataCoordinate, "get">,
  options: CoaddOptions,
): Promise<FitsImage> {
  const usable = usableWarps(await openWarps(warps), match);
  if (usable.length === 0) throw new NoWorkFound("Every image of this patch was left out. The match says why.");
  const coadd = await assembleWarps(usable, match, options);
  return { ...coadd, header: coadd.header.with({ FILTER: String(dataId.get("band")) }) };
}

/** Resamples one calibrated image onto one patch. */
export const warp = defineTask({
  name: "warp",
  version: VERSION,
  dimensions: WARP.dimensions,
  config: z.strictObject({
    kernel: z.enum(KERNELS).default("lanczos3").describe("Lanczos keeps detail; bilinear blurs, but never rings."),
  }),
  inputs: {
    image: input({ name: "sky_image", storageClass: FitsImage, dimensions: IMAGE, deferLoad: true }),
    skyMap: input({ name: "sky_map", storageClass: SkyMapLayout, dimensions: ["skymap"] }),
  },
  outputs: { warp: output(WARP) },
  run: async ({ inputs, config, dataId }) => ({ warp: await warpOnto(inputs, dataId, config) }),
  // New arrays for each patch would cost a collection of all garbage.
  async runQuantum({ context, inputRefs, outputRefs, config, dataId }) {
    using scratch = new Scratch();
    const inputs = (await context.get(inputRefs)) as unknown as WarpInputs;
    await context.put(
      await warpOnto(inputs, dataId, { ...config, floats: (length) => scratch.floats(length) }),
      outputRefs.warp,
    );
  },
});

/** Measures the sky and the stars that the warps of a patch have in common. */
export const measureOverlaps = defineTask({
  name: "measureOverlaps",
  version: VERSION,
  dimensions: PATCH,
  inputs: { warps: input({ ...WARP, multiple: true, deferLoad: true }) },
  outputs: { overlaps: output(OVERLAPS) },
  run: async ({ inputs }) => ({ overlaps: await measureWarps(await openWarps(inputs.warps)) }),
});

/** Finds the gain and the background of each image, over a whole tract so that patches leave no seams. */
export const matchBackgrounds = defineTask({
  name: "matchBackgrounds",
  version: VERSION,
  dimensions: TRACT,
  config: z.strictObject({
    background: z.enum(["plane", "offset", "none"]).default("plane").describe("What is added to each image."),
    scaleFluxes: z.boolean().default(true).describe("Bring the images to one flux scale, by zero points and stars."),
  }),
  inputs: { overlaps: input({ ...OVERLAPS, multiple: true }) },
  outputs: { match: output(MATCH) },
  run: ({ inputs, config }) => ({ match: matchImages(inputs.overlaps, config) }),
});

/** Averages the matched warps of a patch and band, by weight and without their outliers or flagged pixels. */
export const assembleCoadd = defineTask({
  name: "assembleCoadd",
  version: VERSION,
  dimensions: PATCH,
  config: z.strictObject({
    sigmas: z
      .number()
      .min(0)
      .default(4)
      .describe("How far from the median a value is left out, in units of the noise. 0 keeps all."),
  }),
  inputs: { warps: input({ ...WARP, multiple: true, deferLoad: true }), match: input(MATCH) },
  outputs: { coadd: output(COADD) },
  run: async ({ inputs, config, dataId }) => ({ coadd: await coaddOf(inputs, dataId, config) }),
  async runQuantum({ context, inputRefs, outputRefs, config, dataId }) {
    using scratch = new Scratch();
    const inputs = (await context.get(inputRefs)) as unknown as CoaddInputs;
    await context.put(
      await coaddOf(inputs, dataId, { ...config, floats: (length) => scratch.floats(length) }),
      outputRefs.coadd,
    );
  },
});
