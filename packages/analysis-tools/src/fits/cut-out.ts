import { InvalidArgumentError } from "@skybutler/daf-butler";
import { copyOverlap, type PixelBox } from "../images/box.ts";
import type { FitsImage, ImageRows } from "./image.ts";

/** The pixels of a box that lies inside the image. Only its rows are read, and no more than a strip is held besides. */
export async function readBox(image: ImageRows, box: PixelBox): Promise<Float32Array> {
  if (box.width === image.width) return image.read(box.y, box.y + box.height);
  if (image.readBox) return image.readBox(box);
  const out = new Float32Array(box.width * box.height);
  const rows = Math.ceil(2 ** 21 / image.width);
  for (let y = box.y; y < box.y + box.height; y += rows) {
    const height = Math.min(rows, box.y + box.height - y);
    copyOverlap(await image.read(y, y + height), { x: 0, y, width: image.width, height }, out, box);
  }
  return out;
}

/** A rectangle of an image's first plane, with its WCS moved along. Only the rows that it needs are read. */
export async function cutOut(image: ImageRows, box: PixelBox): Promise<FitsImage> {
  const { x, y, width, height } = box;
  const isWhole = [x, y, width, height].every((value) => Number.isInteger(value) && value >= 0);
  if (!isWhole || x + width > image.width || y + height > image.height) {
    throw new InvalidArgumentError(
      `${width} x ${height} pixels from (${x}, ${y}) do not lie inside an image of ${image.width} x ${image.height}.`,
    );
  }
  const moved = (keyword: string, by: number): number | undefined =>
    image.header.card(keyword) && image.header.number(keyword)! - by;
  const header = image.header.with({ CRPIX1: moved("CRPIX1", x), CRPIX2: moved("CRPIX2", y) });
  return { header, width, height, planes: 1, pixels: await readBox(image, box) };
}
