// Tile-compressed images, as fpack and astropy write them (FITS standard 4.0, section 10).

import type { ByteSource } from "@skybutler/daf-butler";
import { Gunzip } from "fflate";
import type { ImageShape } from "../geometry/box.ts";
import { viewOf } from "../loops/plain/view.ts";
import { cellExtent, cellNumber, columnsOf } from "./columns.ts";
import { decodePixels, scalingOf } from "./decode.ts";
import { FitsError } from "./errors.ts";
import { bitpixOf, countOf, type Hdu } from "./hdus.ts";
import type { FitsHeader } from "./header.ts";
import type { MaskPixels } from "./mask.ts";
import { decodeRice } from "./rice.ts";

const UNSCALED = { scale: 1, zero: 0, blank: NaN };
const EXACT_ZERO = -2147483646;
const DITHER_PERIOD = 10_000;
let dithers: Float32Array | undefined;

function ditherSequence(): Float32Array {
  let seed = 1;
  dithers ??= new Float32Array(DITHER_PERIOD).map(() => {
    seed = (seed * 16807) % 2147483647;
    return seed / 2147483647;
  });
  return dithers;
}

/** Turns a tile's integers back into the floats that they were quantised from. */
function dequantise(
  values: Float64Array,
  tile: number,
  header: FitsHeader,
  scale: number,
  zero: number,
  blank: number,
): void {
  const method = header.text("ZQUANTIZ") ?? "";
  const sequence = method.startsWith("SUBTRACTIVE_DITHER") ? ditherSequence() : undefined;
  const keepsZero = method === "SUBTRACTIVE_DITHER_2";
  let seed = (tile + countOf(header, "ZDITHER0", 1) - 1 + DITHER_PERIOD) % DITHER_PERIOD;
  let next = sequence ? Math.floor(sequence[seed]! * 500) : 0;
  for (let i = 0; i < values.length; i++) {
    const stored = values[i]!;
    if (stored === blank) values[i] = NaN;
    else if (keepsZero && stored === EXACT_ZERO) values[i] = 0;
    else values[i] = (sequence ? stored - sequence[next]! + 0.5 : stored) * scale + zero;
    if (sequence && ++next === DITHER_PERIOD) {
      seed = (seed + 1) % DITHER_PERIOD;
      next = Math.floor(sequence[seed]! * 500);
    }
  }
}

/** In small pieces, so that a tile which unpacks to more than its pixels can hold is stopped there. */
function inflate(bytes: Uint8Array, count: number): Uint8Array {
  const out = new Uint8Array(8 * count);
  let size = 0;
  const stream = new Gunzip((chunk) => {
    out.set(chunk, size);
    size += chunk.length;
  });
  try {
    for (let at = 0; at < bytes.length; at += 2 ** 13)
      stream.push(bytes.subarray(at, at + 2 ** 13), at + 2 ** 13 >= bytes.length);
  } catch (cause) {
    throw new FitsError("One of its gzip-compressed tiles is damaged.", { cause });
  }
  return out.subarray(0, size);
}

function decodePlain(bytes: Uint8Array, floats: boolean, shuffled: boolean, out: Float64Array): void {
  const width = bytes.length / out.length;
  if (!(floats ? [4, 8] : [1, 2, 4, 8]).includes(width)) throw new FitsError("One of its tiles has the wrong size.");
  const ordered = shuffled ? bytes.map((_, i) => bytes[(i % width) * out.length + Math.floor(i / width)]!) : bytes;
  decodePixels(ordered, (floats ? -8 : 8) * width, UNSCALED, out);
}

function parameter(header: FitsHeader, name: string, fallback: number): number {
  for (let n = 1; header.text(`ZNAME${n}`); n++)
    if (header.text(`ZNAME${n}`) === name) return countOf(header, `ZVAL${n}`);
  return fallback;
}

/** Fills `out` with rows of one plane, reading only the tiles that hold them. */
export async function readTiledRows(
  source: ByteSource,
  { header, dataOffset, dataBytes }: Hdu,
  { width, height }: ImageShape,
  { start, stop, plane }: { start: number; stop: number; plane: number },
  out: Float32Array | MaskPixels,
): Promise<void> {
  const codec = header.text("ZCMPTYPE") ?? "an unnamed method";
  if (!["RICE_1", "RICE_ONE", "GZIP_1", "GZIP_2", "NOCOMPRESS"].includes(codec)) {
    throw new FitsError(`It is compressed with ${codec}; only Rice and gzip tiles are read. Unpack it with funpack.`);
  }
  if (countOf(header, "ZTILE3", 1) !== 1) throw new FitsError("Its tiles span several planes. Unpack it with funpack.");
  const tileWidth = countOf(header, "ZTILE1", width);
  const tileHeight = countOf(header, "ZTILE2", 1);
  const across = Math.ceil(width / tileWidth);
  const planeStart = plane * across * Math.ceil(height / tileHeight);
  const first = planeStart + Math.floor(start / tileHeight) * across;
  const count = planeStart + Math.ceil(stop / tileHeight) * across - first;
  const [rowBytes, rows] = [countOf(header, "NAXIS1"), countOf(header, "NAXIS2")];
  const columns = columnsOf(header);
  const main = columns.get("COMPRESSED_DATA");
  const [riceWidth, riceBlock] = [parameter(header, "BYTEPIX", 4), parameter(header, "BLOCKSIZE", 32)];
  if (
    !main ||
    !(first + count <= rows) ||
    rows * rowBytes > dataBytes ||
    riceBlock < 1 ||
    (codec.startsWith("RICE") && ![1, 2, 4].includes(riceWidth))
  ) {
    throw new FitsError("Its header is damaged: the tiles do not fit the image.");
  }
  const table = viewOf(await source.read(dataOffset + first * rowBytes, count * rowBytes));
  const spare = columns.get("GZIP_COMPRESSED_DATA");
  const extents = Array.from({ length: count }, (_, i) => {
    // A float tile that could not be quantised is kept whole in a column of its own.
    const lossless = spare !== undefined && cellExtent(table, i * rowBytes, main)[0] === 0;
    const [length, offset] = cellExtent(table, i * rowBytes, lossless ? spare : main);
    return { lossless, length, offset };
  });
  const heap = countOf(header, "THEAP", rowBytes * rows);
  const low = extents.reduce((least, { offset }) => Math.min(least, offset), Infinity);
  const high = extents.reduce((most, { offset, length }) => Math.max(most, offset + length), 0);
  if (heap + high > dataBytes) throw new FitsError("It is damaged: a tile lies outside its data.");
  const packed = await source.read(dataOffset + heap + low, high - low);

  const floats = bitpixOf(header, "ZBITPIX") < 0;
  const { scale, zero, blank } = scalingOf(header);
  const buffer = new Float64Array(Math.min(tileWidth, width) * Math.min(tileHeight, height));
  extents.forEach(({ lossless, length, offset }, i) => {
    const setting = (name: string): number | undefined => {
      const column = columns.get(name);
      return column ? cellNumber(table, i * rowBytes, column) : header.number(name);
    };
    const x0 = (i % across) * tileWidth;
    const y0 = Math.floor((first + i - planeStart) / across) * tileHeight;
    const [w, h] = [Math.min(tileWidth, width - x0), Math.min(tileHeight, height - y0)];
    const values = buffer.subarray(0, w * h);
    // Rows that share their bytes, and are not quantised each in its own way, need unpacking only once.
    const before =
      across === 1 && tileHeight === 1 && columns.size === 1 && !header.card("ZSCALE") ? extents[i - 1] : undefined;
    if (before?.offset === offset && before.length === length) {
      out.copyWithin(i * width, (i - 1) * width, i * width);
      return;
    }
    // Tiles may share their bytes, so without this a small file could ask for any amount of work.
    if (length > 16 * w * h + 1024) throw new FitsError("One of its tiles has the wrong size.");
    const bytes = packed.subarray(offset - low, offset - low + length);
    const step = floats && !lossless ? setting("ZSCALE") : undefined;
    if (lossless) decodePlain(inflate(bytes, w * h), floats, false, values);
    else if (codec.startsWith("RICE")) decodeRice(bytes, riceWidth, riceBlock, values);
    else
      decodePlain(codec === "NOCOMPRESS" ? bytes : inflate(bytes, w * h), floats && !step, codec === "GZIP_2", values);
    if (step) dequantise(values, first + i, header, step, setting("ZZERO") ?? 0, setting("ZBLANK") ?? NaN);
    const missing = floats ? NaN : (setting("ZBLANK") ?? blank);
    for (let y = Math.max(start, y0); y < Math.min(stop, y0 + h); y++) {
      for (let x = 0, from = (y - y0) * w, to = (y - start) * width + x0; x < w; x++) {
        const stored = values[from + x]!;
        out[to + x] = stored === missing ? NaN : stored * scale + zero;
      }
    }
  });
}
