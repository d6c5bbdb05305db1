// How a butler writes and reads a dataset of the storage class FitsImage.
import {
  type ByteSource,
  type DatasetRef,
  InvalidArgumentError,
  type LendingChunks,
  type ReadParameters,
} from "@skybutler/daf-butler";
import type { PixelBox } from "../geometry/box.ts";
import { componentOfImage } from "./components.ts";
import { viewBox } from "./cut-out.ts";
import type { FitsImage, ImageRows } from "./image.ts";
import { loadImage, loadMask, openFitsImage } from "./read.ts";
import { sealed } from "./seal.ts";
import { storedChunks } from "./uniform-planes.ts";

/** Calibrated frames are many, and are read in parts. Other images are exported as they lie, and should not vary by run. */
export function writeStored(image: FitsImage, ref: DatasetRef | undefined): LendingChunks {
  const file = storedChunks(image);
  return image.variance && ref?.dataId.has("exposure") ? sealed(file, ref.id) : file;
}

async function openPart(source: ByteSource, { rows, bbox }: ReadParameters): Promise<ImageRows> {
  const image = await openFitsImage(source);
  if (rows !== undefined && bbox !== undefined)
    throw new InvalidArgumentError('Give the parameter "rows" or the parameter "bbox", not both.');
  if (bbox !== undefined) {
    if (typeof bbox !== "object" || bbox === null || !["x", "y", "width", "height"].every((key) => key in bbox))
      throw new InvalidArgumentError('The parameter "bbox" is { x, y, width, height }, counted from 0.');
    return viewBox(image, bbox as PixelBox);
  }
  if (rows === undefined) return image;
  if (!Array.isArray(rows) || rows.length !== 2)
    throw new InvalidArgumentError('The parameter "rows" is [start, stop], counted from 0.');
  const [start, stop] = rows as [number, number];
  return viewBox(image, { x: 0, y: start, width: image.width, height: stop - start });
}

export async function readStored(source: ByteSource, parameters: ReadParameters): Promise<FitsImage> {
  return loadImage(await openPart(source, parameters));
}

/** Reads one plane and leaves the others on disk. It gives `null` for a plane that the file lacks. */
export async function readStoredComponent(
  source: ByteSource,
  component: string,
  parameters: ReadParameters,
): Promise<FitsImage | null> {
  const { mask, variance, ...science } = await openPart(source, parameters);
  if (component === "variance") return variance ? loadImage(variance) : null;
  if (component !== "mask") return loadImage(science);
  if (!mask) return null;
  const { header, width, height, planes } = science;
  const flags = await loadMask(mask, science);
  return componentOfImage({ header, width, height, planes, pixels: new Float32Array(), mask: flags }, "mask");
}
