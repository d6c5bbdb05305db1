import {
  type FitsCard,
  type FitsHdu,
  isCatalogHeader,
  listFitsHdus,
  openFitsImage,
  readCatalog,
  readFitsTable,
  renderPreview,
} from "@skybutler/analysis-tools";
import type { ByteSource } from "@skybutler/daf-butler";
import type { Preview, Shown } from "../protocol.ts";
import { holdValues } from "./tables.ts";

const LONGEST_SIDE = 1200;

function lineOf({ keyword, value, comment }: FitsCard): string {
  if (["COMMENT", "HISTORY", ""].includes(keyword)) return `${keyword.padEnd(8)}${value ?? comment ?? ""}`;
  const text =
    typeof value === "string" ? `'${value}'` : typeof value === "boolean" ? (value ? "T" : "F") : String(value ?? "");
  return `${keyword.padEnd(8)}= ${comment ? `${text.padEnd(20)} / ${comment}` : text}`;
}

async function show(
  source: ByteSource,
  { index, kind, header }: FitsHdu,
  planes: readonly string[] | undefined,
): Promise<Shown> {
  if (kind === "table" && index === 1 && isCatalogHeader(header))
    return { kind, table: holdValues(await readCatalog(source)) };
  if (kind === "table") return { kind, table: holdValues((await readFitsTable(source, { hdu: index })).table) };
  if (kind === "other") return { kind: "none", reason: "This part of the file has only a header." };
  const image = await openFitsImage(source, { hdu: index });
  const drawn = await renderPreview(image, { longestSide: LONGEST_SIDE, planes });
  const notes = [
    `${image.width} × ${image.height} pixels`,
    image.planes > 1 && `first of ${image.planes} planes`,
    drawn.binning > 1 && `binned ${drawn.binning} × ${drawn.binning}`,
    "arcsinh stretch",
  ];
  const picture = new Blob([drawn.png as Uint8Array<ArrayBuffer>], { type: "image/png" });
  return { kind, picture, caption: notes.filter(Boolean).join(", "), planes: drawn.planes };
}

/** One HDU of a FITS file; by default the first that has data. `planes` chooses what is drawn of its mask. */
export async function previewFits(
  source: ByteSource,
  part: number | undefined,
  planes?: readonly string[],
): Promise<Preview> {
  const hdus = await listFitsHdus(source);
  const hdu = hdus[part ?? -1] ?? hdus.find(({ kind }) => kind !== "other") ?? hdus[0]!;
  return {
    shown: await show(source, hdu, planes),
    parts: hdus.map(
      ({ index, kind, header }) => `HDU ${index}: ${header.text("EXTNAME") ?? (kind === "other" ? "header" : kind)}`,
    ),
    part: hdu.index,
    header: hdu.header.cards.map(lineOf).join("\n"),
  };
}
