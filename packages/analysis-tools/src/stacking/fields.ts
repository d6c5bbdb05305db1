// Sorts frames into the fields that they show, and finds how those of each field lie on each other.

import { groupBy } from "@skybutler/daf-butler/internal";
import { groupByFit } from "../frames/groups.ts";
import { areApart } from "../frames/pointing.ts";
import { areaAt, composeMappings, invertMapping, latticeOf, type Mapping, mapPoint } from "../geometry/mapping.ts";
import { IDENTITY } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import type { StarField } from "../stars/detect.ts";
import { type MappedPairs, missOf, withDistortion } from "../stars/distortion.ts";
import { apertureIndex } from "../stars/growth.ts";
import { matchStars, reachOf } from "../stars/match.ts";

/** Frames that share less of their area than this are panels of a mosaic, not one field. */
export const LEAST_OVERLAP = 0.4;
/** After so many frames that match no other, the rest are taken to be spoilt as well. */
const MOST_LONE_ANCHORS = 4;

export interface FrameStars {
  readonly exposure: number;
  readonly field: StarField;
  /** Frames of different bands get one grid, and are stacked apart. */
  readonly band?: string;
}

/** A frame relative to the anchor: the frame that the others were matched to. */
export interface Link {
  readonly frame: FrameStars;
  readonly mapping: Mapping;
  readonly brightness: number;
  readonly stars: number;
  readonly residual: number;
}

/** The frames that show one piece of sky. */
export interface Field {
  readonly anchor: FrameStars;
  readonly links: Link[];
  /** Whether its stars match those of another field, which it hardly overlaps. */
  readonly isPanel?: boolean | undefined;
}

/** How much brighter the stars are in the second frame, or 1 where no real difference shows. */
function brightnessRatio({ pairs, mapping }: MappedPairs, fwhm: number): number {
  // A flat evens out the sky, so a star counts for more where the optics spread it over more pixels.
  const compare = ([a, b]: (typeof pairs)[number], ratio: number): { change: number; error: number } => ({
    change: Math.log(ratio / areaAt(mapping, a)),
    error: 2 * Math.hypot(1 / a.snr, 1 / b.snr),
  });
  const measured = pairs.flatMap((pair) => {
    const [a, b] = pair;
    const k = Math.min(apertureIndex(2.2 * fwhm), (a.growth?.length ?? 0) - 1, (b.growth?.length ?? 0) - 1);
    const ratio = k >= apertureIndex(fwhm) ? b.growth![k]! / a.growth![k]! : 0;
    return ratio > 0 ? [compare(pair, ratio)] : [];
  });
  // One star may be the variable that the frames were taken for.
  if (pairs.length < 2) return 1;
  // The frames may share no standard stars: after a large dither, or under thick cloud.
  const fallback = (): typeof measured => pairs.map((pair) => compare(pair, pair[1].flux / pair[0].flux));
  const ranked = (measured.length >= 2 ? measured : fallback()).sort((p, q) => p.error - q.error);
  const best = ranked.filter(({ error }, i) => i < 3 || (i < 30 && error < 4 * ranked[2]!.error));
  const change = median(best.map((star) => star.change));
  const scatter = Math.max(
    median(best.map(({ error }) => error)),
    1.5 * median(best.map((star) => Math.abs(star.change - change))),
  );
  // A few percent harm neither the rejection nor the weights, and are within what the seeing does to an aperture.
  return Math.abs(change) < Math.max(0.04, (3.5 * scatter) / Math.sqrt(best.length)) ? 1 : Math.exp(change);
}

/** A link from the frame `from` as the anchor. */
export function link({ field: from }: FrameStars, frame: FrameStars): Link | undefined {
  const { field: to } = frame;
  const found = matchStars(from, to);
  // One or two stars match anything.
  if (!found || (found.pairs.length < 3 && areApart(from.pointing, to.pointing))) return undefined;
  const match = withDistortion(
    from,
    to,
    { mapping: { transform: found.transform }, pairs: found.pairs },
    reachOf(from, to),
  );
  const { mapping, pairs } = match;
  const brightness = brightnessRatio(match, Math.max(from.fwhm, to.fwhm));
  return {
    frame,
    mapping,
    brightness,
    stars: pairs.length,
    residual: median(pairs.map((pair) => missOf(mapping, pair))),
  };
}

/** Makes a link from the frame of `via` one from the anchor that `via` has. */
function through(anchor: FrameStars, via: Link, next: Link): Link {
  if (via.frame === anchor) return next;
  if (next.frame === via.frame) return via;
  const mapping = composeMappings(via.mapping, next.mapping, anchor.field);
  return { ...next, mapping, brightness: via.brightness * next.brightness };
}

function fieldOf(anchor: FrameStars): Field {
  const mapping = { transform: IDENTITY };
  return { anchor, links: [{ frame: anchor, mapping, brightness: 1, stars: anchor.field.stars.length, residual: 0 }] };
}

/** The frames that can be tied to an anchor, directly or through the nearest frame in time that could. */
function linkAll(anchor: FrameStars, frames: readonly FrameStars[], linker: typeof link): Field {
  const links = frames.map((frame) => (frame === anchor ? fieldOf(anchor).links[0] : linker(anchor, frame)));
  for (const [i, frame] of frames.entries()) {
    const near = links[i] ? undefined : (links.slice(0, i).findLast(Boolean) ?? links.slice(i).find(Boolean));
    const next = near && near.frame !== anchor && link(near.frame, frame);
    if (near && next) links[i] = through(anchor, near, next);
  }
  return { anchor, links: links.filter((found) => found !== undefined) };
}

/** Chooses anchors among these frames. Everything is measured against an anchor, so it should be among the deeper ones. */
function anchorChooser(frames: readonly FrameStars[]): (candidates: readonly FrameStars[]) => FrameStars {
  const depthOf = ({ field }: FrameStars): number => field.stars.slice(0, 30).reduce((sum, { snr }) => sum + snr, 0);
  const usual = median(frames.map(depthOf));
  return (candidates) => candidates.find((frame) => depthOf(frame) > 0.8 * usual) ?? candidates[0]!;
}

/** Splits frames that should show the same thing into the sets that do. A spoilt or mislabelled frame costs only itself. */
function matchingSets(frames: readonly FrameStars[], linker: typeof link): Field[] {
  const anchorAmong = anchorChooser(frames);
  const sets: Field[] = [];
  for (let rest = frames, lone = 0; rest.length > 0; ) {
    const anchor = anchorAmong(rest);
    const set = lone < MOST_LONE_ANCHORS ? linkAll(anchor, rest, linker) : fieldOf(anchor);
    lone = set.links.length === 1 ? lone + 1 : 0;
    sets.push(set);
    rest = rest.filter((frame) => !set.links.some((found) => found.frame === frame));
  }
  return sets;
}

/** Failing to match two frames takes far longer than matching them, so frames are first tried with those like them. */
function likelyGroups(frames: readonly FrameStars[]): FrameStars[][] {
  return groupByFit(
    frames,
    ({ band, field }, [first]) => first!.band === band && !areApart(first!.field.pointing, field.pointing),
  );
}

/** The pairs of an anchor and a frame that `findFields` links first. On a clear night they are nearly all its work. */
export function firstPairs(frames: readonly FrameStars[]): [anchor: FrameStars, frame: FrameStars][] {
  return likelyGroups(frames).flatMap((group) => {
    const anchor = anchorChooser(group)(group);
    return group.filter((frame) => frame !== anchor).map((frame): [FrameStars, FrameStars] => [anchor, frame]);
  });
}

/** The share of the first frame that the second covers. */
export function overlapOf(a: Link, b: Link): number {
  const shape = a.frame.field;
  const back = invertMapping({ transform: a.mapping.transform }, shape);
  const { width, height } = b.frame.field;
  const places = latticeOf(shape, 8).map((point) =>
    mapPoint({ transform: b.mapping.transform }, mapPoint(back, point)),
  );
  return places.filter(({ x, y }) => x >= 0 && y >= 0 && x < width && y < height).length / places.length;
}

/** Splits a field into panels that hardly overlap. A single frame that is far off stays with the largest, unless it was aimed elsewhere. */
function panelsOf({ anchor, links }: Field): Field[] {
  const panels = groupByFit(links, (found, [first]) => overlapOf(first!, found) >= LEAST_OVERLAP);
  const [largest, ...others] = panels.sort((a, b) => b.length - a.length) as [Link[], ...Link[][]];
  const isStray = (panel: Link[]): boolean =>
    panel.length === 1 && !areApart(panel[0]!.frame.field.pointing, largest[0]!.frame.field.pointing);
  // Strays come last, so that none of them gives the grid.
  const all = [[...largest, ...others.filter(isStray).flat()], ...others.filter((panel) => !isStray(panel))];
  return all.map((panel) => ({ anchor, links: panel, isPanel: all.length > 1 }));
}

/**
 * The fields of frames that are in order of time, those with the most frames first. Their links are in that order too.
 * `linker` may know some links already.
 */
export function findFields(frames: readonly FrameStars[], linker: typeof link = link): Field[] {
  const order = new Map(frames.map((frame, n) => [frame, n]));
  const placeOf = ({ frame }: Link): number => order.get(frame)!;
  const isStarry = ({ anchor }: Field): number => Number(anchor.field.stars.length >= 3);
  const byRank = (a: Field, b: Field): number =>
    b.links.length - a.links.length || isStarry(b) - isStarry(a) || placeOf(a.links[0]!) - placeOf(b.links[0]!);
  const groups = likelyGroups(frames);
  const groupOf = new Map(groups.flatMap((group) => group.map((frame) => [frame, group] as const)));
  const fields: Field[] = [];
  for (const set of groups.flatMap((group) => matchingSets(group, linker)).sort(byRank)) {
    const isJoined = fields.some(({ anchor, links }) => {
      // Stars look most alike in their own band, and then each other band may be nearer to theirs than the anchor's.
      const guides = [...groupBy(links, ({ frame }) => frame.band).values()]
        .map((own) => own.find(({ frame }) => frame === anchor) ?? own.reduce((a, b) => (b.stars > a.stars ? b : a)))
        .filter(({ frame }) => groupOf.get(frame) !== groupOf.get(set.anchor))
        .sort((a, b) => Number(b.frame.band === set.anchor.band) - Number(a.frame.band === set.anchor.band));
      for (const guide of guides) {
        const between = link(guide.frame, set.anchor);
        if (between)
          return links.push(...set.links.map((next) => through(anchor, through(anchor, guide, between), next)));
      }
      return false;
    });
    if (!isJoined) fields.push(set);
  }
  for (const { links } of fields) links.sort((a, b) => placeOf(a) - placeOf(b));
  return fields.flatMap(panelsOf).sort(byRank);
}
