import { counted, groupBy } from "@skybutler/daf-butler/internal";
import type { LeftOutFrame } from "../calibration/masters.ts";
import { areApart } from "../frames/pointing.ts";
import { composeMappings, type Distortion, invertMapping, type Mapping } from "../geometry/mapping.ts";
import { determinant, IDENTITY, type Transform } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import type { StarField } from "../stars/detect.ts";
import { type Field, type FrameStars, findFields, type Link } from "./fields.ts";
import { clearStars, ENOUGH_STARS } from "./matches.ts";
import { levelSkies, type SkyLevels } from "./sky.ts";

export type AlignedFrame = {
  exposure: number;
  /** From the stack's pixels to this frame's. */
  transform: Transform;
  /** What to add to that, where the optics bend the field. */
  distortion?: Distortion | undefined;
  /** The stars that matched, and their median miss in pixels. */
  stars: number;
  residual: number;
  fwhm: number;
  /** Its stars' brightness as a share of that in the clear frames. */
  transparency?: number;
  /** The factor that brings its stars to their brightness in the clear frames, at the first frame's gain. */
  scale: number;
  /** What to add to it, once scaled, to give it the common sky: the coefficients of `skyTerms`. */
  offset: number[];
  /** Its noise, once scaled. */
  noise: number;
};

/** The pixels of a stack: those of one frame, which may be of another band. */
export type Grid = Pick<StarField, "width" | "height" | "wcs"> & { exposure: number };

/** A grid, and the mapping from it to the anchor of a field, which has this exposure. */
export type SharedGrid = { grid: Grid; anchor: number; toAnchor: Mapping };

/** How frames go into a stack. */
export type Alignment = {
  sky: number;
  frames: AlignedFrame[];
  leftOut: LeftOutFrame[];
  /** Without it, the first of `frames` gives the grid. */
  grid?: Grid;
  /** For frames in colour, the sky and the noise of red, green and blue. */
  colors?: SkyLevels[];
  /** The exposures of each other field that bears the target's name, in all bands. They need stacks of their own. */
  otherFields?: number[][];
};

export interface AlignOptions {
  /** Frames that show the stars at less than this share of their brightness in the clear frames are left out. */
  readonly minTransparency?: number;
  /** Frames whose stars are more than this many times as wide as usual are left out. */
  readonly maxBlur?: number;
}

/** A frame that goes into the stack, and the brightness of the clear frames that were taken at its gain. */
interface Kept extends Link {
  readonly clear: number;
}

function clearBrightness(links: readonly Link[]): number {
  const brightest = links.map(({ brightness }) => brightness).sort((a, b) => b - a);
  const nearTop = 0.8 * brightest[Math.floor(brightest.length / 10)]!;
  const upper = brightest.filter((brightness) => brightness >= nearTop);
  return upper[(upper.length - 1) >> 1]!;
}

/** Leaves out the blurred and the clouded frames of one band. */
function sharpAndClear(links: readonly Link[], options: AlignOptions, causes: Map<FrameStars, string>): Kept[] {
  const { minTransparency = 0.15, maxBlur = 3 } = options;
  const usualWidth = median(links.map(({ frame }) => frame.field.fwhm));
  const sharp = links.filter(({ frame }) => {
    const { fwhm } = frame.field;
    const cause = `Its stars are ${fwhm.toFixed(1)} pixels wide, and the other frames' ${usualWidth.toFixed(1)}.`;
    return fwhm <= maxBlur * usualWidth || !causes.set(frame, cause);
  });
  const byResponse = groupBy(sharp, ({ frame }) => frame.field.response);
  const clears = new Map([...byResponse].map(([response, own]) => [response, clearBrightness(own)]));
  return sharp
    .map((found) => ({ ...found, clear: clears.get(found.frame.field.response)! }))
    .filter(({ frame, brightness, clear }) => {
      const cause = `Its stars have ${Math.round((100 * brightness) / clear)}% of their brightness in the clear frames: clouds?`;
      return brightness >= minTransparency * clear || !causes.set(frame, cause);
    });
}

/** How many pixels of the grid one of a frame's is wide, to a twentieth. It is 1 but for frames of a coarser binning. */
export function pixelSizeOf({ transform }: Mapping): number {
  const size = Math.abs(determinant(transform)) ** -0.5;
  return Math.abs(size - 1) < 0.1 ? 1 : Math.round(20 * size) / 20;
}

/** The frames of each band that go into its stack, and the earliest of them all, which gives the grid. */
function usableIn(
  { links }: Field,
  options: AlignOptions,
  causes: Map<FrameStars, string>,
): { kept: Map<string | undefined, Kept[]>; reference: Link } {
  const bands = groupBy(links, ({ frame }) => frame.band);
  const kept = new Map([...bands].map(([band, own]) => [band, sharpAndClear(own, options, causes)]));
  return { kept, reference: links.find(({ frame }) => !causes.has(frame))! };
}

/** The earliest frame of a field that is neither blurred nor clouded. */
export function referenceOf(field: Field): Link {
  return usableIn(field, {}, new Map()).reference;
}

/** The pixels of a linked frame as the grid of its field. */
export function gridOf({ frame, mapping }: Link, anchor: FrameStars): SharedGrid {
  const { width, height, wcs } = frame.field;
  const grid = { exposure: frame.exposure, width, height, wcs };
  return { grid, anchor: anchor.exposure, toAnchor: invertMapping(mapping, grid) };
}

/** Puts the frames of one band on a grid, and on one scale and sky. */
function place(kept: readonly Kept[], { grid, anchor, toAnchor }: SharedGrid): Omit<Alignment, "leftOut"> {
  const { width, height } = grid;
  const mappingOf = ({ frame, mapping }: Link): Mapping => {
    if (frame.exposure === grid.exposure) return { transform: IDENTITY };
    return grid.exposure === anchor ? mapping : composeMappings(toAnchor, mapping, grid);
  };
  // A coarser pixel's light is shared among the grid's pixels, so that stars keep their flux.
  const share = pixelSizeOf(toAnchor) === 1 ? 1 : Math.abs(determinant(toAnchor.transform));
  const placed = kept.map((found) => ({
    mapping: mappingOf(found),
    scale: (share * kept[0]!.clear) / found.brightness,
    gain: (share * kept[0]!.clear) / found.clear,
  }));
  const levelsOf = (fieldOf: (field: StarField) => StarField): SkyLevels =>
    levelSkies(
      placed.map((frame, n) => ({ ...frame, field: fieldOf(kept[n]!.frame.field) })),
      { width, height },
    );
  const { sky, frames } = levelsOf((field) => field);
  const isColor = kept.every(({ frame }) => frame.field.colors);
  return {
    sky,
    frames: kept.map(({ frame: { exposure, field }, stars, residual, brightness, clear }, n) => {
      const { mapping, scale } = placed[n]!;
      return {
        exposure,
        ...mapping,
        stars,
        residual,
        fwhm: field.fwhm,
        transparency: brightness / clear,
        scale,
        ...frames[n]!,
      };
    }),
    grid,
    ...(isColor && { colors: [0, 1, 2].map((color) => levelsOf((field) => ({ ...field, ...field.colors![color] }))) }),
  };
}

/** Whether frames that do not match the main field show another, rather than nothing. */
function isOtherField({ links, isPanel }: Field, main: Field): boolean {
  if (isPanel) return true;
  const { field } = links[0]!.frame;
  const clear = clearStars(field).length;
  if (areApart(field.pointing, main.links[0]!.frame.field.pointing)) return clear >= 3;
  return clear >= ENOUGH_STARS && links.length > 1;
}

function whyUnmatched({ field: { stars } }: FrameStars): string {
  const why =
    stars.length === 0
      ? "it shows no stars"
      : `its ${counted(stars.length, "star does", "stars do")} not match the other frames'`;
  return `It cannot be aligned: ${why}.`;
}

/**
 * Works out the place, brightness and sky of the `frames` of one band, given the `fields` of all the target's bands. All
 * bands get the grid of the earliest usable frame, but for one whose stars match no other band's. `shared` is
 * a grid that the main field has in common with other formats of the chip.
 */
export function alignBand(
  frames: readonly FrameStars[],
  fields: readonly Field[],
  options: AlignOptions,
  shared?: SharedGrid,
): Alignment {
  const causes = new Map<FrameStars, string>();
  const settled = new Set<string | undefined>();
  const otherFields: number[][] = [];
  let placed: Omit<Alignment, "leftOut"> = { sky: 0, frames: [] };
  for (const field of fields) {
    const bands = groupBy(field.links, ({ frame }) => frame.band);
    if ([...bands.keys()].some((band) => settled.has(band))) {
      const isOther = isOtherField(field, fields[0]!);
      if (isOther) otherFields.push(field.links.map(({ frame }) => frame.exposure));
      for (const { frame } of field.links)
        causes.set(frame, isOther ? "It shows another field than most frames of this name." : whyUnmatched(frame));
      continue;
    }
    const { kept, reference } = usableIn(field, options, causes);
    const own = kept.get(frames[0]!.band);
    if (own)
      placed = place(
        own,
        field === fields[0] && shared?.anchor === field.anchor.exposure ? shared : gridOf(reference, field.anchor),
      );
    for (const band of bands.keys()) settled.add(band);
  }
  const leftOut = frames.flatMap((frame) =>
    causes.has(frame) ? { exposure: frame.exposure, cause: causes.get(frame)! } : [],
  );
  return { ...placed, leftOut, ...(otherFields.length > 0 && { otherFields }) };
}

/** Works out each frame's place, brightness and sky. `frames` are of one band and in order of time, and at least one is kept. */
export function alignFields(frames: readonly FrameStars[], options: AlignOptions = {}): Alignment {
  return alignBand(frames, findFields(frames), options);
}
