import { InvalidArgumentError } from "@skybutler/daf-butler";
import { copyOverlap, type PixelBox } from "../geometry/box.ts";
import { Scratch } from "../loops/index.ts";
import { type FitsImage, type ImageRows, readRows } from "./image.ts";
import { loadImage } from "./read.ts";
import { shiftWcs } from "./shift-wcs.ts";

/** The pixels of a box that lies inside the image. Only its rows are read, and no more than a strip is held besides. */
export async function readBox(
  image: ImageRows,
  box: PixelBox,
  out: Float32Array = new Float32Array(box.width * box.height),
  plane = 0,
): Promise<Float32Array> {
  const { width } = image;
  if (box.width === width) return readRows(image, box.y, out, plane);
  if (image.readBox && plane === 0) {
    const pixels = await image.readBox(box, out);
    if (pixels !== out) out.set(pixels);
    return out;
  }
  const rows = Math.ceil(2 ** 21 / width);
  for (let y = box.y; y < box.y + box.height; y += rows) {
    using scratch = new Scratch();
    const height = Math.min(rows, box.y + box.height - y);
    copyOverlap(await readRows(image, y, scratch.floats(width * height), plane), { x: 0, y, width, height }, out, box);
  }
  return out;
}

/** A box of an image, of all its planes and of its mask and variance, with its WCS moved along. Nothing is read yet. */
export function viewBox(image: ImageRows, box: PixelBox): ImageRows {
  const { x, y, width, height } = box;
  const isWhole = [x, y, width, height].every((value) => Number.isInteger(value) && value >= 0);
  if (!isWhole || x + width > image.width || y + height > image.height) {
    throw new InvalidArgumentError(
      `${width} x ${height} pixels from (${x}, ${y}) do not lie inside an image of ${image.width} x ${image.height}.`,
    );
  }
  const { mask, variance } = image;
  const inParent = (part: PixelBox): PixelBox => ({ ...part, x: x + part.x, y: y + part.y });
  const read = (part: PixelBox, plane: number, into?: Float32Array): Promise<Float32Array> =>
    readBox(image, inParent(part), into?.length === part.width * part.height ? into : undefined, plane);
  return {
    header: shiftWcs(image.header, box),
    width,
    height,
    planes: image.planes,
    read: (start, stop, plane = 0, into = undefined) =>
      read({ x: 0, y: start, width, height: stop - start }, plane, into),
    readBox: (part, into) => read(part, 0, into),
    ...(mask && { mask: { ...mask, read: (part, plane, into) => mask.read(inParent(part), plane, into) } }),
    ...(variance && { variance: viewBox(variance, box) }),
  };
}

/** One plane of a cube as an image of its own. Nothing is read yet. */
export function viewPlane(image: ImageRows, plane: number): ImageRows {
  if (image.planes === 1) return image;
  const { header, width, height, mask, variance } = image;
  return {
    header,
    width,
    height,
    planes: 1,
    read: (start, stop, _, into) => image.read(start, stop, plane, into),
    ...(plane === 0 && image.readBox && { readBox: image.readBox }),
    ...(mask && { mask: { ...mask, read: (box, _, into) => mask.read(box, plane, into) } }),
    ...(variance && { variance: viewPlane(variance, plane) }),
  };
}

/**
 * A rectangle of an image's first plane, with its mask and variance, and with every WCS moved along. Only the rows
 * that it needs are read.
 */
export async function cutOut(image: ImageRows, box: PixelBox): Promise<FitsImage> {
  return loadImage(viewBox(viewPlane(image, 0), box));
}
