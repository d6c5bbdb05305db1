import { CARD, formatCard, padded } from "./cards.ts";
import type { FitsCard } from "./header.ts";
import type { ImageRows } from "./image.ts";
import { STRUCTURAL } from "./read.ts";
import { putFloats } from "./write.ts";

/** The blocks of a header. */
export function headerBytes(cards: readonly FitsCard[]): Uint8Array {
  const text = cards.flatMap(formatCard).join("") + "END".padEnd(CARD);
  return new TextEncoder().encode(text.padEnd(padded(text.length)));
}

/** A FITS file of an image's first plane, for images too large to hold. Strips are a multiple of `step` rows high. */
export async function* writeFitsStrips(
  { header, width, height, read }: ImageRows,
  step = 1,
): AsyncGenerator<Uint8Array> {
  const layout = { SIMPLE: true, BITPIX: -32, NAXIS: 2, NAXIS1: width, NAXIS2: height };
  yield headerBytes([
    ...Object.entries(layout).map(([keyword, value]) => ({ keyword, value })),
    ...header.cards.filter(({ keyword }) => !STRUCTURAL.test(keyword)),
  ]);
  const rows = step * Math.ceil(2 ** 19 / (width * step));
  for (let start = 0; start < height; start += rows) {
    const pixels = await read(start, Math.min(height, start + rows));
    putFloats(new DataView(pixels.buffer, pixels.byteOffset, pixels.byteLength), pixels);
    yield new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength);
  }
  yield new Uint8Array(padded(4 * width * height) - 4 * width * height);
}
