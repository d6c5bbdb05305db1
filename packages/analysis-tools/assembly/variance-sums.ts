import { add, all, hasData, held, mul, mulAdd, put, Span, sub } from "./lanes";

/** The share of the variance that cubic convolution leaves at four places. */
function cubicShares(places: v128): v128 {
  const off = f32x4.abs(sub(places, f32x4.nearest(places)));
  const s = mul(off, sub(all(1), off));
  return sub(all(1), mul(mul(s, s), mulAdd(s, all(5), all(4.5))));
}

/** The nearest whole numbers from `least` to `most`. Adding 2^23 rounds them, and leaves them in the low bits. */
function nearestWithin(places: v128, least: v128, most: v128): v128 {
  const rounder = all(8388608);
  return i32x4.sub(add(f32x4.pmin(most, f32x4.pmax(least, places)), rounder), rounder);
}

/** Adds four variances to the sums, and gives the lanes in which only the source has data. */
function addFour(
  variance: v128,
  factors: v128,
  weights: v128,
  values: usize,
  sum: usize,
  total: usize,
  room: usize,
): v128 {
  const known = hasData(variance);
  const used = v128.and(known, hasData(v128.load(values)));
  put(sum, add(v128.load(sum), v128.and(mul(variance, factors), used)), room);
  put(total, add(v128.load(total), v128.and(weights, used)), room);
  return v128.xor(known, used);
}

/** Sixteen pixels of a line that follows the source's rows, in four runs that start at the lanes of `at`. */
function addRuns(at: v128, order: v128, factors: v128, weights: v128, values: usize, sum: usize, total: usize): bool {
  const a = i8x16.swizzle(v128.load(i32x4.extract_lane(at, 0)), order);
  const b = i8x16.swizzle(v128.load(i32x4.extract_lane(at, 1)), order);
  const c = i8x16.swizzle(v128.load(i32x4.extract_lane(at, 2)), order);
  const d = i8x16.swizzle(v128.load(i32x4.extract_lane(at, 3)), order);
  const layer = add(add(v128.load(values), v128.load(values, 16)), add(v128.load(values, 32), v128.load(values, 48)));
  if (!i32x4.all_true(hasData(add(layer, add(add(a, b), add(c, d)))))) return false;
  v128.store(sum, mulAdd(a, v128.shuffle<f32>(factors, factors, 0, 0, 0, 0), v128.load(sum)));
  v128.store(sum, mulAdd(b, v128.shuffle<f32>(factors, factors, 1, 1, 1, 1), v128.load(sum, 16)), 16);
  v128.store(sum, mulAdd(c, v128.shuffle<f32>(factors, factors, 2, 2, 2, 2), v128.load(sum, 32)), 32);
  v128.store(sum, mulAdd(d, v128.shuffle<f32>(factors, factors, 3, 3, 3, 3), v128.load(sum, 48)), 48);
  v128.store(total, add(v128.load(total), weights));
  v128.store(total, add(v128.load(total, 16), weights), 16);
  v128.store(total, add(v128.load(total, 32), weights), 32);
  v128.store(total, add(v128.load(total, 48), weights), 48);
  return true;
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
  const stride = held(i32x4.splat(width));
  const origin = held(i32x4.splat(i32(source.at)));
  const weights = held(all(weight));
  for (let line = lines.at, end = line + 8 * lines.length; line < end; line += 48) {
    const x0 = all(f32(load<f64>(line)));
    const y0 = all(f32(load<f64>(line, 8)));
    const xStep = f32(load<f64>(line, 16));
    const yStep = f32(load<f64>(line, 24));
    const first = usize(i32(load<f64>(line, 32)));
    const length = i32(load<f64>(line, 40));
    const values = layer.at + 4 * first;
    const sum = sums.at + 4 * first;
    const total = totals.at + 4 * first;
    const marks = lost.at + first;
    const followsRows = abs(abs(xStep) - 1) < 0.1 && abs(yStep) < 0.15 && width >= 4;
    const forwards = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const order = held(xStep > 0 ? forwards : i8x16(12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3));
    for (let i = 0; i < length; i += 16) {
      if (followsRows && i + 16 <= length) {
        const middles = add(all(f32(i)), f32x4(1.5, 5.5, 9.5, 13.5));
        const x = sub(mulAdd(middles, all(xStep), x0), all(1.5));
        const y = mulAdd(middles, all(yStep), y0);
        const columns = inline.always(nearestWithin(x, all(0), sub(right, all(3))));
        const rows = inline.always(nearestWithin(y, all(0), top));
        const at = i32x4.add(origin, i32x4.shl(i32x4.add(columns, i32x4.mul(rows, stride)), 2));
        const shares = isCubic ? mul(inline.always(cubicShares(x)), inline.always(cubicShares(y))) : all(1);
        if (
          inline.always(
            addRuns(at, order, mul(shares, all(factor)), weights, values + 4 * i, sum + 4 * i, total + 4 * i),
          )
        )
          continue;
      }
      for (let n = i; n < min(length, i + 16); n += 4) {
        const steps = add(all(f32(n)), f32x4(0, 1, 2, 3));
        const x = mulAdd(steps, all(xStep), x0);
        const y = mulAdd(steps, all(yStep), y0);
        const columns = inline.always(nearestWithin(x, all(0), right));
        const rows = inline.always(nearestWithin(y, all(0), top));
        const at = i32x4.add(origin, i32x4.shl(i32x4.add(columns, i32x4.mul(rows, stride)), 2));
        let variance = v128.load32_zero(i32x4.extract_lane(at, 0));
        variance = v128.load32_lane(i32x4.extract_lane(at, 1), variance, 1);
        variance = v128.load32_lane(i32x4.extract_lane(at, 2), variance, 2);
        variance = v128.load32_lane(i32x4.extract_lane(at, 3), variance, 3);
        const shares = isCubic ? mul(inline.always(cubicShares(x)), inline.always(cubicShares(y))) : all(1);
        const room = usize(4 * (length - n));
        const factors = mul(shares, all(factor));
        const missing = inline.always(
          addFour(variance, factors, weights, values + 4 * n, sum + 4 * n, total + 4 * n, room),
        );
        const across = v128.and(f32x4.ge(x, all(0)), f32x4.le(x, right));
        const inside = v128.and(across, v128.and(f32x4.ge(y, all(0)), f32x4.le(y, top)));
        for (let bits = i32x4.bitmask(v128.and(missing, inside)); bits !== 0; bits &= bits - 1)
          if (n + ctz(bits) < length) store<u8>(marks + n + ctz(bits), 1);
      }
    }
  }
}
