// What a mosaic made of each file.
import type { Butler } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { type Match, offsetOf } from "../coadd/match.ts";
import type { LeftOutFile } from "../ingest/files.ts";
import type { Recipe } from "./prepare.ts";
import type { ImageScan } from "./scan.ts";

/** How an image entered its band's coadd. */
export interface UsedImage {
  /** Its path, followed by `[n]` for one of several extensions. */
  readonly file: string;
  readonly band: string;
  /** What it was multiplied by, and what was then added at its middle. */
  readonly gain: number;
  readonly offset: number;
  /** In the coadd's unit; `null` for an image that overlaps no other. */
  readonly noise: number | null;
  /** What was found in it or with it, such as `variance from ERR` or `zero padding`. */
  readonly notes: readonly string[];
}

/** A repository keeps this as the dataset `mosaic_summary`. */
export interface MosaicSummary {
  readonly used: UsedImage[];
  readonly leftOut: LeftOutFile[];
}

function notesOf({ padding, saturation, flags, noise }: Recipe): string[] {
  const marks = flags.filter(({ from }) => from.role === "flags" || from.role === "mask");
  const isWeight = noise?.from.role === "weight" || noise?.from.role === "coverage";
  return [
    ...marks.map(({ from, badAt }) => `mask from ${from.label}${badAt === "zero" ? " (where 1 is good)" : ""}`),
    ...(noise ? [`${isWeight ? "weights" : "variance"} from ${noise.from.label}`] : []),
    ...(saturation === undefined ? [] : ["saturated pixels"]),
    ...(padding ? ["zero padding"] : []),
  ];
}

/** The matches that a collection shows, or with `all` also those that later runs hide. */
export async function readMatchTables(butler: Butler, collection: string, all = false): Promise<Match[]> {
  const refs = await butler
    .query()
    .datasets("background_match", [collection], { findFirst: !all })
    .orderBy("band", "tract")
    .toArray();
  const matches: Match[] = [];
  for (const ref of refs) matches.push(await butler.get<Match>(ref));
  return matches;
}

export function summarize({ visits, leftOut }: ImageScan, matches: readonly Match[]): MosaicSummary {
  const matched = groupBy(
    matches.flatMap(({ images }) => images),
    ({ name }) => name,
  );
  const refused = groupBy(
    matches.flatMap((match) => match.leftOut ?? []),
    ({ name }) => name,
  );
  const summary: MosaicSummary = { used: [], leftOut: [...leftOut] };
  for (const { file: path, instrument, visit, band, images } of visits) {
    for (const [detector, { hdu, recipe }] of images.entries()) {
      const [name, file] = [`${instrument}/${visit}/${detector}`, images.length > 1 ? `${path}[${hdu}]` : path];
      const match = matched.get(name)?.[0];
      const cause = refused.get(name)?.[0]?.cause ?? "It has no data on the skymap.";
      if (match)
        summary.used.push({
          file,
          band,
          gain: match.gain,
          offset: offsetOf(match),
          noise: match.noise,
          notes: notesOf(recipe),
        });
      // The colours of one image would each say the same.
      else if (summary.leftOut.at(-1)?.file !== file) summary.leftOut.push({ file, cause });
    }
  }
  return summary;
}
