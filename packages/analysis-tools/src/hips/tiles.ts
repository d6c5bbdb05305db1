// In a FITS tile, columns run along HEALPix's y and rows run against its x. So the tiles of a coarser pixel are plain
// blocks of one large tile.
import { HealpixPixelization } from "@skybutler/daf-butler/geometry";
import type { PixelMap } from "../coadd/cells.ts";
import type { Kernel } from "../coadd/kernels.ts";
import { fillCells, planCells } from "../coadd/reproject.ts";
import type { ImageRows } from "../fits/image.ts";
import { boxOf, type PixelBox } from "../images/box.ts";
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

/** A HEALPix pixel as a tile `width` across. Where images overlap, the first that has data gives it. */
export async function resampleToTile(
  images: readonly ImageRows[],
  { order, index, width }: { order: number; index: number; width: number },
  kernel: Kernel,
): Promise<Float32Array> {
  const grid = new HealpixPixelization(order);
  const area = boxOf({ width, height: width });
  const outputScale = cellScale({ hipsOrder: order, tileWidth: width });
  let out: Float32Array | undefined;
  for (const source of images) {
    const wcs = new Wcs(source.header, source);
    const locate = wcs.locatorFor(source);
    const map: PixelMap = (x, y) => locate(grid.point(index, 1 - (y + 0.5) / width, (x + 0.5) / width));
    const how = { source, map, kernel, sourceScale: wcs.pixelScale, outputScale };
    const pixels = new Float32Array(width * width).fill(NaN);
    await fillCells(how, planCells(how, area), pixels, area);
    if (out) for (let i = 0; i < out.length; i++) if (Number.isNaN(out[i])) out[i] = pixels[i]!;
    out ??= pixels;
  }
  return out ?? new Float32Array(width * width).fill(NaN);
}

/** Averages a tile 2 by 2 into its quarter of the parent, leaving out what has no data. */
export function shrinkInto(parent: Float32Array, tile: Float32Array, index: number, width: number): void {
  const half = width / 2;
  const { x: left, y: bottom } = blockOf(index, 1, half);
  for (let y = 0; y < half; y++) {
    for (let at = (bottom + y) * width + left, end = at + half, i = 2 * y * width; at < end; at++, i += 2) {
      const a = tile[i]!;
      const b = tile[i + 1]!;
      const c = tile[i + width]!;
      const d = tile[i + width + 1]!;
      const sum = a + b + c + d;
      if (!Number.isNaN(sum)) parent[at] = sum / 4;
      else {
        const count = 4 - +Number.isNaN(a) - +Number.isNaN(b) - +Number.isNaN(c) - +Number.isNaN(d);
        if (count > 0) parent[at] = ((a || 0) + (b || 0) + (c || 0) + (d || 0)) / count;
      }
    }
  }
}
