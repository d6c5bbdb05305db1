// What a repository remembers of its raw files beyond their dimension records.
import type { Butler } from "@skybutler/daf-butler";
import type { Fingerprint } from "../frames/exposure-id.ts";
import { type HeaderMap, parseHeaderMap } from "../frames/header-map.ts";
import type { Settings } from "../frames/settings.ts";
import { type NotePlace, readNote, writeNote } from "../workflow/notes.ts";

/** The RUN that raw frames go to by default. */
export const RAW_RUN = "raw/all";

/** What a file held when it was ingested, and where it was last seen. */
export type FrameNote = Omit<Fingerprint, "exposure"> & {
  /** The id of its first dataset. A note is void for any other. */
  dataset: string;
  /** Its absolute path, and the path that header maps see. Both are unknown for a frame that came by other means. */
  path?: string | undefined;
  mapPath?: string | undefined;
  settings: Settings;
  readyMade: boolean;
  bayer: boolean;
  cube?: boolean;
};

export type RawNotes = {
  headerMap?: HeaderMap["source"] | undefined;
  /** By exposure id. */
  frames: Record<string, FrameNote>;
};

const placeFor = (run: string): NotePlace => ({ type: "raw_notes", chain: `notes/${run}` });

export async function readRawNotes(butler: Butler, run: string): Promise<RawNotes> {
  return (await readNote<RawNotes>(butler, placeFor(run))) ?? { frames: {} };
}

export function writeRawNotes(butler: Butler, run: string, notes: RawNotes): Promise<void> {
  return writeNote(butler, placeFor(run), notes);
}

/** The header map that frames were last ingested with into this run, if any. */
export async function rememberedHeaderMap(butler: Butler, run: string = RAW_RUN): Promise<HeaderMap | undefined> {
  const { headerMap } = await readRawNotes(butler, run);
  return headerMap && parseHeaderMap(headerMap.text, headerMap.file);
}
