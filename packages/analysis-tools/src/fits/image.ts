import { boxOf, copyOverlap, type ImageShape, type PixelBox } from "../geometry/box.ts";
import type { Scratch } from "../loops/index.ts";
import type { FitsHeader } from "./header.ts";
import { type Mask, type MaskPixels, type MaskRows, maskArray } from "./mask.ts";
import { varianceHeader } from "./plane-headers.ts";

/** Pixels row by row, in the order of the file. NaN means no data. */
export interface Image extends ImageShape {
  readonly pixels: Float32Array;
}

/** What is known of a FITS image before its pixels are read. */
export interface FitsImageInfo extends ImageShape {
  readonly header: FitsHeader;
  /** 1, except for a cube. */
  readonly planes: number;
}

/** A FITS image in memory, with BSCALE, BZERO and BLANK applied. A cube's planes follow one another in `pixels`. */
export interface FitsImage extends FitsImageInfo, Image {
  /** The flags of each pixel, if the image has any. */
  readonly mask?: Mask | undefined;
  /** The variance of each pixel, in the square of the image's unit, if it is known. */
  readonly variance?: Float32Array | undefined;
  /** If set, the variance is written in half the space, as up to 65,534 steps of this size. */
  readonly varianceStep?: number | undefined;
}

/** An image that also has as doubles any plane whose values 32-bit floats may round. */
export interface ExactImage extends FitsImage {
  readonly exactPixels?: Float64Array | undefined;
  readonly exactVariance?: Float64Array | undefined;
}

/** An image whose pixels are read on demand. */
export interface ImageRows extends FitsImageInfo {
  /** The flags of each pixel, if the image has any. */
  readonly mask?: MaskRows | undefined;
  /** The variance of each pixel as an image of the same shape, if it is known. */
  readonly variance?: ImageRows | undefined;
  /**
   * The rows from `start` up to but not including `stop`, counted from 0. The caller may change the array. `into` is
   * one of the right length, which may be filled and returned to spare making another.
   */
  read(start: number, stop: number, plane?: number, into?: Float32Array): Promise<Float32Array>;
  /** A box of the first plane, where that is quicker than reading its rows. The box must lie inside the image. */
  readBox?(box: PixelBox, into?: Float32Array): Promise<Float32Array>;
  /** @internal A box of a file's first plane as doubles, or nothing if the file's type fits in 32-bit floats. */
  readDoubles?(box: PixelBox): Promise<Float64Array | undefined>;
  /** @internal A view of `length` pixels from the row `start` on, for an image in memory. It must not be changed. */
  lend?(start: number, length: number, plane: number): Float32Array;
}

/** Fills `out` with as many rows as it holds, from `start` on. */
export async function readRows(
  image: Pick<ImageRows, "width" | "read">,
  start: number,
  out: Float32Array,
  plane = 0,
): Promise<Float32Array> {
  const pixels = await image.read(start, start + out.length / image.width, plane, out);
  if (pixels !== out) out.set(pixels);
  return out;
}

function maskRowsOf({ bits, pixels }: Mask, { width, height }: ImageShape): MaskRows {
  const bytes = pixels.BYTES_PER_ELEMENT as MaskRows["bytes"];
  return {
    bits,
    bytes,
    async read(box, plane = 0, into = undefined): Promise<MaskPixels> {
      const out = maskArray(bytes, box.width * box.height, into);
      return copyOverlap(pixels.subarray(plane * height * width), boxOf({ width, height }), out, box);
    },
  };
}

/** Serves an image in memory to code that reads strips. */
export function rowsOf({ pixels, mask, variance, ...info }: FitsImage): ImageRows {
  const { width, height } = info;
  return {
    ...info,
    ...(mask && { mask: maskRowsOf(mask, info) }),
    ...(variance && { variance: rowsOf({ ...info, header: varianceHeader(info.header), pixels: variance }) }),
    async read(start, stop, plane = 0, into = undefined): Promise<Float32Array> {
      const rows = pixels.subarray((plane * height + start) * width, (plane * height + stop) * width);
      if (into?.length !== rows.length) return rows.slice();
      into.set(rows);
      return into;
    },
  };
}

/** An image of one plane, without mask or variance, whose pixels come from a function that reads any box of it. */
export function rowsFromBoxes(
  { header, width, height }: Omit<FitsImageInfo, "planes">,
  readBox: NonNullable<ImageRows["readBox"]>,
): ImageRows {
  const read: ImageRows["read"] = (start, stop, _, into) =>
    readBox({ x: 0, y: start, width, height: stop - start }, into);
  return { header, width, height, planes: 1, read, readBox };
}

/** Like `rowsOf`, but readers may also get views of the pixels instead of copies, so nobody may change them. */
export function lendingRowsOf(image: FitsImage): ImageRows {
  const { width, height, pixels } = image;
  const lend = (start: number, length: number, plane: number): Float32Array =>
    pixels.subarray((plane * height + start) * width).subarray(0, length);
  return { ...rowsOf(image), lend };
}

/** @internal `length` pixels from the row `start` on. They must not be changed, and last as long as `scratch`. */
export async function borrowRows(
  image: Pick<ImageRows, "width" | "read" | "lend">,
  start: number,
  length: number,
  scratch: Scratch,
  plane = 0,
): Promise<Float32Array> {
  return image.lend?.(start, length, plane) ?? readRows(image, start, scratch.floats(length), plane);
}
