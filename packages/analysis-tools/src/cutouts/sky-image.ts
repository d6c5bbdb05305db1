import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import { allComponents } from "@skybutler/daf-butler/internal";
import { cutOut } from "../fits/cut-out.ts";
import type { ExactImage } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { boxOf, type PixelBox } from "../geometry/box.ts";
import type { Exposure } from "../rubin/exposure.ts";
import { WcsError } from "../wcs/errors.ts";
import { Wcs } from "../wcs/wcs.ts";

/** A stored image that has a WCS. Its box, its WCS and `read` all count pixels in the same way. */
export interface ImageOnSky {
  readonly box: PixelBox;
  readonly wcs: Wcs;
  read(part: PixelBox): Promise<ExactImage>;
}

/**
 * Reads where a dataset lies on the sky, and none of its pixels.
 * @throws {WcsError} if it has no WCS that we can read.
 */
export async function openOnSky(butler: Butler, ref: DatasetRef): Promise<ImageOnSky> {
  const components = allComponents(ref.datasetType.storageClass);
  if (!("wcs" in components)) {
    const image = await openFitsImage(await butler.openSource(ref));
    const read = async (part: PixelBox): Promise<ExactImage> => ({
      ...(await cutOut(image, part)),
      exactPixels: await image.readDoubles?.(part),
      exactVariance: await image.variance?.readDoubles?.(part),
    });
    return { box: boxOf(image), wcs: new Wcs(image.header, image), read };
  }
  const componentOf = (name: string): DatasetRef =>
    ref.withDatasetType(ref.datasetType.makeComponent(name, components[name]!));
  const wcs = await butler.get<Wcs | null>(componentOf("wcs"));
  if (!wcs) throw new WcsError("It has no WCS.");
  return {
    box: await butler.get<PixelBox>(componentOf("bbox")),
    wcs,
    async read(bbox): Promise<ExactImage> {
      const exposure = await butler.get<Exposure>(ref, { parameters: { bbox } });
      const { image, variance } = exposure;
      return { ...exposure.toFitsImage(), exactPixels: image.exactPixels, exactVariance: variance.exactPixels };
    },
  };
}
