import type { FitsHeader } from "../fits/header.ts";
import type { FitsImageInfo, ImageRows } from "../fits/image.ts";
import { levelOf, sample } from "../images/statistics.ts";

/** A rectangle of pixels, counted from 0, without its `x1` and `y1`. */
export interface Section {
  readonly x0: number;
  readonly x1: number;
  readonly y0: number;
  readonly y1: number;
}

/** Where a frame's sections come from: each is a keyword, a section such as `[1:1024,1:1024]`, or `none`. */
export interface SectionOptions {
  readonly dataSection?: string;
  readonly overscanSection?: string;
}

/** A raw frame cut to its data section, less its overscan level. */
export interface Readout extends ImageRows {
  readonly section: Section;
  /** The level that was taken off, if the frame has an overscan. */
  readonly overscan: number | undefined;
}

/** Reads an IRAF section. One that does not lie inside the frame is stale, left from before binning or trimming. */
function sectionOf({ header, width, height }: FitsImageInfo, source: string): Section | undefined {
  const text = source.includes(":") ? source : (header.text(source.toUpperCase()) ?? "");
  const match = /^\[?(\d+):(\d+),(\d+):(\d+)\]?$/.exec(
    text.replace(/\s/g, "").replace("[*", `[1:${width}`).replace("*]", `1:${height}]`),
  );
  if (!match) return undefined;
  const [a, b, c, d] = match.slice(1).map(Number) as [number, number, number, number];
  const section = { x0: Math.min(a, b) - 1, x1: Math.max(a, b), y0: Math.min(c, d) - 1, y1: Math.max(c, d) };
  return section.x0 >= 0 && section.y0 >= 0 && section.x1 <= width && section.y1 <= height ? section : undefined;
}

function areaOf({ x0, x1, y0, y1 }: Section): number {
  return (x1 - x0) * (y1 - y0);
}

function findOverscan(raw: FitsImageInfo, data: Section, source: string): Section | undefined {
  if (source === "none") return undefined;
  const named = sectionOf(raw, source);
  if (named) return areaOf(named) < (raw.width * raw.height) / 4 ? named : undefined;
  // The first columns after the data still hold charge that trails from it.
  const after = raw.width - data.x1;
  if (after >= 4) return { ...data, x0: data.x1 + Math.min(4, after >> 1), x1: raw.width };
  return data.x0 >= 8 ? { ...data, x0: data.x0 >> 2, x1: data.x0 - 2 } : undefined;
}

/** The planes of a colour frame are averaged. */
async function readGrey(raw: ImageRows, start: number, stop: number): Promise<Float32Array> {
  const grey = await raw.read(start, stop);
  for (let plane = 1; plane < raw.planes; plane++) {
    const colour = await raw.read(start, stop, plane);
    for (let i = 0; i < grey.length; i++) grey[i]! += (colour[i]! - grey[i]!) / (plane + 1);
  }
  return grey;
}

function moveRow(pixels: Float32Array, from: number, to: number, count: number, level: number): void {
  for (let i = 0; i < count; i++) {
    const value = pixels[from + i]! - level;
    pixels[to + i] = Number.isFinite(value) ? value : NaN;
  }
}

/** Packs the columns of a section to the front of `pixels`, less `level`. */
function cut(pixels: Float32Array, width: number, { x0, x1 }: Section, level: number): Float32Array {
  const rows = pixels.length / width;
  for (let y = 0; y < rows; y++) moveRow(pixels, y * width + x0, y * (x1 - x0), x1 - x0, level);
  return pixels.subarray(0, rows * (x1 - x0));
}

export function isBayer(header: FitsHeader): boolean {
  return ["BAYERPAT", "COLORTYP", "BAYERPTN"].some((keyword) =>
    /^(RGGB|BGGR|GRBG|GBRG)$/i.test(header.text(keyword) ?? ""),
  );
}

/** Measures a raw frame's overscan, and serves its data section. Pixels outside TRIMSEC or inside the overscan are NaN. */
export async function openReadout(
  raw: ImageRows,
  { dataSection = "DATASEC", overscanSection = "BIASSEC" }: SectionOptions = {},
): Promise<Readout> {
  const section = sectionOf(raw, dataSection) ?? { x0: 0, x1: raw.width, y0: 0, y1: raw.height };
  const strip = findOverscan(raw, section, overscanSection);
  const overscan = strip && levelOf(sample(cut(await readGrey(raw, strip.y0, strip.y1), raw.width, strip, 0))).level;
  const useful = sectionOf(raw, "TRIMSEC") ?? section;
  const width = section.x1 - section.x0;

  async function read(start: number, stop: number): Promise<Float32Array> {
    const pixels = cut(await readGrey(raw, section.y0 + start, section.y0 + stop), raw.width, section, overscan || 0);
    for (let y = section.y0 + start, at = 0; y < section.y0 + stop; y++, at += width) {
      const blank = (from: number, to: number): void => {
        if (Math.min(to, section.x1) > Math.max(from, section.x0)) {
          pixels.fill(NaN, at + Math.max(0, from - section.x0), at + Math.min(width, to - section.x0));
        }
      };
      blank(0, y < useful.y0 || y >= useful.y1 ? raw.width : useful.x0);
      blank(useful.x1, raw.width);
      if (strip && y >= strip.y0 && y < strip.y1) blank(strip.x0, strip.x1);
    }
    return pixels;
  }
  const header =
    raw.planes > 1 ? raw.header.with({ BAYERPAT: undefined, COLORTYP: undefined, BAYERPTN: undefined }) : raw.header;
  return { header, width, height: section.y1 - section.y0, planes: 1, section, overscan, read };
}
