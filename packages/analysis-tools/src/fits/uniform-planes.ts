// Where a coadd has just one plain image, its mask and its variance each hold a single value. They would more than
// double its file, so they are stored as tile-compressed extensions whose rows all point at the same few bytes.

import type { LendingChunks } from "@skybutler/daf-butler";
import { viewOf } from "@skybutler/daf-butler/internal";
import { gzipSync } from "fflate";
import type { ImageShape } from "../geometry/box.ts";
import { padded } from "./cards.ts";
import { FitsHeader } from "./header.ts";
import type { FitsImage } from "./image.ts";
import { maskHeader, varianceHeader } from "./plane-headers.ts";
import { fitsChunks, headerBytes } from "./write.ts";

/** A larger plane would compress so well that our reader's guard against decompression bombs would refuse it. */
const MAX_PIXELS = 2 ** 25;

/** It compares the bytes four at a time, which is several times as quick as comparing values. */
function isUniform(values: Float32Array | Uint8Array): boolean {
  const view = viewOf(values);
  if (view.byteLength < 8 || values[0] !== values[1]) return false;
  const [first, last] = [view.getInt32(0, true), view.byteLength - 4];
  for (let at = 4; at <= last; at += 4) if (view.getInt32(at, true) !== first) return false;
  return view.getInt32(values.BYTES_PER_ELEMENT, true) === first && view.getInt32(last, true) === first;
}

/** An extension each of whose rows holds these bytes. */
function repeatedRow(header: FitsHeader, { width, height }: ImageShape, bitpix: number, row: Uint8Array): Uint8Array[] {
  const tile = gzipSync(row, { mtime: 0 });
  const data = new Uint8Array(padded(8 * height + tile.length));
  // A row of the table gives its tile's length, and an offset that stays 0.
  for (let y = 0, view = viewOf(data); y < height; y++) view.setInt32(8 * y, tile.length);
  data.set(tile, 8 * height);
  const layout = new FitsHeader().with({
    ...{ XTENSION: "BINTABLE", BITPIX: 8, NAXIS: 2, NAXIS1: 8, NAXIS2: height, PCOUNT: tile.length, GCOUNT: 1 },
    ...{ TFIELDS: 1, TTYPE1: "COMPRESSED_DATA", TFORM1: `1PB(${tile.length})`, ZIMAGE: true, ZTENSION: "IMAGE" },
    ...{ ZBITPIX: bitpix, ZNAXIS: 2, ZNAXIS1: width, ZNAXIS2: height, ZPCOUNT: 0, ZGCOUNT: 1 },
    ...{ ZTILE1: width, ZTILE2: 1, ZCMPTYPE: "GZIP_1", ZQUANTIZ: bitpix < 0 ? "NONE" : undefined },
  });
  return [headerBytes([...layout.cards, ...header.cards]), data];
}

/** The file that a repository stores an image as. */
export function storedChunks(image: FitsImage): LendingChunks {
  const { header, width, height, planes, mask, variance } = image;
  const isSmall = planes === 1 && width * height <= MAX_PIXELS;
  if (!isSmall || !variance || !(mask?.pixels instanceof Uint8Array) || !isUniform(variance) || !isUniform(mask.pixels))
    return fitsChunks(image);
  const varianceRow = new Uint8Array(4 * width);
  for (let x = 0, view = viewOf(varianceRow); x < width; x++) view.setFloat32(4 * x, variance[0]!);
  return fitsChunks(image, [
    ...repeatedRow(maskHeader(header, mask.bits), image, 8, mask.pixels.subarray(0, width)),
    ...repeatedRow(varianceHeader(header), image, -32, varianceRow),
  ]);
}
