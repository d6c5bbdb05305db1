import { type FitsHeader, parseNumber } from "../fits/header.ts";
import type { FitsImageInfo } from "../fits/image.ts";
import { cellOf, isColorCube } from "./bayer-pattern.ts";
import { UnusableFrameError } from "./errors.ts";
import { FRAME_TYPES, type FrameType, frameTypeOf, TYPE_KEYWORDS } from "./frame-type.ts";
import { type Field, type HeaderMap, mappedValue } from "./header-map.ts";
import { filterIn, filterKey, targetIn } from "./names.ts";
import { type Pointing, pointingOf } from "./pointing.ts";
import { signOfProduct, stepsDone } from "./processed.ts";
import { type Settings, settingsOf } from "./settings.ts";
import { parseStart, startOf } from "./start-time.ts";

const EXPOSURES = [
  "EXPTIME",
  "EXPOSURE",
  "EXP_TIME",
  "EXP-TIME",
  "EXPOS",
  "ITIME",
  "INTTIME",
  "XPOSURE",
  "EXPOSED",
  "TEXP",
  "ELAPTIME",
  "TELAPSE",
  "ONTIME",
  "EXP",
  "DARKTIME",
];
const FILTERS = [
  "FILTER",
  "FILTNAM",
  "FILTNAME",
  "FILTERS",
  "FILTER_NAME",
  "FILTERID",
  "FILT",
  "INSFLNAM",
  "ESO INS FILT1 NAME",
  "FILTBAND",
  "BAND",
];
const WHEELS = [
  "FILTER1",
  "FILTER2",
  "FILTER3",
  "FILTER4",
  "FILTER01",
  "FILTER02",
  "FILTERA",
  "FILTERB",
  "FILT1",
  "FILT2",
  "FILT3",
  "FILTER-1",
  "FILTER-2",
  "FILTER_1",
  "FILTER_2",
  "FWHEEL1",
  "FWHEEL2",
  "INSFILT1",
  "INSFILT2",
  "ESO INS FILT2 NAME",
  "FILTNAM1",
  "FILTNAM2",
  "ALFLTNM",
  "FAFLTNM",
  "FBFLTNM",
];
export const TARGETS = ["OBJECT", "OBJNAME", "TARGNAME", "TARGET", "OBJCTNAM", "ESO OBS TARG NAME"];
export const CAMERAS = ["INSTRUME", "CAMERA", "DETECTOR", "CCDNAME", "DETNAM"];
const BLANK = /^(none|unknown|undefined|n\/?a|null|untitled|not[ _-]?set|no[ _-]?(filter|name|target)|-+|\?+)$/i;
const EMPTY_SLOT = /^(open|empty|clear|air|free|none|hole|no[ _-]?filt(er)?)[\W\d_]*$/i;

export const IGNORED = "The header map says to ignore it.";

/** What a raw frame's header and path say about it. Whatever they leave open is undefined. */
export interface FrameFacts {
  readonly type: FrameType;
  readonly instrument: string | undefined;
  readonly target: string | undefined;
  readonly filter: string | undefined;
  /** The filter that its name suggests, where the header has none. */
  readonly filterHint: string | undefined;
  readonly seconds: number | undefined;
  /** In milliseconds since 1970 UTC. */
  readonly start: number | undefined;
  readonly width: number;
  readonly height: number;
  /** Such as `2x2`. */
  readonly binning: string | undefined;
  /** The corner of the read-out window, such as `0+0`. */
  readonly origin: string | undefined;
  /** Whether other software has already calibrated it. */
  readonly calibrated: boolean;
  /** Whether it is a master bias, dark or flat that was combined before. */
  readonly readyMade: boolean;
  /** Whether it is a colour mosaic. */
  readonly bayer: boolean;
  /** Whether it has a plane for each of red, green and blue. */
  readonly cube: boolean;
  readonly settings: Settings;
  readonly pointing: Pointing | undefined;
}

export function firstText(header: FitsHeader, keywords: readonly string[]): string | undefined {
  return keywords.map((keyword) => header.text(keyword)).find((text) => text !== undefined && !BLANK.test(text));
}

export function secondsOf(header: FitsHeader): number | undefined {
  for (const keyword of EXPOSURES) {
    const [, digits = "", unit] = /^(.*?)\s*(ms|s|secs?|seconds?)?$/i.exec(header.text(keyword) ?? "") ?? [];
    const value = parseNumber(digits);
    if (value === undefined || !(value >= 0 && value < Infinity)) continue;
    const note = unit ?? header.card(keyword)?.comment ?? "";
    return /\b(ms|msec|millisec\w*)\b/i.test(note) && !/\b(s|secs?|seconds)\b/i.test(note) ? value / 1000 : value;
  }
  return header.number("EXPOINUS") === undefined ? undefined : header.number("EXPOINUS")! / 1e6;
}

/** With several wheels, the filters that are in the beam. */
export function filterOf(header: FitsHeader): string | undefined {
  const main = firstText(header, FILTERS);
  const slots = WHEELS.flatMap((keyword) => firstText(header, [keyword]) ?? []);
  const inBeam = main === undefined || EMPTY_SLOT.test(main) ? [] : [main];
  // The main keyword may sum up the wheels, and then a wheel's own may hold no more than the number of its position.
  const summed = inBeam.flatMap((name) => [name, ...name.split(/[\s+,/|_-]+/)]).map(filterKey);
  for (const slot of slots.filter((name) => !EMPTY_SLOT.test(name))) {
    const isKnown = [...summed, ...inBeam.map(filterKey)].includes(filterKey(slot));
    if (!isKnown && !(summed.length > 0 && /^\d+$/.test(slot))) inBeam.push(slot);
  }
  return inBeam.join("+") || (main ?? slots[0]);
}

function pairOf(
  header: FitsHeader,
  keywords: readonly (readonly [string, string])[],
  joint: string,
): string | undefined {
  const [across, along] = keywords.find(([keyword]) => header.number(keyword) !== undefined) ?? [];
  return across && along && `${header.number(across)}${joint}${header.number(along) ?? header.number(across)}`;
}

function binningOf(header: FitsHeader): string | undefined {
  const pairs = [
    ["XBINNING", "YBINNING"],
    ["CCDXBIN", "CCDYBIN"],
    ["HBIN", "VBIN"],
    ["BINX", "BINY"],
    ["XBIN", "YBIN"],
    ["CCDBIN1", "CCDBIN2"],
  ] as const;
  const digits = firstText(header, ["CCDSUM", "BINNING"])?.match(/\d+/g);
  return pairOf(header, pairs, "x") ?? (digits ? `${digits[0]}x${digits[1] ?? digits[0]}` : undefined);
}

/**
 * Translates a raw frame's header by the general rules, and by `map` where it speaks. `path` is relative to the folder
 * of frames, with `/` between names; `folder` is that folder's own name.
 * @throws {UnusableFrameError} if the file is no raw frame, or cannot be classified.
 */
export function translateHeader(
  image: FitsImageInfo,
  path: string,
  { map, folder }: { readonly map?: HeaderMap | undefined; readonly folder?: string } = {},
): FrameFacts {
  const { header, width, height, planes } = image;
  const parts = path.replace(/(\.(fits?|fts|fz|gz))+$/i, "").split("/");
  const fullPath = folder === undefined ? path : `${folder}/${path}`;
  const fact = (field: Field, usual: string | undefined): string | undefined =>
    mappedValue(map, field, header, fullPath, usual);
  const object = fact("target", firstText(header, TARGETS));
  const filter = fact("filter", filterOf(header));
  const seconds = parseNumber(fact("exposure", secondsOf(header)?.toString()) ?? "");
  const time = fact("time", undefined);

  // A target set by the map must not hide that OBJECT says "flat".
  const clues = { object: firstText(header, TARGETS) ?? object, filter, seconds, parts };
  const said = fact("type", map?.fields.type?.values.size ? firstText(header, TYPE_KEYWORDS) : undefined);
  if (said === "ignore") throw new UnusableFrameError(IGNORED);
  const forced = FRAME_TYPES.find((type) => type === said);
  const product = signOfProduct(header, parts.at(-1)!);
  const typed = said === undefined ? header : header.with({ IMAGETYP: said });
  // The folder that was named holds everything, so its name counts only when it is nothing but a type.
  const outer = folder !== undefined && /^(bias(es)?|darks?|flats?|lights?|science)$/i.test(folder) ? [folder] : [];
  const type = forced ?? frameTypeOf(typed, clues) ?? frameTypeOf(typed, { ...clues, parts: outer });
  const readyMade = product !== undefined && typeof type === "string" && type !== "science";
  if (product && !forced && !readyMade)
    throw new UnusableFrameError(`It is a stack or a processed image, not a raw frame: ${product}.`);
  if (type === undefined) {
    throw new UnusableFrameError(
      "It cannot be classified: no type keyword, OBJECT or name says what it is. A header map can.",
    );
  }
  if (typeof type !== "string")
    throw new UnusableFrameError(`It is neither a science frame nor a bias, dark or flat: ${type.unused}.`);
  if (planes !== 1 && !isColorCube(image))
    throw new UnusableFrameError(`It is a cube of ${planes} planes. Split it into single frames.`);
  if (Math.min(width, height) < 16)
    throw new UnusableFrameError(`At ${width} x ${height} pixels it is too small to be a frame.`);
  if (!(seconds! > 0) && type !== "bias" && type !== "flat") {
    throw new UnusableFrameError(
      "Its header gives no exposure time. A header map can name the keyword, or give the time.",
    );
  }
  const start = (time === undefined ? undefined : parseStart(time)) ?? startOf(header, seconds);
  return {
    type,
    instrument: fact("instrument", firstText(header, CAMERAS)),
    target: type === "science" ? (object ?? targetIn(parts)) : undefined,
    filter,
    filterHint: filterIn([...(type === "flat" && object ? [object] : []), ...parts.toReversed()]),
    seconds: seconds === undefined ? undefined : Math.max(0, seconds),
    start,
    width,
    height,
    binning: binningOf(header),
    origin: pairOf(header, [["XORGSUBF", "YORGSUBF"]], "+"),
    calibrated: Object.values(stepsDone(header)).includes(true),
    readyMade,
    bayer: cellOf(image) !== undefined,
    cube: planes > 1,
    settings: settingsOf(header),
    pointing: pointingOf(header),
  };
}
