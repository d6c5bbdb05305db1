import { ButlerError } from "@skybutler/daf-butler";
import { boxAround, boxOf, intersectBoxes, type PixelBox, uniteBoxes } from "../geometry/box.ts";
import { cellScale, type HipsLevel } from "../hips/level.ts";
import { pointsOf } from "../skymap/fields.ts";
import type { SkyMap } from "../skymap/sky-map.ts";
import type { ScannedVisit } from "./scan.ts";

/** The most that a mosaic or a HiPS may write unless it is allowed more, in gigabytes. */
export const DEFAULT_MAX_SIZE = 10;

/** A request that would write more than it was allowed to. */
export class OutputTooLargeError extends ButlerError {
  override readonly name = "OutputTooLargeError";
  readonly code = "OUTPUT_TOO_LARGE";
}

/** The disk that a HiPS of an area in square arcseconds takes: in the repository, and exported with its lower orders. */
export function hipsBytes(area: number, level: HipsLevel): number {
  return (4 + (4 / 3) * (4 + 1)) * (area / cellScale(level) ** 2);
}

/** Roughly what a mosaic writes, in bytes: warps, coadds and tiles, and their exported copies. */
export function mosaicBytes(visits: readonly ScannedVisit[], skyMap: SkyMap, level: HipsLevel): number {
  const images = visits.flatMap(({ band, images }) =>
    images.map((image) => ({ band, image, points: pointsOf(image) })),
  );
  const hasPlanes = images.some(({ image }) => image.recipe.noise !== undefined);
  let bytes = 0;
  for (const tract of skyMap.tracts) {
    const locate = tract.wcs.locatorFor(tract);
    const bands = new Map<string, PixelBox[]>();
    for (const { band, points } of images) {
      const places = points.flatMap((point) => locate(point) ?? []);
      const box = places.length > 0 && intersectBoxes(boxAround(places), boxOf(tract));
      if (box) bands.set(band, [...(bands.get(band) ?? []), box]);
    }
    for (const boxes of bands.values()) {
      const warped = boxes.reduce((sum, { width, height }) => sum + width * height, 0);
      const { width, height } = uniteBoxes(boxes);
      const covered = Math.min(warped, width * height);
      // With its mask and variance, a pixel of a coadd takes 9 bytes.
      bytes +=
        (hasPlanes ? 9 : 4) * warped +
        9 * (covered + width * height) +
        hipsBytes(covered * tract.wcs.pixelScale ** 2, level);
    }
  }
  return bytes;
}

/** @throws OutputTooLargeError, whose message ends in `advice` on how to ask for less. */
export function checkSize(bytes: number, gigabytes: number, advice: string): void {
  if (bytes <= gigabytes * 1e9) return;
  const [unit, size] = bytes >= 1e12 ? ["TB", 1e12] : bytes >= 1e9 ? ["GB", 1e9] : ["MB", 1e6];
  const rounded = (value: number): string =>
    value.toLocaleString("en", { maximumSignificantDigits: 2, useGrouping: false });
  throw new OutputTooLargeError(
    `This would write about ${rounded(bytes / size)} ${unit}, which is over the limit of ${gigabytes} GB. ` +
      `${advice} Or allow it with --max-size ${rounded((1.1 * bytes) / 1e9)}.`,
  );
}
