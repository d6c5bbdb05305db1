import { readBox } from "../fits/cut-out.ts";
import type { FitsImage, ImageRows } from "../fits/image.ts";
import { boxOf, copyOverlap, hasData, intersectBoxes, type PixelBox, relativeTo, uniteBoxes } from "../images/box.ts";
import { Wcs } from "../wcs/wcs.ts";
import type { PixelMap } from "./cells.ts";
import type { Kernel } from "./kernels.ts";
import { movedTo } from "./pieces.ts";
import { blankInfinities, fillCells, planCells } from "./reproject.ts";

const ZERO_POINTS = ["MAGZERO", "MAGZP", "PHOTZP"];

export interface WarpOptions {
  /** The default is `lanczos3`. */
  readonly kernel?: Kernel;
}

type Piece = { readonly box: PixelBox; readonly pixels: Float32Array };

/** Without its blank rows and columns; `undefined` if there is nothing else. */
function trimmed({ box, pixels }: Piece): Piece | undefined {
  const { width, height } = box;
  const rowHasData = (y: number): boolean => hasData(pixels.subarray(y * width, (y + 1) * width));
  const columnHasData = (x: number): boolean => {
    for (let i = x; i < pixels.length; i += width) if (!Number.isNaN(pixels[i])) return true;
    return false;
  };
  let [left, right, bottom, top] = [0, width, 0, height];
  while (bottom < top && !rowHasData(bottom)) bottom++;
  if (bottom === top) return undefined;
  while (!rowHasData(top - 1)) top--;
  while (!columnHasData(left)) left++;
  while (!columnHasData(right - 1)) right--;
  const kept = { x: box.x + left, y: box.y + bottom, width: right - left, height: top - bottom };
  if (kept.width === width) return { box: kept, pixels: pixels.subarray(bottom * width, top * width) };
  const out = new Float32Array(kept.width * kept.height);
  copyOverlap(pixels, box, out, kept);
  return { box: kept, pixels: out };
}

async function resampled(source: ImageRows, target: Wcs, area: PixelBox, kernel: Kernel): Promise<Piece | undefined> {
  const wcs = new Wcs(source.header, source);
  const offset = target.offsetOf(wcs);
  if (offset) {
    const box = intersectBoxes(boxOf(source, offset), area);
    return box && { box, pixels: blankInfinities(await readBox(source, relativeTo(box, offset))) };
  }
  const locate = wcs.locatorFor(source);
  const map: PixelMap = (x, y) => {
    const vector = target.pixelToVector(x, y);
    return vector && locate(vector);
  };
  const how = { source, map, kernel, sourceScale: wcs.pixelScale, outputScale: target.pixelScale };
  const cells = planCells(how, area);
  if (cells.length === 0) return undefined;
  const box = uniteBoxes(cells);
  const pixels = new Float32Array(box.width * box.height).fill(NaN);
  await fillCells(how, cells, pixels, box);
  return { box, pixels };
}

/**
 * Resamples an image onto a box of another grid, keeping surface brightness. The result is cut down to its data, and is
 * `undefined` if there is none. An image that lies on that grid already is copied.
 */
export async function warpImage(
  source: ImageRows,
  target: Wcs,
  area: PixelBox,
  { kernel = "lanczos3" }: WarpOptions = {},
): Promise<FitsImage | undefined> {
  const whole = await resampled(source, target, area, kernel);
  const piece = whole && trimmed(whole);
  if (!piece) return undefined;
  const header = movedTo(target.header, piece.box).with({
    BUNIT: source.header.text("BUNIT"),
    MAGZERO: ZERO_POINTS.map((keyword) => source.header.number(keyword)).find((value) => value! > 0 && value! < 60),
    SRCSCALE: [new Wcs(source.header).pixelScale, "[arcsec] the pixels that the values refer to"],
  });
  return { header, width: piece.box.width, height: piece.box.height, planes: 1, pixels: piece.pixels };
}
