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
