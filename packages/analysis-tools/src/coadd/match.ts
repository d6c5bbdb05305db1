import { groupBy } from "@skybutler/daf-butler/internal";
import { type PixelBox, uniteBoxes } from "../geometry/box.ts";
import { median } from "../images/statistics.ts";
import { commonUnit, type StatedScale, upperMedian } from "./common-unit.ts";
import { type Cards, jointOrigin } from "./origin.ts";
import type { Measurement, Overlaps, WarpFacts } from "./overlaps.ts";
import { type Group, reconcile } from "./reconcile.ts";

/** An image enters its coadd as `gain * value + plane[0] + plane[1] * x + plane[2] * y`, in the tract's pixels. */
export type MatchedImage = {
  name: string;
  gain: number;
  plane: [number, number, number];
  /** The middle of the image in the tract. */
  centre: [number, number];
  /** These three are after the gain, and `null` for an image that overlaps no other. */
  noise: number | null;
  fwhm: number | null;
  sky: number | null;
};

export type Match = {
  images: MatchedImage[];
  /** The images that cannot be brought to the others' unit, and so are in no coadd. */
  leftOut?: { name: string; cause: string }[];
  /** What the header of the tract's coadds says of their unit, zero point, times and origin. */
  cards?: Cards;
};

export interface MatchOptions {
  /** What is added to each image. The default is `plane`. */
  readonly background?: "plane" | "offset" | "none";
  /** Whether to scale the images by their zero points and stars, besides converting their units. The default is true. */
  readonly scaleFluxes?: boolean;
}

const FEWEST_STARS = 3;
/** The wings of a few stars make contrasts too, and those change with the seeing. */
const FEWEST_CONTRASTS = 20;
/** Stars that disagree by more than this are saturated, or are no stars. */
const WORST_SCATTER = 0.1;
/** Apertures differ by about this much with the seeing alone, so a smaller gain is not believed. */
const LEAST_GAIN = 0.02;

/** For each image, a number that it shares with those that it is linked to. */
function islandsOf(groups: readonly Group[], count: number): number[] {
  const parents = Array.from({ length: count }, (_, i) => i);
  const root = (image: number): number => {
    while (parents[image] !== image) image = parents[image] = parents[parents[image]!]!;
    return image;
  };
  for (const group of groups) for (const { image } of group) parents[root(image)] = root(group[0]!.image);
  return parents.map((_, image) => root(image));
}

/**
 * The logs of the gains that are still needed after `priors`, and how well the measurements then agree. Each group of
 * linked images is held to its median among those that are `anchored`. A group that has none gets NaN.
 */
function measureGains(
  priors: readonly number[],
  anchored: readonly boolean[],
  measurements: readonly Measurement[],
  fewest: number,
): { logs: number[]; scatter: number } {
  const counts = priors.map(() => 0);
  for (const { values } of measurements) for (const [image] of values) counts[image]!++;
  const groups = measurements
    .map(({ values }) =>
      values
        .filter(([image]) => counts[image]! >= fewest)
        .map(([image, flux]) => ({ image, value: Math.log(flux) + priors[image]!, terms: [1] })),
    )
    .filter((group) => group.length > 1);
  const { coefficients, scatter } = reconcile(groups, priors.length, [0]);
  const islands = islandsOf(groups, priors.length);
  const logs = priors.map((_, image) => {
    const anchors = [...coefficients].filter((_, i) => anchored[i] && islands[i] === islands[image]);
    if (anchors.length === 0) return NaN;
    const measured = coefficients[image]! - upperMedian(anchors);
    const doubt = Math.max(LEAST_GAIN, (6 * scatter) / Math.sqrt(counts[image]! || 1));
    return Math.abs(measured) > doubt ? measured : 0;
  });
  return { logs, scatter: groups.length > 0 ? scatter : Infinity };
}

/** The measurements as they are without some images. */
function onlyOf(measurements: readonly Measurement[], isKept: (image: number) => boolean): Measurement[] {
  return measurements
    .map((seen) => ({ ...seen, values: seen.values.filter(([image]) => isKept(image)) }))
    .filter(({ values }) => values.length > 1);
}

/** NaN for an image whose scale nothing gives. */
function gainsOf(
  scales: readonly StatedScale[],
  allStars: readonly Measurement[],
  allContrasts: readonly Measurement[],
): number[] {
  const priors = scales.map((scale) => (scale.kind === "known" ? scale.log : 0));
  const anchored = scales.map(({ kind }) => kind === "known");
  const isKept = (image: number): boolean => scales[image]!.kind !== "refused";
  const [stars, contrasts] = [onlyOf(allStars, isKept), onlyOf(allContrasts, isKept)];
  const byStars = measureGains(priors, anchored, stars, FEWEST_STARS);
  const isEnough = byStars.scatter < WORST_SCATTER || stars.length >= FEWEST_CONTRASTS;
  const { logs } = isEnough ? byStars : measureGains(priors, anchored, contrasts, FEWEST_CONTRASTS);
  return priors.map((prior, image) => Math.exp(prior + logs[image]!));
}

/** The coadd's zero point: the median of those that its images' own come to. */
function zeroPointOf(images: readonly WarpFacts[], gains: readonly number[]): Cards {
  const zeroPoint = median(
    images.map(({ logGain, pixelScale = NaN }, n) =>
      logGain === null ? NaN : 2.5 * Math.log10(gains[n]! / (Math.exp(logGain) * pixelScale ** 2)),
    ),
  );
  return Number.isFinite(zeroPoint) ? { MAGZERO: Number(zeroPoint.toFixed(6)) } : {};
}

function planesOf(
  boxes: readonly PixelBox[],
  gains: readonly number[],
  skies: readonly Measurement[],
  isTilted: boolean,
): MatchedImage["plane"][] {
  const groups = skies.map(({ x, y, values }) =>
    values.map(([image, level]) => {
      const box = boxes[image]!;
      const tilts = isTilted ? [(x - box.x) / box.width - 0.5, (y - box.y) / box.height - 0.5] : [0, 0];
      return { image, value: gains[image]! * level, terms: [1, ...tilts] };
    }),
  );
  // A thin overlap says little about a tilt, which is then held near zero.
  const { coefficients } = reconcile(groups, boxes.length, [0, 0.1, 0.1]);
  return boxes.map(({ x, y, width, height }, image) => {
    const [level, across, up] = [...coefficients.subarray(3 * image, 3 * image + 3)] as [number, number, number];
    return [level - across * (x / width + 0.5) - up * (y / height + 0.5), across / width, up / height];
  });
}

/**
 * Finds the gains and backgrounds that make a tract's images agree where they overlap, all patches at once. Only
 * differences are removed: nebulae, and the mean level of the sky, stay. Units are converted to that of most images, and
 * an image that cannot be brought to it is listed in `leftOut`.
 */
export function matchImages(
  patches: readonly Overlaps[],
  { background = "plane", scaleFluxes = true }: MatchOptions = {},
): Match {
  const warps = patches.flatMap((patch) => patch.warps);
  const byName = groupBy(warps, ({ name }) => name);
  const names = [...byName.keys()].sort();
  const numbers = new Map(names.map((name, image) => [name, image]));
  const pieces = names.map((name) => byName.get(name)!);
  const measurements = (kind: "skies" | "stars" | "contrasts"): Measurement[] =>
    patches.flatMap((patch) =>
      patch[kind].map((seen) => ({
        ...seen,
        values: seen.values.map(([warp, value]): [number, number] => [numbers.get(patch.warps[warp]!.name)!, value]),
      })),
    );
  const boxes = pieces.map((own) => uniteBoxes(own.map(({ box }) => box)));
  if (names.length === 0) return { images: [] };
  const firsts = pieces.map((own) => own[0]!);
  const { cards, scales } = commonUnit(firsts, scaleFluxes);
  const gains = scaleFluxes
    ? gainsOf(scales, measurements("stars"), measurements("contrasts"))
    : gainsOf(scales, [], []);
  const isUsed = (image: number): boolean => !Number.isNaN(gains[image]);
  const skies = background === "none" ? [] : onlyOf(measurements("skies"), isUsed);
  const planes = planesOf(boxes, gains, skies, background === "plane");
  const images = names.map((name, image): MatchedImage => {
    const { x, y, width, height } = boxes[image]!;
    // A sliver of an image is a poor guide to it.
    const measured = pieces[image]!.filter((piece) => piece.measured);
    const largest = Math.max(...measured.map(({ box }) => box.width * box.height));
    const good = measured.filter(({ box }) => 4 * box.width * box.height >= largest);
    const typical = (field: "noise" | "fwhm" | "sky", factor: number): number | null =>
      good.length > 0 ? factor * median(good.map((piece) => piece.measured![field])) : null;
    const gain = gains[image]!;
    const facts = { noise: typical("noise", gain), fwhm: typical("fwhm", 1), sky: typical("sky", gain) };
    return { name, gain, plane: planes[image]!, centre: [x + width / 2, y + height / 2], ...facts };
  });
  return {
    images: images.filter((_, image) => isUsed(image)),
    leftOut: scales.flatMap((scale, image) =>
      scale.kind === "known" || isUsed(image) ? [] : [{ name: names[image]!, cause: scale.cause }],
    ),
    cards: {
      ...cards,
      ...zeroPointOf(firsts, gains),
      ...jointOrigin(firsts.filter((_, image) => isUsed(image)).map((first) => first.cards ?? {})),
    },
  };
}

/** The level that is added at the middle of an image. */
export function offsetOf({ plane, centre }: MatchedImage): number {
  return plane[0] + plane[1] * centre[0] + plane[2] * centre[1];
}
