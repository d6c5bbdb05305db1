import { add, all, hasData, held, mul, mulAdd, put, Span, sub } from "./lanes";

export function varianceOfCounts(
  counts: Span,
  pixels: Span,
  flat: Span,
  floor: f32,
  slope: f32,
  least: f32,
  seconds: f32,
  flatVariance: f32,
): void {
  const floors = held(all(floor));
  const slopes = held(all(slope));
  const leasts = held(all(least));
  const times = held(all(seconds));
  const shares = held(all(flatVariance));
  for (let i: usize = 0, at = counts.at, values = pixels.at, flats = flat.at, size = counts.size; i < size; i += 16) {
    const divisor = mul(v128.load(flats + i), times);
    const value = v128.load(values + i);
    const own = f32x4.div(f32x4.pmax(mulAdd(v128.load(at + i), slopes, floors), leasts), mul(divisor, divisor));
    put(at + i, mulAdd(mul(value, value), shares, own), size - i);
  }
}

/** `off` is the distance to the nearest pixel. The three constants are 1, 4.5 and 5, or else 1, 0 and 0. */
function cubicShare(off: v128, one: v128, square: v128, cube: v128): v128 {
  const s = mul(off, sub(one, off));
  return sub(one, mul(mul(s, s), mulAdd(s, cube, square)));
}

/** Marks those of the first `count` lanes that lie inside the source. */
function markLost(lost: usize, marks: v128, count: i32, x: v128, y: v128, right: v128, top: v128): void {
  const across = v128.and(f32x4.ge(x, all(0)), f32x4.le(x, right));
  const inside = v128.and(across, v128.and(f32x4.ge(y, all(0)), f32x4.le(y, top)));
  for (let bits = i32x4.bitmask(v128.and(marks, inside)); bits !== 0; bits &= bits - 1)
    if (ctz(bits) < count) store<u8>(lost + ctz(bits), 1);
}

export function addVariance(
  source: Span,
  lines: Span,
  layer: Span,
  sums: Span,
  totals: Span,
  lost: Span,
  width: i32,
  weight: f32,
  factor: f32,
  isCubic: i32,
): void {
  const right = held(all(f32(width - 1)));
  const top = held(all(f32(source.length / width - 1)));
  const stride = held(i32x4.splat(4 * width));
  const origin = held(i32x4.splat(i32(source.at)));
  const one = held(all(1));
  const four = held(all(4));
  const square = held(all(isCubic ? 4.5 : 0));
  const cube = held(all(isCubic ? 5 : 0));
  const weights = held(all(weight));
  const factors = held(all(factor));
  // Adding this to a small number that is not negative rounds it, and leaves it as an integer in the low bits.
  const rounder = held(all(8388608));
  for (let line = lines.at, end = line + 8 * lines.length; line < end; line += 48) {
    const x0 = all(f32(load<f64>(line)));
    const y0 = all(f32(load<f64>(line, 8)));
    const xStep = all(f32(load<f64>(line, 16)));
    const yStep = all(f32(load<f64>(line, 24)));
    const first = usize(i32(load<f64>(line, 32)));
    const size = usize(4 * i32(load<f64>(line, 40)));
    const values = layer.at + 4 * first;
    const sum = sums.at + 4 * first;
    const total = totals.at + 4 * first;
    const marks = lost.at + first;
    let steps = f32x4(0, 1, 2, 3);
    for (let i: usize = 0; i < size; i += 16, steps = add(steps, four)) {
      const x = mulAdd(steps, xStep, x0);
      const y = mulAdd(steps, yStep, y0);
      const column = add(f32x4.pmin(right, f32x4.pmax(all(0), x)), rounder);
      const row = add(f32x4.pmin(top, f32x4.pmax(all(0), y)), rounder);
      const places = i32x4.add(i32x4.add(i32x4.shl(column, 2), origin), i32x4.mul(i32x4.sub(row, rounder), stride));
      // The shift has pushed most of the rounder out of the column, and this takes off the rest.
      const at = i32x4.sub(places, i32x4.shl(rounder, 2));
      let variance = v128.load32_zero(i32x4.extract_lane(at, 0));
      variance = v128.load32_lane(i32x4.extract_lane(at, 1), variance, 1);
      variance = v128.load32_lane(i32x4.extract_lane(at, 2), variance, 2);
      variance = v128.load32_lane(i32x4.extract_lane(at, 3), variance, 3);
      const across = inline.always(cubicShare(f32x4.abs(sub(x, f32x4.nearest(x))), one, square, cube));
      const along = inline.always(cubicShare(f32x4.abs(sub(y, f32x4.nearest(y))), one, square, cube));
      const known = hasData(variance);
      const used = v128.and(known, hasData(v128.load(values + i)));
      const part = mul(mul(variance, factors), mul(across, along));
      put(sum + i, add(v128.load(sum + i), v128.and(part, used)), size - i);
      put(total + i, add(v128.load(total + i), v128.and(weights, used)), size - i);
      const missing = v128.xor(known, used);
      if (v128.any_true(missing))
        inline.always(markLost(marks + (i >> 2), missing, i32((size - i) >> 2), x, y, right, top));
    }
  }
}
