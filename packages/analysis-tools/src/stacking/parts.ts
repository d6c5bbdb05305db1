// A deep stack is the longest step of a reduction, so its rows are shared out among several quanta.
import { COLORS } from "../calibration/bayer.ts";
import { viewPlane } from "../fits/cut-out.ts";
import type { FitsImage, ImageRows } from "../fits/image.ts";
import { MASK_BITS } from "../fits/mask.ts";
import { loadImage } from "../fits/read.ts";
import type { ImageShape } from "../geometry/box.ts";
import type { Alignment } from "./align.ts";
import { type StackedImage, stackImages } from "./stack.ts";

/** How many parts a stack of so many frames is made in. It does not depend on the cores, so results do not either. */
export function partCount(frames: number): number {
  return frames < 8 ? 1 : frames < 32 ? 2 : frames < 128 ? 4 : 8;
}

/** The first row of a part, and that of the next. */
export function rowsOfPart({ height }: ImageShape, part: number, count: number): [start: number, stop: number] {
  return [Math.round((part * height) / count), Math.round(((part + 1) * height) / count)];
}

export function emptyImage(width: number, height: number, planes: number, hasVariance: boolean): StackedImage {
  const size = width * height * planes;
  const variance = hasVariance ? new Float32Array(size) : undefined;
  return {
    width,
    height,
    pixels: new Float32Array(size),
    variance,
    mask: { bits: MASK_BITS, pixels: new Uint8Array(size) },
  };
}

function copyInto(whole: StackedImage, part: StackedImage | FitsImage, at: number): void {
  whole.pixels.set(part.pixels, at);
  whole.mask.pixels.set(part.mask!.pixels, at);
  whole.variance?.set(part.variance!, at);
}

/** Some rows of a stack. Those of colour frames have a plane for each colour. */
export async function stackPart(
  images: readonly ImageRows[],
  alignment: Alignment,
  sigmas: number,
  rows: readonly [number, number],
): Promise<StackedImage & { planes: number }> {
  if (!alignment.colors) return { ...(await stackImages(images, alignment, { sigmas, rows })), planes: 1 };
  let cube: StackedImage | undefined;
  for (const [plane, color] of COLORS.entries()) {
    const image = await stackImages(images, alignment, { sigmas, rows, color });
    cube ??= emptyImage(image.width, image.height, COLORS.length, image.variance !== undefined);
    copyInto(cube, image, plane * image.pixels.length);
  }
  return { ...cube!, planes: COLORS.length };
}

/** One plane of a whole stack, from the `parts` that exist, by their first rows. The rows of any other are stacked here. */
export async function joinParts(
  images: readonly ImageRows[],
  alignment: Alignment,
  sigmas: number,
  parts: ReadonlyMap<number, ImageRows>,
  plane: number,
): Promise<StackedImage> {
  const color = alignment.colors && COLORS[plane];
  if (parts.size === 0) return stackImages(images, alignment, { sigmas, color });
  const { width, height } = alignment.grid ?? images[0]!;
  const hasVariance = images.every(({ variance }) => variance);
  const whole = emptyImage(width, height, 1, hasVariance);
  for (let start = 0; start < height; ) {
    const made = parts.get(start);
    const stop = Math.min(height, ...[...parts.keys()].filter((first) => first > start));
    const part = await (made
      ? loadImage(viewPlane(made, plane))
      : stackImages(images, alignment, { sigmas, color, rows: [start, stop] }));
    copyInto(whole, part, start * width);
    start += part.height;
  }
  return whole;
}
