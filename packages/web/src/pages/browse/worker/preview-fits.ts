import {
  type FitsCard,
  type FitsHdu,
  listFitsHdus,
  openFitsImage,
  readFitsTable,
  renderThumbnail,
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

async function show(source: ByteSource, { index, kind }: FitsHdu): Promise<Shown> {
  if (kind === "table") return { kind, table: holdValues((await readFitsTable(source, { hdu: index })).table) };
  if (kind === "other") return { kind: "none", reason: "This part of the file has only a header." };
  const image = await openFitsImage(source, { hdu: index });
  const factor = Math.ceil(Math.max(image.width, image.height) / LONGEST_SIDE);
  const png = (await renderThumbnail(image, LONGEST_SIDE)) as Uint8Array<ArrayBuffer>;
  const notes = [
    `${image.width} × ${image.height} pixels`,
    image.planes > 1 && `first of ${image.planes} planes`,
    factor > 1 && `binned ${factor} × ${factor}`,
    "arcsinh stretch",
  ];
  return { kind, picture: new Blob([png], { type: "image/png" }), caption: notes.filter(Boolean).join(", ") };
}

/** One HDU of a FITS file; by default the first that has data. */
export async function previewFits(source: ByteSource, part: number | undefined): Promise<Preview> {
  const hdus = await listFitsHdus(source);
  const hdu = hdus[part ?? -1] ?? hdus.find(({ kind }) => kind !== "other") ?? hdus[0]!;
  return {
    shown: await show(source, hdu),
    parts: hdus.map(
      ({ index, kind, header }) => `HDU ${index}: ${header.text("EXTNAME") ?? (kind === "other" ? "header" : kind)}`,
    ),
    part: hdu.index,
    header: hdu.header.cards.map(lineOf).join("\n"),
  };
}
