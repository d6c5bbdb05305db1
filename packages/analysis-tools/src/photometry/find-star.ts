// Finds the star of a catalogue that a user has named by its place.
import { distance, type Point } from "../geometry/transform.ts";
import type { Catalog } from "./catalog.ts";
import { formatSkyPosition } from "./coordinates.ts";
import { PhotometryError } from "./errors.ts";
import type { SkyGrid } from "./sky-grid.ts";

/** A star's place. If both are given, the pixel picks the star and `sky` serves for its times. */
export interface StarPlace {
  /** ICRS, in degrees. */
  readonly sky?: readonly [ra: number, dec: number] | undefined;
  /** In the stack, where the first pixel's centre is (0, 0). */
  readonly pixel?: readonly [x: number, y: number] | undefined;
}

/** The stars that a user has named. What is left out is chosen for them. */
export interface NamedStars {
  readonly star?: StarPlace | undefined;
  readonly comparisons?: readonly StarPlace[] | undefined;
  readonly check?: StarPlace | undefined;
}

/** Those stars, as positions in a catalogue. */
export interface FoundStars {
  readonly star: number | undefined;
  readonly comparisons: number[];
  readonly check: number | undefined;
  readonly notes: string[];
}

export const formatPixel = ({ x, y }: Point): string => `${x.toFixed(1)},${y.toFixed(1)}`;

function findStar(
  { stars, meta }: Catalog,
  grid: SkyGrid | undefined,
  { sky, pixel }: StarPlace,
  role: string,
  notes: string[],
): number {
  const given = pixel ? `pixel ${pixel.join(",")}` : formatSkyPosition(...sky!);
  if (!pixel && !grid) {
    throw new PhotometryError(
      "no WCS",
      `The frames have no WCS, so the ${role} at ${given} cannot be found. Give its pixel in the stack, or plate-solve the earliest frame and reduce again.`,
    );
  }
  const { width, height, fwhm } = meta;
  const place = pixel ? { x: pixel[0], y: pixel[1] } : grid!.toPixel(...sky!);
  if (!place || place.x < -0.5 || place.y < -0.5 || place.x > width - 0.5 || place.y > height - 0.5) {
    const centre = grid?.toSky({ x: width / 2, y: height / 2 });
    const arcminutes = (pixels: number): string => ((pixels * grid!.pixelScale) / 60).toFixed(1);
    const extent =
      centre && !pixel
        ? `cover ${arcminutes(width)}′ by ${arcminutes(height)}′ around ${formatSkyPosition(...centre)}. A plain number for RA is read as degrees`
        : `have ${width} by ${height} pixels`;
    throw new PhotometryError("off the frames", `The ${role} at ${given} is off the frames, which ${extent}.`);
  }
  const distances = stars.map((star) => distance(star, place));
  const nearest = distances.reduce((best, away, n) => (away < distances[best]! ? n : best), 0);
  const [star, away] = [stars[nearest], distances[nearest]!];
  if (!star || away > Math.max(5, 2 * fwhm)) {
    const other = star ? ` The nearest is ${away.toFixed(0)} pixels away, at pixel ${formatPixel(star)}.` : "";
    const advice = pixel
      ? "Pixels count from the stack's first row, which its picture shows at the bottom."
      : "If the frames' WCS is rough, give the star's pixel, or a reference catalogue to correct the WCS by.";
    const isAtEdge = Math.min(place.x, place.y, width - 1 - place.x, height - 1 - place.y) < 2 * fwhm;
    const why = isAtEdge ? "A star this near the edge cannot be measured." : advice;
    throw new PhotometryError("no star", `The stack shows no ${role} at ${given}.${other} ${why}`);
  }
  if (away > Math.max(2, fwhm))
    notes.push(
      `The ${role} lies ${away.toFixed(1)} pixels from ${given}. Make sure on the finder chart that it is the one that you mean.`,
    );
  return nearest;
}

/** @throws PhotometryError if a star is not in the catalogue, or is named for two roles. */
export function findNamedStars(catalog: Catalog, grid: SkyGrid | undefined, named: NamedStars): FoundStars {
  const notes: string[] = [];
  const star = named.star && findStar(catalog, grid, named.star, "star", notes);
  const check = named.check && findStar(catalog, grid, named.check, "check star", notes);
  const comparisons = [
    ...new Set(named.comparisons?.map((place) => findStar(catalog, grid, place, "comparison star", notes))),
  ];
  const twice = [star, check, ...comparisons].find((n, at, all) => n !== undefined && all.indexOf(n) < at);
  if (twice !== undefined) {
    throw new PhotometryError(
      "no comparison",
      `The star at pixel ${formatPixel(catalog.stars[twice]!)} is named twice. The star, its comparisons and its check star must all differ.`,
    );
  }
  return { star, comparisons, check, notes };
}
