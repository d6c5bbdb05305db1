// FITS files of the kinds that we read and do not write.
import { gzipSync } from "node:zlib";

type Cards = Record<string, string | number | boolean>;

export function hdu(lines: string[], data: Uint8Array | number[] = []) {
  const text = [...lines, "END"].map((line) => Buffer.concat([Buffer.from(line)], 80).map((byte) => byte || 32));
  const pad = (bytes: Uint8Array, fill: number) =>
    Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, fill)]);
  return Buffer.concat([pad(Buffer.concat(text), 32), pad(Buffer.from(data), 0)]);
}

export const linesOf = (cards: Cards) =>
  Object.entries(cards).map(
    ([key, value]) => `${key.padEnd(8)}= ${typeof value === "string" ? `'${value}'` : value === true ? "T" : value}`,
  );

export const PRIMARY = linesOf({ SIMPLE: true, BITPIX: 8, NAXIS: 0 });

const words = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer).swap32();

export function table(cards: Cards, rows: Buffer[], heap: Buffer = Buffer.alloc(0)) {
  const layout = { XTENSION: "BINTABLE", BITPIX: 8, NAXIS: 2, NAXIS1: rows[0]!.length, NAXIS2: rows.length };
  const lines = linesOf({ ...layout, PCOUNT: heap.length, GCOUNT: 1, ...cards });
  return Buffer.concat([hdu(PRIMARY), hdu(lines, Buffer.concat([...rows, heap]))]);
}

/** A table whose rows point at the given arrays of bytes. The same array is stored once. */
export function heapTable(cards: Cards, arrays: Buffer[]) {
  const stored = [...new Set(arrays)];
  const rows = arrays.map((bytes) =>
    words(bytes.length, Buffer.concat(stored.slice(0, stored.indexOf(bytes)).flat()).length),
  );
  return table({ TFIELDS: 1, TTYPE1: "COMPRESSED_DATA", TFORM1: "1PB", ...cards }, rows, Buffer.concat(stored));
}

export const tiled = (codec: string, width: number, height: number, tiles: Buffer[], more: Cards = {}) =>
  heapTable({ ZIMAGE: true, ZCMPTYPE: codec, ZBITPIX: 32, ZNAXIS: 2, ZNAXIS1: width, ZNAXIS2: height, ...more }, tiles);

/** One block of 32-bit integers, with two plain bits to each difference. */
function rice(values: number[]) {
  const bits = (value: number, count: number) => (value >>> 0).toString(2).padStart(count, "0");
  const codes = values.map((value, i) => {
    const step = value - values[Math.max(0, i - 1)]!;
    const folded = step < 0 ? -2 * step - 1 : 2 * step;
    return `${"0".repeat(folded >> 2)}1${bits(folded & 3, 2)}`;
  });
  const text = bits(values[0]!, 32) + bits(3, 5) + codes.join("");
  return Buffer.from(text.match(/.{1,8}/g)!.map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2)));
}

/** What each of `IMAGES` holds. */
export const ROWS = [
  [5, 9, 2, 2, 7],
  [40, 31, 33, 38, 30],
];

const PLAIN = { SIMPLE: true, BITPIX: 32, NAXIS: 2, NAXIS1: 5, NAXIS2: 2, BSCALE: 1, BZERO: 0, BLANK: -1 };
const RICE = { ZTILE1: 5, ZTILE2: 1, ZNAME1: "BLOCKSIZE", ZVAL1: 32, ZNAME2: "BYTEPIX", ZVAL2: 4 };
const DITHERED = { ZBITPIX: -32, ZSCALE: 1, ZZERO: 0, ZBLANK: -9, ZQUANTIZ: "SUBTRACTIVE_DITHER_2", ZDITHER0: 7 };
const shuffled = (row: number[]) => Buffer.from([...Buffer.alloc(3 * row.length), ...row]);

/** A PLIO line list that adds to or subtracts from the last value for each pixel. */
function plio(row: number[]) {
  const steps = row
    .map((value, i) => value - (row[i - 1] ?? 1))
    .map((step) => (step < 0 ? 0x7000 - step : 0x6000 + step));
  return Buffer.from(Int16Array.of(0, 7, -100, 7 + row.length, 0, 0, 0, ...steps).buffer).swap16();
}
const PLIO = { TFIELDS: 1, TTYPE1: "COMPRESSED_DATA", TFORM1: "1PI", ZIMAGE: true, ZCMPTYPE: "PLIO_1", ZBITPIX: 32 };

export const IMAGES = {
  plio: table(
    { ...PLIO, ZNAXIS: 2, ZNAXIS1: 5, ZNAXIS2: 2 },
    [words(12, 0), words(12, 24)],
    Buffer.concat(ROWS.map(plio)),
  ),
  plain: hdu(linesOf(PLAIN), words(...ROWS.flat())),
  shorts: hdu(
    linesOf({ ...PLAIN, BITPIX: 16, BLANK: "" }),
    ROWS.flat().flatMap((value) => [0, value]),
  ),
  rice: tiled("RICE_1", 5, 2, ROWS.map(rice), RICE),
  dithered: tiled("RICE_1", 5, 2, ROWS.map(rice), { ...RICE, ...DITHERED }),
  gzip: tiled("GZIP_1", 5, 2, [gzipSync(words(...ROWS.flat()))], { ZTILE1: 5, ZTILE2: 2, ZTILE3: 1 }),
  shuffled: tiled(
    "GZIP_2",
    5,
    2,
    ROWS.map((row) => gzipSync(shuffled(row))),
  ),
};

const FORMS = { TFORM1: "2J", TFORM2: "4A", TFORM3: "1PI(2)", TFORM4: "9X", TFORM5: "K", TFORM6: "C", TFORM7: "2L" };
const EXTRAS = {
  TTYPE1: "a",
  TTYPE2: "b",
  TDIM1: "(1,2)",
  TDIM2: "(2,2)",
  TNULL1: 3,
  TSCAL3: 2,
  TZERO5: 2 ** 63,
  THEAP: 80,
};
const ASCII = {
  XTENSION: "TABLE",
  TFIELDS: 3,
  TFORM1: "I3",
  TBCOL1: 1,
  TFORM2: "E5.1",
  TBCOL2: 4,
  TFORM3: "A2",
  TBCOL3: 9,
};

/** Each has two rows. */
export const TABLES = {
  binary: table(
    { TFIELDS: 7, ...FORMS, ...EXTRAS },
    [0, 1].map((n) => Buffer.concat([words(n, 3), Buffer.from("abcd"), words(2, 4 * n), Buffer.alloc(20, 84)])),
    words(1, 2),
  ),
  ascii: table({ ...ASCII, TNULL1: "*", TSCAL2: 2 }, [Buffer.from(" 12 1.5 ab"), Buffer.from("  * 2E3 cd")]),
};
