import { add, all, held, put, Span, wholeFours } from "./lanes";

function swapRow(from: usize, to: usize, end: usize): void {
  const order = held(i8x16(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12));
  for (const stop = wholeFours(to, end); to < stop; to += 64, from += 64) {
    v128.store(to, i8x16.swizzle(v128.load(from), order));
    v128.store(to + 16, i8x16.swizzle(v128.load(from + 16), order));
    v128.store(to + 32, i8x16.swizzle(v128.load(from + 32), order));
    v128.store(to + 48, i8x16.swizzle(v128.load(from + 48), order));
  }
  for (; to < end; to += 16, from += 16) put(to, i8x16.swizzle(v128.load(from), order), end - to);
}

export function decodeFloats(bytes: Span, out: Span, width: i32, stride: i32): void {
  for (let to = out.at, from = bytes.at; to < out.at + out.size; to += 4 * width, from += 4 * stride)
    swapRow(from, to, to + 4 * width);
}

export function encodeFloats(pixels: Span, out: Span): void {
  swapRow(pixels.at, out.at, out.at + pixels.size);
}

function floatsOf(integers: v128, zeros: v128): v128 {
  return add(f32x4.convert_i32x4_s(integers), zeros);
}

function decodeShortRow(from: usize, to: usize, end: usize, zero: f32): void {
  const order = held(i8x16(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
  const zeros = held(all(zero));
  for (const stop = wholeFours(to, end); to < stop; to += 64, from += 32) {
    const first = i8x16.swizzle(v128.load(from), order);
    const second = i8x16.swizzle(v128.load(from + 16), order);
    v128.store(to, floatsOf(i32x4.extend_low_i16x8_s(first), zeros));
    v128.store(to + 16, floatsOf(i32x4.extend_high_i16x8_s(first), zeros));
    v128.store(to + 32, floatsOf(i32x4.extend_low_i16x8_s(second), zeros));
    v128.store(to + 48, floatsOf(i32x4.extend_high_i16x8_s(second), zeros));
  }
  for (; to < end; to += 16, from += 8)
    put(to, floatsOf(i32x4.extend_low_i16x8_s(i8x16.swizzle(v128.load64_zero(from), order)), zeros), end - to);
}

export function decodeShorts(bytes: Span, out: Span, width: i32, stride: i32, zero: f32): void {
  for (let to = out.at, from = bytes.at; to < out.at + out.size; to += 4 * width, from += 2 * stride)
    decodeShortRow(from, to, to + 4 * width, zero);
}

function valuesOf(integers: v128, zeros: v128, steps: v128): v128 {
  const counts = floatsOf(integers, zeros);
  // Only the blank is negative, and its sign spreads into a NaN.
  return v128.or(f32x4.mul(counts, steps), i32x4.shr_s(counts, 31));
}

export function decodeSteps(bytes: Span, out: Span, width: i32, stride: i32, step: f32): void {
  const order = held(i8x16(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
  const zeros = held(all(32767));
  const steps = held(all(step));
  for (let row = out.at, from = bytes.at; row < out.at + out.size; row += 4 * width, from += 2 * stride) {
    const end = row + 4 * width;
    let to = row;
    let at = from;
    for (const stop = wholeFours(to, end); to < stop; to += 64, at += 32) {
      const first = i8x16.swizzle(v128.load(at), order);
      const second = i8x16.swizzle(v128.load(at + 16), order);
      v128.store(to, valuesOf(i32x4.extend_low_i16x8_s(first), zeros, steps));
      v128.store(to + 16, valuesOf(i32x4.extend_high_i16x8_s(first), zeros, steps));
      v128.store(to + 32, valuesOf(i32x4.extend_low_i16x8_s(second), zeros, steps));
      v128.store(to + 48, valuesOf(i32x4.extend_high_i16x8_s(second), zeros, steps));
    }
    for (; to < end; to += 16, at += 8)
      put(to, valuesOf(i32x4.extend_low_i16x8_s(i8x16.swizzle(v128.load64_zero(at), order)), zeros, steps), end - to);
  }
}

export function encodeSteps(values: Span, out: Span, step: f32): void {
  const order = held(i8x16(1, 0, 5, 4, 9, 8, 13, 12, 1, 0, 5, 4, 9, 8, 13, 12));
  const factors = held(all(1 / step));
  const most = held(all(65534));
  const blanks = held(all(-1));
  // Adding this rounds a count, and leaves it less 32767 in the low sixteen bits.
  const rounder = held(all(8388608 + 65536 - 32767));
  for (let at = values.at, to = out.at, end = at + values.size; at < end; at += 16, to += 8) {
    const value = v128.load(at);
    const counts = f32x4.pmin(most, f32x4.pmax(all(0), f32x4.mul(value, factors)));
    const shorts = i8x16.swizzle(add(v128.bitselect(counts, blanks, f32x4.eq(value, value)), rounder), order);
    if (end - at >= 16) v128.store64_lane(to, shorts, 0);
    else {
      v128.store16_lane(to, shorts, 0);
      if (end - at >= 8) v128.store16_lane(to, shorts, 1, 2);
      if (end - at >= 12) v128.store16_lane(to, shorts, 2, 4);
    }
  }
}
