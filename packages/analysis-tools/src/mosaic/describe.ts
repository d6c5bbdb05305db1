// What the header of a calibrated image says of its origin.
import type { FitsHeader } from "../fits/header.ts";
import { NO_FILTER, registryName } from "../frames/names.ts";
import { CAMERAS, filterOf, firstText } from "../frames/translate.ts";

const MICRONS: readonly (readonly [RegExp, number])[] = [
  [/angstrom|\bA\b/i, 1e-4],
  [/\bnm\b|nanomet/i, 1e-3],
  [/\bum\b|micro/i, 1],
  [/\bmm\b|millimet/i, 1e3],
  [/\bcm\b|centimet/i, 1e4],
  [/\bm\b|\bmet(er|re)/i, 1e6],
];

/** A name that is safe in paths and queries. */
export function plainName(text: string): string {
  return registryName(text.replace(/[^\w.+-]+/g, "_").replace(/^[_.]+|_+$/g, ""), 32);
}

export function instrumentOf(header: FitsHeader): string {
  return plainName(firstText(header, [...CAMERAS, "TELESCOP", "SURVEY"]) ?? "") || "camera";
}

function wavelengthOf(header: FitsHeader): string | undefined {
  const keyword = ["WAVELENG", "WAVELEN", "WAVELNTH"].find((name) => header.number(name));
  const frequency = header.number(/^FREQ/.test(header.text("CTYPE3") ?? "") ? "CRVAL3" : "RESTFRQ");
  if (!keyword) return frequency ? `${Number((299_792_458e6 / frequency).toPrecision(4))}um` : undefined;
  const value = header.number(keyword)!;
  const note = `${header.text("WAVEUNIT") ?? ""} ${header.card(keyword)!.comment ?? ""}`;
  const unit = MICRONS.find(([pattern]) => pattern.test(note))?.[1] ?? (value < 0.01 ? 1e6 : undefined);
  return unit ? `${Number((value * unit).toPrecision(4))}um` : `wavelength${value}`;
}

/** The filter's short name, or else the channel or the wavelength. */
export function bandOf(header: FitsHeader): string {
  const [band, filter] = [firstText(header, ["BAND"]), filterOf(header)];
  // Some cameras follow the name with a serial number and the width, as in "r DECam SDSS c0002 6415.0 1480.0".
  const short = filter && filter.split(/\s+/).length > 3 ? filter.split(/\s+/)[0] : filter;
  const channel = header.text("CHNLNUM") ?? (/^\d+$/.test(band ?? "") ? band : undefined);
  const numbered = channel && `${instrumentOf(header) === "WISE" ? "W" : instrumentOf(header)}${channel}`;
  const named = short === band && numbered ? undefined : short;
  return plainName(named ?? numbered ?? wavelengthOf(header) ?? "") || NO_FILTER;
}

/** Whether an image holds errors, weights or flags rather than the sky. */
export function isAuxiliary(header: FitsHeader): boolean {
  const words = `${header.text("EXTNAME") ?? ""} ${header.text("PRODTYPE") ?? ""}`.split(/[^a-z]+/i);
  const kind =
    /^(err(or)?s?|stdev|sigma|rms|unc|uncert(ainty)?|i?var|invvar|variance|wht|weights?|wtmap|dq|dqmask|masks?|flags?|bpm|quality|ctx|con|samp|time|expmap|coverage|area|psf|wcsdvarr|imarr)$/i;
  return words.some((word) => kind.test(word));
}
