// Gives the stacks of a target one grid, though its filters were taken at different binnings or in different subframes.
import { composeMappings, type Mapping } from "../geometry/mapping.ts";
import { IDENTITY, type Transform } from "../geometry/transform.ts";
import type { StarField } from "../stars/detect.ts";
import { gridOf, referenceOf, type SharedGrid } from "./align.ts";
import { type Field, type FrameStars, LEAST_OVERLAP, type Link, link, overlapOf } from "./fields.ts";

/** The main field of one format of a chip. */
export interface Format {
  readonly detector: number;
  /** In x and y, if its frames state it. */
  readonly binning: readonly [number, number] | undefined;
  readonly field: Field;
}

/** How many pixels of another image one pixel is wide and high. */
type PixelRatio = readonly [x: number, y: number];

/** Takes the centres of pixels to their places among pixels that are `ratio` times as many. */
function resizing([x, y]: PixelRatio): Transform {
  return [(x - 1) / 2, x, 0, (y - 1) / 2, 0, y];
}

/** An image's stars as they would lie on pixels that are `ratio` times as many. */
export function resized<T extends Pick<StarField, "width" | "height" | "fwhm" | "stars">>(
  field: T,
  ratio: PixelRatio,
): T {
  const [left, x, , bottom, , y] = resizing(ratio);
  return {
    ...field,
    ...{ width: field.width * x, height: field.height * y, fwhm: field.fwhm * Math.sqrt(x * y) },
    stars: field.stars.map(({ growth: _, ...star }) => ({ ...star, x: left + x * star.x, y: bottom + y * star.y })),
  };
}

/** The ratios that two formats may have, the likeliest first. Headers do not always state the binning, or state it rightly. */
function likelyRatios(fine: Format, coarse: Format): PixelRatio[] {
  const [a, b] = [fine.field.anchor.field, coarse.field.anchor.field];
  const [from, to] = [fine.binning ?? [1, 1], coarse.binning ?? [1, 1]];
  const bySize = Math.round((2 * a.width) / b.width) / 2;
  const ratios: PixelRatio[] = [
    [to[0] / from[0], to[1] / from[1]],
    [bySize, bySize],
    [1, 1],
  ];
  return [...new Map(ratios.map((ratio) => [ratio.join(), ratio])).values()].filter(([x, y]) => x >= 1 && y >= 1);
}

/** The mapping from the frame that gives the grid to a format's anchor, if their stars match and they overlap enough. */
function mappingTo(reference: FrameStars, anchor: FrameStars, ratios: readonly PixelRatio[]): Mapping | undefined {
  for (const ratio of ratios) {
    const found = link(reference, { ...anchor, field: resized(anchor.field, ratio) });
    if (!found || found.stars < 3) continue;
    const origin: Link = { ...found, frame: reference, mapping: { transform: IDENTITY } };
    if (overlapOf(found, origin) < LEAST_OVERLAP) return undefined;
    return composeMappings(found.mapping, { transform: resizing([1 / ratio[0], 1 / ratio[1]]) }, reference.field);
  }
  return undefined;
}

/**
 * The grid of the format with the finest pixels, and of several such the largest, for each format that can lie on it.
 * `starsOf` gives all the stars of a frame.
 */
export async function shareGrid(
  formats: readonly Format[],
  starsOf: (detector: number, frame: FrameStars) => Promise<FrameStars>,
): Promise<(SharedGrid & { detector: number })[]> {
  const binningOf = ({ binning = [1, 1] }: Format): number => binning[0] * binning[1];
  const sizeOf = ({ field: { anchor } }: Format): number => anchor.field.width * anchor.field.height;
  const [finest, ...others] = formats.toSorted(
    (a, b) => binningOf(a) - binningOf(b) || sizeOf(b) - sizeOf(a) || a.detector - b.detector,
  ) as [Format, ...Format[]];
  const first = referenceOf(finest.field);
  const reference = await starsOf(finest.detector, first.frame);
  const own = gridOf({ ...first, frame: reference }, finest.field.anchor);
  const shared = [{ detector: finest.detector, ...own }];
  for (const other of others) {
    const anchor = await starsOf(other.detector, other.field.anchor);
    const mapping = mappingTo(reference, anchor, likelyRatios(finest, other));
    if (mapping) shared.push({ detector: other.detector, grid: own.grid, anchor: anchor.exposure, toAnchor: mapping });
  }
  return shared.length > 1 ? shared : [];
}
