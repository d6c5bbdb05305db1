import { add, all, held, mul, mulAdd, orZero, put, Span, sub, wholeFours } from "./lanes";

function rescaled(at: usize, factors: v128, constants: v128): v128 {
  const value = mulAdd(v128.load(at), factors, constants);
  // Infinity less itself is NaN.
  return add(value, sub(value, value));
}

export function rescale(pixels: Span, factor: f32, constant: f32): void {
  const factors = held(all(factor));
  const constants = held(all(constant));
  const end = pixels.at + pixels.size;
  let at = pixels.at;
  for (const stop = wholeFours(at, end); at < stop; at += 64) {
    v128.store(at, inline.always(rescaled(at, factors, constants)));
    v128.store(at + 16, inline.always(rescaled(at + 16, factors, constants)));
    v128.store(at + 32, inline.always(rescaled(at + 32, factors, constants)));
    v128.store(at + 48, inline.always(rescaled(at + 48, factors, constants)));
  }
  for (; at < end; at += 16) put(at, rescaled(at, factors, constants), end - at);
}

function summed(at: usize, from: usize, factors: v128, constants: v128): v128 {
  return add(v128.load(at), mulAdd(v128.load(from), factors, constants));
}

export function addScaled(pixels: Span, other: Span, factor: f32, constant: f32): void {
  const factors = held(all(factor));
  const constants = held(all(constant));
  const end = pixels.at + pixels.size;
  let at = pixels.at;
  let from = other.at;
  for (const stop = wholeFours(at, end); at < stop; at += 64, from += 64) {
    v128.store(at, inline.always(summed(at, from, factors, constants)));
    v128.store(at + 16, inline.always(summed(at + 16, from + 16, factors, constants)));
    v128.store(at + 32, inline.always(summed(at + 32, from + 32, factors, constants)));
    v128.store(at + 48, inline.always(summed(at + 48, from + 48, factors, constants)));
  }
  for (; at < end; at += 16, from += 16) put(at, summed(at, from, factors, constants), end - at);
}

function divided(at: usize, from: usize, factors: v128): v128 {
  return f32x4.div(v128.load(at), mul(v128.load(from), factors));
}

export function divide(pixels: Span, other: Span, factor: f32): void {
  const factors = held(all(factor));
  const end = pixels.at + pixels.size;
  let at = pixels.at;
  let from = other.at;
  for (const stop = wholeFours(at, end); at < stop; at += 64, from += 64) {
    v128.store(at, inline.always(divided(at, from, factors)));
    v128.store(at + 16, inline.always(divided(at + 16, from + 16, factors)));
    v128.store(at + 32, inline.always(divided(at + 32, from + 32, factors)));
    v128.store(at + 48, inline.always(divided(at + 48, from + 48, factors)));
  }
  for (; at < end; at += 16, from += 16) put(at, divided(at, from, factors), end - at);
}

export function addParabolas(pixels: Span, terms: Span, width: i32, scale: f32): void {
  const scales = held(all(scale));
  const four = held(all(4));
  const size = usize(4 * width);
  for (let y = 0; y * width < pixels.length; y++) {
    const row = pixels.at + size * y;
    const level = v128.load32_splat(terms.at + 12 * y);
    const slope = v128.load32_splat(terms.at + 12 * y, 4);
    const curve = v128.load32_splat(terms.at + 12 * y, 8);
    let x = f32x4(0, 1, 2, 3);
    for (let i: usize = 0; i < size; i += 16, x = add(x, four))
      put(row + i, mulAdd(v128.load(row + i), scales, mulAdd(mulAdd(curve, x, slope), x, level)), size - i);
  }
}

function lessBlend(at: usize, a: usize, b: usize, part: v128): v128 {
  const first = v128.load(a);
  return orZero(sub(v128.load(at), mulAdd(sub(v128.load(b), first), part, first)));
}

function subtractBlendRow(at: usize, end: usize, a: usize, b: usize, share: f32): void {
  const part = held(all(share));
  for (const stop = wholeFours(at, end); at < stop; at += 64, a += 64, b += 64) {
    v128.store(at, inline.always(lessBlend(at, a, b, part)));
    v128.store(at + 16, inline.always(lessBlend(at + 16, a + 16, b + 16, part)));
    v128.store(at + 32, inline.always(lessBlend(at + 32, a + 32, b + 32, part)));
    v128.store(at + 48, inline.always(lessBlend(at + 48, a + 48, b + 48, part)));
  }
  for (; at < end; at += 16, a += 16, b += 16) put(at, lessBlend(at, a, b, part), end - at);
}

export function subtractBlend(pixels: Span, first: Span, second: Span, share: f64, step: f64): void {
  for (let y = 0, at = pixels.at; y * first.length < pixels.length; y++, at += first.size)
    subtractBlendRow(at, at + first.size, first.at, second.at, f32(share + step * y));
}

export function scaleCells(pixels: Span, width: i32, a: f32, b: f32, c: f32, d: f32): void {
  const size = usize(4 * width);
  for (let y = 0; y * width < pixels.length; y++) {
    const row = pixels.at + size * y;
    const factors = held(y & 1 ? f32x4(c, d, c, d) : f32x4(a, b, a, b));
    for (let i: usize = 0; i < size; i += 16) put(row + i, mul(v128.load(row + i), factors), size - i);
  }
}
