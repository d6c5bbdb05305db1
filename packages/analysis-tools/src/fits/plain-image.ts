import type { ByteSource } from "@skybutler/daf-butler";
import type { PixelBox } from "../geometry/box.ts";
import { Scratch } from "../loops/index.ts";
import { BLOCK, padded } from "./cards.ts";
import { decodeRows, scalingOf } from "./decode.ts";
import { FitsError } from "./errors.ts";
import { bitpixOf, type Hdu } from "./hdus.ts";

/** Fills `out` with a box of an uncompressed image `stride` pixels wide, whose planes count as further rows. */
export async function readPlainBox<Pixels extends Float32Array | Float64Array>(
  source: ByteSource,
  { header, dataOffset }: Hdu,
  stride: number,
  { x, y, width, height }: PixelBox,
  out: Pixels,
): Promise<Pixels> {
  const [bitpix, scaling] = [bitpixOf(header), scalingOf(header)];
  const size = Math.abs(bitpix) / 8;
  // A piece of a local file should stay in the processor's cache, while a remote one is worth fewer requests.
  const pieceBytes = source.readInto ? 2 ** 20 : 2 ** 22;
  // Skipping the rest of a row pays for a read of its own only if that rest is long.
  const rows = (stride - width) * size > 2 ** 16 ? 1 : Math.ceil(pieceBytes / (stride * size));
  for (let row = 0; row < height; row += rows) {
    const count = Math.min(rows, height - row);
    const [offset, length] = [dataOffset + ((y + row) * stride + x) * size, ((count - 1) * stride + width) * size];
    using scratch = new Scratch();
    // A sealed file is verified by whole blocks, and would have to copy any other range.
    const before = source.readInto ? offset % BLOCK : 0;
    const blocks = source.readInto?.(offset - before, scratch.bytes(padded(before + length)));
    const bytes = (await (blocks ?? source.read(offset, length))).subarray(before, before + length);
    if (bytes.length < length) throw new FitsError("It is truncated: it shrank while being read.");
    decodeRows(bytes, bitpix, scaling, { width, stride }, out.subarray(row * width, (row + count) * width));
  }
  return out;
}
