import type { Point } from "./transform.ts";

export interface ImageShape {
  readonly width: number;
  readonly height: number;
}

/** A rectangle of pixels, whose first is (`x`, `y`). */
export interface PixelBox extends Point, ImageShape {}

export function boxOf({ width, height }: ImageShape, { x, y }: Point = { x: 0, y: 0 }): PixelBox {
  return { x, y, width, height };
}

export function padBox({ x, y, width, height }: PixelBox, margin: number): PixelBox {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

/** The same box, counted from `origin`. */
export function relativeTo(box: PixelBox, origin: Point): PixelBox {
  return boxOf(box, { x: box.x - origin.x, y: box.y - origin.y });
}

export function intersectBoxes(a: PixelBox, b: PixelBox): PixelBox | undefined {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

/** The smallest box that holds the pixels under some points, of which there must be one. */
export function boxAround(points: Iterable<Point>): PixelBox {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const { x, y } of points) {
    left = Math.min(left, x);
    right = Math.max(right, x);
    bottom = Math.min(bottom, y);
    top = Math.max(top, y);
  }
  const [x, y] = [Math.round(left), Math.round(bottom)];
  return { x, y, width: Math.round(right) + 1 - x, height: Math.round(top) + 1 - y };
}

export function uniteBoxes(boxes: readonly PixelBox[]): PixelBox {
  return boxAround(boxes.flatMap((box) => [box, { x: box.x + box.width - 1, y: box.y + box.height - 1 }]));
}

/** The parts of a box that is cut every `width` and `height` pixels. */
export function partsOf(box: PixelBox, width: number, height = width): PixelBox[] {
  const parts: PixelBox[] = [];
  const [right, top] = [box.x + box.width, box.y + box.height];
  for (let y = box.y; y < top; y += height) {
    for (let x = box.x; x < right; x += width)
      parts.push({ x, y, width: Math.min(width, right - x), height: Math.min(height, top - y) });
  }
  return parts;
}

/** Cuts an image into strips of whole rows, each of about so many `pixels` and a multiple of `step` rows high. */
export function stripsOf(shape: ImageShape, pixels = 2 ** 18, step = 1): PixelBox[] {
  return partsOf(boxOf(shape), shape.width, step * Math.ceil(pixels / (shape.width * step)));
}

export type Values = Float32Array | Float64Array | Uint8Array | Uint16Array | Uint32Array;

/** Copies what two boxes share, from the values of one to those of the other, and gives the latter. */
export function copyOverlap<T extends Values>(from: Values, fromBox: PixelBox, to: T, toBox: PixelBox): T {
  const shared = intersectBoxes(fromBox, toBox);
  if (!shared) return to;
  for (let y = shared.y; y < shared.y + shared.height; y++) {
    const start = (y - fromBox.y) * fromBox.width + shared.x - fromBox.x;
    to.set(from.subarray(start, start + shared.width), (y - toBox.y) * toBox.width + shared.x - toBox.x);
  }
  return to;
}

export function hasData(pixels: Float32Array): boolean {
  for (let i = 0; i < pixels.length; i++) if (!Number.isNaN(pixels[i])) return true;
  return false;
}
