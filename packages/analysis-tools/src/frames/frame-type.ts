import type { FitsHeader } from "../fits/header.ts";

export const FRAME_TYPES = ["science", "bias", "dark", "dark_flat", "flat"] as const;

/** What a frame is for. It is stored as the exposure's `observation_type`. */
export type FrameType = (typeof FRAME_TYPES)[number];

export const TYPE_KEYWORDS = [
  "IMAGETYP",
  "OBSTYPE",
  "FRAMETYP",
  "FRAME",
  "IMGTYPE",
  "EXPTYPE",
  "IMAGTYPE",
  "IMTYPE",
  "IMAGETYPE",
  "OBS-TYPE",
  "OBS_TYPE",
  "DATA-TYP",
  "DATATYPE",
  "ESO DPR TYPE",
  "CCDTYPE",
  "FRAMTYPE",
  "KOAIMTYP",
  "VISTYPE",
  "IMGTYP",
  "TYPE",
  "OBSMODE",
];

/** SBIG's software numbers the types. */
const PICTTYPE: Readonly<Record<number, FrameType>> = { 1: "science", 2: "bias", 3: "dark", 4: "flat" };
const SCIENCE = /^(lights?|objects?|obj|science|sci|targets?|expose|exposure|standard|std|tricolor|stellar|snapshot)$/;
const OTHER = /^(focus|focusing|arc|comp|comparison|wave|thar|guide|guiding|pointing|acquisition|fringe|junk)$/;
/** Words that go with "flat" or "dark" in the name of a calibration, as "Shark" or "Nebula" would not. */
const FILLER =
  /^(\w{1,3}|\d+|dome|domo|twi\w*|dusk|dawn|evening|morning|sunset|sunrise|lamps?|panel|screen|fields?|frames?|images?|filter|band|test|cal\w*|master|wizard|current|secs?|seconds?|bin\w*|gain|high|fast|slow|night|blank|closed|long|short|series|sequence|auto|clear|open|none|blue|green|luminance|[ho]?alpha|oiii|sloan|sdss|johnson|bessell?|cousins|prime|quartz|internal|light|exposure|time)$/;

/** Lower-case words, split at punctuation, at digits and between camelCase humps. */
export function wordsOf(text: string): string[] {
  const spaced = text.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").toLowerCase();
  return spaced.match(/\p{L}+|\d+/gu) ?? [];
}

function calibrationWord(word: string): FrameType | undefined {
  if (/^(darkflat|flatdark)s?$/.test(word)) return "dark_flat";
  if (/^(master)?(bias(es|frame)?|zeros?|offsets?)$/.test(word)) return "bias";
  if (/^(master)?(dark(s|frame)?|noirs?)$/.test(word)) return "dark";
  return /^(master|sky|dome|twi|twilight|auto|gcal|lamp|dom|[dstubvrigz])?flat(s|fields?|frame|[ubvrigzl])?$/.test(word)
    ? "flat"
    : undefined;
}

/** The calibration that some words name, such as "Flat Field" or "DARK_FLAT". */
function calibrationIn(words: readonly string[]): FrameType | undefined {
  const found = words.map(calibrationWord).filter((type) => type !== undefined);
  return found.includes("dark") && found.includes("flat") ? "dark_flat" : found[0];
}

/** The calibration that an OBJECT names. "dome flat V" names one; "Dark Shark" is a target. */
function calibrationOfObject(object: string, filter: string | undefined): FrameType | undefined {
  const words = wordsOf(object);
  const own = wordsOf(filter ?? "");
  if (/^(dome|twilight|twi|lamp|quartz)$/.test(words[0] ?? "") && words.every((word) => FILLER.test(word)))
    return "flat";
  const plain = words.every((word) => calibrationWord(word) || FILLER.test(word) || own.includes(word));
  return plain || words.includes("bias") ? calibrationIn(words) : undefined;
}

/** What the file's name says, or else the nearest folder that says anything. */
function typeOfPath(parts: readonly string[]): FrameType | undefined {
  for (const part of parts.toReversed()) {
    const words = wordsOf(part);
    const first = words.find((word) => SCIENCE.test(word) || calibrationWord(word));
    if (first) return SCIENCE.test(first) ? "science" : calibrationIn(words);
  }
  return undefined;
}

function declaredType(header: FitsHeader): FrameType | { unused: string } | undefined {
  let science = false;
  for (const keyword of TYPE_KEYWORDS) {
    const text = header.text(keyword) ?? "";
    const words = wordsOf(text);
    const calibration = calibrationIn(words) ?? (/^(dome|twilight)$/i.test(text) ? "flat" : undefined);
    if (calibration) return calibration;
    if (!science && /TYP/.test(keyword) && words.some((word) => OTHER.test(word)))
      return { unused: `${keyword} is "${text}"` };
    science ||= words.some((word) => SCIENCE.test(word));
  }
  return science ? "science" : PICTTYPE[header.number("PICTTYPE") ?? 0];
}

export interface Clues {
  readonly object: string | undefined;
  readonly filter: string | undefined;
  readonly seconds: number | undefined;
  /** Folder names, then the file's. */
  readonly parts: readonly string[];
}

/** Classifies a frame by its type keywords, then OBJECT, then a zero exposure, and last its path. */
export function frameTypeOf(
  header: FitsHeader,
  { object, filter, seconds, parts }: Clues,
): FrameType | { unused: string } | undefined {
  const declared = declaredType(header);
  const named = object === undefined ? undefined : calibrationOfObject(object, filter);
  // Cameras cannot always expose for no time at all, and record their shortest instead.
  const instant = seconds !== undefined && seconds <= 0.001;
  // Many systems know only whether the shutter opened, so DARK covers biases and OBJECT covers flats.
  if (declared === "dark") {
    if (instant || (named === "bias" && (seconds ?? 0) < 1)) return "bias";
    return named === "flat" || named === "dark_flat" ? "dark_flat" : "dark";
  }
  if (declared !== undefined && declared !== "science") return declared;
  if (named) return named === "dark" && instant ? "bias" : named;
  if (seconds === 0) return "bias";
  // OBJECT often keeps the last target's name through the calibrations, so without a type keyword the path has a say.
  if (declared && object !== undefined) return "science";
  const outsideName = parts.map((part) =>
    wordsOf(part)
      .filter((word) => !wordsOf(object ?? "").includes(word))
      .join(" "),
  );
  const byPath = typeOfPath(outsideName);
  if (byPath === "dark" && instant) return "bias";
  return byPath ?? declared ?? (instant ? "bias" : object === undefined ? undefined : "science");
}
