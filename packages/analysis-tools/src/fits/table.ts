import { type ByteSource, Table } from "@skybutler/daf-butler";
import { FitsError } from "./errors.ts";
import { countOf, type Hdu, readHdus } from "./hdus.ts";
import type { FitsHeader } from "./header.ts";
import { checkGrowth, FITS_LIMITS } from "./limits.ts";
import { type FitsReadOptions, holdsImage, unpackFits } from "./read.ts";
import { asciiCells, binaryCells, memoryOf } from "./table-cells.ts";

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
export async function listFitsHdus(input: ByteSource | Uint8Array): Promise<FitsHdu[]> {
  const found: FitsHdu[] = [];
  for await (const hdu of readHdus(await unpackFits(input))) {
    found.push({ index: hdu.index, kind: kindOf(hdu), header: hdu.header });
  }
  return found;
}

function tableOf(header: FitsHeader, data: Uint8Array): Table {
  const isAscii = header.text("XTENSION") === "TABLE";
  const [rowBytes, rows] = [countOf(header, "NAXIS1"), countOf(header, "NAXIS2")];
  const count = countOf(header, "TFIELDS");
  if (count > FITS_LIMITS.tableColumns)
    throw new FitsError(`Its table has ${count} columns, and FITS allows ${FITS_LIMITS.tableColumns}.`);
  let [next, memory] = [0, 0];
  const readers = Array.from({ length: count }, (_, i) => {
    const cells = (isAscii ? asciiCells : binaryCells)(header, i + 1, data);
    const offset = isAscii ? countOf(header, `TBCOL${i + 1}`) - 1 : next;
    next = offset + cells.width;
    if (offset < 0 || next > rowBytes || rows * Math.max(1, rowBytes) > data.length)
      throw new FitsError("Its header is damaged: the columns overflow a row.");
    // Cells may share their bytes, or have none.
    if (!cells.lengthAt) memory += rows * memoryOf(cells, offset) || 0;
    else for (let row = 0; row < rows; row++) memory += memoryOf(cells, row * rowBytes + offset);
    checkGrowth(data.length, memory, "Its table would take", "Split it into smaller tables.");
    return { ...cells, offset };
  });
  return new Table(
    readers.map(({ type, shape, read, offset }, i) => {
      const [name, unit] = [header.text(`TTYPE${i + 1}`) ?? `col${i + 1}`, header.text(`TUNIT${i + 1}`)];
      const values = Array.from({ length: rows }, (_, row) => read(row * rowBytes + offset));
      return { name, type, values, ...(shape && { shape }), ...(unit && { unit }) };
    }),
  );
}

/**
 * Reads a binary or ASCII table, by default the file's first. Values are scaled, and blank ones are `null`.
 * @throws {FitsError} if the file is not FITS, is damaged or has no such table.
 */
export async function readFitsTable(
  input: ByteSource | Uint8Array,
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
