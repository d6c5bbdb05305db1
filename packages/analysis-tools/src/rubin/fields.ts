// The tables of Rubin's `afw.table`. They are FITS binary tables whose boolean fields are the bits of one column.
import type { ByteSource, Column, ColumnSchema, ColumnType } from "@skybutler/daf-butler";
import { concatenate, viewOf } from "@skybutler/daf-butler/internal";
import { cellExtent, WIDTHS } from "../fits/columns.ts";
import { FitsError } from "../fits/errors.ts";
import { countOf, type Hdu } from "../fits/hdus.ts";
import type { FitsHeader } from "../fits/header.ts";
import { checkGrowth, FITS_LIMITS } from "../fits/limits.ts";
import { binaryCells, memoryOf } from "../fits/table-cells.ts";

/** One field of a table, and where its cells are. */
export interface Field {
  readonly schema: ColumnSchema;
  /** The number of its FITS column, from 1, and where that starts in a row. */
  readonly column: number;
  readonly offset: number;
  /** For a flag, its place among the bits of that column. */
  readonly bit?: number;
}

/** Rows are read this many bytes at a time, so that a few columns of a large table take little memory. */
const CHUNK_BYTES = 2 ** 23;

const TYPED_ARRAYS: Partial<Record<ColumnType, new (length: number) => ArrayLike<number>>> = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** Older tables describe a field in the comment of its name, where newer ones have the FITS library's stock phrase. */
function descriptionOf(header: FitsHeader, nameKeyword: string, keyword: string): Pick<ColumnSchema, "description"> {
  const comment = header.card(nameKeyword)?.comment;
  const description = header.text(keyword) ?? (comment?.startsWith("label for field") ? undefined : comment);
  return description ? { description } : {};
}

/** The fields of a table in the order of its schema, which is that of their cards. */
export function fieldsOf({ header, dataBytes }: Hdu): Field[] {
  const count = countOf(header, "TFIELDS");
  if (count > FITS_LIMITS.tableColumns)
    throw new FitsError(`Its table has ${count} columns, and FITS allows ${FITS_LIMITS.tableColumns}.`);
  let end = 0;
  const columns = Array.from({ length: count }, (_, i) => {
    const { type, shape, width } = binaryCells(header, i + 1, new Uint8Array());
    end += width;
    return { type, shape, width, offset: end - width };
  });
  const rowBytes = countOf(header, "NAXIS1");
  if (end > rowBytes || countOf(header, "NAXIS2") * Math.max(1, rowBytes) > dataBytes)
    throw new FitsError("Its header is damaged: the columns overflow a row.");
  const flagColumn = countOf(header, "FLAGCOL", 0);

  return header.cards.flatMap((card): Field[] => {
    const [, kind, digits] = /^T(TYPE|FLAG)([1-9]\d*)$/.exec(card.keyword) ?? [];
    if (!kind || header.card(card.keyword) !== card) return [];
    const [n, name] = [Number(digits), header.text(card.keyword) ?? `col${digits}`];
    if (kind === "FLAG") {
      const flags = columns[flagColumn - 1];
      if (!flags || n > 8 * flags.width) throw new FitsError(`Its header is damaged: the flag ${name} has no bit.`);
      const schema = { name, type: "bool", ...descriptionOf(header, card.keyword, `TFDOC${n}`) } as const;
      return [{ schema, column: flagColumn, offset: flags.offset, bit: n - 1 }];
    }
    if (n === flagColumn || n > count) return [];
    const { type, offset, shape: stored } = columns[n - 1]!;
    // FITS does not tell an array of one value from a value, so the stack adds a card that does.
    const shape = stored ?? (header.text(`TCCLS${n}`) === "Array" ? [1] : undefined);
    const unit = header.text(`TCCLS${n}`) === "Angle" ? "rad" : header.text(`TUNIT${n}`);
    const schema = { name, type, ...(shape && { shape }), ...(unit && { unit }) };
    return [{ schema: { ...schema, ...descriptionOf(header, card.keyword, `TDOC${n}`) }, column: n, offset }];
  });
}

/** Some rows, followed by as much of the heap as the fields' cells in them point at. */
async function readChunk(
  source: ByteSource,
  { header, dataOffset, dataBytes }: Hdu,
  fields: readonly Field[],
  start: number,
  count: number,
): Promise<{ data: Uint8Array; heapStart: number }> {
  const rowBytes = countOf(header, "NAXIS1");
  const rows = await source.read(dataOffset + start * rowBytes, count * rowBytes);
  if (rows.length < count * rowBytes) throw new FitsError("It is truncated: it shrank while being read.");
  const view = viewOf(rows);
  let [low, high] = [Infinity, 0];
  for (const { column, offset } of fields) {
    const [, type, letter] = /^1?([PQ])(.)/.exec(header.text(`TFORM${column}`) ?? "") ?? [];
    for (let row = 0; type && row < count; row++) {
      const [length, at] = cellExtent(view, row * rowBytes, { type, offset });
      [low, high] = [Math.min(low, at), Math.max(high, at + Math.ceil(length * WIDTHS[letter!]!))];
    }
  }
  if (low === Infinity) return { data: rows, heapStart: rows.length };
  const heap = countOf(header, "THEAP", rowBytes * countOf(header, "NAXIS2"));
  if (heap + high > dataBytes) throw new FitsError("It is damaged: an array lies outside its table.");
  const cells = high > low ? await source.read(dataOffset + heap + low, high - low) : new Uint8Array();
  return { data: concatenate([rows, cells]), heapStart: rows.length - low };
}

/** Reads some fields of a table, by default of all its rows. */
export async function readFields(
  source: ByteSource,
  hdu: Hdu,
  fields: readonly Field[],
  { start = 0, length = countOf(hdu.header, "NAXIS2") }: { start?: number; length?: number } = {},
): Promise<Column[]> {
  const { header } = hdu;
  const rowBytes = countOf(header, "NAXIS1");
  // Cells may share their bytes, or have none, so a small file could ask for any amount of memory.
  let memory = 0;
  const reserve = (bytes: number): void => {
    memory += bytes || 0;
    checkGrowth(hdu.dataBytes, memory, "Its table would take", "Read fewer of its columns.");
  };
  reserve(8 * length * fields.length);
  const arrays = fields.map(({ schema, column }) => {
    const isPlainNumber = !schema.shape && !header.card(`TNULL${column}`);
    return new ((isPlainNumber && TYPED_ARRAYS[schema.type]) || Array)(length) as unknown[];
  });
  const chunkRows = Math.ceil(CHUNK_BYTES / Math.max(1, rowBytes));
  for (let done = 0; done < length && fields.length > 0; done += chunkRows) {
    const count = Math.min(chunkRows, length - done);
    const { data, heapStart } = await readChunk(source, hdu, fields, start + done, count);
    for (const [i, { schema, column, offset, bit }] of fields.entries()) {
      const values = arrays[i]!;
      if (bit !== undefined) {
        const [byte, value] = [offset + (bit >> 3), 128 >> (bit & 7)];
        for (let row = 0; row < count; row++) values[done + row] = (data[row * rowBytes + byte]! & value) !== 0;
        continue;
      }
      const cells = binaryCells(header, column, data, heapStart);
      const isArrayOfOne = schema.shape !== undefined && cells.shape === undefined;
      for (let row = 0, at = offset; row < count; row++, at += rowBytes) {
        if (cells.shape || cells.lengthAt) reserve(memoryOf(cells, at));
        values[done + row] = isArrayOfOne ? [cells.read(at)] : cells.read(at);
      }
    }
  }
  return fields.map(({ schema }, i) => ({ ...schema, values: arrays[i]! }));
}
