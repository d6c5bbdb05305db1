import { nearEdge } from "./edges";
import { add, all, held, heldPlace, mul, mulAdd, put, Span, skipToNaN, sub } from "./lanes";

/** Places are integers with 32 bits of fraction, since turning a float into an index is slow. */
const PIXEL: f64 = 4294967296;

/** Catmull-Rom's curve between `q` and `r`, at the phase `u`, in a form with few additions. `bow` is (u - 1) / 2. */
function cubic(p: v128, q: v128, r: v128, s: v128, u: v128, bow: v128, three: v128): v128 {
  const rise = sub(r, q);
  const third = sub(sub(s, p), mul(rise, three));
  return mulAdd(u, mulAdd(bow, mulAdd(u, third, add(sub(p, q), rise)), rise), q);
}

/** The same between four vectors that are `tap` bytes apart, from `at` on. */
function cubicAt(at: usize, tap: usize, u: v128, bow: v128, three: v128): v128 {
  return inline.always(
    cubic(v128.load(at), v128.load(at + tap), v128.load(at + 2 * tap), v128.load(at + 3 * tap), u, bow, three),
  );
}

function bowOf(u: v128): v128 {
  return mulAdd(u, all(0.5), all(-0.5));
}

/** The fractions of four places. */
function phases(places: v128): v128 {
  return mul(f32x4.convert_i32x4_s(i32x4.shr_u(places, 1)), all(f32(2 / PIXEL)));
}

/**
 * Interpolates `count` neighbours. The i-th lies `start + drift * i` taps beyond the i-th float from `base`, and is NaN
 * unless that is at least `least` and under `most`. It may write three floats more.
 */
function sweep(base: usize, tap: usize, to: usize, count: i32, start: f64, drift: f64, least: i32, most: i32): void {
  if (count === 0) return;
  const lanes = held(mul(f32x4(0, 1, 2, 3), all(f32(drift))));
  const step = held(all(f32(4 * drift)));
  const halfStep = held(all(f32(2 * drift)));
  const three = held(all(3));
  const half = held(all(0.5));
  const unit = held(all(f32(2 / PIXEL)));
  const gaps = held(all(f32.NaN));
  const pace = i64(nearest(drift * PIXEL));
  const speed = max<u32>(1, u32(abs(pace)));
  const ahead: u32 = pace < 0 ? 0 : u32.MAX_VALUE;
  let place = i64(floor(start * PIXEL));
  let i = 0;
  // V8 lifts what is constant out of a loop only if the test comes last.
  do {
    const whole = i32(place >> 32);
    // The same taps serve until the place has drifted into another pixel. Short runs also keep rounding errors small.
    const run = min(count - i, 1 + i32(min<u32>(255, (u32(place) ^ ahead) / speed)));
    let out = to + 4 * i;
    const end = out + 4 * run;
    if (whole >= least && whole < most) {
      let u = mulAdd(f32x4.convert_i32x4_s(i32x4.splat(u32(place) >> 1)), unit, lanes);
      let bow = sub(mul(u, half), half);
      let at = base + 4 * i + tap * (whole - 1);
      do {
        v128.store(out, inline.always(cubicAt(at, tap, u, bow, three)));
        u = add(u, step);
        bow = add(bow, halfStep);
        at += 16;
        out += 16;
      } while (out < end);
    } else for (; out < end; out += 16) v128.store(out, gaps);
    i += run;
    place += pace * run;
  } while (i < count);
}

/** It may write three floats more. */
function blank(at: usize, count: i32): void {
  for (const end = at + 4 * count; at < end; at += 16) v128.store(at, all(f32.NaN));
}

/** A line that nearly follows a row. Two sweeps take a quarter of the work of sixteen taps for each pixel. */
function shallowLine(
  source: Span,
  columns: usize,
  width: i32,
  x: f64,
  y: f64,
  xStep: f64,
  yStep: f64,
  to: usize,
  length: i32,
): void {
  const slope = yStep / xStep;
  sweep(source.at, 4 * width, columns, width, y - slope * x, slope, 1, source.length / width - 2);
  blank(columns - 16, 4);
  blank(columns + 4 * width, 8);
  const first = i32(min<f64>(length, max(0, ceil(-x / xStep))));
  const last = i32(min<f64>(length, max<f64>(first, (f64(width) - x) / xStep)));
  blank(to, first);
  sweep(columns, 4, to + 4 * first, last - first, x + xStep * first, xStep - 1, i32.MIN_VALUE, i32.MAX_VALUE);
  blank(to + 4 * last, length - last);
}

/** Interpolates down the four columns around a point. */
function columnsAt(pixels: usize, width: i32, height: i32, x: i64, y: i64, three: v128): v128 {
  if (u64(x >> 32) >= u64(max(0, width - 3)) || u64(y >> 32) >= u64(max(0, height - 3))) return all(f32.NaN);
  const u = phases(i32x4.splat(i32(y)));
  return inline.always(cubicAt(pixels + 4 * (i32(y >> 32) * width + i32(x >> 32)), 4 * width, u, bowOf(u), three));
}

function steepLine(
  source: Span,
  width: i32,
  xStart: f64,
  yStart: f64,
  xStep: f64,
  yStep: f64,
  to: usize,
  length: i32,
): void {
  const pixels = source.at;
  const height = source.length / width;
  const three = held(all(3));
  const dx = i64(xStep * PIXEL);
  const dy = i64(yStep * PIXEL);
  let x = i64((xStart - 1) * PIXEL);
  let y = i64((yStart - 1) * PIXEL);
  for (let i: usize = 0, size = usize(4 * length); i < size; i += 16, x += 4 * dx, y += 4 * dy) {
    const p = inline.always(columnsAt(pixels, width, height, x, y, three));
    const q = inline.always(columnsAt(pixels, width, height, x + dx, y + dy, three));
    const r = inline.always(columnsAt(pixels, width, height, x + 2 * dx, y + 2 * dy, three));
    const s = inline.always(columnsAt(pixels, width, height, x + 3 * dx, y + 3 * dy, three));
    const u = phases(i32x4(i32(x), i32(x + dx), i32(x + 2 * dx), i32(x + 3 * dx)));
    // Transposed, each vector holds one column for all four points.
    const left = v128.shuffle<f32>(p, q, 0, 4, 1, 5);
    const moreLeft = v128.shuffle<f32>(r, s, 0, 4, 1, 5);
    const right = v128.shuffle<f32>(p, q, 2, 6, 3, 7);
    const moreRight = v128.shuffle<f32>(r, s, 2, 6, 3, 7);
    const first = v128.shuffle<f64>(left, moreLeft, 0, 2);
    const second = v128.shuffle<f64>(left, moreLeft, 1, 3);
    const third = v128.shuffle<f64>(right, moreRight, 0, 2);
    const fourth = v128.shuffle<f64>(right, moreRight, 1, 3);
    v128.store(to + i, inline.always(cubic(first, second, third, fourth, u, bowOf(u), three)));
  }
}

function mendLine(source: Span, width: i32, x: f64, y: f64, xStep: f64, yStep: f64, to: usize, length: i32): void {
  const height = source.length / width;
  for (let at = to, end = to + 4 * length; at < end; at += 4) {
    if (!isNaN(load<f32>(at))) at = skipToNaN(at, end);
    const i = f64(i32(at - to) >> 2);
    if (at < end) store<f32>(at, nearEdge(source.at, width, height, x + xStep * i, y + yStep * i));
  }
}

/** Scales a line and adds a parabola, while moving it to its row. `turn` is 1, or -1 to take it from its far end. */
function placeLine(from: usize, turn: i32, to: usize, size: usize, terms: usize, scale: f32): void {
  const order = held(
    turn > 0
      ? i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
      : i8x16(12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3),
  );
  const scales = held(all(scale));
  const four = held(all(4));
  const level = v128.load32_splat(terms);
  const slope = v128.load32_splat(terms, 4);
  const curve = v128.load32_splat(terms, 8);
  let x = f32x4(0, 1, 2, 3);
  if (turn < 0) from += size - 16;
  const stride = heldPlace(16 * turn);
  const end = to + size;
  for (const stop = heldPlace(end - (size & 15)); to < stop; to += 16, from += stride, x = add(x, four))
    v128.store(to, mulAdd(i8x16.swizzle(v128.load(from), order), scales, mulAdd(mulAdd(curve, x, slope), x, level)));
  if (to < end)
    put(to, mulAdd(i8x16.swizzle(v128.load(from), order), scales, mulAdd(mulAdd(curve, x, slope), x, level)), end - to);
}

export function resampleCubic(
  source: Span,
  lines: Span,
  terms: Span,
  out: Span,
  room: Span,
  width: i32,
  xStep: f64,
  yStep: f64,
  scale: f32,
): void {
  const length = out.length / (lines.length / 2);
  const isShallow = abs(abs(xStep) - 1) < 0.1 && abs(yStep) < 0.15;
  const columns = room.at + 16;
  const values = columns + 4 * width + 32;
  // A line that runs backwards is done from its far end, and turned round.
  const turn = xStep < 0 ? -1 : 1;
  const far = f64(xStep < 0 ? length - 1 : 0);
  for (let line = 0; 2 * line < lines.length; line++) {
    const x = load<f64>(lines.at + 16 * line) + far * xStep;
    const y = load<f64>(lines.at + 16 * line, 8) + far * yStep;
    if (isShallow) shallowLine(source, columns, width, x, y, xStep * turn, yStep * turn, values, length);
    else steepLine(source, width, x, y, xStep * turn, yStep * turn, values, length);
    mendLine(source, width, x, y, xStep * turn, yStep * turn, values, length);
    placeLine(values, turn, out.at + 4 * length * line, 4 * length, terms.at + 12 * line, scale);
  }
}
