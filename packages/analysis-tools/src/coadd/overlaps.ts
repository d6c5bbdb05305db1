import type { ImageRows } from "../fits/image.ts";
import { MASK } from "../fits/mask.ts";
import { boxOf, intersectBoxes, type PixelBox, padBox, partsOf, relativeTo, uniteBoxes } from "../geometry/box.ts";
import { distance, type Point } from "../geometry/transform.ts";
import { median } from "../images/statistics.ts";
import { Scratch } from "../loops/index.ts";
import { medianInPlace } from "../loops/plain/select.ts";
import { Aperture } from "../stars/aperture.ts";
import { findStars, type Star } from "../stars/detect.ts";
import { Wcs } from "../wcs/wcs.ts";
import { fillThinHoles } from "./holes.ts";
import { noiseModelOf, relativeVariance } from "./noise.ts";
import { type Cards, originOfWarp } from "./origin.ts";
import { placeOf } from "./pieces.ts";
import { readWindow } from "./window.ts";

/** A warp, and a name for the image that it came from. */
export interface NamedWarp extends ImageRows {
  readonly name: string;
}

/** What was measured on one warp. One that is alone in its patch is not measured. */
export type WarpFacts = {
  name: string;
  box: PixelBox;
  /** The log of the factor that its header's zero point asks for. */
  logGain: number | null;
  /** Its unit, its times and the like, and the size of its pixels in arcseconds. */
  cards?: Cards;
  pixelScale?: number;
  measured: { noise: number; fwhm: number; sky: number } | null;
};

/** What several warps show at one place: pairs of a position in `warps` and a value. */
export type Measurement = { x: number; y: number; values: [warp: number, value: number][] };

/** Where the warps of a patch overlap: the levels of the sky, the fluxes of stars, and the contrasts of wider things. */
export type Overlaps = { warps: WarpFacts[]; skies: Measurement[]; stars: Measurement[]; contrasts: Measurement[] };

const MOST_STARS = 150;
/** A pixel with more than this many times the usual variance is no guide to its image's sky or flux scale. */
const WORST_VARIANCE = 25;

/** A box of a warp, with NaN where it is saturated or has next to no weight. */
async function readTrusted(warp: ImageRows, box: PixelBox): Promise<Float32Array> {
  const { pixels, flags, variance } = await readWindow(warp, box);
  const model = noiseModelOf(warp.header);
  const relative = variance && model && relativeVariance(pixels, variance, model, variance);
  // Scattered bad pixels would otherwise leave no star whole.
  fillThinHoles(pixels, box.width);
  if (flags) for (let i = 0; i < pixels.length; i++) if (flags[i]! & MASK.SAT) pixels[i] = NaN;
  if (relative) for (let i = 0; i < pixels.length; i++) if (relative[i]! > WORST_VARIANCE) pixels[i] = NaN;
  return pixels;
}

/** The median of a cell, if the warp has data in nearly all of it, and whether it has data in all. */
function skyIn(
  cell: PixelBox,
  pixels: Float32Array,
  box: PixelBox,
  room: Float32Array,
): [level: number, isWhole: boolean] {
  const shared = intersectBoxes(cell, box);
  if (!shared) return [NaN, false];
  const step = cell.width > 16 ? 2 : 1;
  let count = 0;
  for (let y = shared.y; y < shared.y + shared.height; y += step) {
    for (let x = 0, at = (y - box.y) * box.width + shared.x - box.x; x < shared.width; x += step) {
      const value = pixels[at + x]!;
      if (!Number.isNaN(value)) room[count++] = value;
    }
  }
  const share = count / (Math.ceil(cell.width / step) * Math.ceil(cell.height / step));
  return [share >= 0.9 ? medianInPlace(room, count) : NaN, share === 1];
}

/** The flux in an aperture, if the warp has all of it and most of the ring around it. */
async function fluxAt(warp: ImageRows, { x, y }: Point, radius: number): Promise<number> {
  const reach = Math.ceil(1.3 * radius + 3);
  const place = placeOf(warp);
  const box = padBox({ x: Math.round(x), y: Math.round(y), width: 1, height: 1 }, reach);
  const shared = intersectBoxes(box, place);
  if (shared?.width !== box.width || shared.height !== box.height) return NaN;
  const pixels = await readTrusted(warp, relativeTo(box, place));
  if (pixels.filter(Number.isNaN).length > pixels.length / 3) return NaN;
  using scratch = new Scratch();
  return new Aperture(radius, scratch).flux({ ...box, pixels }, x - box.x, y - box.y);
}

/** How far cells stand out from their neighbours on either side, which no plane of the sky changes. */
function contrastsOf(skies: readonly Measurement[], facts: readonly WarpFacts[], side: number): Measurement[] {
  const levels = new Map(skies.map(({ x, y, values }) => [`${x} ${y}`, new Map(values)]));
  const levelAt = (x: number, y: number, warp: number): number => levels.get(`${x} ${y}`)?.get(warp) ?? NaN;
  return skies.flatMap(({ x, y, values }) =>
    [0, side].flatMap((dx) => {
      const dy = side - dx;
      const strong = values
        .map(([n, level]): [number, number] => [
          n,
          level - (levelAt(x - dx, y - dy, n) + levelAt(x + dx, y + dy, n)) / 2,
        ])
        .filter(([n, contrast]) => Math.abs(contrast) > 3 * (facts[n]!.measured?.noise ?? Infinity));
      const agree = strong.length > 1 && strong.every(([, contrast]) => contrast * strong[0]![1] > 0);
      return agree ? [{ x, y, values: strong.map(([n, contrast]): [number, number] => [n, Math.abs(contrast)]) }] : [];
    }),
  );
}

function factsOf(warp: NamedWarp): WarpFacts {
  const [zeroPoint, scale] = [warp.header.number("MAGZERO"), warp.header.number("SRCSCALE") ?? 1];
  const logGain = zeroPoint === undefined ? null : -0.4 * Math.LN10 * zeroPoint - 2 * Math.log(scale);
  const [cards, { pixelScale }] = [originOfWarp(warp.header), new Wcs(warp.header)];
  return { name: warp.name, box: placeOf(warp), logGain, cards, pixelScale, measured: null };
}

/** Measures what {@link matchImages} needs on the warps of one patch and band, holding one of them at a time. */
export async function measureWarps(warps: readonly NamedWarp[]): Promise<Overlaps> {
  const facts = warps.map(factsOf);
  if (warps.length < 2) return { warps: facts, skies: [], stars: [], contrasts: [] };
  const area = uniteBoxes(facts.map(({ box }) => box));
  const side = Math.max(8, Math.min(32, Math.floor(Math.max(area.width, area.height) / 12)));
  const cells = partsOf(area, side).filter(({ width, height }) => 4 * width * height >= side * side);
  const skies = cells.map(
    ({ x, y, width, height }): Measurement => ({ x: x + width / 2, y: y + height / 2, values: [] }),
  );
  // Where the light is uneven, medians can be compared only if they are of the very same pixels.
  const wholeCells = skies.map((cell): Measurement => ({ ...cell, values: [] }));
  const room = new Float32Array(side * side);
  const seen: Star[] = [];
  for (const [n, warp] of warps.entries()) {
    const { box } = facts[n]!;
    const pixels = await readTrusted(warp, boxOf(warp));
    for (const [i, cell] of cells.entries()) {
      const [level, isWhole] = skyIn(cell, pixels, box, room);
      if (!Number.isNaN(level)) skies[i]!.values.push([n, level]);
      if (isWhole) wholeCells[i]!.values.push([n, level]);
    }
    if (Math.min(box.width, box.height) < 16) continue;
    const { noise, fwhm, sky, stars } = findStars({ ...box, pixels }, { limit: MOST_STARS });
    facts[n]!.measured = { noise, fwhm, sky: median(sky.levels) };
    for (const star of stars) if (star.snr > 20) seen.push({ ...star, x: star.x + box.x, y: star.y + box.y });
  }

  // One aperture serves all the warps, and is wide enough for the softest of them.
  const radius = Math.min(40, Math.max(4, ...facts.map(({ measured }) => 2.5 * (measured?.fwhm ?? 0))));
  const stars: Measurement[] = [];
  for (const { x, y } of seen.sort((a, b) => b.snr - a.snr)) {
    if (stars.length >= MOST_STARS) break;
    if (stars.some((other) => distance(other, { x, y }) < radius)) continue;
    const values: Measurement["values"] = [];
    for (const [n, warp] of warps.entries()) {
      const flux = await fluxAt(warp, { x, y }, radius);
      if (flux > 10 * radius * (facts[n]!.measured?.noise ?? Infinity)) values.push([n, flux]);
    }
    if (values.length > 1) stars.push({ x, y, values });
  }
  return {
    warps: facts,
    skies: skies.filter(({ values }) => values.length > 1),
    stars,
    contrasts: contrastsOf(wholeCells, facts, side),
  };
}
