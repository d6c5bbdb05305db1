import type { LeftOutFrame } from "../calibration/masters.ts";
import { median } from "../images/statistics.ts";
import { compose, IDENTITY, invert, type Transform } from "../images/transform.ts";
import type { StarField } from "../stars/detect.ts";
import { type Pair, residuals } from "../stars/fit.ts";
import { apertureIndex } from "../stars/growth.ts";
import { matchStars } from "../stars/match.ts";
import { skyDifference } from "./sky.ts";

export interface FrameStars {
  readonly exposure: number;
  readonly field: StarField;
}

export type AlignedFrame = {
  exposure: number;
  /** From the stack's pixels to this frame's. */
  transform: Transform;
  /** The stars that matched, and their median miss in pixels. */
  stars: number;
  residual: number;
  fwhm: number;
  /** The factor that brings its stars to their brightness in the clear frames. */
  scale: number;
  /** What to add to it, once scaled, to give it the common sky: the coefficients of `skyTerms`. */
  offset: number[];
  /** Its noise, once scaled. */
  noise: number;
};

/** How frames go into a stack. The first of `frames` gives the grid. */
export type Alignment = { sky: number; frames: AlignedFrame[]; leftOut: LeftOutFrame[] };

export interface AlignOptions {
  /** Frames that show the stars at less than this share of their brightness in the clear frames are left out. */
  readonly minTransparency?: number;
  /** Frames whose stars are more than this many times as wide as usual are left out. */
  readonly maxBlur?: number;
}

/** A frame relative to the anchor: the frame that the others were matched to. */
interface Link extends FrameStars {
  readonly transform: Transform;
  readonly brightness: number;
  readonly stars: number;
  readonly residual: number;
}

/** How much brighter the stars are in the second frame, or 1 where no real difference shows. */
function brightnessRatio(pairs: readonly Pair[], fwhm: number): number {
  const measured = pairs.flatMap(([a, b]) => {
    const k = Math.min(apertureIndex(2.2 * fwhm), (a.growth?.length ?? 0) - 1, (b.growth?.length ?? 0) - 1);
    const ratio = k >= apertureIndex(fwhm) ? b.growth![k]! / a.growth![k]! : 0;
    return ratio > 0 ? [{ change: Math.log(ratio), error: 2 * Math.hypot(1 / a.snr, 1 / b.snr) }] : [];
  });
  // One star may be the variable that the frames were taken for.
  if (pairs.length < 2) return 1;
  // The frames may share no standard stars: after a large dither, or under thick cloud.
  const fallback = (): typeof measured =>
    pairs.map(([a, b]) => ({ change: Math.log(b.flux / a.flux), error: 2 * Math.hypot(1 / a.snr, 1 / b.snr) }));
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

function link(known: Link, frame: FrameStars): Link | undefined {
  const match = matchStars(known.field, frame.field);
  if (!match) return undefined;
  const { transform, pairs } = match;
  return {
    ...frame,
    transform: compose(known.transform, transform),
    brightness: known.brightness * brightnessRatio(pairs, Math.max(frame.field.fwhm, known.field.fwhm)),
    stars: pairs.length,
    residual: median(residuals(pairs, transform)),
  };
}

/** The frames that can be tied to an anchor, directly or through the nearest frame in time that could. */
function linkAll(anchor: FrameStars, frames: readonly FrameStars[]): Link[] {
  const root = { ...anchor, transform: IDENTITY, brightness: 1, stars: anchor.field.stars.length, residual: 0 };
  const links = frames.map((frame) => (frame === anchor ? root : link(root, frame)));
  for (const [i, frame] of frames.entries()) {
    const neighbour = links[i] ? undefined : (links.slice(0, i).findLast(Boolean) ?? links.slice(i).find(Boolean));
    if (neighbour && neighbour !== root) links[i] = link(neighbour, frame);
  }
  return links.filter((found) => found !== undefined);
}

/** The largest set of frames that show one field, so that a spoilt or mislabelled first frame costs only itself. */
function largestSet(frames: readonly FrameStars[]): Link[] {
  // Everything is measured against the anchor, so it should be among the deeper frames.
  const depthOf = ({ field }: FrameStars): number => field.stars.slice(0, 30).reduce((sum, { snr }) => sum + snr, 0);
  const usual = median(frames.map(depthOf));
  const rich = (frame: FrameStars): boolean => depthOf(frame) > 0.8 * usual;
  let untried = [...frames.filter(rich), ...frames.filter((frame) => !rich(frame))];
  let best: Link[] = [];
  for (let attempt = 0; attempt < 5 && untried.length > 0 && untried.length >= best.length; attempt++) {
    const links = linkAll(untried[0]!, frames);
    const place = (set: readonly Link[]): number => frames.findIndex(({ exposure }) => exposure === set[0]?.exposure);
    const earlier = links.length === best.length && links[0]!.field.stars.length >= 3 && place(links) < place(best);
    if (links.length > best.length || earlier) best = links;
    untried = untried.filter(({ exposure }) => !links.some((found) => found.exposure === exposure));
  }
  return best;
}

/** Works out each frame's place, brightness and sky. `frames` are in order of time, and at least one is kept. */
export function alignFields(
  frames: readonly FrameStars[],
  { minTransparency = 0.15, maxBlur = 3 }: AlignOptions = {},
): Alignment {
  const links = largestSet(frames);
  const causes = new Map<number, string>();
  for (const { exposure, field } of frames) {
    if (links.some((found) => found.exposure === exposure)) continue;
    const count = field.stars.length;
    const why =
      count === 0
        ? "it shows no stars"
        : `its ${count} star${count === 1 ? " does" : "s do"} not match the other frames'`;
    causes.set(exposure, `It cannot be aligned: ${why}.`);
  }
  const usualWidth = median(links.map(({ field }) => field.fwhm));
  const sharp = links.filter(({ exposure, field }) => {
    const cause = `Its stars are ${field.fwhm.toFixed(1)} pixels wide, and the other frames' ${usualWidth.toFixed(1)}.`;
    return field.fwhm <= maxBlur * usualWidth || !causes.set(exposure, cause);
  });
  const brightest = sharp.map(({ brightness }) => brightness).sort((a, b) => b - a);
  const nearTop = 0.8 * brightest[Math.floor(brightest.length / 10)]!;
  const upper = brightest.filter((brightness) => brightness >= nearTop);
  const clear = upper[(upper.length - 1) >> 1]!;
  const kept = sharp.filter(({ exposure, brightness }) => {
    const cause = `Its stars have ${Math.round((100 * brightness) / clear)}% of their brightness in the clear frames: clouds?`;
    return brightness >= minTransparency * clear || !causes.set(exposure, cause);
  });

  const reference = kept[0]!;
  const toAnchor = invert(reference.transform);
  const placed = kept.map((frame) => {
    const transform = frame === reference ? IDENTITY : compose(toAnchor, frame.transform);
    const scale = clear / frame.brightness;
    const difference = skyDifference(reference.field, clear / reference.brightness, frame.field, scale, transform);
    return {
      ...frame,
      transform,
      scale,
      difference,
      noise: frame.field.noise * scale,
      level: median(frame.field.sky.levels),
    };
  });
  const weights = weightsOf(placed);
  const mean = (of: (frame: (typeof placed)[number]) => number): number =>
    placed.reduce((sum, frame, i) => sum + weights[i]! * of(frame), 0);
  // The stack's sky is the mean of the skies as they were seen: scaling up a cloudy frame must not brighten it.
  const common = placed[0]!.difference.map((_, n) => mean(({ difference }) => difference[n]!));
  common[0]! -= mean(({ level, scale }) => level * (scale - 1));
  return {
    sky: mean(({ level }) => level),
    frames: placed.map(({ exposure, transform, stars, residual, field, scale, difference, noise }) => {
      const offset = difference.map((term, n) => common[n]! - term);
      return { exposure, transform, stars, residual, fwhm: field.fwhm, scale, offset, noise };
    }),
    leftOut: [...causes].map(([exposure, cause]) => ({ exposure, cause })),
  };
}

/** Inverse variances that sum to one; equal weights if any frame has no measurable noise. */
export function weightsOf(frames: readonly { readonly noise: number }[]): number[] {
  const weights = frames.map(({ noise }) => (frames.every((frame) => frame.noise > 0) ? noise ** -2 : 1));
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}
