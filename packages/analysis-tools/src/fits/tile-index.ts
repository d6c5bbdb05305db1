// Finds the tiles of a compressed image that hold a box of pixels (FITS standard 4.0, section 10.1).

import type { ByteSource } from "@skybutler/daf-butler";
import { viewOf } from "@skybutler/daf-butler/internal";
import type { ImageShape, PixelBox } from "../geometry/box.ts";
import { cellExtent, cellNumber, columnsOf } from "./columns.ts";
import { type Scaling, scalingOf } from "./decode.ts";
import { FitsError } from "./errors.ts";
import { bitpixOf, countOf, type Hdu } from "./hdus.ts";
import type { FitsHeader } from "./header.ts";
import type { Quantization } from "./quantization.ts";

export type Codec = "rice" | "plio" | "gzip" | "shuffledGzip" | "none";

/** One tile: its pixels in the image, its bytes in the file, and how to decode them. Scaling follows any quantization. */
export interface Tile extends PixelBox, Scaling {
  readonly offset: number;
  readonly length: number;
  readonly codec: Codec;
  /** Whether the stored numbers are floats. */
  readonly holdsFloats: boolean;
  readonly quantization: Quantization | undefined;
}

const CODECS = new Map<string | undefined, Codec>([
  ["RICE_1", "rice"],
  ["RICE_ONE", "rice"],
  ["PLIO_1", "plio"],
  ["GZIP_1", "gzip"],
  ["GZIP_2", "shuffledGzip"],
  ["NOCOMPRESS", "none"],
]);

const misfit = (): FitsError => new FitsError("Its header is damaged: the tiles do not fit the image.");

function codecOf(header: FitsHeader): Codec {
  const name = header.text("ZCMPTYPE");
  const codec = CODECS.get(name);
  if (codec) return codec;
  throw new FitsError(
    `It is compressed with ${name ?? "an unnamed method"}; only Rice, gzip and PLIO tiles are read. Unpack it with funpack.`,
  );
}

/** The bytes of each integer, and the number of pixels in each block. */
export function riceSettingsOf(header: FitsHeader): { width: number; blockSize: number } {
  const setting = (name: string, fallback: number): number => {
    for (let n = 1; header.text(`ZNAME${n}`); n++)
      if (header.text(`ZNAME${n}`) === name) return countOf(header, `ZVAL${n}`);
    return fallback;
  };
  const [width, blockSize] = [setting("BYTEPIX", 4), setting("BLOCKSIZE", 32)];
  if (blockSize < 1 || ![1, 2, 4].includes(width)) throw misfit();
  return { width, blockSize };
}

/** The tiles that hold some of a box of one plane, row by row. Only their rows of the table of tiles are read. */
export async function findTiles(
  source: ByteSource,
  { header, dataOffset, dataBytes }: Hdu,
  shape: ImageShape,
  box: PixelBox,
  plane: number,
): Promise<Tile[]> {
  const codec = codecOf(header);
  if (countOf(header, "ZTILE3", 1) !== 1) throw new FitsError("Its tiles span several planes. Unpack it with funpack.");
  const [tileWidth, tileHeight] = [countOf(header, "ZTILE1", shape.width), countOf(header, "ZTILE2", 1)];
  const across = Math.ceil(shape.width / tileWidth);
  const [left, right] = [Math.floor(box.x / tileWidth), Math.ceil((box.x + box.width) / tileWidth)];
  const [bottom, top] = [Math.floor(box.y / tileHeight), Math.ceil((box.y + box.height) / tileHeight)];
  const planeStart = plane * across * Math.ceil(shape.height / tileHeight);
  const [first, stop] = [planeStart + bottom * across + left, planeStart + (top - 1) * across + right];
  const [rowBytes, rows] = [countOf(header, "NAXIS1"), countOf(header, "NAXIS2")];
  const columns = columnsOf(header);
  const [main, fallback] = [columns.get("COMPRESSED_DATA"), columns.get("GZIP_COMPRESSED_DATA")];
  if (!main || !(stop <= rows) || rows * rowBytes > dataBytes) throw misfit();

  const table = viewOf(await source.read(dataOffset + first * rowBytes, (stop - first) * rowBytes));
  if (table.byteLength < (stop - first) * rowBytes) throw new FitsError("It is truncated: it shrank while being read.");
  const heap = countOf(header, "THEAP", rowBytes * rows);
  const settingReader = (name: string): ((rowStart: number) => number | undefined) => {
    const [column, shared] = [columns.get(name), header.number(name)];
    return column ? (rowStart) => cellNumber(table, rowStart, column) : () => shared;
  };
  const [scaleAt, zeroAt, blankAt] = [settingReader("ZSCALE"), settingReader("ZZERO"), settingReader("ZBLANK")];
  const isFloat = bitpixOf(header, "ZBITPIX") < 0;
  const scaling = scalingOf(header);
  const method = header.text("ZQUANTIZ") ?? "";
  const firstSeed = method.startsWith("SUBTRACTIVE_DITHER") ? countOf(header, "ZDITHER0", 1) - 1 : undefined;
  // Rubin's stack quantises floats itself, and stores them as dithered integers with BSCALE and BZERO.
  const isScaledByRubin = !isFloat && firstSeed !== undefined && scaling.scale !== 1;
  // PLIO has no negative numbers, and nothing in a file says whether its writer applied the offset all the same.
  if (codec === "plio" && scaling.zero === 32768)
    throw new FitsError("It holds unsigned integers in PLIO tiles, which are not read. Unpack it with funpack.");

  const tiles: Tile[] = [];
  for (let row = bottom; row < top; row++) {
    for (let column = left; column < right; column++) {
      const number = planeStart + row * across + column;
      const at = (number - first) * rowBytes;
      // A float tile that could not be quantised is kept whole in a column of its own.
      const isFallback = fallback !== undefined && cellExtent(table, at, main)[0] === 0;
      const [count, offset] = cellExtent(table, at, isFallback ? fallback : main);
      const length = codec === "plio" && !isFallback ? 2 * count : count;
      if (heap + offset + length > dataBytes) throw new FitsError("It is damaged: a tile lies outside its data.");
      const [x, y] = [column * tileWidth, row * tileHeight];
      const [width, height] = [Math.min(tileWidth, shape.width - x), Math.min(tileHeight, shape.height - y)];
      // Tiles may share their bytes, so without this a small file could ask for any amount of work.
      if (length > 16 * width * height + 1024) throw new FitsError("One of its tiles has the wrong size.");
      const step = isScaledByRubin ? scaling.scale : isFloat && !isFallback ? scaleAt(at) : undefined;
      const blank = blankAt(at) ?? (isFloat ? NaN : scaling.blank);
      const quantization = step
        ? {
            scale: step,
            zero: isScaledByRubin ? scaling.zero : (zeroAt(at) ?? 0),
            blank,
            ditherSeed: firstSeed === undefined ? undefined : firstSeed + number,
            keepsZero: method === "SUBTRACTIVE_DITHER_2",
          }
        : undefined;
      tiles.push({
        x,
        y,
        width,
        height,
        offset: dataOffset + heap + offset,
        length,
        codec: isFallback ? "gzip" : codec,
        holdsFloats: isFloat && !quantization,
        quantization,
        scale: isScaledByRubin ? 1 : scaling.scale,
        zero: isScaledByRubin ? 0 : scaling.zero,
        blank: isFloat || quantization ? NaN : blank,
      });
    }
  }
  return tiles;
}
