import { createHash } from "node:crypto";
import type { DeferredDatasetHandle } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { defineTask, input, NoWorkFound, output, publishFinding } from "@skybutler/pipe-base";
import { z } from "zod";
import { COLORS } from "../calibration/bayer.ts";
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
import { type Alignment, alignBand } from "../stacking/align.ts";
import { type FrameStars, findFields } from "../stacking/fields.ts";
import { stackFinding } from "../stacking/findings.ts";
import { stackHeader } from "../stacking/header.ts";
import { type FrameMatches, fieldsOf, matchFrames } from "../stacking/matches.ts";
import { joinParts, partCount, rowsOfPart, stackPart } from "../stacking/parts.ts";
import { weightsOf } from "../stacking/sky.ts";
import type { StackedImage } from "../stacking/stack.ts";
import { AlignmentTable, FitsImage, PngImage, StarTable } from "../storage/index.ts";
import { exposureOf, FRAME, openRows, STACK, TARGET, VERSION } from "./shared.ts";

type Exposure = ReturnType<typeof exposureOf>;
type Handle = DeferredDatasetHandle<FitsImage>;

/** By time, then by file name with numbers in their order. Frames without a date come last. */
function inOrder(a: Exposure, b: Exposure): number {
  const key = ({ name }: Exposure): string => name.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  const byTime = (a.start ?? Infinity) - (b.start ?? Infinity);
  return byTime || (key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : a.exposure - b.exposure);
}

const STARS = { name: "stars", storageClass: StarTable, dimensions: FRAME, multiple: true, deferLoad: true } as const;
const MATCHES = { name: "frame_matches", storageClass: AlignmentTable.name, dimensions: TARGET } as const;

async function readStars(handles: readonly DeferredDatasetHandle<FrameStars["field"]>[]): Promise<FrameStars[]> {
  const frames: FrameStars[] = [];
  for (const handle of handles.toSorted((a, b) => inOrder(exposureOf(a), exposureOf(b)))) {
    const band = String(handle.dataId.get("physical_filter"));
    frames.push({ exposure: exposureOf(handle).exposure, band, field: await handle.get() });
  }
  return frames;
}

/** Matches the stars of a target's frames in all its filters, to find which show one field and how they lie on each other. */
export const matchStars = defineTask({
  name: "matchStars",
  version: VERSION,
  dimensions: TARGET,
  inputs: { stars: input(STARS) },
  outputs: { matches: output(MATCHES) },
  run: async ({ inputs }) => ({ matches: matchFrames(await readStars(inputs.stars)) }),
});

/**
 * Gives the frames of one filter their places on the target's grid, their transparency and their sky. In a pipeline
 * without `matchStars` it matches them itself, and the filter gets a grid of its own.
 */
export const align = defineTask({
  name: "align",
  version: VERSION,
  dimensions: STACK,
  config: z.strictObject({
    minTransparency: z
      .number()
      .min(0)
      .max(1)
      .default(0.15)
      .describe("Leave out frames with less than this share of the clear frames' starlight."),
    maxBlur: z
      .number()
      .min(1)
      .default(3)
      .describe("Leave out frames whose stars are more than this many times as wide as usual."),
  }),
  inputs: { stars: input(STARS), matches: input({ ...MATCHES, minimum: 0, deferGraphConstraint: true }) },
  outputs: { alignment: output({ name: "alignment", storageClass: AlignmentTable, dimensions: STACK }) },
  async run({ inputs, config, metadata }) {
    const frames = await readStars(inputs.stars);
    const matches = inputs.matches as FrameMatches | undefined;
    const known = new Set(matches?.frames.flatMap(({ exposure, band }) => (band === frames[0]!.band ? exposure : [])));
    // Matches that an earlier run made of other frames are of no use.
    const isCurrent = known.size === frames.length && frames.every(({ exposure }) => known.has(exposure));
    const alignment = alignBand(frames, isCurrent ? fieldsOf(matches!, frames) : findFields(frames), config);
    const names = { target: inputs.stars[0]!.dataId.get("group"), filter: frames[0]!.band };
    publishFinding(metadata, stackFinding(names, alignment, inputs.stars.map(exposureOf)));
    return { alignment };
  },
});

/** Adds a colour's share to the grey (R + 2G + B) / 4. */
function addToGrey(grey: StackedImage | undefined, color: StackedImage, share: number): StackedImage {
  const sum = grey ?? {
    ...color,
    pixels: new Float32Array(color.pixels.length),
    variance: color.variance && new Float32Array(color.pixels.length),
    mask: { ...color.mask, pixels: new Uint8Array(color.pixels.length) },
  };
  loops().addScaled(sum.pixels, color.pixels, share, 0);
  if (sum.variance) loops().addScaled(sum.variance, color.variance!, share ** 2, 0);
  for (let at = 0; at < sum.pixels.length; at++) sum.mask.pixels[at]! |= color.mask.pixels[at]!;
  return sum;
}

const STACKED = { storageClass: FitsImage, dimensions: STACK } as const;
const PART = { name: "stack_part", storageClass: FitsImage, dimensions: FRAME } as const;
const STACK_INPUTS = {
  images: input({
    name: "calibrated_image",
    storageClass: FitsImage,
    dimensions: FRAME,
    multiple: true,
    deferLoad: true,
  }),
  alignment: input({ name: "alignment", storageClass: AlignmentTable, dimensions: STACK, deferLoad: true }),
};
const sigmas = z
  .number()
  .positive()
  .default(4)
  .describe("How far from the median a value is left out, in units of the noise.");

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

/**
 * Makes some of the rows of a deep stack, so that several cores can share it. The data model has no dimension for a part,
 * so each is filed under one of the stack's exposures, the first part under the lowest.
 */
export const stackParts = defineTask({
  name: "stackParts",
  version: VERSION,
  dimensions: FRAME,
  config: z.strictObject({ sigmas }),
  inputs: STACK_INPUTS,
  outputs: { part: output(PART) },
  adjustAllQuanta(adjuster) {
    const frames = [...adjuster.iterDataIds()].sort((a, b) => Number(a.get("exposure")) - Number(b.get("exposure")));
    for (const own of groupBy(frames, (dataId) => STACK.map((name) => dataId.get(name)).join("\n")).values()) {
      const count = partCount(own.length);
      for (const [part, dataId] of own.entries()) {
        if (count === 1 || part >= count) adjuster.removeQuantum(dataId);
        else for (const other of own) if (other !== dataId) adjuster.addInput(dataId, "images", other);
      }
    }
  },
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
 * Of Bayer mosaics `stack` is the grey, and with `colors` there is a stack of each colour too.
 */
export const stack = defineTask({
  name: "stack",
  version: VERSION,
  dimensions: STACK,
  config: z.strictObject({
    sigmas,
    colors: z.boolean().default(false).describe("Also write the red, green and blue of Bayer mosaics."),
  }),
  inputs: {
    ...STACK_INPUTS,
    parts: input({ ...PART, multiple: true, minimum: 0, deferLoad: true, deferGraphConstraint: true }),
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
    const header = stackHeader(frames, alignment.grid).with({ OBJECT: String(dataId.get("group")), FILTER: band });

    let grey: StackedImage | undefined;
    for (const [plane, color] of alignment.colors ? COLORS.entries() : []) {
      const image = await joinParts(images, alignment, config.sigmas, parts, plane);
      const named = header.with({ FILTER: color, FILTER2: band === NO_FILTER ? undefined : band });
      if (config.colors) await context.put({ ...image, planes: 1, header: named }, outputRefs[color]!);
      grey = addToGrey(grey, image, color === "G" ? 0.5 : 0.25);
    }
    grey ??= await joinParts(images, alignment, config.sigmas, parts, 0);
    await context.put({ ...grey, planes: 1, header }, outputRefs.stack);
  },
});

const COLOR_STACK = { ...STACKED, minimum: 0, deferLoad: true, deferGraphConstraint: true } as const;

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

/** Draws a colour PNG of a target that has stacks in several bands on one grid. */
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
  adjustQuantum({ inputs }) {
    if (inputs.stacks.length < 2) throw new NoWorkFound("The target has only one band.");
    return {};
  },
  async run({ inputs, config }) {
    const stacks = new Map<string, ImageRows>();
    for (const handle of inputs.stacks) stacks.set(String(handle.dataId.get("band")), await openRows(handle));
    const gridOf = (band: string): unknown => stacks.get(band)!.header.get("GRIDEXP");
    const names = [...stacks.keys()].sort();
    const onGrids = names.map((band) => names.filter((other) => gridOf(other) === gridOf(band)));
    const shared = onGrids.reduce((a, b) => (b.length > a.length ? b : a));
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
