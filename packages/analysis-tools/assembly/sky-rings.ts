import { add, all, Span, sub, sumOfFloats } from "./lanes";
import { keyAtRank, ordered, sumOfLanes } from "./medians";

const FEWEST_PIXELS = 20;
const SAMPLES: f64 = 100;
const CLIP_SIGMAS: f64 = 3;
const UNEVEN: f64 = 1.3;

// What `sample` found, since a function here can return only one number.
let middle: f32 = 0;
let spread: f64 = 0;
let pixelVariance: f64 = 0;

/** Gives the end of the runs. */
function trace(to: usize, x: f64, y: f64, width: i32, height: i32, inner: f64, outer: f64): usize {
  const last = min(height - 1, i32(floor(y + outer)));
  const radii = f64x2(outer * outer, inner * inner);
  for (let row = max(0, i32(ceil(y - outer))); row <= last; row++, to += 16) {
    const down = (f64(row) - y) * (f64(row) - y);
    const halves = f64x2.sqrt(f64x2.pmax(f64x2.splat(0), f64x2.sub(radii, f64x2.splat(down))));
    const left = i32x4.trunc_sat_f64x2_s_zero(f64x2.ceil(f64x2.sub(f64x2.splat(x), halves)));
    const right = i32x4.trunc_sat_f64x2_s_zero(f64x2.ceil(f64x2.add(f64x2.splat(x), halves)));
    const columns = i32x4.max_s(i32x4.splat(0), v128.shuffle<i32>(left, right, 0, 1, 5, 4));
    v128.store(to, i32x4.add(i32x4.splat(row * width), i32x4.min_s(i32x4.splat(width), columns)));
  }
  return to;
}

function sample(
  pixels: usize,
  variance: usize,
  nearStar: usize,
  runs: usize,
  end: usize,
  keys: usize,
  barred: i32,
  stride: i32,
): bool {
  let count = 0;
  let variances: f64 = 0;
  for (let run = runs, skipped = 0; run < end; run += 8) {
    const stop = load<i32>(run, 4);
    let at = load<i32>(run) + skipped;
    for (; at < stop; at += stride) {
      const value = load<f32>(pixels + 4 * at);
      const own = load<f32>(variance + 4 * at);
      if (load<u8>(nearStar + at) & barred || !(abs(value + own) < Infinity)) continue;
      store<i32>(keys + 4 * count++, ordered(reinterpret<i32>(value)));
      variances += own;
    }
    skipped = at - stop;
  }
  if (count * stride < FEWEST_PIXELS || count < 5) return false;
  middle = reinterpret<f32>(ordered(keyAtRank(keys, count, count >> 1)));
  spread = f64(middle) - f64(reinterpret<f32>(ordered(keyAtRank(keys, count, i32(0.16 * f64(count))))));
  pixelVariance = variances / f64(count);
  return true;
}

function skyOf(
  pixels: usize,
  variance: usize,
  nearStar: usize,
  runs: usize,
  end: usize,
  keys: usize,
  out: usize,
  barred: i32,
  stride: i32,
): bool {
  if (!sample(pixels, variance, nearStar, runs, end, keys, barred, stride)) return false;
  if (spread > UNEVEN * sqrt(pixelVariance) && !sample(pixels, variance, nearStar, runs, end, keys, barred, 1))
    return false;
  const reach = all(f32(CLIP_SIGMAS * max(sqrt(pixelVariance), spread)));
  const middles = all(middle);
  const bars = i32x4.splat(barred);
  const lanes = i32x4(0, 1, 2, 3);
  let counts = i32x4.splat(0);
  let sums = all(0);
  for (let run = runs; run < end; run += 8) {
    for (let at = load<i32>(run), stop = load<i32>(run, 4); at < stop; at += 4) {
      const offsets = sub(v128.load(pixels + 4 * at), middles);
      const near = i32x4.extend_low_i16x8_u(v128.load8x8_u(nearStar + at));
      const isInRun = i32x4.gt_s(i32x4.splat(stop - at), lanes);
      const isFree = i32x4.eq(v128.and(near, bars), i32x4.splat(0));
      const isKept = v128.and(v128.and(isInRun, isFree), f32x4.le(f32x4.abs(offsets), reach));
      sums = add(sums, v128.and(offsets, isKept));
      counts = i32x4.sub(counts, isKept);
    }
  }
  const count = f64(sumOfLanes(counts));
  store<f64>(out, f64(middle) + sumOfFloats(sums) / count);
  store<f64>(out, pixelVariance, 8);
  store<f64>(out, count, 16);
  return true;
}

export function skyRings(
  pixels: Span,
  variance: Span,
  nearStar: Span,
  places: Span,
  avoids: Span,
  runs: Span,
  room: Span,
  out: Span,
  width: i32,
  inner: f64,
  outer: f64,
): void {
  const stride = i32(ceil((Math.PI * (outer * outer - inner * inner)) / SAMPLES));
  for (let n = 0; n < avoids.length; n++) {
    const place = places.at + 16 * n;
    const end = trace(runs.at, load<f64>(place), load<f64>(place, 8), width, pixels.length / width, inner, outer);
    const to = out.at + 24 * n;
    for (let i = 0; i < 24; i += 8) store<f64>(to + i, f64.NaN);
    for (let barred = i32(load<u8>(avoids.at + n)); barred >= 0; barred--)
      if (skyOf(pixels.at, variance.at, nearStar.at, runs.at, end, room.at, to, barred, stride)) break;
  }
}
