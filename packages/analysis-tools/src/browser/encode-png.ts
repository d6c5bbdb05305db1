import type { ImageShape } from "../geometry/box.ts";
import type { Channel } from "../images/encode-png.ts";
import { paint } from "../images/png.ts";

/** What we use of the browser's class, whose types a package for Node lacks. */
declare class OffscreenCanvas {
  constructor(width: number, height: number);
  getContext(kind: "2d"): {
    createImageData(width: number, height: number): { data: Uint8ClampedArray };
    putImageData(image: object, x: number, y: number): void;
  };
  convertToBlob(): Promise<Blob>;
}

/** A grey PNG of the first channel, with the first row at the bottom, packed by the browser. */
export async function encodePng({ width, height }: ImageShape, [grey]: readonly Channel[]): Promise<Uint8Array> {
  const canvas = new OffscreenCanvas(width, height);
  const context = canvas.getContext("2d");
  const picture = context.createImageData(width, height);
  const rgba = new Uint8Array(picture.data.buffer).fill(255);
  const lines = new Uint8Array((1 + width) * height);
  if (grey?.pixels) paint({ width, height, pixels: grey.pixels }, grey.stretch, lines, 1, 1);
  for (let i = 0; i < width * height; i++) rgba.fill(lines[i + 1 + Math.floor(i / width)]!, 4 * i, 4 * i + 3);
  context.putImageData(picture, 0, 0);
  return new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer());
}
