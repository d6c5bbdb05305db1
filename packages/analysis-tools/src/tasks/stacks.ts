import { createHash } from "node:crypto";
import type { DeferredDatasetHandle } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { defineTask, input, NoWorkFound, output } from "@skybutler/pipe-base";
import { z } from "zod";
import { COLORS } from "../calibration/bayer.ts";
import { GREY_SHARES } from "../calibration/channels.ts";
import { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { NO_FILTER } from "../frames/names.ts";
import { startOf } from "../frames/start-time.ts";
import { colorBands } from "../images/band-colors.ts";
import { renderColorPng } from "../images/color-png.ts";
import { renderPng } from "../images/png.ts";
import { inBackground } from "../images/read-ahead.ts";
import { loops } from "../loops/index.ts";
import { type Alignment, pixelSizeOf } from "../stacking/align.ts";
import { stackHeader } from "../stacking/header.ts";
import { emptyImage, joinParts, partCount, rowsOfPart, stackPart } from "../stacking/parts.ts";
import { weightsOf } from "../stacking/sky.ts";
import type { StackedImage } from "../stacking/stack.ts";
import { AlignmentTable, FitsImage, PngImage } from "../storage/index.ts";
import { keepParts, partsOfAll } from "./parts.ts";
import {
  CALIBRATED,
  chipOf,
  exposureOf,
  FRAME,
  IF_ANY,
  OUTLIER_SIGMAS,
  openRows,
  STACK,
  TARGET,
  VERSION,
} from "./shared.ts";

type Handle = DeferredDatasetHandle<FitsImage>;

/** Adds a colour's share to the grey (R + 2G + B) / 4. */
function addToGrey(grey: StackedImage | undefined, color: StackedImage, share: number): StackedImage {
  const sum = grey ?? emptyImage(color.width, color.height, 1, color.variance !== undefined);
  loops().addScaled(sum.pixels, color.pixels, share, 0);
  if (sum.variance) loops().addScaled(sum.variance, color.variance!, share ** 2, 0);
  for (let at = 0; at < sum.pixels.length; at++) sum.mask.pixels[at]! |= color.mask.pixels[at]!;
  return sum;
}

const STACKED = { storageClass: FitsImage, dimensions: STACK } as const;
const PART = { name: "stack_part", storageClass: FitsImage, dimensions: FRAME } as const;
const STACK_INPUTS = {
  images: input({ ...CALIBRATED, multiple: true, deferLoad: true }),
  alignment: input({ name: "alignment", storageClass: AlignmentTable, dimensions: STACK, deferLoad: true }),
};

/** The frames of a stack in the alignment's order, and a mark that is the same for all parts of that very stack. */
async function openStack(
  inputs: { images: readonly Handle[]; alignment: DeferredDatasetHandle<Alignment> },
  config: { sigmas: number },
): Promise<{ alignment: Alignment; handles: Handle[]; images: ImageRows[]; mark: string }> {
  const alignment = await inputs.alignment.get();
  if (alignment.frames.length === 0) throw new NoWorkFound("No frame of this filter shows the target's field.");
  const byExposure = new Map(inputs.images.map((handle) => [exposureOf(handle).exposure, handle]));
  const handles = alignment.frames.map(({ exposure }) => byExposure.get(exposure)!);
  const images: ImageRows[] = [];
  for (const handle of handles) images.push(await openFitsImage(inBackground(await handle.openSource())));
  const sources = [config.sigmas, inputs.alignment.ref.id, ...handles.map(({ ref }) => ref.id)];
  return { alignment, handles, images, mark: createHash("sha1").update(sources.join()).digest("hex") };
}

/** Makes some of the rows of a deep stack, so that several cores can share it. */
export const stackParts = defineTask({
  name: "stackParts",
  version: VERSION,
  dimensions: FRAME,
  config: z.strictObject({ sigmas: OUTLIER_SIGMAS }),
  inputs: STACK_INPUTS,
  outputs: { part: output(PART) },
  adjustAllQuanta: (adjuster) =>
    keepParts(adjuster, "images", STACK, (frames) => partsOfAll(frames, partCount(frames.length))),
  async run({ inputs, config, dataId }) {
    const exposures = inputs.images.map((handle) => exposureOf(handle).exposure).sort((a, b) => a - b);
    const [part, count] = [exposures.indexOf(Number(dataId.get("exposure"))), partCount(exposures.length)];
    if (part < 0 || part >= count)
      throw new NoWorkFound("Some frames could not be calibrated, so this part falls to others.");
    const { alignment, images, mark } = await openStack(inputs, config);
    const rows = rowsOfPart(alignment.grid ?? images[0]!, part, count);
    const header = new FitsHeader().with({ FIRSTROW: [rows[0], "counted from 0"], PARTOF: mark });
    return { part: { ...(await stackPart(images, alignment, config.sigmas, rows)), header } };
  },
});

/**
 * Resamples the aligned frames to their grid, and averages them without their outliers, as far as `stackParts` has not.
 * Of colour frames `stack` is the grey, and with `colors` there is a stack of each colour too.
 */
export const stack = defineTask({
  name: "stack",
  version: VERSION,
  dimensions: STACK,
  config: z.strictObject({
    sigmas: OUTLIER_SIGMAS,
    colors: z.boolean().default(false).describe("Also write the red, green and blue of colour frames."),
  }),
  inputs: {
    ...STACK_INPUTS,
    parts: input({ ...PART, ...IF_ANY, multiple: true, deferLoad: true }),
  },
  outputs: ({ colors }) => ({
    stack: output({ ...STACKED, name: "stack" }),
    R: colors ? output({ ...STACKED, name: "stack_red", optional: true }) : undefined,
    G: colors ? output({ ...STACKED, name: "stack_green", optional: true }) : undefined,
    B: colors ? output({ ...STACKED, name: "stack_blue", optional: true }) : undefined,
  }),
  async runQuantum({ context, inputRefs, outputRefs, config, dataId }) {
    const inputs = (await context.get(inputRefs)) as Parameters<typeof openStack>[0] & { parts: Handle[] };
    const { alignment, handles, images, mark } = await openStack(inputs, config);
    const own = (await Promise.all(inputs.parts.map(openRows))).filter(({ header }) => header.text("PARTOF") === mark);
    const parts = new Map(own.map((part) => [part.header.number("FIRSTROW")!, part]));
    const weights = weightsOf(alignment.frames);
    const frames = handles.map((handle, n) => {
      const [{ exposure, start, seconds }, { header }] = [exposureOf(handle), images[n]!];
      return { exposure, start: start ?? startOf(header, seconds), seconds, header, weight: weights[n]! };
    });
    const band = String(dataId.get("band"));
    const header = stackHeader(frames, alignment.grid, pixelSizeOf(alignment.frames[0]!)).with({
      OBJECT: String(dataId.get("group")),
      FILTER: band,
    });

    let grey: StackedImage | undefined;
    for (const [plane, color] of alignment.colors ? COLORS.entries() : []) {
      const image = await joinParts(images, alignment, config.sigmas, parts, plane);
      const named = header.with({ FILTER: color, FILTER2: band === NO_FILTER ? undefined : band });
      if (config.colors) await context.put({ ...image, planes: 1, header: named }, outputRefs[color]!);
      grey = addToGrey(grey, image, GREY_SHARES[plane]!);
    }
    grey ??= await joinParts(images, alignment, config.sigmas, parts, 0);
    await context.put({ ...grey, planes: 1, header }, outputRefs.stack);
  },
});

const COLOR_STACK = { ...STACKED, ...IF_ANY, deferLoad: true } as const;

/** Draws a stack as a stretched PNG, which is in colour if its frames are. */
export const preview = defineTask({
  name: "preview",
  version: VERSION,
  dimensions: STACK,
  inputs: {
    image: input({ ...STACKED, name: "stack", deferLoad: true }),
    red: input({ ...COLOR_STACK, name: "stack_red" }),
    green: input({ ...COLOR_STACK, name: "stack_green" }),
    blue: input({ ...COLOR_STACK, name: "stack_blue" }),
  },
  outputs: { picture: output({ name: "stack_preview", storageClass: PngImage, dimensions: STACK }) },
  async run({ inputs: { image, red, green, blue } }) {
    // Colours from another run are those of an earlier stack.
    if (red && green && blue && red.ref.run === image.ref.run)
      return { picture: await renderColorPng(await Promise.all([red, green, blue].map(openRows))) };
    const rows = await openRows(image);
    return { picture: await renderPng({ ...rows, pixels: await rows.read(0, rows.height) }) };
  },
});

/** Filters that pass all colours, and so stand for none. */
const BROAD = /^(l|lum|luminance|c|clear|open|none|unfiltered|uv.?ir.*|ir.?cut)$/i;

/** By band, the most stacks that share a grid on which this is the first detector. Of two in one band, the deeper counts. */
async function stacksOnOneGrid(handles: readonly Handle[], detector: number): Promise<Map<string, ImageRows>> {
  const all = [];
  for (const handle of handles) {
    const { dataId } = handle;
    all.push({
      band: String(dataId.get("band")),
      detector: Number(dataId.get("detector")),
      image: await openRows(handle),
    });
  }
  const depthOf = ({ header }: ImageRows): number => header.number("EXPTIME") ?? 0;
  all.sort((a, b) => (a.band < b.band ? -1 : a.band > b.band ? 1 : depthOf(a.image) - depthOf(b.image)));
  return [...groupBy(all, ({ image }) => image.header.get("GRIDEXP")).values()]
    .filter((onGrid) => Math.min(...onGrid.map((own) => own.detector)) === detector)
    .map((onGrid) => new Map(onGrid.map(({ band, image }) => [band, image])))
    .reduce((a, b) => (b.size > a.size ? b : a), new Map());
}

/**
 * Draws a colour PNG of a target that has stacks in several bands on one grid. Where formats of a chip share a grid, the
 * first of them draws it.
 */
export const colorPreview = defineTask({
  name: "colorPreview",
  version: VERSION,
  dimensions: TARGET,
  config: z.strictObject({
    bands: z
      .array(z.string())
      .max(3)
      .default([])
      .describe("The bands for red, green and blue, for targets that have them."),
  }),
  inputs: { stacks: input({ ...STACKED, name: "stack", multiple: true, deferLoad: true }) },
  outputs: { picture: output({ name: "color_preview", storageClass: PngImage, dimensions: TARGET, optional: true }) },
  async adjustAllQuanta(adjuster) {
    const quanta = await Promise.all([...adjuster.iterDataIds()].map((dataId) => adjuster.expandQuantumDataId(dataId)));
    const chips = groupBy(quanta, (dataId) =>
      [dataId.get("instrument"), dataId.get("group"), chipOf({ dataId })].join("\n"),
    );
    for (const formats of chips.values()) {
      const stacks = formats.map((dataId) => [...adjuster.getInputs(dataId).get("stacks")!]);
      for (const [n, dataId] of formats.entries())
        for (const other of stacks.toSpliced(n, 1).flat()) adjuster.addInput(dataId, "stacks", other);
    }
  },
  adjustQuantum({ inputs }) {
    if (inputs.stacks.length < 2) throw new NoWorkFound("The target has only one band.");
    return {};
  },
  async run({ inputs, config, dataId }) {
    const stacks = await stacksOnOneGrid(inputs.stacks, Number(dataId.get("detector")));
    const shared = [...stacks.keys()].sort();
    const narrower = shared.filter((band) => !BROAD.test(band));
    const primaries = [/^r(ed)?$/i, /^g(reen)?$/i, /^b(lue)?$/i].flatMap(
      (name) => shared.find((band) => name.test(band)) ?? [],
    );
    const chosen = config.bands.length > 1 && config.bands.every((band) => shared.includes(band)) ? config.bands : [];
    const usual = primaries.length === 3 ? primaries : narrower.length > 1 ? narrower : shared;
    const bands = chosen.length > 0 ? chosen : colorBands(usual);
    return { picture: bands && (await renderColorPng(bands.map((band) => stacks.get(band)!))) };
  },
});
