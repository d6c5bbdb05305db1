import type { FitsImage, ImageRows } from "../fits/image.ts";
import { MASK, MASK_BITS } from "../fits/mask.ts";
import { unitOf } from "../fits/units.ts";
import { boxOf, copyOverlap, hasData, intersectBoxes, type PixelBox, relativeTo, uniteBoxes } from "../geometry/box.ts";
import { loops } from "../loops/index.ts";
import { Wcs } from "../wcs/wcs.ts";
import type { PixelMap } from "./cells.ts";
import { type Kernel, meanVarianceShare } from "./kernels.ts";
import { fitNoiseModel, measureVariance, type NoiseModel, withNoiseModel } from "./noise.ts";
import { originOf } from "./origin.ts";
import { movedTo } from "./pieces.ts";
import { binningOf, fillCells, planCells } from "./reproject.ts";
import { withEvenUnit } from "./surface-brightness.ts";
import { newFloats, type Planes, readWindow } from "./window.ts";

export interface WarpOptions {
  /** The default is `lanczos3`. */
  readonly kernel?: Kernel;
  /** @internal Where the arrays of the result come from. */
  readonly floats?: (length: number) => Float32Array;
}

interface Piece extends Planes {
  readonly box: PixelBox;
  /** The share of a pixel's variance that resampling leaves, on average. */
  readonly varianceShare: number;
}

/** Fewer pixels than this say too little about their own noise. */
const FEWEST_PIXELS = 4000;

/** Without its blank rows and columns; `undefined` if there is nothing else. */
function trimmed(piece: Piece): Piece | undefined {
  const { box, pixels, flags, variance } = piece;
  const { width, height } = box;
  const rowHasData = (y: number): boolean => hasData(pixels.subarray(y * width, (y + 1) * width));
  const columnHasData = (x: number): boolean => {
    for (let i = x; i < pixels.length; i += width) if (!Number.isNaN(pixels[i])) return true;
    return false;
  };
  let [left, right, bottom, top] = [0, width, 0, height];
  while (bottom < top && !rowHasData(bottom)) bottom++;
  if (bottom === top) return undefined;
  while (!rowHasData(top - 1)) top--;
  while (!columnHasData(left)) left++;
  while (!columnHasData(right - 1)) right--;
  const kept = { x: box.x + left, y: box.y + bottom, width: right - left, height: top - bottom };
  const size = kept.width * kept.height;
  if (size === pixels.length) return piece;
  return {
    ...piece,
    box: kept,
    pixels: copyOverlap(pixels, box, new Float32Array(size), kept),
    flags: flags && copyOverlap(flags, box, new Uint8Array(size), kept),
    variance: variance && copyOverlap(variance, box, new Float32Array(size), kept),
  };
}

async function resampled(
  source: ImageRows,
  wcs: Wcs,
  target: Wcs,
  area: PixelBox,
  { kernel = "lanczos3", floats = newFloats }: WarpOptions,
): Promise<Piece | undefined> {
  const offset = target.offsetOf(wcs);
  if (offset) {
    const box = intersectBoxes(boxOf(source, offset), area);
    return box && { box, varianceShare: 1, ...(await readWindow(source, relativeTo(box, offset), floats)) };
  }
  const locate = wcs.locatorFor(source);
  const map: PixelMap = (x, y) => {
    const vector = target.pixelToVector(x, y);
    return vector && locate(vector);
  };
  const how = { source, map, kernel, sourceScale: wcs.pixelScale, outputScale: target.pixelScale };
  const cells = planCells(how, area);
  if (cells.length === 0) return undefined;
  const box = uniteBoxes(cells);
  const size = box.width * box.height;
  const planes = {
    pixels: floats(size).fill(NaN),
    flags: source.mask && new Uint8Array(size),
    variance: source.variance && floats(size).fill(NaN),
  };
  await fillCells(how, cells, planes, box);
  return { box, varianceShare: meanVarianceShare(kernel) / binningOf(how) ** 2, ...planes };
}

/** Makes the planes agree on which pixels have no data. One that got a value from good neighbours is not bad. */
function settleFlags({ pixels, flags, variance }: Planes): void {
  for (let i = 0; flags && i < flags.length; i++) {
    if (Number.isNaN(pixels[i]) || flags[i]! & MASK.NO_DATA) {
      flags[i]! |= MASK.NO_DATA;
      pixels[i] = NaN;
      if (variance) variance[i] = NaN;
    } else flags[i]! &= MASK.SAT | MASK.INTRP;
  }
}

async function noiseOfPiece(piece: Piece, source: ImageRows, isFiner: boolean, gain: number): Promise<NoiseModel> {
  const model = fitNoiseModel(piece);
  // On a finer grid, neighbours share their noise and so hide it.
  const showsItsNoise = !isFiner && piece.pixels.length >= FEWEST_PIXELS && model.variance >= 0;
  if (piece.variance || showsItsNoise) return model;
  return { ...model, variance: (await measureVariance(source)) * piece.varianceShare * gain ** 2 };
}

/**
 * Resamples an image onto a box of another grid, with its mask and variance if it has them. Values whose BUNIT is per
 * pixel, such as `Jy/pixel` or `adu`, are scaled to the new pixels, so that fluxes are kept. Any others keep their
 * surface brightness. The result is cut down to its data, and is `undefined` if there is none. An image that lies on
 * that grid already is copied.
 */
export async function warpImage(
  image: ImageRows,
  target: Wcs,
  area: PixelBox,
  options: WarpOptions = {},
): Promise<FitsImage | undefined> {
  const wcs = new Wcs(image.header, image);
  const source = withEvenUnit(image, wcs, target);
  const whole = await resampled(source, wcs, target, area, options);
  if (whole) settleFlags(whole);
  const piece = whole && trimmed(whole);
  if (!piece) return undefined;
  const { box, pixels, flags, variance } = piece;
  const scale = unitOf(source.header)?.isPerPixel ? target.pixelScale : wcs.pixelScale;
  const gain = (scale / wcs.pixelScale) ** 2;
  if (gain !== 1) loops().rescale(pixels, gain, 0);
  if (gain !== 1 && variance) loops().rescale(variance, gain ** 2, 0);
  const header = movedTo(target.header, box).with({
    ...originOf(source.header),
    SRCSCALE: [scale, "[arcsec] the pixels that the values refer to"],
  });
  return {
    header: withNoiseModel(header, await noiseOfPiece(piece, source, target.pixelScale < 0.9 * wcs.pixelScale, gain)),
    width: box.width,
    height: box.height,
    planes: 1,
    pixels,
    ...(flags && { mask: { bits: MASK_BITS, pixels: flags } }),
    ...(variance && { variance }),
  };
}
