import { add, all, mul, mulAdd, Span, sub, sumOfFloats } from "./lanes";

// What `findGround` found, since a function here can return only one number.
let level: f64 = 0;
let slopeAcross: f64 = 0;
let slopeAlong: f64 = 0;

function lesser(a: f64, b: f64): f64 {
  return max(min(a, b), min(max(a, b), 0));
}

/** Each of a box's four sides has a lane. A side's median is the largest of its values that at most half lie below. */
function findGround(pixels: usize, width: i32, x: i32, y: i32, reach: i32, room: usize): void {
  const end = room + 16 * (2 * reach + 1);
  for (let i = -reach, to = room; i <= reach; i++, to += 16) {
    const left = load<f32>(pixels + 4 * ((y + i) * width + x - reach));
    const right = load<f32>(pixels + 4 * ((y + i) * width + x + reach));
    const top = load<f32>(pixels + 4 * ((y - reach) * width + x + i));
    const bottom = load<f32>(pixels + 4 * ((y + reach) * width + x + i));
    const sides = f32x4(left, right, top, bottom);
    v128.store(to, v128.bitselect(sides, all(Infinity), f32x4.eq(sides, sides)));
  }
  let medians = all(-Infinity);
  for (let at = room; at < end; at += 16) {
    const values = v128.load(at);
    let below = i32x4.splat(0);
    for (let other = room; other < end; other += 16) below = i32x4.sub(below, f32x4.lt(v128.load(other), values));
    medians = f32x4.pmax(medians, v128.bitselect(values, medians, i32x4.le_s(below, i32x4.splat(reach))));
  }
  const left = f64(f32x4.extract_lane(medians, 0));
  const right = f64(f32x4.extract_lane(medians, 1));
  const top = f64(f32x4.extract_lane(medians, 2));
  const bottom = f64(f32x4.extract_lane(medians, 3));
  level = (max(min(left, right), min(top, bottom)) + min(max(left, right), max(top, bottom))) / 2;
  slopeAcross = lesser(level - left, right - level) / f64(reach);
  slopeAlong = lesser(level - top, bottom - level) / f64(reach);
}

/** For exponents up to about 20. AssemblyScript's own needs a table in memory, where our arrays lie. */
function exp(exponent: f64): f64 {
  const x = exponent / 256;
  let power = 1 + x * (1 + x * (1 / 2.0 + x * (1 / 6.0 + x * (1 / 24.0 + x / 120))));
  for (let n = 0; n < 8; n++) power *= power;
  return power;
}

/** Four zeros follow the values, for the lanes beyond the window. */
function fillGaussian(to: usize, length: i32, first: f64, sigma: f64, change: f64): void {
  const curvature = -1 / (sigma * sigma);
  let value = exp(0.5 * curvature * first * first);
  let ratio = exp(curvature * (first + 0.5));
  for (let i = 0; i < length; i++) {
    store<f32>(to + 4 * i, f32(value));
    value *= ratio;
    ratio *= change;
  }
  v128.store(to + 4 * length, all(0));
}

function rounded(value: f64): i32 {
  return i32(floor(value + 0.5));
}

function centroid(pixels: Span, width: i32, startX: f64, startY: f64, sigma: f64, room: usize, out: usize): void {
  const height = pixels.length / width;
  const reach = i32(ceil(3 * sigma));
  const length = 2 * reach + 1;
  const column = rounded(startX);
  const line = rounded(startY);
  if (column <= reach || line <= reach || column + reach + 1 >= width || line + reach + 1 >= height) return;
  findGround(pixels.at, width, column, line, reach + 1, room);
  const change = exp(-1 / (sigma * sigma));
  const along = room + 4 * (length + 4);
  let x = startX;
  let y = startY;
  for (let step = 0; step < 20; step++) {
    const left = rounded(x) - reach;
    const top = rounded(y) - reach;
    if (left < 0 || top < 0 || left + 2 * reach >= width || top + 2 * reach >= height) return;
    fillGaussian(room, length, f64(left) - x, sigma, change);
    fillGaussian(along, length, f64(top) - y, sigma, change);
    let sums = all(0);
    let byX = all(0);
    let byY = all(0);
    let byXX = all(0);
    let byYY = all(0);
    let byXY = all(0);
    for (let i = 0; i < length; i += 4) {
      const offsets = add(all(f32(i)), f32x4(0, 1, 2, 3));
      const base = level + slopeAcross * (f64(left) - startX) + slopeAlong * (f64(top) - startY);
      const grounds = mulAdd(offsets, all(f32(slopeAcross)), all(f32(base)));
      let light = all(0);
      let moment = all(0);
      let spread = all(0);
      for (let j = 0, at = pixels.at + 4 * (top * width + left + i); j < length; j++, at += 4 * width) {
        const dy = all(f32(f64(top + j) - y));
        const above = sub(sub(v128.load(at), grounds), all(f32(slopeAlong * f64(j))));
        const values = mul(above, v128.load32_splat(along + 4 * j));
        light = add(light, values);
        moment = mulAdd(values, dy, moment);
        spread = mulAdd(mul(values, dy), dy, spread);
      }
      const weights = v128.load(room + 4 * i);
      const isInside = f32x4.lt(offsets, all(f32(length)));
      const dx = add(offsets, all(f32(f64(left) - x)));
      light = v128.and(mul(light, weights), isInside);
      moment = v128.and(mul(moment, weights), isInside);
      sums = add(sums, light);
      byX = mulAdd(light, dx, byX);
      byY = add(byY, moment);
      byXX = mulAdd(mul(light, dx), dx, byXX);
      byYY = add(byYY, v128.and(mul(spread, weights), isInside));
      byXY = mulAdd(moment, dx, byXY);
    }
    const sum = sumOfFloats(sums);
    const sx = sumOfFloats(byX);
    const sy = sumOfFloats(byY);
    if (!(sum > 0)) return;
    x += (1.5 * sx) / sum;
    y += (1.5 * sy) / sum;
    if (!((x - startX) * (x - startX) + (y - startY) * (y - startY) <= 6.25 * sigma * sigma)) return;
    if (sqrt(sx * sx + sy * sy) >= 0.002 * sum) continue;
    const both = sumOfFloats(add(byXX, byYY));
    const uneven = sumOfFloats(sub(byXX, byYY));
    const slant = 2 * sumOfFloats(byXY);
    const skew = sqrt(uneven * uneven + slant * slant);
    store<f64>(out, x);
    store<f64>(out, y, 8);
    store<f64>(out, (both + skew) / (2 * sum), 16);
    store<f64>(out, (both - skew) / (2 * sum), 24);
    return;
  }
}

export function centroids(pixels: Span, places: Span, room: Span, out: Span, width: i32, sigma: f64): void {
  for (let n = 0; 2 * n < places.length; n++) {
    const x = load<f64>(places.at + 16 * n);
    for (let i = 0; i < 32; i += 8) store<f64>(out.at + 32 * n + i, f64.NaN);
    if (!isNaN(x)) centroid(pixels, width, x, load<f64>(places.at + 16 * n, 8), sigma, room.at, out.at + 32 * n);
  }
}
