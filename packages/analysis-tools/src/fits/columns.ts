import { FitsError } from "./errors.ts";
import { countOf } from "./hdus.ts";
import type { FitsHeader } from "./header.ts";

/** A column of a binary table: its TFORM letter, and where it starts in a row. */
export interface Column {
  readonly type: string;
  readonly offset: number;
}

/** The bytes of one value, by TFORM letter. */
export const WIDTHS: Readonly<Record<string, number>> = {
  L: 1,
  X: 1 / 8,
  B: 1,
  I: 2,
  J: 4,
  K: 8,
  A: 1,
  E: 4,
  D: 8,
  C: 8,
  M: 16,
  P: 8,
  Q: 16,
};

/** The columns of a binary table, by upper-case name. */
export function columnsOf(header: FitsHeader): Map<string, Column> {
  const columns = new Map<string, Column>();
  let offset = 0;
  for (let n = 1; n <= countOf(header, "TFIELDS"); n++) {
    const [, repeat, type] = /^(\d*)([LXBIJKAEDCMPQ])/.exec(header.text(`TFORM${n}`) ?? "") ?? [];
    if (!type || repeat === "0") throw new FitsError(`Its header is damaged: TFORM${n} is not a column format.`);
    columns.set(header.text(`TTYPE${n}`)?.toUpperCase() ?? `COL${n}`, { type, offset });
    offset += Math.ceil(Number(repeat || 1) * WIDTHS[type]!);
  }
  if (offset > countOf(header, "NAXIS1")) throw new FitsError("Its header is damaged: the columns overflow a row.");
  return columns;
}

/** The first number in a cell. */
export function cellNumber(table: DataView, rowStart: number, { type, offset }: Column): number {
  const at = rowStart + offset;
  if (type === "D") return table.getFloat64(at);
  if (type === "E") return table.getFloat32(at);
  if (type === "K") return Number(table.getBigInt64(at));
  if (type === "J") return table.getInt32(at);
  return type === "I" ? table.getInt16(at) : table.getUint8(at);
}

/** The length of a variable-length cell, and its offset in the heap. */
export function cellExtent(table: DataView, rowStart: number, { type, offset }: Column): [number, number] {
  const at = rowStart + offset;
  if (type === "P") return [table.getUint32(at), table.getUint32(at + 4)];
  if (type === "Q") return [Number(table.getBigUint64(at)), Number(table.getBigUint64(at + 8))];
  throw new FitsError("Its header is damaged: the compressed data is not a variable-length column.");
}
