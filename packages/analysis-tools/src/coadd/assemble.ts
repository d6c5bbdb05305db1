import { InvalidArgumentError } from "@skybutler/daf-butler";
import type { FitsImage } from "../fits/image.ts";
import { MASK, MASK_BITS } from "../fits/mask.ts";
import { WCS_KEYWORD } from "../fits/wcs-keywords.ts";
import { intersectBoxes, type PixelBox, uniteBoxes } from "../geometry/box.ts";
import { median } from "../images/statistics.ts";
import { STRIP_BYTES, stripHeight } from "../images/strips.ts";
import { loops, Scratch } from "../loops/index.ts";
import { reachOf } from "../stacking/reject.ts";
import { alone, type CoaddPlanes, combineStrips, type Strip } from "./combine.ts";
import { type Match, type MatchedImage, offsetOf } from "./match.ts";
import { noiseModelOf, relativeVariance } from "./noise.ts";
import { COMMENTS } from "./origin.ts";
import type { NamedWarp } from "./overlaps.ts";
import { movedTo, placeOf, readPieceFlags, readPieces } from "./pieces.ts";
import { newFloats } from "./window.ts";

export interface CoaddOptions {
  /** How far from the median a value is an outlier, in units of its image's noise. The default is 4; 0 keeps all. */
  readonly sigmas?: number;
  /** The memory for the strips of all warps together. */
  readonly stripBytes?: number;
  /** @internal Where the arrays of the result come from. */
  readonly floats?: (length: number) => Float32Array;
}

interface Layer extends MatchedImage {
  readonly warp: NamedWarp;
}

/** What is usual among the layers of a patch. The noise is 0 if none shows any. */
interface Usual {
  readonly sky: number;
  readonly noise: number;
  readonly fwhm: number;
}

function usualOf(layers: readonly Layer[]): Usual {
  const usual = (of: (layer: Layer) => number | null): number => median(layers.map((layer) => of(layer) || NaN));
  return {
    sky: usual((layer) => layer.sky && layer.sky + offsetOf(layer)) || 0,
    noise: usual((layer) => layer.noise) || 0,
    fwhm: usual((layer) => layer.fwhm) || 2.5,
  };
}

function applyMatch(pixels: Float32Array, { gain, plane }: Layer, box: PixelBox): void {
  if (gain === 1 && plane.every((term) => term === 0)) return;
  const terms = new Float32Array(3 * box.height);
  for (let y = 0; y < box.height; y++)
    terms.set([plane[0] + plane[1] * box.x + plane[2] * (box.y + y), plane[1]], 3 * y);
  loops().addParabolas(pixels, terms, box.width, gain);
}

/** `usual` is absent for a warp that is alone, and so needs no weights. */
async function readStrip(layer: Layer, box: PixelBox, floats: () => Float32Array, usual?: Usual): Promise<Strip> {
  const { warp, gain } = layer;
  const model = noiseModelOf(warp.header);
  const pixels = await readPieces([warp], box, floats());
  const variance = warp.variance && (await readPieces([{ ...warp.variance, header: warp.header }], box, floats()));
  const relative = usual && variance && model && relativeVariance(pixels, variance, model, floats());
  applyMatch(pixels, layer, box);
  if (variance && gain !== 1) loops().rescale(variance, gain ** 2, 0);
  const noise = layer.noise || usual?.noise || 0;
  const skyVariance = model ? model.variance * gain ** 2 : noise ** 2;
  // A stated variance that is far from the measured one is in some other unit, and gives only the pattern of weights.
  const isBelieved = variance && skyVariance > noise ** 2 / 9 && skyVariance < 9 * noise ** 2;
  return {
    pixels,
    variance,
    flags: warp.mask && (await readPieceFlags([warp], box)),
    relative,
    skyVariance,
    weighingVariance: isBelieved ? skyVariance : noise ** 2 || 1,
    quality: { noise, fwhm: layer.fwhm || usual?.fwhm || 0 },
  };
}

/** With no more warps than this, many pixels have just two. */
const FEW_WARPS = 6;

/**
 * The median of two warps follows the softer one in a star's core, and the sharper one in its wings. So each warp's
 * stars are allowed to be as unlike the `usual` ones as they are unlike those of any other warp.
 */
function allowForEverySeeing(strips: Strip[], usual: number): void {
  const widths = strips.map(({ quality }) => quality.fwhm);
  for (const [n, strip] of strips.entries()) {
    const own = widths[n]!;
    const ratio = Math.max(own / Math.min(...widths), Math.max(...widths) / own);
    strips[n] = { ...strip, quality: { ...strip.quality, fwhm: own < usual ? usual / ratio : usual * ratio } };
  }
}

async function combine(layers: readonly Layer[], area: PixelBox, options: CoaddOptions): Promise<CoaddPlanes> {
  const { sigmas = 4, stripBytes = STRIP_BYTES, floats = newFloats } = options;
  const usual = usualOf(layers);
  const { sky, noise, fwhm } = usual;
  const { radius, margin } = reachOf(Math.max(fwhm, ...layers.map((layer) => layer.fwhm ?? 0)));
  const arrays = layers.reduce((sum, { warp }) => sum + (warp.variance ? 4 : 2) + (warp.mask ? 0.25 : 0), 10);
  const rows = Math.max(2 * margin, stripHeight(area, arrays, stripBytes));
  const { width, height } = area;
  const out = {
    pixels: floats(width * height).fill(NaN),
    variance: floats(width * height).fill(NaN),
    flags: new Uint8Array(width * height).fill(MASK.NO_DATA),
  };
  for (let start = 0; start < height; start += rows) {
    const [low, high] = [Math.max(0, start - margin), Math.min(height, start + rows + margin)];
    const box = { x: area.x, y: area.y + low, width, height: high - low };
    const present = layers.filter(({ warp }) => intersectBoxes(placeOf(warp), box));
    if (present.length === 0) continue;
    using scratch = new Scratch();
    const strips: Strip[] = [];
    for (const layer of present)
      strips.push(await readStrip(layer, box, () => scratch.floats(width * box.height), usual));
    if (strips.length <= FEW_WARPS) allowForEverySeeing(strips, fwhm);
    const rejection = { sigmas, sky, noise: (1.25 * noise) / Math.sqrt(Math.min(present.length, 3)), fwhm, radius };
    // Without noise, nothing says how far out is too far.
    const rejects = sigmas > 0 && noise > 0 && present.length > 1;
    const combined = combineStrips(strips, width, rejects ? rejection : undefined, noise ** 2 || 1, scratch);
    const [from, to] = [(start - low) * width, (Math.min(height, start + rows) - low) * width];
    for (const plane of ["pixels", "variance", "flags"] as const)
      out[plane].set(combined[plane].subarray(from, to), start * width);
  }
  return out;
}

/** The warps whose images the match did not leave out. */
export function usableWarps(warps: readonly NamedWarp[], { leftOut = [] }: Match): NamedWarp[] {
  return warps.filter((warp) => !leftOut.some(({ name }) => name === warp.name));
}

/**
 * The mean of a patch's matched warps, with its mask and variance. They are read in strips and weighted by their noise.
 * Outliers and flagged pixels are left out, and so are the images that the match left out.
 */
export async function assembleWarps(
  warps: readonly NamedWarp[],
  match: Match,
  options: CoaddOptions = {},
): Promise<FitsImage> {
  const byName = new Map(match.images.map((image) => [image.name, image]));
  const layers = usableWarps(warps, match).map((warp): Layer => {
    if (byName.has(warp.name)) return { ...byName.get(warp.name)!, warp };
    throw new InvalidArgumentError(`The image ${warp.name} was not matched. Match the tract again with all its warps.`);
  });
  const [first] = layers;
  if (!first) throw new InvalidArgumentError("A coadd needs at least one warp.");
  const area = uniteBoxes(layers.map(({ warp }) => placeOf(warp)));
  const grid = first.warp.header.filter((keyword) => WCS_KEYWORD.test(keyword) || keyword.startsWith("LTV"));
  const cards = Object.entries(match.cards ?? {}).map(([keyword, value]) => [
    keyword,
    [value, COMMENTS[keyword] ?? ""],
  ]);
  const header = movedTo(grid, area).with({
    ...Object.fromEntries(cards),
    NCOMBINE: [layers.length, "images combined"],
    CREATOR: "Skybutler",
  });
  const { width, height } = area;
  const floats = (): Float32Array => (options.floats ?? newFloats)(width * height);
  const { pixels, flags, variance } =
    layers.length === 1 ? alone(await readStrip(first, area, floats), floats) : await combine(layers, area, options);
  return { header, width, height, planes: 1, pixels, mask: { bits: MASK_BITS, pixels: flags }, variance };
}
