// The columns of FITS tables (FITS standard 4.0, sections 7.2 and 7.3).

import type { ColumnSchema, ColumnType } from "@skybutler/daf-butler";
import { viewOf } from "@skybutler/daf-butler/internal";
import { cellExtent, WIDTHS } from "./columns.ts";
import { FitsError } from "./errors.ts";
import { countOf } from "./hdus.ts";
import { type FitsHeader, parseNumber } from "./header.ts";
import { FITS_LIMITS } from "./limits.ts";

/** How to read one column. */
export interface CellReader extends Pick<ColumnSchema, "type" | "shape"> {
  /** The bytes that it takes of a row. */
  readonly width: number;
  read(at: number): unknown;
  /** The length of a cell, if that varies. */
  lengthAt?(at: number): number;
}

const INTEGERS: Readonly<Record<string, readonly [plain: ColumnType, shifted: ColumnType, shift: number]>> = {
  B: ["uint8", "int8", -128],
  I: ["int16", "uint16", 2 ** 15],
  J: ["int32", "uint32", 2 ** 31],
  K: ["int64", "uint64", 2 ** 63],
};

const numberIfSafe = (value: bigint): number | bigint => (Number.isSafeInteger(Number(value)) ? Number(value) : value);
const badFormat = (n: number): FitsError => new FitsError(`Its header is damaged: TFORM${n} is not a column format.`);

function textAt(data: Uint8Array, at: number, length: number): string {
  return new TextDecoder()
    .decode(data.subarray(at, at + length))
    .split("\0")[0]!
    .trimEnd();
}

/** One logical value or number, scaled. A complex number is read as its two parts. */
function scalar(header: FitsHeader, n: number, letter: string, view: DataView): CellReader {
  const [scale, zero] = [header.number(`TSCAL${n}`) ?? 1, header.number(`TZERO${n}`) ?? 0];
  const isPlain = scale === 1 && zero === 0;
  if (letter === "L")
    return { type: "bool", width: 1, read: (at) => (view.getUint8(at) ? view.getUint8(at) === 84 : null) };
  if ("EC".includes(letter))
    return { type: isPlain ? "float32" : "float64", width: 4, read: (at) => view.getFloat32(at) * scale + zero };
  if ("DM".includes(letter)) return { type: "float64", width: 8, read: (at) => view.getFloat64(at) * scale + zero };
  const [plain, shifted, shift] = INTEGERS[letter]!;
  const type = isPlain ? plain : scale === 1 && zero === shift ? shifted : "float64";
  const blank = header.get(`TNULL${n}`);
  const read = (at: number): unknown => {
    const stored =
      letter === "K"
        ? numberIfSafe(view.getBigInt64(at))
        : view[letter === "J" ? "getInt32" : letter === "I" ? "getInt16" : "getUint8"](at);
    if (stored === blank) return null;
    return type === "uint64"
      ? numberIfSafe(BigInt(stored) + 2n ** 63n)
      : isPlain
        ? stored
        : Number(stored) * scale + zero;
  };
  return { type, width: WIDTHS[letter]!, read };
}

/** Nested arrays of items that follow one another. */
function nested(item: CellReader, shape: readonly number[]): CellReader {
  return shape.reduceRight(
    (inner, length): CellReader => ({
      type: inner.type,
      shape: [length, ...(inner.shape ?? [])],
      width: length * inner.width,
      read: (at) => Array.from({ length }, (_, i) => inner.read(at + i * inner.width)),
    }),
    item,
  );
}

/** Roughly the memory that a cell takes once it is read. */
export function memoryOf({ type, shape = [], width, lengthAt }: CellReader, at: number): number {
  const length = lengthAt?.(at) ?? width;
  const values = shape.reduceRight<number>((inner, count) => 40 + (count ?? length) * inner, 8);
  return values + (type === "string" ? length : 0);
}

/** `heapStart` is where the heap would begin in `data`, if that holds only a part of the table. */
export function binaryCells(header: FitsHeader, n: number, data: Uint8Array, heapStart?: number): CellReader {
  const format = /^(\d*)([PQ]?)([LXBIJKAEDCM])/.exec(header.text(`TFORM${n}`) ?? "");
  if (!format) throw badFormat(n);
  const [repeat, pointer, letter] = [Number(format[1] || 1), format[2]!, format[3]!];
  const view = viewOf(data);
  const width = Math.ceil(repeat * WIDTHS[pointer || letter]!);
  const cells = (count: number, axes: number[]): CellReader => {
    if (letter === "X") {
      const bit = (at: number, i: number): boolean => (data[at + (i >> 3)]! & (128 >> (i & 7))) !== 0;
      return { type: "bool", shape: [count], width, read: (at) => Array.from({ length: count }, (_, i) => bit(at, i)) };
    }
    if (letter !== "A") return nested(scalar(header, n, letter, view), "CM".includes(letter) ? [...axes, 2] : axes);
    const length = axes.at(-1) ?? count;
    return nested({ type: "string", width: length, read: (at) => textAt(data, at, length) }, axes.slice(0, -1));
  };
  if (!pointer || repeat === 0) {
    const stated = header.text(`TDIM${n}`)?.match(/\d+/g)?.map(Number).reverse();
    const fits = stated && stated.length <= FITS_LIMITS.cellAxes && stated.reduce((a, b) => a * b) <= repeat;
    return { ...cells(repeat, fits ? stated : repeat === 1 ? [] : [repeat]), width };
  }
  const heap = heapStart ?? countOf(header, "THEAP", countOf(header, "NAXIS1") * countOf(header, "NAXIS2"));
  const { type, shape } = cells(0, [0]);
  const extentAt = (at: number): [number, number] => {
    const [count, offset] = cellExtent(view, at, { type: pointer, offset: 0 });
    if (heap + offset + count * WIDTHS[letter]! <= data.length) return [count, offset];
    throw new FitsError("It is damaged: an array lies outside its table.");
  };
  const read = (at: number): unknown => {
    const [count, offset] = extentAt(at);
    return cells(count, [count]).read(heap + offset);
  };
  return { type, shape: shape && [null, ...shape.slice(1)], width, read, lengthAt: (at) => extentAt(at)[0] };
}

export function asciiCells(header: FitsHeader, n: number, data: Uint8Array): CellReader {
  const [, letter, digits] = /^([AIFED])(\d+)/.exec(header.text(`TFORM${n}`) ?? "") ?? [];
  if (!letter) throw badFormat(n);
  const width = Number(digits);
  if (letter === "A") return { type: "string", width, read: (at) => textAt(data, at, width) };
  const [scale, zero] = [header.number(`TSCAL${n}`) ?? 1, header.number(`TZERO${n}`) ?? 0];
  const isInteger = letter === "I" && scale === 1 && zero === 0;
  const read = (at: number): unknown => {
    const text = textAt(data, at, width).trim();
    if (text === "" || text === header.text(`TNULL${n}`)) return null;
    if (isInteger && /^[+-]?\d+$/.test(text)) return numberIfSafe(BigInt(text));
    const value = isInteger ? undefined : /^nan$/i.test(text) ? NaN : parseNumber(text);
    if (value === undefined) throw new FitsError(`It is damaged: column ${n} holds "${text}", which is no number.`);
    return value * scale + zero;
  };
  return { type: isInteger ? "int64" : "float64", width, read };
}
