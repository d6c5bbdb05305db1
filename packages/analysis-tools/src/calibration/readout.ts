// A raw chip as one image in ADU: its amplifiers cut to their data, less their overscan, and put side by side.

import { readBox, viewPlane } from "../fits/cut-out.ts";
import type { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import { MASK } from "../fits/mask.ts";
import { shiftWcs } from "../fits/shift-wcs.ts";
import { WCS_KEYWORD } from "../fits/wcs-keywords.ts";
import type { Amplifier } from "../frames/amplifiers.ts";
import type { Cell } from "../frames/bayer-pattern.ts";
import { cellOf, shiftCell, withCell } from "../frames/bayer-pattern.ts";
import { type Chip, dataSectionOf, placesOnChip } from "../frames/chips.ts";
import type { ReadoutOptions } from "../frames/sections.ts";
import { heightOf, type Section, sectionAround, sectionIn, widthOf } from "../frames/sections.ts";
import { loops, Scratch } from "../loops/index.ts";
import { type Counts, countsOf, SaturationFinder } from "./counts.ts";
import { findOverscan, measureOverscan, type Overscan } from "./overscan.ts";

/** The data of a raw chip. Its header has the WCS and the Bayer pattern moved to suit it. */
export interface Readout extends ImageRows {
  /** The mean level that was taken off, if the frame has an overscan. */
  readonly overscan: number | undefined;
  readonly cell: Cell | undefined;
  /** The value from which its pixels are saturated, as far as its header says. */
  readonly ceiling: number;
  /** Flags as saturated those of the pixels that have been read, which must by then be all. */
  flagSaturated(mask: Uint8Array): void;
}

export interface ReadoutChoices extends ReadoutOptions {
  /** Of a cube of red, green and blue. */
  readonly plane?: number;
  /** Whether to note the saturated pixels as they are read. */
  readonly findsSaturation?: boolean;
}

/** One amplifier, ready to be read. */
interface Part {
  readonly amplifier: Amplifier;
  /** The plane of it that is read. */
  readonly image: ImageRows;
  readonly data: Section;
  /** Where the data lie in the chip. */
  readonly place: Section;
  readonly counts: Counts;
  readonly overscan: Overscan | undefined;
  /** Parts of the data section that hold no data after all. */
  readonly blanks: readonly Section[];
  readonly saturation: SaturationFinder | undefined;
}

/** A section of one plane, in ADU. */
async function readCounts(raw: ImageRows, section: Section, scale: number, into?: Float32Array): Promise<Float32Array> {
  const box = { x: section.x0, y: section.y0, width: widthOf(section), height: heightOf(section) };
  const pixels = await readBox(raw, box, into);
  if (scale !== 1) loops().rescale(pixels, scale, 0);
  return pixels;
}

/** Rows of an amplifier's data section as they are stored, less their bias level. */
async function readPart(part: Part, start: number, stop: number, into?: Float32Array): Promise<Float32Array> {
  const { data, counts, overscan } = part;
  const [width, low, high] = [widthOf(data), data.y0 + start, data.y0 + stop];
  const pixels = await readCounts(part.image, { ...data, y0: low, y1: high }, counts.scale, into);
  for (const blank of part.blanks) {
    const [left, right] = [Math.max(data.x0, blank.x0) - data.x0, Math.min(data.x1, blank.x1) - data.x0];
    for (let y = Math.max(low, blank.y0); left < right && y < Math.min(high, blank.y1); y++)
      pixels.fill(NaN, (y - low) * width + left, (y - low) * width + right);
  }
  part.saturation?.add(pixels, start * width);
  if (overscan?.rows) {
    const terms = new Float32Array(3 * (stop - start));
    for (let y = start; y < stop; y++) terms[3 * (y - start)] = -overscan.rows[y]!;
    loops().addParabolas(pixels, terms, width, 1);
  }
  for (let at = 0; overscan?.columns && at < pixels.length; at += width)
    loops().addScaled(pixels.subarray(at, at + width), overscan.columns, -1, 0);
  // A pedestal raises the overscan too, and so goes with it.
  loops().rescale(pixels, 1, -(overscan?.level ?? counts.pedestal));
  return pixels;
}

/** Copies an amplifier's share of the chip's rows from `start` on into `out`. */
async function placePart(part: Part, start: number, out: Float32Array, chipWidth: number): Promise<void> {
  const { place } = part;
  const [low, high] = [Math.max(start, place.y0), Math.min(start + out.length / chipWidth, place.y1)];
  if (low >= high) return;
  const [width, first] = [widthOf(place), place.flipY ? place.y1 - high : low - place.y0];
  using scratch = new Scratch();
  const pixels = await readPart(part, first, first + high - low, scratch.floats((high - low) * width));
  for (let y = low; y < high; y++) {
    const from = (place.flipY ? high - 1 - y : y - low) * width;
    const row = pixels.subarray(from, from + width);
    out.set(place.flipX ? row.reverse() : row, (y - start) * chipWidth + place.x0);
  }
}

function flagPart({ place, saturation }: Part, mask: Uint8Array, chipWidth: number): void {
  const width = widthOf(place);
  for (const places of saturation?.finish(width, width * heightOf(place)) ?? []) {
    for (const at of places) {
      const [x, y] = [at % width, Math.floor(at / width)];
      const row = place.flipY ? place.y1 - 1 - y : place.y0 + y;
      mask[row * chipWidth + (place.flipX ? place.x1 - 1 - x : place.x0 + x)]! |= MASK.SAT;
    }
  }
}

async function openPart(
  amplifier: Amplifier,
  data: Section,
  place: Section,
  { overscanSection = "BIASSEC", saturation, plane = 0, findsSaturation }: ReadoutChoices,
): Promise<Part> {
  const image = viewPlane(amplifier.image, plane);
  const counts = await countsOf(amplifier, saturation);
  const strip = findOverscan(image, data, overscanSection);
  const overscan = strip && measureOverscan(await readCounts(image, strip, counts.scale), strip, data);
  const useful = sectionIn(image, image.header.text("TRIMSEC")) ?? data;
  const blanks = [
    { ...data, y1: useful.y0 },
    { ...data, y0: useful.y1 },
    { ...data, x1: useful.x0 },
    { ...data, x0: useful.x1 },
    ...(strip ? [strip] : []),
  ];
  const finder = findsSaturation ? new SaturationFinder(counts.ceiling) : undefined;
  return { amplifier, image, data, place, counts, overscan, blanks, saturation: finder };
}

/** The header of the assembled chip, which is that of an amplifier that is not mirrored, if there is one. */
function headerOf(parts: readonly Part[], height: number): { header: FitsHeader; cell: Cell | undefined } {
  const isUpright = ({ place }: Part): boolean => !place.flipX && !place.flipY;
  const part = parts.find(isUpright) ?? parts[0]!;
  const { image, own } = part.amplifier;
  // What only the primary header says of several amplifiers, it says of the whole chip.
  const isOwn = (keyword: string): boolean => parts.length === 1 || own.card(keyword) !== undefined;
  const origin = { x: part.data.x0 - part.place.x0, y: part.data.y0 - part.place.y0 };
  const moved = isUpright(part) ? shiftWcs(image.header, origin) : image.header.filter((key) => !WCS_KEYWORD.test(key));
  const stored = cellOf(isOwn("BAYERPAT") ? image : { ...image, height });
  const cell = stored && isOwn("BAYERPAT") ? shiftCell(stored, origin) : stored;
  return { header: withCell(isOwn("CTYPE1") ? moved : image.header, cell, height), cell };
}

/** Measures the overscans of a chip, and serves its data. Pixels outside TRIMSEC or inside the overscan are NaN. */
export async function openReadout(chip: Chip, options: ReadoutChoices): Promise<Readout> {
  const sections = chip.amplifiers.map(({ image }) => dataSectionOf(image, options.dataSection));
  const places = placesOnChip(chip, sections);
  const parts: Part[] = [];
  for (const [n, amplifier] of chip.amplifiers.entries())
    parts.push(await openPart(amplifier, sections[n]!, places[n]!, options));
  const { x1: width, y1: height } = sectionAround(places);
  const levels = parts.flatMap(({ overscan }) => overscan?.level ?? []);
  return {
    ...headerOf(parts, height),
    width,
    height,
    planes: 1,
    overscan: levels.length > 0 ? levels.reduce((a, b) => a + b) / levels.length : undefined,
    ceiling: Math.max(...parts.map(({ counts, overscan }) => counts.ceiling - (overscan?.level ?? counts.pedestal))),
    async read(start, stop, _plane, into): Promise<Float32Array> {
      if (parts.length === 1) return readPart(parts[0]!, start, stop, into);
      const out = (into ?? new Float32Array((stop - start) * width)).fill(NaN);
      for (const part of parts) await placePart(part, start, out, width);
      return out;
    },
    flagSaturated(mask): void {
      for (const part of parts) flagPart(part, mask, width);
    },
  };
}
