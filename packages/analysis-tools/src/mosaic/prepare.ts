// An image as it is stored in a repository: with one mask and one variance, made from whatever came with it.
import { type Color, viewColor } from "../calibration/bayer.ts";
import { spreadFlags } from "../coadd/resample-flags.ts";
import { readWindow, translateFlags } from "../coadd/window.ts";
import { readBox, viewPlane } from "../fits/cut-out.ts";
import { type ImageRows, rowsFromBoxes } from "../fits/image.ts";
import { MASK, MASK_BITS, maskBitsOf } from "../fits/mask.ts";
import { varianceHeader } from "../fits/plane-headers.ts";
import { maskOf } from "../fits/read-mask.ts";
import { cellOf } from "../frames/bayer-pattern.ts";
import { boxOf, copyOverlap, intersectBoxes, type PixelBox, padBox } from "../geometry/box.ts";
import type { Companion } from "./companions.ts";
import type { FileOpener } from "./image-file.ts";
import { blankPadding, type Padding } from "./padding.ts";

/** A companion that marks bad pixels. */
export interface FlagSource {
  readonly from: Companion;
  /** Whether a pixel is bad at any value but 0, or at 0 as with a weight. */
  readonly badAt: "nonzero" | "zero";
  /** Whether it is a mask of nothing but ones, which does not show which way round it is. */
  readonly isDoubtful?: boolean;
}

/** How an image, its mask and its variance come from the user's files. It is plain data. */
export interface Recipe {
  readonly file: string;
  readonly hdu: number;
  readonly plane: number;
  /** The colour to take, if the image is a Bayer mosaic. */
  readonly color?: Color | undefined;
  readonly padding?: Padding | undefined;
  /** The value from which a pixel is saturated. */
  readonly saturation?: number | undefined;
  readonly flags: readonly FlagSource[];
  /** What gives the variance, once it is multiplied by `factor`. */
  readonly noise?: { readonly from: Companion; readonly factor: number } | undefined;
}

type BoxReader<T> = (box: PixelBox) => Promise<T>;

export async function openCompanion(open: FileOpener, { file, hdu }: Companion, plane: number): Promise<ImageRows> {
  return viewPlane((await open(file)).image(hdu), plane);
}

/** Whether a companion's header names its bits. */
export async function hasNamedBits(open: FileOpener, { file, hdu }: Companion): Promise<boolean> {
  return Object.keys(maskBitsOf((await open(file)).hdus[hdu]!.header)).length > 0;
}

/** Reads one companion's verdict on each pixel, in our own bits. */
async function flagReader(
  open: FileOpener,
  { from, badAt }: FlagSource,
  plane: number,
): Promise<BoxReader<Uint8Array>> {
  const { source, hdus } = await open(from.file);
  const whole = (await open(from.file)).image(from.hdu);
  const exact = badAt === "nonzero" ? maskOf(source, hdus[from.hdu]!, whole) : undefined;
  if (exact) {
    // JWST's pipeline sets its lowest bit on every pixel that must not be used, and the others only inform.
    const isWebb = whole.header.text("TELESCOP") === "JWST";
    return async (box) => {
      const flags = await exact.read(box, Math.min(plane, whole.planes - 1));
      return translateFlags(isWebb ? flags.map((value) => value & 1) : flags, exact.bits);
    };
  }
  return async (box) => {
    const values = await readBox(viewPlane(whole, plane), box);
    const out = new Uint8Array(values.length);
    for (let i = 0; i < out.length; i++) if (badAt === "zero" ? !(values[i]! > 0) : values[i] !== 0) out[i] = MASK.BAD;
    return out;
  };
}

/** Turns a companion's values into variances in place. What is negative, or infinite as a variance, becomes NaN. */
export function toVariance(values: Float32Array, role: Companion["role"], factor: number): Float32Array {
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    const variance = Math.fround(factor * (role === "sigma" ? value * value : role === "variance" ? value : 1 / value));
    values[i] = value >= 0 && Math.abs(variance) < Infinity ? variance : NaN;
  }
  return values;
}

async function withPlanes(open: FileOpener, recipe: Recipe): Promise<ImageRows> {
  const { file, hdu, plane, padding, saturation, noise } = recipe;
  const science = viewPlane((await open(file)).image(hdu), plane);
  const image = rowsFromBoxes(science, async (box) => {
    const pixels = await readBox(science, box);
    if (padding) blankPadding(pixels, box, padding);
    return pixels;
  });
  const spread = noise && (await openCompanion(open, noise.from, plane));
  const variance =
    spread &&
    rowsFromBoxes({ ...science, header: varianceHeader(science.header) }, async (box) =>
      toVariance(await readBox(spread, box), noise.from.role, noise.factor),
    );
  if (recipe.flags.length === 0 && saturation === undefined) return { ...image, variance };
  const readers = await Promise.all(recipe.flags.map((flags) => flagReader(open, flags, plane)));
  const read: BoxReader<Uint8Array> = async (box) => {
    const pixels = await readBox(image, box);
    const out = new Uint8Array(pixels.length);
    const level = saturation ?? Infinity;
    for (let i = 0; i < out.length; i++)
      out[i] = !Number.isFinite(pixels[i]) ? MASK.NO_DATA : pixels[i]! >= level ? MASK.SAT : 0;
    for (const reader of readers) {
      const flags = await reader(box);
      for (let i = 0; i < out.length; i++) out[i]! |= flags[i]!;
    }
    return out;
  };
  return { ...image, variance, mask: { bits: MASK_BITS, bytes: 1, read } };
}

/** One colour of a mosaic. It is interpolated from the neighbours, so their bad and saturated pixels reach it too. */
function colorOf(mosaic: ImageRows, color: Color): ImageRows {
  const cleaned = rowsFromBoxes(mosaic, async (box) => (await readWindow(mosaic, box)).pixels);
  const read: BoxReader<Uint8Array> = async (box) => {
    const wider = intersectBoxes(padBox(box, 1), boxOf(mosaic))!;
    const flags = spreadFlags((await mosaic.mask!.read(wider)) as Uint8Array, wider, 1, 1);
    return copyOverlap(flags, wider, new Uint8Array(box.width * box.height), box);
  };
  const mask = mosaic.mask && { ...mosaic.mask, read };
  return viewColor({ ...cleaned, mask, variance: mosaic.variance }, cellOf(mosaic)!, color);
}

/** The image that a recipe describes, read from the user's files on demand. It has a mask only if it needs one. */
export async function prepareImage(open: FileOpener, recipe: Recipe): Promise<ImageRows> {
  const image = await withPlanes(open, recipe);
  return recipe.color ? colorOf(image, recipe.color) : image;
}
