// Look-up tables of distortion lie in extensions of their own, which cards of the image's WCS name. Each table is
// attached to the card that names it, so that copying the WCS copies the table too.

import type { ByteSource } from "@skybutler/daf-butler";
import { boxOf } from "../geometry/box.ts";
import { recordField, recordOf } from "./distortion-cards.ts";
import { FitsError } from "./errors.ts";
import { axesOf, type Hdu } from "./hdus.ts";
import { type DistortionTable, type FitsCard, FitsHeader } from "./header.ts";
import { FITS_LIMITS } from "./limits.ts";
import { readPlainBox } from "./plain-image.ts";

function extensionNamedBy(
  header: FitsHeader,
  { keyword, value }: FitsCard,
): [name: string, version: number] | undefined {
  if (keyword === "AXISCORR") return ["D2IMARR", 1];
  if (!/^(CPDIS|D2IMDIS)[12]$/.test(keyword) || !/^lookup$/i.test(String(value))) return undefined;
  return [keyword.startsWith("CP") ? "WCSDVARR" : "D2IMARR", recordField(header, recordOf(keyword), "EXTVER") ?? 1];
}

async function readTable(source: ByteSource, hdu: Hdu, name: string, version: number): Promise<DistortionTable> {
  const { header } = hdu;
  const [width = 0, height = 1] = axesOf(header);
  const pair = (keyword: string, fallback: number): [number, number] => [
    header.number(`${keyword}1`) ?? fallback,
    header.number(`${keyword}2`) ?? fallback,
  ];
  const values = await readPlainBox(source, hdu, width, boxOf({ width, height }), new Float32Array(width * height));
  const [crpix, crval, cdelt] = [pair("CRPIX", 0), pair("CRVAL", 0), pair("CDELT", 1)];
  return { name, version, width, height, values, crpix, crval, cdelt };
}

/** Gives a function that attaches the file's tables to a header. The file is not searched until a header names one. */
export function tableAttacher(
  source: ByteSource,
  walk: () => AsyncIterable<Hdu>,
): (header: FitsHeader) => Promise<FitsHeader> {
  let found: Promise<Map<string, DistortionTable>> | undefined;
  const search = async (): Promise<Map<string, DistortionTable>> => {
    const tables = new Map<string, DistortionTable>();
    let bytes = 0;
    for await (const hdu of walk()) {
      const [name, version] = [hdu.header.text("EXTNAME"), hdu.header.number("EXTVER") ?? 1];
      if ((name !== "WCSDVARR" && name !== "D2IMARR") || hdu.header.text("XTENSION") !== "IMAGE") continue;
      bytes += hdu.dataBytes;
      if (bytes > FITS_LIMITS.distortionBytes)
        throw new FitsError(`Its distortion tables exceed the limit of ${FITS_LIMITS.distortionBytes} bytes.`);
      if (hdu.dataBytes > 0 && !axesOf(hdu.header).includes(0))
        tables.set(`${name},${version}`, await readTable(source, hdu, name, version));
    }
    return tables;
  };
  return async (header) => {
    if (!header.cards.some((card) => extensionNamedBy(header, card))) return header;
    found ??= search();
    const tables = await found;
    return new FitsHeader(
      header.cards.map((card) => {
        const table = header.card(card.keyword) === card && tables.get(extensionNamedBy(header, card)?.join() ?? "");
        return table ? { ...card, table } : card;
      }),
    );
  };
}

/** The extensions that a header's tables are written as. */
export function tableImages(
  header: FitsHeader,
): (Pick<DistortionTable, "width" | "height" | "values"> & { header: FitsHeader })[] {
  const tables = header.cards.flatMap(({ table }) => table ?? []);
  const distinct = new Map(tables.map((table) => [`${table.name},${table.version}`, table]));
  return [...distinct.values()].map(({ name, version, crpix, crval, cdelt, ...pixels }) => ({
    ...pixels,
    header: new FitsHeader().with({
      ...{ EXTNAME: name, EXTVER: version, CRPIX1: crpix[0], CRPIX2: crpix[1] },
      ...{ CRVAL1: crval[0], CRVAL2: crval[1], CDELT1: cdelt[0], CDELT2: cdelt[1] },
    }),
  }));
}
