import { type ImageScan, type ImageScanOptions, scanImages } from "@skybutler/analysis-tools/mosaic";
import { counted } from "@skybutler/daf-butler";
import { type CommandContext, option } from "../framework/index.ts";
import { withProgress } from "./progress.ts";

export const DEFAULT_MAX_SIZE = 10;

export const maxSizeOption = option
  .number("--max-size <gigabytes>", "Refuse to start if the output is expected to be larger.", { min: 0 })
  .default(DEFAULT_MAX_SIZE);

export const bandOption = option.text("--band <name>", "The band of all the images, whatever their headers say.");

export const colorOption = option.list(
  "--color <bands>",
  "The bands for red, green and blue, or for red and blue. By default they go by wavelength.",
);

/** Reads the images behind a progress bar. */
export function scanImagesWithProgress(
  locations: readonly string[],
  options: ImageScanOptions,
  context: CommandContext,
): Promise<ImageScan> {
  return withProgress(context, "Reading images", (onProgress) => scanImages(locations, { ...options, onProgress }));
}

export function imageIngestText({ added, known }: { added: number; known: number }, run: string): string {
  const rest = known > 0 ? `; ${known} ${known === 1 ? "was" : "were"} there already` : "";
  return `Ingested ${counted(added, "new image")} into ${run}${rest}.`;
}

/** A size on the sky, given in arcseconds, in the unit that suits it. */
export function angleText(arcseconds: number): string {
  const [unit, size] = arcseconds < 60 ? ["arcsec", 1] : arcseconds < 3600 ? ["arcmin", 60] : ["deg", 3600];
  return `${Number((arcseconds / size).toPrecision(3))} ${unit}`;
}
