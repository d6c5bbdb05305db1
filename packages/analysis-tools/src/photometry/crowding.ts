// Estimates how much of the light in a star's aperture comes from its neighbours.
import { distance, type Point } from "../geometry/transform.ts";

/** A star is crowded when its neighbours add more than this share to its own light. */
export const MOST_CONTAMINATION = 0.02;

/** Stars are taken to have a Moffat profile of index 4, whose wings are about those that the air gives. */
const CORE_IN_WIDTHS = 1 / (2 * Math.sqrt(2 ** (1 / 4) - 1));
/** The pixels within so many widths of a star are no sky. */
const STAR_REACH = 1.8;
const DISTANCE_STEPS = 48;
const RING_STEPS = 16;

export interface PlacedStar extends Point {
  /** Only the ratios of the stars' fluxes matter. */
  readonly flux: number;
}

/** The share of a star's light that lies within a radius of its centre. */
function enclosed(radius: number, fwhm: number): number {
  const inCores = radius / (CORE_IN_WIDTHS * fwhm);
  const base = 1 + inCores * inCores;
  return 1 - 1 / (base * base * base);
}

/** The share of a star's light that falls in an aperture whose centre is `apart` from it, summed over rings about the star. */
function spill(apart: number, radius: number, fwhm: number): number {
  if (apart === 0) return enclosed(radius, fwhm);
  const nearest = Math.abs(apart - radius);
  const step = (apart + radius - nearest) / RING_STEPS;
  let within = enclosed(nearest, fwhm);
  let share = apart < radius ? within : 0;
  for (let n = 0; n < RING_STEPS; n++) {
    const ring = nearest + (n + 0.5) * step;
    const cosine = (ring * ring + apart * apart - radius * radius) / (2 * ring * apart);
    const next = enclosed(ring + step / 2, fwhm);
    share += ((next - within) * Math.acos(Math.max(-1, Math.min(1, cosine)))) / Math.PI;
    within = next;
  }
  return share;
}

/** The positions of stars in their list, by the whole part of y. Numbers alone sort far quicker than with a comparison. */
export function inOrderOfRows(stars: readonly Point[]): Int32Array {
  const { length } = stars;
  const [keys, order] = [new Float64Array(length), new Int32Array(length)];
  for (let n = 0; n < length; n++) keys[n] = Math.floor(stars[n]!.y) * length + n;
  keys.sort();
  for (let n = 0; n < length; n++) order[n] = keys[n]! - Math.floor(keys[n]! / length) * length;
  return order;
}

/** Calls `visit` once for each two stars that are closer than `reach`, with their positions in the list. */
function forEachPair(
  stars: readonly Point[],
  reach: number,
  visit: (a: number, b: number, distance: number) => void,
): void {
  const byRow = inOrderOfRows(stars);
  for (let i = 0; i < byRow.length; i++) {
    const first = stars[byRow[i]!]!;
    for (let j = i + 1; j < byRow.length && stars[byRow[j]!]!.y - first.y < reach + 1; j++) {
      const second = stars[byRow[j]!]!;
      if (Math.abs(second.x - first.x) >= reach) continue;
      const apart = distance(first, second);
      if (apart < reach) visit(byRow[i]!, byRow[j]!, apart);
    }
  }
}

/** For each radius and each star, the light of its neighbours in that aperture as a share of its own. */
export function contaminationOf(stars: readonly PlacedStar[], radii: readonly number[], fwhm: number): Float32Array[] {
  const reach = Math.max(...radii) + 4 * fwhm;
  // A sparse field needs few of a table's entries, so each is worked out when it is first used.
  const tables = radii.map(() => new Float64Array(DISTANCE_STEPS + 2));
  const shareAt = (k: number, step: number): number =>
    (tables[k]![step] ||= spill((step * reach) / DISTANCE_STEPS, radii[k]!, fwhm) / enclosed(radii[k]!, fwhm));
  const shares = radii.map(() => new Float32Array(stars.length));
  forEachPair(stars, reach, (a, b, apart) => {
    const place = (apart * DISTANCE_STEPS) / reach;
    const below = Math.floor(place);
    const ratio = stars[b]!.flux / stars[a]!.flux;
    for (let k = 0; k < tables.length; k++) {
      const share = shareAt(k, below) + (place - below) * (shareAt(k, below + 1) - shareAt(k, below));
      shares[k]![a]! += share * ratio;
      shares[k]![b]! += share / ratio;
    }
  });
  return shares;
}

/** For each star, about how many times discs of a radius around its neighbours would cover its ring of sky. */
function ringCoverOf(stars: readonly Point[], [inner, outer]: readonly [number, number], radius: number): Float32Array {
  const cover = new Float32Array(stars.length);
  forEachPair(stars, outer + radius, (a, b, apart) => {
    const overlap = Math.max(0, Math.min(outer, apart + radius) - Math.max(inner, apart - radius));
    const share = (overlap * radius) / 2 / (outer * outer - inner * inner);
    cover[a]! += share;
    cover[b]! += share;
  });
  return cover;
}

/** Stars in the pixels of a stack, and their width there. */
export type Layout = { readonly stars: readonly PlacedStar[]; readonly fwhm: number };

/** For each star of a layout, its neighbours' light in its core, and how much of its ring of sky lies within their reach. */
export interface Neighbors {
  readonly annulus: readonly [number, number];
  readonly starReach: number;
  readonly coreContamination: Float32Array;
  readonly ringCover: Float32Array;
}

/** The frames of a series share a layout. */
const known = new WeakMap<Layout, Neighbors>();

export function neighborsIn(layout: Layout, annulus: readonly [number, number]): Neighbors {
  if (String(known.get(layout)?.annulus) !== String(annulus)) {
    const { stars, fwhm } = layout;
    const [starReach, coreContamination] = [STAR_REACH * fwhm, contaminationOf(stars, [fwhm], fwhm)[0]!];
    known.set(layout, { annulus, starReach, coreContamination, ringCover: ringCoverOf(stars, annulus, starReach) });
  }
  return known.get(layout)!;
}
