// The sky under each of some stars, as the clipped mean of a ring around it.
import { select } from "./select.ts";

const FEWEST_PIXELS = 20;
/** About so many pixels of a ring say where to clip it. */
const SAMPLES = 100;
const CLIP_SIGMAS = 3;
/** A ring whose pixels spread by this many times their noise has structure in it. */
const UNEVEN = 1.3;

interface Planes {
  readonly pixels: Float32Array;
  readonly variance: Float32Array;
  readonly nearStar: Uint8Array;
}

/** Lists a ring as runs of pixels: the place of each one's first pixel, then that after its last. */
function trace(
  runs: Int32Array,
  x: number,
  y: number,
  width: number,
  height: number,
  inner: number,
  outer: number,
): Int32Array {
  let used = 0;
  for (let row = Math.max(0, Math.ceil(y - outer)); row <= Math.min(height - 1, y + outer); row++) {
    const down = (row - y) * (row - y);
    const half = Math.sqrt(Math.max(0, outer * outer - down));
    const hole = Math.sqrt(Math.max(0, inner * inner - down));
    for (const column of [x - half, x - hole, x + hole, x + half])
      runs[used++] = row * width + Math.min(width, Math.max(0, Math.ceil(column)));
  }
  return runs.subarray(0, used);
}

/** The middle and the spread of every `stride`th pixel of a ring, and the variance of one of them. */
function sample(
  { pixels, variance, nearStar }: Planes,
  runs: Int32Array,
  room: Float32Array,
  barred: number,
  stride: number,
): { middle: number; spread: number; pixelVariance: number } | undefined {
  let count = 0;
  let variances = 0;
  for (let n = 0, skipped = 0; n < runs.length; n += 2) {
    let at = runs[n]! + skipped;
    for (; at < runs[n + 1]!; at += stride) {
      if (nearStar[at]! & barred || !Number.isFinite(pixels[at]! + variance[at]!)) continue;
      room[count++] = pixels[at]!;
      variances += variance[at]!;
    }
    skipped = at - runs[n + 1]!;
  }
  if (count * stride < FEWEST_PIXELS || count < 5) return undefined;
  const middle = select(room, count, count >> 1);
  // Stars only add light, so the lower half shows the spread best.
  const spread = middle - select(room, count >> 1, Math.floor(0.16 * count));
  return { middle, spread, pixelVariance: variances / count };
}

function skyOf(
  planes: Planes,
  runs: Int32Array,
  room: Float32Array,
  barred: number,
  stride: number,
): number[] | undefined {
  let found = sample(planes, runs, room, barred, stride);
  // In a nebula the clipping cuts into the sky itself, so the chance of a small sample would move its level.
  if (found && found.spread > UNEVEN * Math.sqrt(found.pixelVariance)) found = sample(planes, runs, room, barred, 1);
  if (!found) return undefined;
  const { middle, spread, pixelVariance } = found;
  const reach = Math.fround(CLIP_SIGMAS * Math.max(Math.sqrt(pixelVariance), spread));
  let count = 0;
  let sum = 0;
  for (let n = 0; n < runs.length; n += 2) {
    for (let at = runs[n]!; at < runs[n + 1]!; at++) {
      const offset = Math.fround(planes.pixels[at]! - middle);
      if (!(Math.abs(offset) <= reach) || planes.nearStar[at]! & barred) continue;
      sum += offset;
      count++;
    }
  }
  return [middle + sum / count, pixelVariance, count];
}

/**
 * `places` has x and y for each star. Where `avoids` is 1, the pixels at which `nearStar` is 1 are left out, unless too
 * few would remain. `out` gets the level, the variance of one pixel and the number of pixels, or NaN if too little of
 * the ring has data. `runs` needs room for four numbers for each row of a ring, and `room` for its pixels and 16 more.
 */
export function skyRings(
  pixels: Float32Array,
  variance: Float32Array,
  nearStar: Uint8Array,
  places: Float64Array,
  avoids: Uint8Array,
  runs: Int32Array,
  room: Float32Array,
  out: Float64Array,
  width: number,
  inner: number,
  outer: number,
): void {
  const planes = { pixels, variance, nearStar };
  const stride = Math.ceil((Math.PI * (outer * outer - inner * inner)) / SAMPLES);
  for (let n = 0; n < avoids.length; n++) {
    const ring = trace(runs, places[2 * n]!, places[2 * n + 1]!, width, pixels.length / width, inner, outer);
    const sky = (avoids[n] && skyOf(planes, ring, room, 1, stride)) || skyOf(planes, ring, room, 0, stride);
    out.set(sky ?? [NaN, NaN, NaN], 3 * n);
  }
}
