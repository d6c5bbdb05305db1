import type { DeferredDatasetHandle } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { defineTask, input, NoWorkFound, output, publishFinding } from "@skybutler/pipe-base";
import { z } from "zod";
import { alignBand, type SharedGrid } from "../stacking/align.ts";
import { type Format, shareGrid } from "../stacking/common-grid.ts";
import { type FrameStars, findFields, firstPairs, type Link, link } from "../stacking/fields.ts";
import { type KnownFrame, stackFinding } from "../stacking/findings.ts";
import { type FrameMatches, fieldsOf, matchFrames } from "../stacking/matches.ts";
import type { StarField } from "../stars/detect.ts";
import { AlignmentTable, StarTable } from "../storage/index.ts";
import { deal, keepParts, partsOfAll } from "./parts.ts";
import { chipOf, exposureOf, FRAME, IF_ANY, STACK, TARGET, VERSION } from "./shared.ts";

type StarsHandle = DeferredDatasetHandle<StarField>;
/** The links between pairs of frames, by the keys of `keysFor`. It is null for frames that do not match. */
type FrameLinks = Record<string, Omit<Link, "frame"> | null>;
/** For each detector, the grid that it shares, and the id of the matches that this was found from. */
type TargetGrid = { detectors: (SharedGrid & { detector: number; matches: string })[] };

/** By time, then by file name with numbers in their order. Frames without a date come last. */
function inOrder(a: KnownFrame, b: KnownFrame): number {
  const key = ({ name }: KnownFrame): string => name.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  const byTime = (a.start ?? Infinity) - (b.start ?? Infinity);
  return byTime || (key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : a.exposure - b.exposure);
}

const STARS = { name: "stars", storageClass: StarTable, dimensions: FRAME, multiple: true, deferLoad: true } as const;
const MATCHES = { name: "frame_matches", storageClass: AlignmentTable.name, dimensions: TARGET } as const;
const LINKS = { name: "frame_links", storageClass: AlignmentTable.name, dimensions: FRAME } as const;
const GRID = { name: "target_grid", storageClass: AlignmentTable.name, dimensions: ["instrument", "group"] } as const;

/** The frames in order of time. Those that have only a date come last, so that none of them gives the grid. */
async function readStars(handles: readonly StarsHandle[]): Promise<FrameStars[]> {
  const frames: FrameStars[] = [];
  for (const handle of handles.toSorted((a, b) => inOrder(exposureOf(a), exposureOf(b)))) {
    const band = String(handle.dataId.get("physical_filter"));
    frames.push({ exposure: exposureOf(handle).exposure, band, field: await handle.get() });
  }
  return frames.sort((a, b) => Number(a.field.hasOnlyDate ?? false) - Number(b.field.hasOnlyDate ?? false));
}

/** A link depends only on the two tables of stars, so one that an earlier run found of the same two still holds. */
function keysFor(handles: readonly StarsHandle[]): (anchor: FrameStars, frame: FrameStars) => string {
  const ids = new Map(handles.map((handle) => [exposureOf(handle).exposure, handle.ref.id]));
  return (anchor, frame) => `${VERSION} ${ids.get(anchor.exposure)} ${ids.get(frame.exposure)}`;
}

const matchPartCount = (frames: number): number => (frames < 48 ? 1 : frames < 192 ? 2 : 4);

/** Matches a share of a target's frames to their anchors, if there are many, so that several cores can align them. */
export const matchParts = defineTask({
  name: "matchParts",
  version: VERSION,
  dimensions: FRAME,
  inputs: { stars: input(STARS) },
  outputs: { links: output(LINKS) },
  adjustAllQuanta: (adjuster) =>
    keepParts(adjuster, "stars", TARGET, (frames) => partsOfAll(frames, matchPartCount(frames.length))),
  async run({ inputs, dataId }) {
    const exposures = inputs.stars.map((handle) => exposureOf(handle).exposure).sort((a, b) => a - b);
    const shares = deal(firstPairs(await readStars(inputs.stars)), matchPartCount(exposures.length));
    const keyOf = keysFor(inputs.stars);
    const links: FrameLinks = {};
    for (const pair of shares[exposures.indexOf(Number(dataId.get("exposure")))] ?? []) {
      const found = link(...pair);
      const { frame: _, ...rest } = found ?? {};
      links[keyOf(...pair)] = found ? (rest as Omit<Link, "frame">) : null;
    }
    return { links };
  },
});

/** Matches the stars of a target's frames in all its filters, to find which show one field and how they lie on each other. */
export const matchStars = defineTask({
  name: "matchStars",
  version: VERSION,
  dimensions: TARGET,
  inputs: { stars: input(STARS), links: input({ ...LINKS, ...IF_ANY, multiple: true }) },
  outputs: { matches: output(MATCHES) },
  async run({ inputs }) {
    const [known, keyOf] = [Object.assign({}, ...inputs.links) as FrameLinks, keysFor(inputs.stars)];
    const linker: typeof link = (anchor, frame) => {
      const found = known[keyOf(anchor, frame)];
      return found === undefined ? link(anchor, frame) : found === null ? undefined : { frame, ...found };
    };
    return { matches: matchFrames(await readStars(inputs.stars), linker) };
  },
});

/** Gives one grid to a target whose filters were taken in several formats of a chip, such as two binnings. */
export const chooseGrid = defineTask({
  name: "chooseGrid",
  version: VERSION,
  dimensions: GRID.dimensions,
  inputs: { stars: input(STARS), matches: input({ ...MATCHES, multiple: true, deferLoad: true }) },
  outputs: { grid: output(GRID) },
  adjustQuantum({ inputs }) {
    const filters = new Set(inputs.stars.map(({ dataId }) => dataId.get("physical_filter")));
    if (filters.size < 2 || new Set(inputs.matches.map(chipOf)).size === inputs.matches.length)
      throw new NoWorkFound("The target has only one filter, or only one format.");
    return {};
  },
  async run({ inputs }) {
    const starsOf = async (detector: number, frame: FrameStars): Promise<FrameStars> => {
      const isOwn = ({ dataId }: StarsHandle): boolean =>
        dataId.get("detector") === detector && dataId.get("exposure") === frame.exposure;
      return { ...frame, field: await inputs.stars.find(isOwn)!.get() };
    };
    const grid: TargetGrid = { detectors: [] };
    for (const handles of groupBy(inputs.matches, chipOf).values()) {
      const formats: (Format & { matches: string })[] = [];
      for (const handle of handles) {
        const { dataId, ref } = handle;
        const stated = /_bin(\d+)x(\d+)/.exec(String(dataId.record("detector")?.full_name));
        const binning = stated ? ([Number(stated[1]), Number(stated[2])] as const) : undefined;
        const [field] = fieldsOf((await handle.get()) as FrameMatches, []);
        if (field) formats.push({ detector: Number(dataId.get("detector")), binning, field, matches: ref.id });
      }
      for (const shared of formats.length > 1 ? await shareGrid(formats, starsOf) : [])
        grid.detectors.push({
          ...shared,
          matches: formats.find(({ detector }) => detector === shared.detector)!.matches,
        });
    }
    return { grid };
  },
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
  inputs: {
    stars: input(STARS),
    matches: input({ ...MATCHES, ...IF_ANY, deferLoad: true }),
    grid: input({ ...GRID, ...IF_ANY }),
  },
  outputs: { alignment: output({ name: "alignment", storageClass: AlignmentTable, dimensions: STACK }) },
  async run({ inputs, config, metadata }) {
    const frames = await readStars(inputs.stars);
    const matches = (await inputs.matches?.get()) as FrameMatches | undefined;
    const shared = (inputs.grid as TargetGrid | undefined)?.detectors.find(
      (own) => own.matches === inputs.matches?.ref.id,
    );
    const known = new Set(matches?.frames.flatMap(({ exposure, band }) => (band === frames[0]!.band ? exposure : [])));
    // Matches that an earlier run made of other frames are of no use.
    const isCurrent = known.size === frames.length && frames.every(({ exposure }) => known.has(exposure));
    const alignment = isCurrent
      ? alignBand(frames, fieldsOf(matches!, frames), config, shared)
      : alignBand(frames, findFields(frames), config);
    const names = { target: inputs.stars[0]!.dataId.get("group"), filter: frames[0]!.band };
    publishFinding(metadata, stackFinding(names, alignment, inputs.stars.map(exposureOf)));
    return { alignment };
  },
});
