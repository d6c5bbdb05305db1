// Finds where a list of stars lies on one calibrated frame, and measures them all.
import { counted } from "@skybutler/daf-butler/internal";
import { type Color, viewColor } from "../calibration/bayer.ts";
import { viewChannel } from "../calibration/channels.ts";
import type { ImageRows } from "../fits/image.ts";
import { cellOf } from "../frames/bayer-pattern.ts";
import type { Pointing } from "../frames/pointing.ts";
import { type Mapping, mapPoint } from "../geometry/mapping.ts";
import { median } from "../images/statistics.ts";
import { resized } from "../stacking/common-grid.ts";
import type { StarField } from "../stars/detect.ts";
import { withDistortion } from "../stars/distortion.ts";
import { matchStars, reachOf } from "../stars/match.ts";
import { airmassOf, icrsPointingOf, type Site, siteOf } from "./coordinates.ts";
import { annulusFor, type MeasurableImage, measurable, measurePlaces } from "./measure-stars.ts";
import { asStarField, type StarList } from "./star-list.ts";

/** The radii of the apertures, in widths of the stack's stars. The small ones suit faint or crowded stars. */
const RADII_IN_WIDTHS = [0.6, 0.8, 1, 1.25, 1.6, 2, 2.6];
/** In a smaller aperture, the flux depends on where in its pixel the star lies. */
const SMALLEST_RADIUS = 1.5;
/** Interpolating a mosaic's colours blurs an aperture's rim, which takes the noise of a rim this wide out of the sum. */
const MOSAIC_INSET = 0.25;

/** One number for each star of the list, or NaN where there is none. */
type PerStar = Float32Array;

/** What one frame says of when and how it was taken, and of its stars as a whole. */
export type FrameConditions = {
  /** The median FWHM of its bright stars, in pixels. */
  fwhm: number;
  /** The angle by which it is turned against the stack, in degrees: about 180 after a meridian flip. */
  rotation: number;
  /** What its header gives. */
  airmass?: number | undefined;
  site?: Site | undefined;
  pointing?: Pointing | undefined;
  /** Set if its raw header had only a date, or only the time at which the file was written. */
  startSource?: string | undefined;
};

/** The photometry of every star of a list on one frame, or why there is none. */
export type StarFluxes =
  | { problem: string }
  | {
      problem?: undefined;
      conditions: FrameConditions;
      annulus: [inner: number, outer: number];
      /** The centres of the apertures, in the frame's own pixels. */
      x: PerStar;
      y: PerStar;
      sky: PerStar;
      peak: PerStar;
      apertures: { radius: number; flux: PerStar; error: PerStar; flags: Uint8Array }[];
    };

export interface FrameOptions {
  /** In pixels. If there are none, they follow from the width of the list's stars. */
  readonly radii: readonly number[];
  readonly annulus?: readonly number[] | undefined;
  /** The colour of a colour frame to measure. By default it is the grey. */
  readonly channel?: Color | undefined;
}

function radiiOf({ fwhm }: StarList, { radii }: FrameOptions): number[] {
  const usual = RADII_IN_WIDTHS.map((widths) => Math.max(SMALLEST_RADIUS, Math.round(10 * widths * fwhm) / 10));
  return [...new Set(radii.length > 0 ? radii : usual)].sort((a, b) => a - b);
}

/** Matches the frame itself, so that its photometry does not depend on the other frames and need never be done again. */
function mappingOnto(list: StarList, detected: StarField): Mapping | undefined {
  const [listed, field] = [asStarField(list), asStarField(detected)];
  const found = matchStars(listed, field);
  if (!found) return undefined;
  const match = { mapping: { transform: found.transform }, pairs: found.pairs };
  return withDistortion(listed, field, match, reachOf(listed, field)).mapping;
}

/** The list at a frame's own binning, which may be coarser than that of its stack's grid, and its mapping onto the frame. */
function placeList(ofStack: StarList, field: StarField): { list: StarList; mapping: Mapping } | undefined {
  const bySize = Math.max(1, Math.round((2 * ofStack.width) / field.width) / 2);
  for (const ratio of new Set(ofStack.width === field.width ? [1] : [bySize, 1, 2, 3, 4])) {
    const list = ratio === 1 ? ofStack : resized(ofStack, [1 / ratio, 1 / ratio]);
    const mapping = mappingOnto(list, field);
    if (mapping) return { list, mapping };
  }
  return undefined;
}

/** One colour of a mosaic, or its grey. The variance is that which the pixels add to a sum, not that of each alone. */
function colorOf(image: MeasurableImage, channel: Color | undefined): MeasurableImage {
  const cell = cellOf(image)!;
  return { ...viewColor(image, cell, channel), mask: image.mask, variance: viewColor(image.variance, cell, channel) };
}

/** Measures the stars of a list on a calibrated frame. `field` holds the stars that were detected on that frame. */
export async function measureFrame(
  image: ImageRows,
  field: StarField,
  ofStack: StarList,
  options: FrameOptions,
): Promise<StarFluxes> {
  const placed = placeList(ofStack, field);
  if (!placed) {
    const count = counted(field.stars.length, "star does", "stars do");
    return { problem: field.stars.length === 0 ? "It shows no stars." : `Its ${count} not match the stack's.` };
  }
  const { list, mapping } = placed;
  const { header } = image;
  const { channel } = options;
  const isMosaic = cellOf(image) !== undefined;
  const radii = radiiOf(list, options);
  const annulus = (options.annulus as [number, number] | undefined) ?? annulusFor(list.fwhm, radii.at(-1)!);
  const stars = list.stars.map((star) => ({ ...mapPoint(mapping, star), flux: star.flux }));
  const measured = await measurePlaces(
    isMosaic ? colorOf(measurable(image), channel) : measurable(viewChannel(image, channel)),
    stars,
    {
      radii,
      annulus,
      fwhm: field.fwhm,
      layout: list,
      // A colour's pixels are multiplied by 2 or 4 to fill the gaps. `viewColor` does that once to the variance, which needs it twice.
      ...(isMosaic && { varianceInset: MOSAIC_INSET, varianceFactor: channel ? (channel === "G" ? 2 : 4) : 1 }),
    },
  );
  const unflagged = measured.fwhm.filter((width, n) => width > 0 && measured.apertures[0]!.flags[n] === 0);
  const conditions = {
    fwhm: median([...unflagged.subarray(0, 30)]) || field.fwhm,
    rotation: (Math.atan2(mapping.transform[4], mapping.transform[1]) * 180) / Math.PI,
    airmass: airmassOf(header),
    site: siteOf(header),
    pointing: icrsPointingOf(header),
    startSource: header.text("STARTSRC"),
  };
  return {
    conditions,
    annulus,
    ...{ x: new Float32Array(measured.x), y: new Float32Array(measured.y) },
    ...{ sky: new Float32Array(measured.sky), peak: new Float32Array(measured.peak) },
    apertures: measured.apertures.map(({ flux, error, flags }, k) => ({
      radius: radii[k]!,
      flux: new Float32Array(flux),
      error: new Float32Array(error),
      flags,
    })),
  };
}
