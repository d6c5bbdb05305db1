import { resolve } from "node:path";
import { messageOf, openSource } from "@skybutler/daf-butler";
import { isGzip } from "../fits/gzip.ts";
import { openFitsImage } from "../fits/read.ts";
import { UnusableFrameError } from "./errors.ts";
import { readExposureId } from "./exposure-id.ts";
import { causeOf, type LeftOutFile, listFiles } from "./files.ts";
import { type HeaderMap, idleRules } from "./header-map.ts";
import { type FrameFacts, IGNORED, translateHeader } from "./translate.ts";

/** A raw frame on disk. */
export interface ScannedFrame extends FrameFacts {
  readonly file: string;
  /** A hash of its pixels, start and exposure time, so renaming, copying or editing the header keeps it. */
  readonly exposure: number;
  readonly gzipped: boolean;
}

export interface Scan {
  readonly frames: ScannedFrame[];
  readonly leftOut: LeftOutFile[];
}

export interface ScanOptions {
  readonly headerMap?: HeaderMap | undefined;
  /** Folders not to enter; of one that is also a location, only the stacks are skipped. Repositories and hidden files are always passed over. */
  readonly exclude?: readonly string[];
  onProgress?(done: number, total: number): void;
  /** Hears of each rule of the header map whose keywords no frame has. */
  onWarning?(message: string): void;
}

/** Finds the raw frames in files and folders, whatever their names. Every other file is listed with its cause. */
export async function scanFrames(
  locations: readonly string[],
  { headerMap, exclude = [], onProgress, onWarning }: ScanOptions = {},
): Promise<Scan> {
  const leftOut: LeftOutFile[] = [];
  const files = listFiles(locations, exclude, leftOut);
  const frames = new Map<number, ScannedFrame>();
  const keywords = new Set<string>();
  for (const [done, { file, path, folder }] of files.entries()) {
    onProgress?.(done, files.length);
    let exposure: number | undefined;
    try {
      const source = await openSource(resolve(file));
      const image = await openFitsImage(source);
      const gzipped = isGzip(await source.read(0, 2));
      exposure = await readExposureId(image);
      if (headerMap) for (const { keyword } of image.header.cards) keywords.add(keyword);
      const facts = translateHeader(image, path, { map: headerMap, folder });
      const twin = frames.get(exposure);
      if (twin) throw new UnusableFrameError(`It is a duplicate of ${twin.file}.`);
      frames.set(exposure, { ...facts, file, exposure, gzipped });
    } catch (error) {
      leftOut.push({ file, cause: causeOf(error), exposure, ignored: messageOf(error) === IGNORED });
    }
  }
  for (const message of headerMap && keywords.size > 0 ? idleRules(headerMap, keywords) : []) onWarning?.(message);
  const raw = new Set(
    [...frames.values()].filter((frame) => !frame.calibrated).map(({ type, target }) => `${type} ${target}`),
  );
  const kept = [...frames.values()].filter(({ file, calibrated, type, target, exposure }) => {
    if (!calibrated || (type === "science" && !raw.has(`${type} ${target}`))) return true;
    leftOut.push({
      file,
      exposure,
      cause: "Its header says that it has been calibrated, and only raw frames are used beside raw ones.",
    });
    return false;
  });
  return { frames: kept, leftOut };
}
