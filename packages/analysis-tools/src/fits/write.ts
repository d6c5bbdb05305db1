import { InvalidArgumentError } from "@skybutler/daf-butler";
import { CARD, formatCard, padded } from "./cards.ts";
import type { FitsCard } from "./header.ts";
import type { FitsImage } from "./image.ts";
import { STRUCTURAL } from "./read.ts";

export interface FitsWriteOptions {
  /** `uint16` rounds and clips to 0 to 65535, as a camera does. The default is `float32`. */
  readonly type?: "float32" | "uint16";
}

/** The bytes of a FITS file that holds one image. */
export function writeFitsImage(image: FitsImage, { type = "float32" }: FitsWriteOptions = {}): Uint8Array {
  const { width, height, planes, pixels } = image;
  if (pixels.length !== width * height * planes) {
    throw new InvalidArgumentError(`An image of ${width} x ${height} x ${planes} cannot have ${pixels.length} pixels.`);
  }
  const axes = planes > 1 ? [width, height, planes] : [width, height];
  const size = type === "float32" ? 4 : 2;
  const cards: FitsCard[] = [
    { keyword: "SIMPLE", value: true },
    { keyword: "BITPIX", value: type === "float32" ? -32 : 16 },
    { keyword: "NAXIS", value: axes.length },
    ...axes.map((value, i) => ({ keyword: `NAXIS${i + 1}`, value })),
    ...(type === "uint16"
      ? [
          { keyword: "BSCALE", value: 1 },
          { keyword: "BZERO", value: 32768 },
        ]
      : []),
    ...image.header.cards.filter(({ keyword }) => !STRUCTURAL.test(keyword)),
  ];
  const text = cards.flatMap(formatCard).join("") + "END".padEnd(CARD);
  const start = padded(text.length);
  const bytes = new Uint8Array(start + padded(pixels.length * size));
  new TextEncoder().encodeInto(text.padEnd(start), bytes);
  const view = new DataView(bytes.buffer, start);
  if (type === "float32") putFloats(view, pixels);
  else putShorts(view, pixels);
  return bytes;
}

/** Big-endian. The view may lie over the pixels themselves. */
export function putFloats(view: DataView, pixels: Float32Array): void {
  for (let i = 0; i < pixels.length; i++) view.setFloat32(4 * i, pixels[i]!);
}

function putShorts(view: DataView, pixels: Float32Array): void {
  for (let i = 0; i < pixels.length; i++)
    view.setInt16(2 * i, Math.min(65535, Math.max(0, Math.round(pixels[i]!) || 0)) - 32768);
}
