// What the report of a mosaic says. It is made from the same summary that the terminal prints.
import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { counted, groupBy } from "@skybutler/daf-butler/internal";
import type { Finding, FindingPicture, FindingPlot } from "@skybutler/pipe-base";
import { leftOutFindings, rounded } from "../stacking/findings.ts";
import type { ExportedCoadd } from "./export-coadds.ts";
import type { MosaicSummary, UsedImage } from "./summary.ts";

const MEASURES = { gain: "Gain", offset: "Offset", noise: "Noise" } as const;

/** The repository holds a coadd only in patches, so the picture of the whole is the one that was exported. */
async function pictureOf({ path, width, height }: ExportedCoadd): Promise<FindingPicture> {
  const file = path.replace(/fits$/, "png");
  return { png: await readFile(file, "base64"), caption: `${basename(path)}, ${width} × ${height} pixels` };
}

function plotsOf(images: readonly UsedImage[]): FindingPlot[] {
  const [x, labels] = [images.map((_, at) => at + 1), images.map(({ file }) => file)];
  return Object.entries(MEASURES).map(([key, title]) => ({
    title,
    xLabel: "Image",
    yIncludes: [0],
    series: [{ x, y: images.map((image) => rounded(image[key as keyof typeof MEASURES])), labels }],
  }));
}

/** A finding for each band, with the picture of its coadd, and one for the files that were left out. */
export async function mosaicFindings(
  { used, leftOut }: MosaicSummary,
  coadds: readonly ExportedCoadd[],
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [band, images] of groupBy(used, (image) => image.band)) {
    const rows = images.map(({ file, gain, offset, noise, notes }) => [
      file,
      ...[gain, offset, noise].map(rounded),
      notes.join(", "),
    ]);
    findings.push({
      title: `Mosaic in ${band}`,
      verdict: { level: "good", text: `${counted(images.length, "image")} used.` },
      pictures: await Promise.all(coadds.filter((coadd) => coadd.band === band).map(pictureOf)),
      plots: images.length > 2 ? plotsOf(images) : [],
      tables: [
        { title: "Images used", columns: ["File", ...Object.values(MEASURES), "Notes"], rows, isProminent: true },
      ],
    });
  }
  return [...findings, ...leftOutFindings(leftOut)];
}
