// The stars that are measured on every frame. They are a copy of a stack's catalogue. The catalogue changes a little with
// each frame that is added, so the copy is kept for as long as it serves, and the earlier frames are not measured again.
import { IDENTITY } from "../geometry/transform.ts";
import type { Star, StarField } from "../stars/detect.ts";
import { StarIndex } from "../stars/star-index.ts";
import type { Catalog } from "./catalog.ts";

/** A star that a single frame shows at this many times its noise is worth measuring all frames again for. */
const LEAST_SNR_IN_A_FRAME = 10;
/** So many stars are enough to find how a frame lies. */
const STARS_TO_MATCH = 120;

/** The stars to measure, brightest first, in the pixels of a stack. */
export type StarList = {
  width: number;
  height: number;
  fwhm: number;
  /** The exposure whose pixels these are, and the settings with which the stars were found. */
  grid: number | null;
  detection: string;
  stars: Star[];
};

export function starListOf({ stars, meta }: Catalog): StarList {
  const { width, height, fwhm, grid, detection } = meta;
  const listed = stars.map(({ x, y, core_flux, flux, flux_err }) => ({
    x: Number(x.toFixed(3)),
    y: Number(y.toFixed(3)),
    flux: Number(core_flux.toPrecision(5)),
    snr: Math.min(1e4, Math.round(flux / flux_err)),
  }));
  return { width, height, fwhm, grid, detection, stars: listed };
}

/** A list's brightest stars, in the form that the matcher takes. */
export function asStarField({ width, height, fwhm, stars }: Omit<StarList, "grid" | "detection">): StarField {
  const sky = { columns: 0, rows: 0, levels: [] };
  return { width, height, fwhm, noise: 0, sky, stars: stars.slice(0, STARS_TO_MATCH) };
}

/** For each star of a catalogue, its position in a list, or `undefined` if the list lacks it. */
export function positionsIn(list: StarList, catalog: Catalog): (number | undefined)[] {
  const current = starListOf(catalog).stars;
  const positions = new Map(list.stars.map((star, n) => [star, n]));
  const pairs = new Map(new StarIndex(list.stars, Math.max(1, 0.6 * list.fwhm)).pairs(current, IDENTITY));
  return current.map((star) => positions.get(pairs.get(star)!));
}

/** Why a list no longer serves for a catalogue, or `undefined` if it does. `needed` are positions in the catalogue. */
export function whyOutdated(list: StarList, catalog: Catalog, needed: readonly number[]): string | undefined {
  const { grid, width, height, detection, fwhm, frames } = catalog.meta;
  if (list.grid !== grid || list.width !== width || list.height !== height) return "the stack has other pixels now";
  if (list.detection !== detection) return "the stars were found with other settings";
  if (Math.abs(Math.log(fwhm / list.fwhm)) > Math.log(1.5)) return "the stack's stars have another width now";
  const positions = positionsIn(list, catalog);
  if (needed.some((n) => positions[n] === undefined)) return "a star that was named had not been measured";
  // Blends and stars at the edge come and go from one stack to the next, as do the last ones of a catalogue that is full.
  const isNew = catalog.stars
    .slice(0, catalog.meta.is_full ? catalog.stars.length / 2 : undefined)
    .some(
      ({ flux, flux_err, flags }, n) =>
        positions[n] === undefined && flags === 0 && flux > LEAST_SNR_IN_A_FRAME * Math.sqrt(frames) * flux_err,
    );
  return isNew ? "the stack shows a bright star that it did not show before" : undefined;
}
