// Exposures and catalogues laid out as Rubin's stack lays them out. test/rubin compares with files that it really wrote.
import { gzipSync } from "node:zlib";
import { hdu } from "./fits-files.ts";

export type Cards = Record<string, string | number | bigint | boolean | string[] | undefined>;

export function lines(cards: Cards): string[] {
  return Object.entries(cards).flatMap(([key, given]) =>
    [given ?? []].flat().map((value) => {
      const text = typeof value === "string" ? `'${value}'` : typeof value === "boolean" ? "FT"[+value] : value;
      return `${key.length > 8 ? `HIERARCH ${key} ` : key.padEnd(8)}= ${text}`;
    }),
  );
}

const primary = (cards: Cards = {}) => hdu(lines({ SIMPLE: true, BITPIX: 8, NAXIS: 0, ...cards }));
const bigEndian = (array: Int32Array | Float32Array | Uint32Array) => Buffer.from(array.slice().buffer).swap32();
export const ints = (...values: number[]) => bigEndian(Int32Array.from(values));
export const doubles = (...values: number[]) => Buffer.from(Float64Array.from(values).buffer).swap64();
export const text = (value: string, length: number) => Buffer.concat([Buffer.from(value)], length);

/** `columns` gives each column's name and TFORM. */
export function table(columns: Record<string, string>, rows: Buffer[][], cards: Cards = {}, heap = Buffer.alloc(0)) {
  const data = rows.map((cells) => Buffer.concat(cells));
  const layout = { XTENSION: "BINTABLE", BITPIX: 8, NAXIS: 2, NAXIS1: data[0]!.length, NAXIS2: rows.length };
  const fields = Object.entries(columns).flatMap(([name, form], i) =>
    lines({ [`TTYPE${i + 1}`]: name, [`TFORM${i + 1}`]: form }),
  );
  const counts = { PCOUNT: heap.length, GCOUNT: 1, TFIELDS: fields.length / 2 };
  return hdu([...lines({ ...layout, ...counts }), ...fields, ...lines(cards)], Buffer.concat([...data, heap]));
}

export const catalog = (...args: Parameters<typeof table>) => Buffer.concat([primary(), table(...args)]);

/** Blocks of 32 integers, each coded with as many low bits as suit it, or not at all if its steps are huge. */
function rice(values: Int32Array) {
  const bits = (value: number, count: number) =>
    count ? (value >>> 0).toString(2).padStart(32, "0").slice(-count) : "";
  const folded = [...values].map((value, i) => {
    const step = (value - values[Math.max(0, i - 1)]!) | 0;
    return ((step << 1) ^ (step >> 31)) >>> 0;
  });
  let code = bits(values[0]!, 32);
  for (let start = 0; start < folded.length; start += 32) {
    const block = folded.slice(start, start + 32);
    const split = Math.max(0, 27 - Math.clz32(Math.max(...block)));
    if (split >= 25) code += bits(26, 5) + block.map((step) => bits(step, 32)).join("");
    else
      code += bits(split + 1, 5) + block.map((step) => `${"0".repeat(step >>> split)}1${bits(step, split)}`).join("");
  }
  return Buffer.from(code.match(/.{1,8}/g)!.map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2)));
}

let state = 1;
const RANDOM = new Float32Array(10_000).map(() => {
  state = (state * 16807) % 2147483647;
  return state / 2147483647;
});

/** The step between the values of a quantised plane. */
export const STEP = 0.25;
const BLANK = 2 ** 31 - 1;
const SEED = 9990;

/** Rounds a tile's floats as the FITS standard's subtractive dither does. */
function quantise(values: Iterable<number>, tile: number) {
  let seed = (tile + SEED - 1) % 10_000;
  let next = Math.floor(RANDOM[seed]! * 500);
  return Int32Array.from(values, (value) => {
    const stored = Number.isNaN(value) ? BLANK : Math.round((value - 7) / STEP + RANDOM[next]! - 0.5);
    if (++next === 10_000) {
      seed = (seed + 1) % 10_000;
      next = Math.floor(RANDOM[seed]! * 500);
    }
    return stored;
  });
}

export interface Layout {
  readonly box: { x: number; y: number; width: number; height: number };
  readonly storage?: "plain" | "lossless" | "quantised";
  /** Its width and height. By default a tile is a row. */
  readonly tile?: readonly [number, number];
}

export function plane(pixels: Float32Array | Int32Array | Uint32Array, layout: Layout, cards: Cards = {}) {
  const { box, storage = "lossless", tile: [tileWidth, tileHeight] = [box.width, 1] } = layout;
  const origin = { CTYPE1A: "LINEAR", CTYPE2A: "LINEAR", CRPIX1A: 1, CRPIX2A: 1, CRVAL1A: box.x, CRVAL2A: box.y };
  const bitpix = pixels instanceof Float32Array ? -32 : 32;
  if (storage === "plain") {
    const shape = { BITPIX: bitpix, NAXIS: 2, NAXIS1: box.width, NAXIS2: box.height };
    return hdu(lines({ XTENSION: "IMAGE", ...shape, ...origin, ...cards }), bigEndian(pixels));
  }
  const isQuantised = storage === "quantised" && bitpix < 0;
  const tiles: Buffer[] = [];
  for (let y = 0; y < box.height; y += tileHeight) {
    for (let x = 0; x < box.width; x += tileWidth) {
      const [width, height] = [Math.min(tileWidth, box.width - x), Math.min(tileHeight, box.height - y)];
      const values = pixels.slice(0, width * height);
      for (let row = 0; row < height; row++)
        values.set(pixels.subarray((y + row) * box.width + x).subarray(0, width), row * width);
      const bytes = bigEndian(values);
      const shuffled = bytes.map((_, i) => bytes[4 * (i % values.length) + Math.floor(i / values.length)]!);
      tiles.push(isQuantised ? rice(quantise(values, tiles.length)) : gzipSync(shuffled));
    }
  }
  let end = 0;
  const rows = tiles.map(({ length }) => {
    end += length;
    return [ints(length, end - length)];
  });
  const shape = { ZNAXIS: 2, ZNAXIS1: box.width, ZNAXIS2: box.height, ZTILE1: tileWidth, ZTILE2: tileHeight };
  const dither = { ZQUANTIZ: "SUBTRACTIVE_DITHER_1", ZDITHER0: SEED };
  const coding = isQuantised
    ? { ZBITPIX: 32, ZCMPTYPE: "RICE_1", BSCALE: STEP, BZERO: 7, BLANK, ...dither }
    : { ZBITPIX: bitpix, ZCMPTYPE: "GZIP_2" };
  const all = { ZIMAGE: true, ...shape, ...coding, ...origin, ...cards };
  return table({ COMPRESSED_DATA: "1PB" }, rows, all, Buffer.concat(tiles));
}

export const single = (...args: Parameters<typeof plane>) => Buffer.concat([primary(), plane(...args)]);

export const BITS = { BAD: 0, SAT: 1, DETECTED: 5, NO_DATA: 8, INEXACT_PSF: 12, UNMASKEDNAN_OR_SO: 31 };
export const BIT_CARDS = Object.fromEntries(Object.entries(BITS).map(([name, bit]) => [`MP_${name}`, bit]));

/** What the planes hold at a pixel of the parent. */
export const TRUTH = {
  image: (x: number, y: number) => (x === 1012 && y % 7 === 0 ? NaN : Math.fround(40 * Math.sin(x * x + 3 * y) + y)),
  mask: (x: number, y: number) => ((x + y) % 9 === 0 ? 2 ** 31 + 1 : y % 5 === 0 ? 2 ** 12 : 0),
  variance: (x: number, y: number) => 2000 + x + y / 2,
};

export function valuesIn({ x, y, width, height }: Layout["box"], at: (x: number, y: number) => number): number[] {
  return Array.from({ length: width * height }, (_, i) => at(x + (i % width), y + Math.floor(i / width)));
}

/** The parent's pixel (1030, -20) lies here, and pixels are 0.2 arcseconds wide. */
export const PLACE = { ra: 53.1, dec: -28.1 };

export function wcsCards({ x, y }: Layout["box"]): Cards {
  const axes = { CTYPE1: "RA---TAN", CTYPE2: "DEC--TAN", CRVAL1: PLACE.ra, CRVAL2: PLACE.dec };
  return { ...axes, CRPIX1: 1031 - x, CRPIX2: -19 - y, CD1_1: -0.2 / 3600, CD2_2: 0.2 / 3600 };
}

export interface ExposureLayout extends Layout {
  /** What the header holds of the archived WCS. */
  readonly wcs?: "exact" | "approximate" | "unheld" | "none";
  readonly cards?: Cards;
  /** The EXTNAME of every plane, in place of its role. */
  readonly extensionName?: string;
  /** As in the oldest files, which have no archive and do not name their planes. */
  readonly isOld?: boolean;
}

export function exposure(layout: ExposureLayout) {
  const { box, wcs = "exact", cards = {}, isOld } = layout;
  const shared = (role: string): Cards => ({
    ...((wcs === "exact" || wcs === "approximate") && wcsCards(box)),
    ...(!isOld && { INHERIT: true, EXTTYPE: role, EXTNAME: layout.extensionName ?? role }),
  });
  const planes = [
    plane(Float32Array.from(valuesIn(box, TRUTH.image)), layout, { ...shared("IMAGE"), BUNIT: "nJy" }),
    plane(Uint32Array.from(valuesIn(box, TRUTH.mask)), layout, { ...shared("MASK"), ...BIT_CARDS }),
    plane(Float32Array.from(valuesIn(box, TRUTH.variance)), layout, shared("VARIANCE")),
  ];
  if (isOld) return Buffer.concat([primary(cards), ...planes]);
  const ids = { PSF: 1, PHOTOCALIB: 3, FILTER: 4, SUMMARY_STATS: 5, SKYWCS: wcs === "none" ? undefined : 6 };
  const idCards = Object.fromEntries(Object.entries(ids).map(([name, id]) => [`ARCHIVE_ID_${name}`, id]));
  const stats = Buffer.from("psfSigma: 2.0\nzeroPoint: .nan\n");
  // Each entry is an id, a table, a part and a row. The exposure's calibration is the second of two.
  const index = [
    ints(1, 1, 0, 0),
    ints(2, 2, 0, 0),
    ints(3, 2, 0, 1),
    ints(4, 3, 0, 0),
    ints(5, 4, 0, 0),
    ints(6, 5, 0, 0),
  ];
  return Buffer.concat([
    primary({ EXPINFO_V: 2, AR_HDU: 5, ...idCards, ...cards }),
    ...planes,
    table(
      { id: "1J", "cat.archive": "1J", "cat.persistable": "1J", row0: "1J" },
      index.map((row) => [row]),
    ),
    table({ sigma: "1D" }, [[doubles(2)]]),
    table(
      { flags: "1X", calibrationMean: "1D", calibrationErr: "1D" },
      [
        [Buffer.of(0), doubles(9, 9)],
        [Buffer.of(128), doubles(57.5, 0.25)],
      ],
      { FLAGCOL: 1, TFLAG1: "isConstant" },
    ),
    table({ flags: "2X", band: "32A", physical: "32A" }, [[Buffer.of(192), text("r", 32), text("r_57", 32)]], {
      FLAGCOL: 1,
      TFLAG1: "band_exists",
      TFLAG2: "physical_exists",
    }),
    table({ bytes: "1QB" }, [[ints(0, stats.length, 0, 0)]], {}, stats),
    table({ wcs: "1QB", ...(wcs === "approximate" && { approx: "1QB" }) }, [[Buffer.alloc(32)]]),
  ]);
}
