// What the header of a calibrated image says of its origin.
import { COLORS, type Color } from "../calibration/bayer.ts";
import type { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import { cellOf, isColorCube } from "../frames/bayer-pattern.ts";
import { UnusableFrameError } from "../frames/errors.ts";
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

/** Keeps apart the names that differ only in letters which `plainName` drops, such as H and Hα. */
function spelledOut(name: string): string {
  const greek: Readonly<Record<string, string>> = { α: "alpha", β: "beta", γ: "gamma", δ: "delta", μ: "u", µ: "u" };
  return name.replace(
    /(?!\p{Script=Latin})\p{L}/gu,
    (letter) => greek[letter] ?? `u${letter.codePointAt(0)!.toString(16)}`,
  );
}

/** The filter's short name, or else the channel or the wavelength. */
function bandOf(header: FitsHeader): string {
  const [band, filter] = [firstText(header, ["BAND"]), filterOf(header)];
  // Some cameras follow the name with a serial number and the width, as in "r DECam SDSS c0002 6415.0 1480.0".
  const short = /^(\S+) DECam\b/.exec(filter ?? "")?.[1] ?? /^([a-z])(\s+\S+){3}/i.exec(filter ?? "")?.[1] ?? filter;
  const channel = header.text("CHNLNUM") ?? (/^\d+$/.test(band ?? "") ? band : undefined);
  const numbered = channel && `${instrumentOf(header) === "WISE" ? "W" : instrumentOf(header)}${channel}`;
  const named = short === band && numbered ? undefined : short;
  return plainName(spelledOut(named ?? numbered ?? wavelengthOf(header) ?? "")) || NO_FILTER;
}

/** The names of filters that let all colours through. */
const CLEAR =
  /^(unfiltered|l|lum\w*|c|clear|open|empty|rgb|osc|colou?r|bayer\w*|[rgb]{4}|(uv)?[_+-]?ir[_-]?(uv)?[_-]?(cut|block)?\w*)$/i;

/** The band of one colour of a picture: R, G or B, after the filter that it was taken through if there is one. */
function colorBand(color: string, filter: string): string {
  return CLEAR.test(filter) ? color : `${registryName(filter, 30)}-${color}`;
}

/** One band of an HDU: a plane of it, or a colour of its Bayer mosaic. */
export interface Channel {
  readonly band: string;
  readonly plane: number;
  readonly color?: Color | undefined;
}

/**
 * The bands that an HDU holds. `given` takes the place of the header's filter.
 * @throws {UnusableFrameError} if it is a cube but no colour image.
 */
export function channelsOf(image: ImageRows, given: string | undefined): Channel[] {
  const { header, planes } = image;
  const band = given ?? bandOf(header);
  const bandFor = (color: Color): string =>
    given === undefined ? colorBand(color, band) : `${registryName(given, 30)}-${color}`;
  // A colour that was taken out of a mosaic may still have the mosaic's pattern in its header.
  if (cellOf(image) && !/^([RGB]|red|green|blue)$/i.test(bandOf(header)))
    return COLORS.map((color) => ({ band: bandFor(color), plane: 0, color }));
  // The stacks of a colour camera name their colour and then their filter.
  const [, color, filter] = (given === undefined && /^([RGB])\+(.+)$/.exec(band)) || [];
  if (planes === 1) return [{ band: color ? colorBand(color, filter!) : band, plane: 0 }];
  const axis = header.text("CTYPE3");
  if (isColorCube(image)) return COLORS.map((color, plane) => ({ band: bandFor(color), plane }));
  throw new UnusableFrameError(
    `It is a cube of ${planes} planes${axis ? ` in ${axis}` : ""}, and not a colour image. Split it into single images.`,
  );
}
