// The raw frames that a repository holds, and how those of a scan relate to them.

import { existsSync, realpathSync } from "node:fs";
import { type Butler, type DatasetRef, type DimensionRecord, openSource, timeToDate } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { openFitsImage } from "../fits/read.ts";
import { cellOf } from "../frames/bayer-pattern.ts";
import { openAmplifiers } from "../frames/chips.ts";
import { type Fingerprint, readFingerprint } from "../frames/exposure-id.ts";
import { UNDATED } from "../frames/nights.ts";
import { signOfProduct } from "../frames/processed.ts";
import { mismatchOf, settingsOf } from "../frames/settings.ts";
import { ignoreUnreadable } from "./files.ts";
import type { IdentifiedFrame } from "./identify.ts";
import type { FrameNote, RawNotes } from "./notes.ts";
import { observationName } from "./steps.ts";

/** One raw file in the repository. */
export interface StoredFrame {
  readonly exposure: number;
  /** One for each chip. */
  readonly refs: readonly DatasetRef[];
  readonly record: DimensionRecord;
  /** The name of the file that it came from, as far as the registry keeps it. */
  readonly name: string;
  /** Undefined if there is none yet, and the file cannot be read to make one. */
  readonly note: FrameNote | undefined;
}

/** The raw frames of a run, with their records. */
export function rawsIn(butler: Butler, run: string): Promise<DatasetRef[]> {
  return butler.query().datasets("raw", [run], { findFirst: false }).withRecords().toArray();
}

const withoutId = (observation: unknown): string => String(observation).replace(/~\w+$/, "");

/** A note on the repository's copy of a frame as that is now, unless it cannot be read. */
async function readCopy(butler: Butler, ref: DatasetRef, name: string): Promise<FrameNote | undefined> {
  try {
    const images = (await openAmplifiers(await butler.openSource(ref))).map(({ image }) => image);
    const { pixelHash, headerHash } = await readFingerprint(images);
    const { header } = images[0]!;
    const readyMade = signOfProduct(header, name) !== undefined;
    return {
      dataset: ref.id,
      pixelHash,
      headerHash,
      settings: settingsOf(header),
      readyMade,
      bayer: cellOf(images[0]!) !== undefined,
      cube: images[0]!.planes > 1,
    };
  } catch (error) {
    return ignoreUnreadable(error);
  }
}

export function isSameContent(a: Omit<Fingerprint, "exposure"> | undefined, b: Omit<Fingerprint, "exposure">): boolean {
  return a?.pixelHash === b.pixelHash && a.headerHash === b.headerHash;
}

/** Whether the repository's copy still holds what it did when it was ingested. This reads all of it. */
export async function isIntact(butler: Butler, { refs, name, note }: StoredFrame): Promise<boolean> {
  return note !== undefined && isSameContent(await readCopy(butler, refs[0]!, name), note);
}

/** The frames of a run. Those that have no note yet are read to make one. */
export async function storedFrames(butler: Butler, run: string, notes: RawNotes): Promise<StoredFrame[]> {
  const held: StoredFrame[] = [];
  for (const [exposure, refs] of groupBy(await rawsIn(butler, run), ({ dataId }) => Number(dataId.get("exposure")))) {
    const record = refs[0]!.dataId.record("exposure")!;
    const name = withoutId(record.obs_id);
    const noted = notes.frames[exposure];
    const note = refs.some(({ id }) => id === noted?.dataset) ? noted : await readCopy(butler, refs[0]!, name);
    held.push({ exposure, refs, record, name, note });
  }
  return held;
}

function startOfHeld({ refs }: StoredFrame): number {
  const begin = refs[0]!.dataId.timespan?.begin;
  return begin ? timeToDate(begin).getTime() : UNDATED;
}

/** Whether a file has most of the very pixels of a held frame, which two exposures never have, or the held one is lost. */
async function isRetouched(butler: Butler, old: StoredFrame, file: string): Promise<boolean> {
  if (!(await isIntact(butler, old))) return true;
  const [ours, theirs] = [
    await openFitsImage(await butler.openSource(old.refs[0]!)),
    await openFitsImage(await openSource(file)),
  ];
  if (ours.width !== theirs.width || ours.height !== theirs.height) return false;
  const start = ours.height >> 1;
  const [a, b] = [await ours.read(start, start + 8), await theirs.read(start, start + 8)];
  return a.filter((value, at) => value === b[at]).length > 0.8 * a.length;
}

/**
 * Finds the held frame of which each new one is a corrected version. `absent` are the held frames that the scan did not
 * find, and `all` are all that are held. A file in the same place with other pixels and another time is a new exposure:
 * capture programs number their files from 1 again each night.
 */
export async function findPredecessors(
  butler: Butler,
  frames: readonly IdentifiedFrame[],
  absent: readonly StoredFrame[],
  all: readonly StoredFrame[],
): Promise<Map<IdentifiedFrame, StoredFrame>> {
  const found = new Map<IdentifiedFrame, StoredFrame>();
  const free = new Set(absent);
  const byPixels = groupBy(absent, ({ note }) => note?.pixelHash);
  const byStart = groupBy(all, startOfHeld);
  for (const frame of absent.length > 0 ? frames : []) {
    const [path, name] = [realpathSync(frame.file), withoutId(observationName(frame.file, 0))];
    const isSamePlace = (old: StoredFrame): boolean => (old.note?.path ? old.note.path === path : old.name === name);
    const isNamesakeOrGone = (old: StoredFrame): boolean =>
      old.name === name || (old.note?.path !== undefined && !existsSync(old.note.path));
    const simultaneous = (byStart.get(frame.start ?? UNDATED) ?? []).filter(
      ({ record, note }) =>
        record.instrument === frame.camera.name && !mismatchOf("flat", note?.settings ?? {}, frame.settings),
    );
    // One camera takes one frame at a time, but a stamp that several frames share tells them apart no better than none.
    const isTelling = simultaneous.length === 1 && frame.start !== undefined;
    const isSameScene = ({ record }: StoredFrame): boolean =>
      record.observation_type === frame.type && record.physical_filter === frame.physicalFilter;
    const old = [
      ...(byPixels.get(frame.pixelHash) ?? []).filter(isNamesakeOrGone),
      ...simultaneous.filter(isSamePlace),
      ...simultaneous.filter((other) => isTelling && isNamesakeOrGone(other) && isSameScene(other)),
    ].find((other) => free.has(other));
    if (old && free.delete(old)) found.set(frame, old);
  }
  for (const frame of free.size > 0 ? frames.filter((other) => !found.has(other)) : []) {
    const [path, name] = [realpathSync(frame.file), withoutId(observationName(frame.file, 0))];
    const old = [...free].find(
      ({ note, ...other }) => note?.path === path || (other.name === name && !existsSync(note?.path ?? "")),
    );
    if (old && (await isRetouched(butler, old, path)) && free.delete(old)) found.set(frame, old);
  }
  return found;
}
