import { InvalidArgumentError } from "@skybutler/daf-butler";
import { isWritable } from "../fits/cards.ts";
import { FitsHeader } from "../fits/header.ts";
import type { ExactImage, FitsImage } from "../fits/image.ts";
import { maskArray, maskValue } from "../fits/mask.ts";
import { shiftWcs } from "../fits/shift-wcs.ts";
import { boxOf, copyOverlap, intersectBoxes, type PixelBox, relativeTo, type Values } from "../geometry/box.ts";
import type { SkyPlace } from "../rubin/patches.ts";
import type { ImageOnSky } from "./sky-image.ts";

/** A stamp's three planes then take under a gigabyte, unless they need doubles. */
const MAX_PIXELS = 2 ** 26;

/** The pixels of a square of `size` arcseconds around a place, or `undefined` if the place is not on the image. */
export function stampBox({ box, wcs }: ImageOnSky, { ra, dec }: SkyPlace, size: number): PixelBox | undefined {
  const centre = wcs.skyToPixel(ra, dec);
  if (!centre || !intersectBoxes(box, { x: Math.round(centre.x), y: Math.round(centre.y), width: 1, height: 1 }))
    return undefined;
  const steps = wcs.stepsAt(centre.x, centre.y);
  const [width, height] = steps.map((step) => Math.max(1, Math.round(size / (step || wcs.pixelScale)))) as typeof steps;
  if (width * height > MAX_PIXELS) {
    throw new InvalidArgumentError(
      `A stamp of ${size} arcseconds would have ${width} x ${height} pixels, and the limit is ${MAX_PIXELS}. ` +
        "Ask for a smaller size, or retrieve the whole files.",
    );
  }
  return { x: Math.round(centre.x - (width - 1) / 2), y: Math.round(centre.y - (height - 1) / 2), width, height };
}

function haveSameFlags(a: FitsImage, b: FitsImage): boolean {
  const listOf = ({ mask }: FitsImage): string => String(Object.entries(mask?.bits ?? {}).sort());
  return listOf(a) === listOf(b);
}

/**
 * Cuts a box from an image. What lies beyond the image's edge comes from those of its `neighbours` that are on the same
 * grid, and otherwise has no data. It also gives how many of them were used.
 */
export async function cutStamp(
  image: ImageOnSky,
  box: PixelBox,
  neighbours: () => Promise<readonly ImageOnSky[]>,
): Promise<{ stamp: ExactImage; neighboursUsed: number }> {
  const { width, height } = box;
  const covered = intersectBoxes(box, image.box)!;
  const own = await image.read(covered);
  const pieces = [{ part: covered, piece: own }];
  for (const other of covered.width < width || covered.height < height ? await neighbours() : []) {
    const offset = image.wcs.offsetOf(other.wcs);
    const part =
      offset && intersectBoxes(box, boxOf(other.box, { x: other.box.x + offset.x, y: other.box.y + offset.y }));
    if (!part) continue;
    const piece = await other.read(relativeTo(part, offset));
    // The image's own pixels are pasted last, so they win where patches overlap.
    if (haveSameFlags(own, piece)) pieces.unshift({ part, piece });
  }

  /** Fills one plane of the stamp from the pieces that have that plane. */
  const joined = <Pixels extends Values>(out: Pixels, planeOf: (piece: ExactImage) => Values | undefined): Pixels => {
    for (const { part, piece } of pieces) {
      const values = planeOf(piece);
      if (values) copyOverlap(values, part, out, box);
    }
    return out;
  };
  const size = width * height;
  const pixels = joined(new Float32Array(size).fill(NaN), (piece) => piece.pixels);
  const variance = own.variance && joined(new Float32Array(size).fill(NaN), (piece) => piece.variance);
  const blank = own.mask && maskArray(own.mask.pixels.BYTES_PER_ELEMENT, size).fill(maskValue(own.mask, "NO_DATA"));
  const mask = blank && { bits: own.mask!.bits, pixels: joined(blank, (piece) => piece.mask?.pixels) };
  /** A plane as doubles, if its 32-bit floats have rounded any value. */
  const exactly = (name: "pixels" | "variance", floats: Float32Array): Float64Array | undefined => {
    const exactName = name === "pixels" ? "exactPixels" : "exactVariance";
    if (!pieces.some(({ piece }) => piece[exactName])) return undefined;
    const doubles = joined(new Float64Array(size).fill(NaN), (piece) => piece[exactName] ?? piece[name]);
    return doubles.some((value, i) => !Object.is(value, floats[i])) ? doubles : undefined;
  };
  const [exactPixels, exactVariance] = [exactly("pixels", pixels), variance && exactly("variance", variance)];
  const header = new FitsHeader(shiftWcs(own.header, relativeTo(box, covered)).cards.filter(isWritable));
  const stamp = { header, width, height, planes: 1, pixels, mask, variance, exactPixels, exactVariance };
  return { stamp, neighboursUsed: pieces.length - 1 };
}
