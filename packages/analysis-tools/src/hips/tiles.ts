// In a FITS tile, columns run along HEALPix's y and rows run against its x. So the tiles of a coarser pixel are plain
// blocks of one large tile.

import { HealpixPixelization } from "@skybutler/daf-butler/geometry";
import type { PixelMap } from "../coadd/cells.ts";
import type { Kernel } from "../coadd/kernels.ts";
import { fillCells, planCells } from "../coadd/reproject.ts";
import type { ImageRows } from "../fits/image.ts";
import { boxOf, copyOverlap, type PixelBox } from "../geometry/box.ts";
import { binImage } from "../images/bin.ts";
import { fillGaps } from "../images/layers.ts";
import { loops, Scratch } from "../loops/index.ts";
import { Wcs } from "../wcs/wcs.ts";
import { cellScale } from "./level.ts";

/** Where a tile lies in the tile that is `levels` orders above it, if that has the same size of pixels. */
export function blockOf(index: number, levels: number, width: number): PixelBox {
  let [x, y] = [0, 0];
  for (let bit = 0, within = index % 4 ** levels; bit < levels; bit++, within >>= 2) {
    x |= (within & 1) << bit;
    y |= ((within >> 1) & 1) << bit;
  }
  return { x: y * width, y: (2 ** levels - 1 - x) * width, width, height: width };
}

/**
 * Fills `out` with a HEALPix pixel as a tile `width` across. Each image is multiplied by its factor. Where images
 * overlap, the first that has data gives the value.
 */
export async function resampleToTile(
  images: readonly ImageRows[],
  factors: readonly number[],
  { order, index, width }: { order: number; index: number; width: number },
  kernel: Kernel,
  out: Float32Array,
): Promise<void> {
  const grid = new HealpixPixelization(order);
  const area = boxOf({ width, height: width });
  const outputScale = cellScale({ hipsOrder: order, tileWidth: width });
  out.fill(NaN);
  for (const [n, { mask: _, variance: __, ...source }] of images.entries()) {
    const wcs = new Wcs(source.header, source);
    const locate = wcs.locatorFor(source);
    const map: PixelMap = (x, y) => locate(grid.point(index, 1 - (y + 0.5) / width, (x + 0.5) / width));
    const how = { source, map, kernel, sourceScale: wcs.pixelScale, outputScale };
    using scratch = new Scratch();
    const pixels = n === 0 ? out : scratch.floats(out.length).fill(NaN);
    await fillCells(how, planCells(how, area), { pixels }, area);
    if (factors[n] !== 1) loops().rescale(pixels, factors[n]!, 0);
    if (pixels !== out) fillGaps(out, pixels);
  }
}

/** Averages a tile 2 by 2 into its quarter of the parent, leaving out what has no data. */
export function shrinkInto(parent: Float32Array, tile: Float32Array, index: number, width: number): void {
  using scratch = new Scratch();
  const { pixels } = binImage({ width, height: width, pixels: tile }, 2, scratch.floats(tile.length / 4));
  copyOverlap(pixels, blockOf(index, 1, width / 2), parent, boxOf({ width, height: width }));
}
