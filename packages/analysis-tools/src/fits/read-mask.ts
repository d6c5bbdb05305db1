import type { ByteSource } from "@skybutler/daf-butler";
import { viewOf } from "@skybutler/daf-butler/internal";
import type { ImageShape, PixelBox } from "../geometry/box.ts";
import { FitsError } from "./errors.ts";
import { bitpixOf, type Hdu, isTiled } from "./hdus.ts";
import { type MaskPixels, type MaskRows, maskArray, maskBitsOf } from "./mask.ts";

async function readPlainFlags(
  source: ByteSource,
  { header, dataOffset }: Hdu,
  stride: number,
  { x, y, width, height }: PixelBox,
  out: MaskPixels,
): Promise<void> {
  const size = out.BYTES_PER_ELEMENT;
  const zero = header.number("BZERO") ?? 0;
  const rows = (stride - width) * size > 2 ** 16 ? 1 : Math.ceil(2 ** 22 / (stride * size));
  for (let row = 0; row < height; row += rows) {
    const count = Math.min(rows, height - row);
    const [offset, length] = [dataOffset + ((y + row) * stride + x) * size, ((count - 1) * stride + width) * size];
    // Whole rows of single bytes are stored just as they lie in memory.
    const inPlace = out instanceof Uint8Array && stride === width && zero === 0 && source.readInto !== undefined;
    const bytes = await (inPlace
      ? source.readInto!(offset, out.subarray(row * width, (row + count) * width))
      : source.read(offset, length));
    if (bytes.length < length) throw new FitsError("It is truncated: it shrank while being read.");
    if (inPlace) continue;
    const view = viewOf(bytes);
    for (let n = 0; n < count; n++) {
      const [from, to] = [n * stride, (row + n) * width];
      if (size === 1 && zero === 0) out.set(bytes.subarray(from, from + width), to);
      else if (size === 1) for (let i = 0; i < width; i++) out[to + i] = bytes[from + i]! + zero;
      else if (size === 2) for (let i = 0; i < width; i++) out[to + i] = view.getInt16(2 * (from + i)) + zero;
      else for (let i = 0; i < width; i++) out[to + i] = view.getInt32(4 * (from + i)) + zero;
    }
  }
}

/** An image of integers as flags, which keep all 32 bits where floats would not. Other types give `undefined`. */
export function maskOf(source: ByteSource, hdu: Hdu, { width, height }: ImageShape): MaskRows | undefined {
  const bytes = bitpixOf(hdu.header, isTiled(hdu) ? "ZBITPIX" : "BITPIX") / 8;
  if (bytes !== 1 && bytes !== 2 && bytes !== 4) return undefined;
  return {
    bits: maskBitsOf(hdu.header),
    bytes,
    async read(box, plane = 0, into = undefined): Promise<MaskPixels> {
      const out = maskArray(bytes, box.width * box.height, into);
      if (out.length === 0) return out;
      if (!isTiled(hdu)) {
        await readPlainFlags(source, hdu, width, { ...box, y: plane * height + box.y }, out);
        return out;
      }
      const { readTiledBox } = await import("./tiles.ts");
      await readTiledBox(source, hdu, { width, height }, box, plane, out);
      return out;
    },
  };
}
