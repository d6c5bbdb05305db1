// What the loops share. This is AssemblyScript: `v128` holds four floats, called lanes, and `usize` counts bytes.

/** A typed array as src/loops/simd.ts hands it over, or a list of them. Reading a little past its ends is harmless. */
@unmanaged
export class Span {
  at: usize = 0;
  length: i32 = 0;

  /** The bytes of an array of floats. */
  get size(): usize {
    return usize(this.length) << 2;
  }

  /** Where an array of a list starts. */
  item(n: i32): usize {
    return load<usize>(this.at + (usize(n) << 3));
  }
}

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

/** The place of 16 bytes that no array uses. */
declare const slot: usize;

/** V8 builds a constant anew in each round of a loop, unless it came from memory. */
export function held(value: v128): v128 {
  v128.store(slot, value);
  return v128.load(slot);
}

/** It does the same with a sum or product. */
export function heldPlace(value: usize): usize {
  store<usize>(slot, value);
  return load<usize>(slot);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** `a * b + c`. */
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

export function sumOfFloats(values: v128): f64 {
  const pairs = f32x4.add(values, v128.shuffle<i32>(values, values, 2, 3, 0, 1));
  return f64(f32x4.extract_lane(pairs, 0)) + f64(f32x4.extract_lane(pairs, 1));
}

export function distance(a: v128, b: v128): v128 {
  return f32x4.abs(f32x4.sub(a, b));
}

/** All ones in the lanes that are not NaN. */
export function hasData(value: v128): v128 {
  return f32x4.eq(value, value);
}

/** The lanes with data, and 0 for NaN. */
export function orZero(value: v128): v128 {
  return v128.and(value, f32x4.eq(value, value));
}

/** Stores the lanes that fit into `room` bytes, so the end of an array needs no loop of its own. */
export function put(at: usize, value: v128, room: usize): void {
  if (room >= 16) v128.store(at, value);
  else {
    v128.store32_lane(at, value, 0);
    if (room >= 8) v128.store32_lane(at, value, 1, 4);
    if (room >= 12) v128.store32_lane(at, value, 2, 8);
  }
}

/** V8 adds several instructions to each round of a loop, so the busiest ones take four vectors at a time up to here. */
export function wholeFours(at: usize, end: usize): usize {
  return heldPlace(end - ((end - at) & 63));
}

export function putFour(at: usize, first: v128, second: v128, third: v128, fourth: v128): void {
  v128.store(at, first);
  v128.store(at, second, 16);
  v128.store(at, third, 32);
  v128.store(at, fourth, 48);
}

/** The place of the first NaN from `at` on, or one from `end` on if there is none before that. */
export function skipToNaN(at: usize, end: usize): usize {
  for (const stop = wholeFours(at, max(at, end)); at < stop; at += 64) {
    const sum = add(add(v128.load(at), v128.load(at, 16)), add(v128.load(at, 32), v128.load(at, 48)));
    // Opposite infinities give NaN too, so this only says where to look.
    if (!v128.any_true(f32x4.ne(sum, sum))) continue;
    for (let near = at; near < at + 64; near += 4) if (isNaN(load<f32>(near))) return near;
  }
  while (at < end && !isNaN(load<f32>(at))) at += 4;
  return at;
}
