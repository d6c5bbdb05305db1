import { type Column, Table } from "@skybutler/daf-butler";
import type { ByteRanges } from "./bytes.ts";
import { FitsError } from "./errors.ts";
import { countOf, type Hdu, readHdus } from "./hdus.ts";
import type { FitsHeader } from "./header.ts";
import { type FitsReadOptions, holdsImage, unpackFits } from "./read.ts";
import { asciiCells, binaryCells } from "./table-cells.ts";

/** One header and data unit of a file. A tile-compressed image counts as an image. */
export interface FitsHdu {
  readonly index: number;
  readonly kind: "image" | "table" | "other";
  /** As the file has it, with the keywords about storage. */
  readonly header: FitsHeader;
}

function kindOf(hdu: Hdu): FitsHdu["kind"] {
  if (holdsImage(hdu)) return "image";
  return /^(BIN|A3D)?TABLE$/.test(hdu.header.text("XTENSION") ?? "") ? "table" : "other";
}

/** Lists what a FITS file holds, reading only its headers. */
export async function listFitsHdus(input: ByteRanges | Uint8Array): Promise<FitsHdu[]> {
  const found: FitsHdu[] = [];
  for await (const hdu of readHdus(await unpackFits(input))) {
    found.push({ index: hdu.index, kind: kindOf(hdu), header: hdu.header });
  }
  return found;
}

function tableOf(header: FitsHeader, data: Uint8Array): Table {
  const isAscii = header.text("XTENSION") === "TABLE";
  const [rowBytes, rows] = [countOf(header, "NAXIS1"), countOf(header, "NAXIS2")];
  const columns: Column[] = [];
  for (let n = 1, next = 0; n <= countOf(header, "TFIELDS"); n++) {
    const { type, shape, width, read } = (isAscii ? asciiCells : binaryCells)(header, n, data);
    const offset = isAscii ? countOf(header, `TBCOL${n}`) - 1 : next;
    next = offset + width;
    if (offset < 0 || next > rowBytes || rows * Math.max(1, rowBytes) > data.length)
      throw new FitsError("Its header is damaged: the columns overflow a row.");
    const unit = header.text(`TUNIT${n}`);
    const values = Array.from({ length: rows }, (_, row) => read(row * rowBytes + offset));
    columns.push({
      name: header.text(`TTYPE${n}`) ?? `col${n}`,
      type,
      values,
      ...(shape && { shape }),
      ...(unit && { unit }),
    });
  }
  return new Table(columns);
}

/**
 * Reads a binary or ASCII table, by default the file's first. Values are scaled, and blank ones are `null`.
 * @throws {FitsError} if the file is not FITS, is damaged or has no such table.
 */
export async function readFitsTable(
  input: ByteRanges | Uint8Array,
  { hdu: wanted }: FitsReadOptions = {},
): Promise<{ header: FitsHeader; table: Table }> {
  const source = await unpackFits(input);
  for await (const hdu of readHdus(source)) {
    const { index, header, dataOffset, dataBytes } = hdu;
    const chosen = wanted === undefined || wanted === index || wanted === header.text("EXTNAME");
    if (chosen && kindOf(hdu) === "table")
      return {
        header,
        table: tableOf(header, dataBytes > 0 ? await source.read(dataOffset, dataBytes) : new Uint8Array()),
      };
  }
  throw new FitsError(wanted === undefined ? "It holds no table." : `It holds no table in HDU ${wanted}.`);
}
