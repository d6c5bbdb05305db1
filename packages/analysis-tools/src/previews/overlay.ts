// A picture of an image with its mask laid over it in colour.
import { type ByteSource, InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { type Image, type ImageRows, readRows } from "../fits/image.ts";
import { type MaskPixels, type MaskRows, maskBitsOf } from "../fits/mask.ts";
import { openFitsImage } from "../fits/read.ts";
import { type ImageShape, stripsOf } from "../geometry/box.ts";
import { binImage } from "../images/bin.ts";
import { renderPng } from "../images/png.ts";
import { Scratch } from "../loops/index.ts";
import { greysOf } from "./greys.ts";

export interface PreviewOptions {
  /** The picture is binned to at most this many pixels a side. The default is 1200. */
  readonly longestSide?: number | undefined;
  /** The mask planes to draw. By default, the detections and those that mark a pixel as not to be trusted. */
  readonly planes?: readonly string[] | undefined;
}

/** A mask plane that flags some pixel of the image. */
export interface PreviewPlane {
  readonly name: string;
  /** As `#rrggbb`. */
  readonly color: string;
  /** The share of the image's pixels that it flags. */
  readonly share: number;
  readonly isDrawn: boolean;
}

/** `width` and `height` are those of the image, before binning. */
export interface Preview extends ImageShape {
  readonly png: Uint8Array;
  /** The side of the square of pixels that each pixel of the picture stands for. */
  readonly binning: number;
  /** For a legend. Where planes overlap, the earlier one is drawn. */
  readonly planes: readonly PreviewPlane[];
}

/** The planes that are drawn by default. Others, such as INEXACT_PSF, often cover most of a coadd. */
const COLORS = new Map([
  ["SAT", "#2ecc40"],
  ["CR", "#f012be"],
  ["BAD", "#ff4136"],
  ["NO_DATA", "#ff851b"],
  ["INTRP", "#b5e853"],
  ["SUSPECT", "#ffdc00"],
  ["EDGE", "#c9a227"],
  ["DETECTED", "#2f7dff"],
  ["DETECTED_NEGATIVE", "#39cccc"],
]);
const OTHER_COLORS = ["#b10dc9", "#ff9ecb", "#a0522d", "#7fdbff", "#3d9970", "#d8bfd8"];
const OPACITY = 0.55;
/** Detections lie over the very things that one wants to see, so they are drawn more faintly. */
const DETECTION_OPACITY = 0.3;
const STRIP_PIXELS = 2 ** 20;

/** Adds a strip's flags to the binned ones, where a bin has every flag of its pixels, and counts the pixels of each bit. */
function binFlags(flags: MaskPixels, width: number, binning: number, binned: Uint32Array, counts: Float64Array): void {
  const across = Math.ceil(width / binning);
  for (let y = 0, i = 0; i < flags.length; y++) {
    const row = Math.floor(y / binning) * across;
    for (let x = 0; x < width; x++, i++) {
      if (flags[i] === 0) continue;
      binned[row + Math.floor(x / binning)]! |= flags[i]!;
      for (let rest = flags[i]! | 0; rest !== 0; rest &= rest - 1) counts[31 - Math.clz32(rest & -rest)]!++;
    }
  }
}

async function readBinned(
  image: ImageRows,
  binning: number,
): Promise<Image & { flags: Uint32Array; counts: Float64Array }> {
  const [width, height] = [Math.ceil(image.width / binning), Math.ceil(image.height / binning)];
  const [pixels, flags] = [new Float32Array(width * height), new Uint32Array(image.mask ? width * height : 0)];
  const counts = new Float64Array(32);
  // A lone mask has no light to show, and its flags as numbers would only hide the colours.
  const isMask = Object.keys(maskBitsOf(image.header)).length > 0 && image.mask !== undefined && !image.variance;
  for (const strip of stripsOf(image, STRIP_PIXELS, binning)) {
    const start = (strip.y / binning) * width;
    if (image.mask) binFlags(await image.mask.read(strip), image.width, binning, flags.subarray(start), counts);
    if (isMask) continue;
    using scratch = new Scratch();
    const values = await readRows(image, strip.y, scratch.floats(strip.width * strip.height));
    pixels.set(binImage({ ...strip, pixels: values }, binning).pixels, start);
  }
  return { width, height, pixels, flags, counts };
}

function planesOf(bits: MaskRows["bits"], shares: Float64Array, drawn: readonly string[]): PreviewPlane[] {
  const names = new Set([...COLORS.keys(), ...Object.keys(bits)]);
  return [...names]
    .filter((name) => Object.hasOwn(bits, name) && shares[bits[name]!]! > 0)
    .map((name) => ({
      name,
      color: COLORS.get(name) ?? OTHER_COLORS[bits[name]! % OTHER_COLORS.length]!,
      share: shares[bits[name]!]!,
      isDrawn: drawn.includes(name),
    }));
}

/**
 * A stretched PNG of an image with its mask laid over it in colour, and with the first row at the bottom. The image is
 * read in strips, so one of any size takes little memory.
 */
export async function renderPreview(
  input: ImageRows | ByteSource | Uint8Array,
  options: PreviewOptions = {},
): Promise<Preview> {
  checkOptions("renderPreview", options, { longestSide: true, planes: true });
  const { longestSide = 1200, planes: drawn = [...COLORS.keys()] } = options;
  if (!(longestSide >= 1)) throw new InvalidArgumentError(`longestSide is a number of pixels, not ${longestSide}.`);
  const image = "header" in input ? input : await openFitsImage(input);
  const { width, height } = image;
  const binning = Math.max(1, Math.ceil(Math.max(width, height) / longestSide));
  const { flags, counts, ...small } = await readBinned(image, binning);
  const bits = image.mask?.bits ?? {};
  const shares = counts.map((count) => count / (width * height));
  const planes = planesOf(bits, shares, drawn);
  const layers = planes
    .filter(({ isDrawn }) => isDrawn)
    .map(({ name, color }) => ({
      flag: 1 << bits[name]!,
      rgb: [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16)),
      opacity: name.startsWith("DETECTED") ? DETECTION_OPACITY : OPACITY,
    }));
  if (layers.length === 0) return { png: await renderPng(small), width, height, binning, planes };

  const greys = greysOf(small);
  const data = new Uint8Array(3 * greys.length);
  for (let y = 0, to = 0; y < small.height; y++) {
    for (let x = 0, from = (small.height - 1 - y) * small.width; x < small.width; x++, from++) {
      const [grey, here] = [greys[from]!, flags[from]!];
      const layer = here === 0 ? undefined : layers.find(({ flag }) => (here & flag) !== 0);
      for (let channel = 0; channel < 3; channel++)
        data[to++] = layer ? Math.round(grey + layer.opacity * (layer.rgb[channel]! - grey)) : grey;
    }
  }
  const { encode } = await import("fast-png");
  const png = encode({ width: small.width, height: small.height, data, channels: 3 });
  return { png, width, height, binning, planes };
}
