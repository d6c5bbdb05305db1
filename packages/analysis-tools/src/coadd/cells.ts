// A WCS is too slow to evaluate at every pixel, so a map between two grids is cut into cells where it is bilinear.
import { type ImageShape, type PixelBox, partsOf } from "../geometry/box.ts";
import type { Point } from "../geometry/transform.ts";

/** Where a point of the output lies in the source, if anywhere. */
export type PixelMap = (x: number, y: number) => Point | undefined;

/** A box of the output, with the source's places of its outer corners: first row left and right, then last row. */
export interface Cell extends PixelBox {
  readonly corners: readonly [Point, Point, Point, Point];
}

/** The most that interpolating may move a pixel, in pixels of the source. */
const TOLERANCE = 0.005;

function miss(middle: Point, a: Point, b: Point, c: Point, d: Point): number {
  return Math.abs(middle.x - (a.x + b.x + c.x + d.x) / 4) + Math.abs(middle.y - (a.y + b.y + c.y + d.y) / 4);
}

function isOutside(points: readonly Point[], { width, height }: ImageShape, margin: number): boolean {
  return (
    points.every(({ x }) => x < -margin) ||
    points.every(({ y }) => y < -margin) ||
    points.every(({ x }) => x > width + margin) ||
    points.every(({ y }) => y > height + margin)
  );
}

/**
 * The cells of `area` that may fall on the source, at most `step` wide. They shrink to single pixels along seams, rims
 * and poles.
 */
export function cellsOf(map: PixelMap, area: PixelBox, step: number, source: ImageShape): Cell[] {
  const cells: Cell[] = [];
  const visit = (box: PixelBox): void => {
    const { x, y, width, height } = box;
    const at = (u: number, v: number): Point | undefined => map(x - 0.5 + u * width, y - 0.5 + v * height);
    const centre = at(0.5, 0.5);
    if (width * height === 1) {
      if (centre && !isOutside([centre], source, 1))
        cells.push({ x, y, width, height, corners: [centre, centre, centre, centre] });
      return;
    }
    // The centre alone would not do: in a conformal map, the errors along x and y cancel there.
    const points = [at(0, 0), at(1, 0), at(0, 1), at(1, 1), at(0.5, 0), at(0, 0.5), centre];
    const found = points.filter((point) => point !== undefined);
    if (found.length === 0) return;
    if (found.length === points.length) {
      const [a, b, c, d, below, beside] = found as [Point, Point, Point, Point, Point, Point];
      const error = Math.max(miss(centre!, a, b, c, d), miss(below, a, b, a, b), miss(beside, a, c, a, c));
      if (isOutside(found, source, 1 + 2 * error)) return;
      if (error < TOLERANCE) {
        cells.push({ x, y, width, height, corners: [a, b, c, d] });
        return;
      }
    }
    // Probing a cell of a few pixels costs more than placing each of them.
    const parts = width * height <= 16 ? partsOf(box, 1) : partsOf(box, Math.ceil(width / 2), Math.ceil(height / 2));
    for (const part of parts) visit(part);
  };
  for (const part of partsOf(area, step)) visit(part);
  return cells;
}
