import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import { allComponents } from "@skybutler/daf-butler/internal";
import { cutOut } from "../fits/cut-out.ts";
import { openFitsImage } from "../fits/read.ts";
import { boxOf, type PixelBox } from "../geometry/box.ts";
import { FitsImage } from "../storage/index.ts";
import { WcsError } from "../wcs/errors.ts";
import { Wcs } from "../wcs/wcs.ts";

/** A stored image that has a WCS. Its box, its WCS and `read` all count pixels in the same way. */
export interface ImageOnSky {
  readonly box: PixelBox;
  readonly wcs: Wcs;
  read(part: PixelBox): Promise<FitsImage>;
}

/**
 * Reads where a dataset lies on the sky, and none of its pixels.
 * @throws {WcsError} if it has no WCS that we can read.
 */
export async function openOnSky(butler: Butler, ref: DatasetRef): Promise<ImageOnSky> {
  const components = allComponents(ref.datasetType.storageClass);
  if (!("wcs" in components)) {
    const image = await openFitsImage(await butler.openSource(ref));
    return { box: boxOf(image), wcs: new Wcs(image.header, image), read: (part) => cutOut(image, part) };
  }
  const componentOf = (name: string): DatasetRef =>
    ref.withDatasetType(ref.datasetType.makeComponent(name, components[name]!));
  const wcs = await butler.get<Wcs | null>(componentOf("wcs"));
  if (!wcs) throw new WcsError("It has no WCS.");
  return {
    box: await butler.get<PixelBox>(componentOf("bbox")),
    wcs,
    read: (bbox) => butler.get(ref, { storageClass: FitsImage, parameters: { bbox } }),
  };
}
