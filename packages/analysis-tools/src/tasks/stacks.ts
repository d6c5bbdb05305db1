import { formatTime, timeToDate } from "@skybutler/daf-butler";
import { defineTask, input, output } from "@skybutler/pipe-base";
import { z } from "zod";
import { DAY } from "../frames/start-time.ts";
import { renderPng } from "../images/png.ts";
import { alignFields, type FrameStars } from "../stacking/align.ts";
import { stackImages } from "../stacking/stack.ts";
import { AlignmentTable, FitsImage, PngImage, StarTable } from "../storage.ts";
import { exposureOf, FRAME, openRows, STACK, VERSION } from "./shared.ts";

type Exposure = ReturnType<typeof exposureOf>;

function startOf({ start }: Exposure): number {
  const time = start === undefined ? 0 : timeToDate(start).getTime();
  return time < 365 * DAY ? Infinity : time;
}

/** By time, then by file name with numbers in their order. Frames without a date come last. */
function inOrder(a: Exposure, b: Exposure): number {
  const key = ({ name }: Exposure): string =>
    name.replace(/~\w+$/, "").replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return startOf(a) - startOf(b) || (key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : a.exposure - b.exposure);
}

/** Matches the stars of a target's frames in one filter, for their shifts, rotations, transparency and sky. */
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
  inputs: {
    stars: input({ name: "stars", storageClass: StarTable, dimensions: FRAME, multiple: true, deferLoad: true }),
  },
  outputs: { alignment: output({ name: "alignment", storageClass: AlignmentTable, dimensions: STACK }) },
  async run({ inputs, config }) {
    const frames: FrameStars[] = [];
    for (const handle of inputs.stars.toSorted((a, b) => inOrder(exposureOf(a), exposureOf(b)))) {
      frames.push({ exposure: exposureOf(handle).exposure, field: await handle.get() });
    }
    return { alignment: alignFields(frames, config) };
  },
});

/** Resamples the aligned frames to the grid of the earliest, and averages them without their outliers. */
export const stack = defineTask({
  name: "stack",
  version: VERSION,
  dimensions: STACK,
  config: z.strictObject({
    sigmas: z
      .number()
      .positive()
      .default(4)
      .describe("How far from the median a value is left out, in units of the noise."),
  }),
  inputs: {
    images: input({
      name: "calibrated_image",
      storageClass: FitsImage,
      dimensions: FRAME,
      multiple: true,
      deferLoad: true,
    }),
    alignment: input({ name: "alignment", storageClass: AlignmentTable, dimensions: STACK }),
  },
  outputs: { stack: output({ name: "stack", storageClass: FitsImage, dimensions: STACK }) },
  async run({ inputs: { images, alignment }, config, dataId }) {
    const byExposure = new Map(images.map((handle) => [exposureOf(handle).exposure, handle]));
    const handles = alignment.frames.map(({ exposure }) => byExposure.get(exposure)!);
    const frames = [];
    for (const handle of handles) frames.push(await openRows(handle));
    const first = exposureOf(handles[0]!);
    const header = frames[0]!.header.with({
      OBJECT: String(dataId.get("group")),
      FILTER: String(dataId.get("band")),
      "DATE-OBS": [
        startOf(first) < Infinity ? formatTime(first.start!, { scale: "utc", precision: 3 }) : undefined,
        "UTC start of the first frame",
      ],
      EXPTIME: [
        handles.reduce((sum, handle) => sum + exposureOf(handle).seconds, 0),
        "[s] of all frames; the pixels are per second",
      ],
      NCOMBINE: [frames.length, "frames combined"],
    });
    return { stack: { ...(await stackImages(frames, alignment, config)), planes: 1, header } };
  },
});

/** Draws a stack as a stretched PNG. */
export const preview = defineTask({
  name: "preview",
  version: VERSION,
  dimensions: STACK,
  inputs: { image: input({ name: "stack", storageClass: FitsImage, dimensions: STACK }) },
  outputs: { picture: output({ name: "stack_preview", storageClass: PngImage, dimensions: STACK }) },
  run: async ({ inputs }) => ({ picture: await renderPng(inputs.image) }),
});
