import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { type ByteSource, openSource, sourceOfBytes } from "@skybutler/daf-butler";
import { checkOptions, messageOf } from "@skybutler/daf-butler/internal";
import { isGzip } from "../fits/gzip.ts";
import { type ChipFormat, chipsOf, formatOf, openAmplifiers } from "../frames/chips.ts";
import { UnusableFrameError } from "../frames/errors.ts";
import { type Fingerprint, readFingerprint } from "../frames/exposure-id.ts";
import { type HeaderMap, idleRules } from "../frames/header-map.ts";
import { type FrameFacts, IGNORED, translateHeader } from "../frames/translate.ts";
import { inBackground, readAhead } from "../images/read-ahead.ts";
import type { Scratch } from "../loops/index.ts";
import { causeOf, type LeftOutFile, listFiles } from "./files.ts";

/** A raw frame on disk. Renaming or copying it keeps its `exposure`, and so does editing cards other than its times. */
export interface ScannedFrame extends FrameFacts, Fingerprint {
  readonly file: string;
  /** Its path as header maps see it. */
  readonly mapPath: string;
  readonly gzipped: boolean;
  readonly chips: readonly ChipFormat[];
}

export interface Scan {
  readonly frames: ScannedFrame[];
  readonly leftOut: LeftOutFile[];
  /** The absolute paths of the files and folders that were searched. */
  readonly roots: readonly string[];
  readonly headerMap: HeaderMap | undefined;
}

export interface ScanOptions {
  readonly headerMap?: HeaderMap | undefined;
  /** Folders not to enter; of one that is also a location, only the stacks are skipped. Repositories and hidden files are always passed over. */
  readonly exclude?: readonly string[];
  onProgress?(done: number, total: number): void;
  /** Hears of each rule of the header map whose keywords no frame has. */
  onWarning?(message: string): void;
}

/** Leaves out the frames that other software has calibrated, if raw ones of their kind are there too. */
function preferRaw(frames: readonly ScannedFrame[], leftOut: LeftOutFile[]): ScannedFrame[] {
  const raw = new Set(frames.filter((frame) => !frame.calibrated).map(({ type, target }) => `${type} ${target}`));
  return frames.filter(({ file, calibrated, readyMade, type, target, exposure }) => {
    if (!calibrated || readyMade || (type === "science" && !raw.has(`${type} ${target}`))) return true;
    const cause = "Its header says that it has been calibrated, and only raw frames are used beside raw ones.";
    leftOut.push({ file, exposure, cause });
    return false;
  });
}

/** A larger file is read in strips as it is used. */
const LARGEST_HELD = 64 * 2 ** 20;
const USUAL_BYTES = 10 * 2 ** 20;

/** A file's content in `scratch`, or undefined if it is too large for that or cannot be read. */
async function readWhole({ file }: { file: string }, scratch: Scratch): Promise<ByteSource | undefined> {
  try {
    const { size, readInto } = inBackground(await openSource(resolve(file)));
    return size > LARGEST_HELD ? undefined : sourceOfBytes(await readInto!(0, scratch.bytes(size)), file);
  } catch {
    // The scan then opens the file itself, and lists it with the cause.
    return undefined;
  }
}

/** Finds the raw frames in files and folders, whatever their names. Every other file is listed with its cause. */
export async function scanFrames(locations: readonly string[], options: ScanOptions = {}): Promise<Scan> {
  checkOptions("scanFrames", options, { headerMap: true, exclude: true, onProgress: true, onWarning: true });
  const { headerMap, exclude = [], onProgress, onWarning } = options;
  const leftOut: LeftOutFile[] = [];
  const files = listFiles(locations, exclude, leftOut);
  const frames = new Map<number, ScannedFrame>();
  const keywords = new Set<string>();
  await readAhead(files, USUAL_BYTES, readWhole, async (content, { file, path, folder }, done) => {
    onProgress?.(done, files.length);
    let exposure: number | undefined;
    try {
      const source = content ?? (await openSource(resolve(file)));
      const amplifiers = await openAmplifiers(source);
      const { image } = amplifiers[0]!;
      const gzipped = isGzip(await source.read(0, 2));
      const fingerprint = await readFingerprint(amplifiers.map((amplifier) => amplifier.image));
      exposure = fingerprint.exposure;
      if (headerMap) for (const { keyword } of image.header.cards) keywords.add(keyword);
      const facts = translateHeader(image, path, { map: headerMap, folder });
      const twin = frames.get(exposure);
      if (twin) throw new UnusableFrameError(`It is a duplicate of ${twin.file}.`);
      const chips = chipsOf(amplifiers, headerMap?.dataSection).map((chip) => formatOf(chip, headerMap?.dataSection));
      // The registry cannot hold the time of an old plate. Its header keeps it.
      const start = facts.start !== undefined && facts.start >= Date.UTC(1971, 0) ? facts.start : undefined;
      frames.set(exposure, { ...facts, ...fingerprint, start, file, mapPath: `${folder}/${path}`, gzipped, chips });
    } catch (error) {
      leftOut.push({ file, cause: causeOf(error), exposure, ignored: messageOf(error) === IGNORED });
    }
  });
  onProgress?.(files.length, files.length);
  for (const message of headerMap && keywords.size > 0 ? idleRules(headerMap, keywords) : []) onWarning?.(message);
  const roots = locations.map((location) => realpathSync(location));
  return { frames: preferRaw([...frames.values()], leftOut), leftOut, roots, headerMap };
}
