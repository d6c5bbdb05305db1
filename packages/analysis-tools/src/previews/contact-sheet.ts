// Many stamps of one place side by side, each with north up and east to the left so that they can be compared.

import type { FitsImage } from "../fits/image.ts";
import { boxOf, copyOverlap } from "../geometry/box.ts";
import type { Point } from "../geometry/transform.ts";
import { binImage } from "../images/bin.ts";
import type { SkyPlace } from "../rubin/patches.ts";
import { Wcs } from "../wcs/wcs.ts";
import { greysOf } from "./greys.ts";
import { type Canvas, CHARACTER_WIDTH, drawText, fillRectangle, LINE_HEIGHT } from "./lettering.ts";

/** In pixels of the sheet. */
const SIDE = 216;
const GAP = 10;
const TITLE_HEIGHT = 4 * LINE_HEIGHT;
const BACKGROUND = 56;
const CAPTION_CHARACTERS = SIDE / CHARACTER_WIDTH;
const MAX_CAPTION_LINES = 4;
const MIN_COLUMNS = 3;

/** The picture of one stamp, and the words under it. */
export interface SheetEntry {
  readonly picture: Uint8Array;
  readonly caption: readonly string[];
}

/** The part of a stamp that lies in a square of `size` arcseconds around a place, as a picture for a sheet. */
export function sheetPicture(stamp: FitsImage, { ra, dec, size }: SkyPlace & { size: number }): Uint8Array {
  const wcs = new Wcs(stamp.header, stamp);
  const middle = (SIDE - 1) / 2;
  const view = Wcs.northUp({ ra, dec, centre: { x: middle, y: middle }, pixelScale: size / SIDE });
  const binning = Math.max(1, Math.floor(Math.min(stamp.width, stamp.height) / SIDE));
  const small = binImage(stamp, binning);
  const greys = greysOf(small);
  const inStamp = (x: number, y: number): Point => {
    const place = view.pixelToVector(x, y);
    return (place && wcs.vectorToPixel(place)) ?? { x: NaN, y: NaN };
  };
  // Over a stamp, a straight line on one grid is as good as straight on the other.
  const [centre, right, up] = [inStamp(middle, middle), inStamp(middle + 1, middle), inStamp(middle, middle + 1)];
  const picture = new Uint8Array(SIDE * SIDE);
  for (let row = 0; row < SIDE; row++) {
    for (let column = 0; column < SIDE; column++) {
      const [across, above] = [column - middle, middle - row];
      const x = Math.floor((centre.x + across * (right.x - centre.x) + above * (up.x - centre.x) + 0.5) / binning);
      const y = Math.floor((centre.y + across * (right.y - centre.y) + above * (up.y - centre.y) + 0.5) / binning);
      if (x >= 0 && y >= 0 && x < small.width && y < small.height)
        picture[row * SIDE + column] = greys[y * small.width + x]!;
    }
  }
  return picture;
}

/** Puts words on lines that fit under a picture. */
function wrap(words: readonly string[]): string[] {
  const lines: string[] = [];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && longer.length <= CAPTION_CHARACTERS) lines[lines.length - 1] = longer;
    else lines.push(word.length > CAPTION_CHARACTERS ? `${word.slice(0, CAPTION_CHARACTERS - 3)}...` : word);
  }
  return lines.slice(0, MAX_CAPTION_LINES);
}

/** A PNG of the pictures in a grid, under a title and a line of smaller text. Two ticks point at each one's centre. */
export async function renderContactSheet(
  title: string,
  subtitle: string,
  entries: readonly SheetEntry[],
): Promise<Uint8Array> {
  const captions = entries.map(({ caption }) => wrap(caption));
  const columns = Math.max(Math.min(MIN_COLUMNS, entries.length), Math.ceil(Math.sqrt(entries.length)));
  const cellHeight = SIDE + 4 + LINE_HEIGHT * Math.max(...captions.map((lines) => lines.length)) + GAP;
  const textWidth = CHARACTER_WIDTH * Math.max(2 * title.length, subtitle.length);
  const width = Math.max(columns * (SIDE + GAP), textWidth + GAP) + GAP;
  const height = TITLE_HEIGHT + Math.ceil(entries.length / columns) * cellHeight;
  const canvas: Canvas = { width, height, data: new Uint8Array(width * height).fill(BACKGROUND) };
  drawText(canvas, title, GAP, GAP - 2, 2);
  drawText(canvas, subtitle, GAP, GAP + 18);
  for (const [n, { picture }] of entries.entries()) {
    const [x, y] = [GAP + (n % columns) * (SIDE + GAP), TITLE_HEIGHT + Math.floor(n / columns) * cellHeight];
    copyOverlap(picture, { x, y, width: SIDE, height: SIDE }, canvas.data, boxOf(canvas));
    fillRectangle(canvas, x + SIDE / 2, y, 1, GAP, 255);
    fillRectangle(canvas, x, y + SIDE / 2, GAP, 1, 255);
    for (const [line, text] of captions[n]!.entries()) drawText(canvas, text, x, y + SIDE + 4 + line * LINE_HEIGHT);
  }
  const { encode } = await import("fast-png");
  return encode({ ...canvas, channels: 1 });
}
