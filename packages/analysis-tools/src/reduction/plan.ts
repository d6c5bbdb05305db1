// Decides, from the raw frames of a repository, which masters to make and which frames to stack.

import type { Butler, Timespan } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { LeftOutFrame } from "../calibration/masters.ts";
import { groupByFit } from "../frames/groups.ts";
import {
  areAlike,
  type CalibrationKind,
  commonSettings,
  describeMismatch,
  mismatchOf,
  type Setting,
  withoutSettings,
} from "../frames/settings.ts";
import type { FrameFacts } from "../frames/translate.ts";
import { RAW_RUN, readRawNotes } from "../ingest/notes.ts";
import { type StoredFrame, storedFrames } from "../ingest/stored-frames.ts";

/** In the order in which they are made: each needs those before it. */
export const MASTER_TYPES = ["bias", "dark", "flat_dark", "flat"] as const;
export type MasterType = (typeof MASTER_TYPES)[number];

export const kindOf = (type: MasterType): CalibrationKind => (type === "flat_dark" ? "dark" : type);

/** The chained collection of calibrated frames and stacks. */
export const STACKS = "stacks";

/** One chip of a raw frame, as the repository knows it. */
export interface RawFrame extends Pick<FrameFacts, "settings" | "readyMade" | "bayer" | "cube"> {
  readonly instrument: string;
  readonly detector: number;
  /** The detector's name, such as `1024x1024_bin2x2`. */
  readonly format: string;
  /** The chip's name, if the camera has several. */
  readonly chip: string | undefined;
  readonly exposure: number;
  readonly type: string;
  /** Its group: the name of its target, with a number after it for a second field of that name. */
  readonly target: string;
  readonly filter: string;
  readonly night: number;
  readonly seconds: number;
  /** These are in TAI nanoseconds. */
  readonly start: bigint;
  readonly end: bigint;
  readonly nightStart: bigint;
  /** The name of the file that it came from. */
  readonly name: string;
}

/** The frames of one master: those of one night, camera, filter and set of settings. */
export interface MasterSet {
  readonly type: MasterType;
  readonly frames: readonly RawFrame[];
  /** The middle frame, with the settings of them all. */
  readonly typical: RawFrame;
}

export interface ReductionPlan {
  /** All frames, in order of time. */
  readonly frames: readonly RawFrame[];
  /** The science frames that can be read. */
  readonly science: readonly RawFrame[];
  /** All sets of calibration frames, and those among them that fit some frame. */
  readonly sets: readonly MasterSet[];
  readonly needed: readonly MasterSet[];
  /** The frames that cannot be read, and the calibration frames that nothing has a use for. */
  readonly leftOut: readonly LeftOutFrame[];
}

export interface PlanningOptions {
  readonly ignoreSettings?: readonly Setting[] | undefined;
  /** The ids of raw datasets that are known to be damaged. */
  readonly damaged?: ReadonlySet<string> | undefined;
}

/** The sets of items whose keys, which may be lists, are equal. */
export function setsBy<T>(items: readonly T[], key: (item: T) => unknown): T[][] {
  return [...groupBy(items, (item) => JSON.stringify(key(item))).values()];
}

export const cameraOf = ({ instrument, detector }: RawFrame): string => `${instrument} ${detector}`;

function chipsOf({ exposure, refs, record, name, note }: StoredFrame, ignored: readonly Setting[]): RawFrame[] {
  return refs.map(({ dataId }) => {
    const detector = dataId.record("detector")!;
    const start = dataId.timespan?.begin ?? 0n;
    return {
      instrument: String(dataId.get("instrument")),
      detector: Number(dataId.get("detector")),
      format: String(detector.full_name),
      chip: detector.name_in_raft ? String(detector.name_in_raft) : undefined,
      exposure,
      type: String(record.observation_type),
      target: String(dataId.get("group")),
      filter: String(dataId.get("physical_filter")),
      night: Number(dataId.get("day_obs")),
      seconds: Number(record.exposure_time ?? 0),
      start,
      end: dataId.timespan?.end ?? start,
      nightStart: (dataId.record("day_obs")?.timespan as Timespan | null | undefined)?.begin ?? start,
      name,
      settings: withoutSettings(note?.settings ?? {}, ignored),
      readyMade: note?.readyMade ?? false,
      cube: note?.cube ?? false,
      bayer: note?.bayer ?? false,
    };
  });
}

/** Splits the frames of one night and camera by their settings. */
function alikeSets(type: MasterType, frames: readonly RawFrame[]): MasterSet[] {
  const sets = groupByFit(frames, (frame, others) =>
    others.every(({ settings }) => areAlike(kindOf(type), settings, frame.settings)),
  );
  return sets.map((own) => {
    const settings = commonSettings(own.map((frame) => frame.settings));
    return { type, frames: own, typical: { ...own[own.length >> 1]!, settings } };
  });
}

function masterSets(frames: readonly RawFrame[], science: readonly RawFrame[]): MasterSet[] {
  const shortest = new Map<string, number>();
  for (const frame of science)
    shortest.set(cameraOf(frame), Math.min(frame.seconds, shortest.get(cameraOf(frame)) ?? Infinity));
  // A dark under a fifth of the shortest science frame was taken for the flats, and must not displace a longer one.
  const typeOf = (frame: RawFrame): string => {
    const isShort = frame.type === "dark" && frame.seconds < (shortest.get(cameraOf(frame)) ?? 0) / 5;
    return isShort || frame.type === "dark_flat" ? "flat_dark" : frame.type;
  };
  return MASTER_TYPES.flatMap((type) =>
    setsBy(
      frames.filter((frame) => typeOf(frame) === type),
      (frame) => [cameraOf(frame), frame.night, frame.filter, frame.readyMade, frame.cube],
    ).flatMap((own) => alikeSets(type, own)),
  );
}

/** Whether a master is of a frame's camera, format and, for a flat, filter. Its settings may still rule it out. */
export function isCandidate({ type, typical }: MasterSet, frame: RawFrame): boolean {
  const isSameCamera = typical.instrument === frame.instrument && typical.detector === frame.detector;
  return isSameCamera && (type !== "flat" || typical.filter === frame.filter);
}

/** Why none of the `users` has a use for a master, unless one has. */
function whyUnneeded(set: MasterSet, users: readonly RawFrame[]): string | undefined {
  const { typical, type } = set;
  const candidates = users.filter((frame) => isCandidate(set, frame));
  if (candidates.length === 0) {
    return users.some((frame) => cameraOf(frame) === cameraOf(typical))
      ? `No science frame has this flat's filter, ${typical.filter}.`
      : `No science frame is from this camera and format, ${typical.instrument} ${typical.format} (a header map can rename a camera).`;
  }
  const mismatches = candidates.map((frame) => mismatchOf(kindOf(type), typical.settings, frame.settings));
  return mismatches.every(Boolean) ? `It fits no frame: it has ${describeMismatch(mismatches[0]!)}.` : undefined;
}

/** Reads the raw frames of a repository, and sorts them into science frames and the sets that make masters. */
export async function planReduction(butler: Butler, options: PlanningOptions = {}): Promise<ReductionPlan> {
  const held = await storedFrames(butler, RAW_RUN, await readRawNotes(butler, RAW_RUN));
  const stored = await butler.storedMany(held.flatMap(({ refs }) => refs));
  const isLost = ({ refs, note }: StoredFrame): boolean =>
    !note || refs.some((ref) => !stored.get(ref) || options.damaged?.has(ref.id));
  const lost = new Set(held.filter(isLost).map(({ exposure }) => exposure));
  const cause = "Its file in the repository is missing or damaged. Give a folder that holds it, to take it in again.";
  const leftOut = [...lost].map((exposure) => ({ exposure, cause }));

  const frames = held.flatMap((frame) => chipsOf(frame, options.ignoreSettings ?? []));
  frames.sort((a, b) => Number(a.start - b.start) || a.exposure - b.exposure || a.detector - b.detector);
  const readable = frames.filter(({ exposure }) => !lost.has(exposure));
  const science = readable.filter(({ type }) => type === "science");
  const sets = masterSets(readable, science);
  // Flats need darks and biases of their own settings, and darks need biases.
  const users = [...science];
  const needed = new Set<MasterSet>();
  for (const types of [["flat"], ["dark", "flat_dark"], ["bias"]]) {
    const own = sets.filter(({ type }) => types.includes(type));
    for (const set of own) {
      const why = whyUnneeded(set, users);
      if (why) leftOut.push(...set.frames.map(({ exposure }) => ({ exposure, cause: why })));
      else needed.add(set);
    }
    users.push(...own.filter((set) => needed.has(set)).map(({ typical }) => typical));
  }
  return { frames, science, sets, needed: sets.filter((set) => needed.has(set)), leftOut };
}
