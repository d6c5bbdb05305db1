import type { ImageShape } from "../geometry/box.ts";

/** A rectangle of pixels, counted from 0, without its `x1` and `y1`. */
export interface Section {
  readonly x0: number;
  readonly x1: number;
  readonly y0: number;
  readonly y1: number;
  /** Whether the header gave that range from its end to its start. */
  readonly flipX?: boolean;
  readonly flipY?: boolean;
}

export const widthOf = ({ x0, x1 }: Section): number => x1 - x0;
export const heightOf = ({ y0, y1 }: Section): number => y1 - y0;
export const areaOf = (section: Section): number => widthOf(section) * heightOf(section);
export const wholeOf = ({ width, height }: ImageShape): Section => ({ x0: 0, x1: width, y0: 0, y1: height });

/** Reads an IRAF section such as `[1:1024,1:1024]`. */
export function parseSection(text: string | undefined): Section | undefined {
  const match = /^\[?(\d+):(\d+),(\d+):(\d+)\]?$/.exec(text?.replace(/\s/g, "") ?? "");
  if (!match) return undefined;
  const [a, b, c, d] = match.slice(1).map(Number) as [number, number, number, number];
  if (Math.min(a, b, c, d) === 0) return undefined;
  const [x0, x1, y0, y1] = [Math.min(a, b) - 1, Math.max(a, b), Math.min(c, d) - 1, Math.max(c, d)];
  return { x0, x1, y0, y1, flipX: a > b, flipY: c > d };
}

/** A section of an image. One that does not lie inside it is stale, left from before binning or trimming. */
export function sectionIn({ width, height }: ImageShape, text: string | undefined): Section | undefined {
  const section = parseSection(text?.replace(/\[\s*\*/, `[1:${width}`).replace(/\*\s*\]/, `1:${height}]`));
  return section && section.x1 <= width && section.y1 <= height ? section : undefined;
}

/** The smallest section that holds them all. */
export function sectionAround(sections: readonly Section[]): Section {
  const all = (side: "x0" | "x1" | "y0" | "y1"): number[] => sections.map((section) => section[side]);
  const [x0, y0] = [Math.min(...all("x0")), Math.min(...all("y0"))];
  return { x0, x1: Math.max(...all("x1")), y0, y1: Math.max(...all("y1")) };
}

export function overlap(a: Section, b: Section): boolean {
  return a.x0 < b.x1 && b.x0 < a.x1 && a.y0 < b.y1 && b.y0 < a.y1;
}

/** What a user may say of a camera's frames where their headers do not. */
export interface ReadoutOptions {
  /** A keyword, or a section such as `[1:1024,1:1024]`. */
  readonly dataSection?: string | undefined;
  /** Likewise, or `none`. */
  readonly overscanSection?: string | undefined;
  /** The ADU from which a pixel is saturated. */
  readonly saturation?: number | undefined;
}
