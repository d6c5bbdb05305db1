import { add, all, distance, hasData, held, mul, mulAdd, orZero, put, Span, sub, wholeFours } from "./lanes";

function smoothed(before: usize, here: usize, after: usize, quarter: v128): v128 {
  const middle = v128.load(here);
  return mul(add(add(v128.load(before), v128.load(after)), add(middle, middle)), quarter);
}

function smoothBetween(a: usize, b: usize, c: usize, to: usize, size: usize): void {
  const quarter = held(all(0.25));
  const end = to + size;
  for (const stop = wholeFours(to, end); to < stop; to += 64, a += 64, b += 64, c += 64) {
    v128.store(to, inline.always(smoothed(a, b, c, quarter)));
    v128.store(to + 16, inline.always(smoothed(a + 16, b + 16, c + 16, quarter)));
    v128.store(to + 32, inline.always(smoothed(a + 32, b + 32, c + 32, quarter)));
    v128.store(to + 48, inline.always(smoothed(a + 48, b + 48, c + 48, quarter)));
  }
  for (; to < end; to += 16, a += 16, b += 16, c += 16) put(to, smoothed(a, b, c, quarter), end - to);
}

function smoothRow(from: usize, to: usize, size: usize): void {
  // The two ends come out wrong here, but the stores stay aligned.
  smoothBetween(from - 4, from, from + 4, to, size);
  store<f32>(to, 0.5 * (load<f32>(from) + load<f32>(from, 4)));
  store<f32>(to + size - 4, 0.5 * (load<f32>(from + size - 8) + load<f32>(from + size - 4)));
}

export function smooth(pixels: Span, out: Span, room: Span, width: i32): void {
  const height = out.length / width;
  const size = usize(4 * width);
  smoothRow(pixels.at, room.at, size);
  for (let y = 0; y < height; y++) {
    // The room holds three rows in turn, each smoothed along its length.
    const next = room.at + size * ((y + 1) % 3);
    const previous = room.at + size * ((y + 2) % 3);
    if (y + 1 < height) smoothRow(pixels.at + size * (y + 1), next, size);
    const before = y > 0 ? previous : next;
    const here = room.at + size * (y % 3);
    const after = y + 1 < height ? next : previous;
    smoothBetween(before, here, after, out.at + size * y, size);
  }
}

function evenLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 2, 4, 6);
}

function oddLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 1, 3, 5, 7);
}

function ones(value: v128): v128 {
  return v128.and(all(1), hasData(value));
}

export function bin(pixels: Span, out: Span, room: Span, width: i32, factor: i32): void {
  const height = pixels.length / width;
  const across = (width + factor - 1) / factor;
  const size = usize(4 * width);
  // The sums and the counts of each column. Both are 0 beyond the image, which completes the last square.
  const sums = room.at;
  const counts = sums + room.size / 2;
  for (let top = 0, to = out.at; top < height; top += factor, to += 4 * across) {
    memory.fill(sums, 0, room.size);
    for (let y = top; y < min(height, top + factor); y++) {
      for (let i: usize = 0, from = pixels.at + size * y; i < size; i += 16) {
        const value = v128.load(from + i);
        put(sums + i, add(v128.load(sums + i), orZero(value)), size - i);
        put(counts + i, add(v128.load(counts + i), ones(value)), size - i);
      }
    }
    if (factor === 2) {
      for (let i: usize = 0; i < usize(4 * across); i += 16) {
        const a = v128.load(sums + 2 * i);
        const b = v128.load(sums + 2 * i, 16);
        const m = v128.load(counts + 2 * i);
        const n = v128.load(counts + 2 * i, 16);
        const mean = f32x4.div(add(evenLanes(a, b), oddLanes(a, b)), add(evenLanes(m, n), oddLanes(m, n)));
        put(to + i, mean, 4 * across - i);
      }
      continue;
    }
    for (let column = 0, i: usize = 0; column < across; column++) {
      let sum: f32 = 0;
      let count: f32 = 0;
      for (const end = i + 4 * factor; i < end; i += 4) {
        sum += load<f32>(sums + i);
        count += load<f32>(counts + i);
      }
      store<f32>(to + 4 * column, sum / count);
    }
  }
}

export function paint(
  pixels: Span,
  table: Span,
  out: Span,
  width: i32,
  depth: i32,
  first: i32,
  black: f32,
  gain: f32,
): void {
  const height = pixels.length / width;
  const greys = table.at;
  const last = all(f32(table.length - 1));
  for (let y = 0; y < height; y++) {
    let to = out.at + (height - 1 - y) * (1 + width * depth) + first;
    for (let x = 0, from = pixels.at + 4 * y * width; x < width; x += 4, from += 16, to += 4 * depth) {
      const value = v128.load(from);
      const root = f32x4.pmin(last, f32x4.sqrt(f32x4.pmax(all(0), mul(sub(value, all(black)), all(gain)))));
      const index = i32x4.trunc_sat_f32x4_s(root);
      const seen = hasData(value);
      store<u8>(to, load<u8>(greys + i32x4.extract_lane(index, 0)) & i32x4.extract_lane(seen, 0));
      if (x + 1 === width) break;
      store<u8>(to + depth, load<u8>(greys + i32x4.extract_lane(index, 1)) & i32x4.extract_lane(seen, 1));
      if (x + 2 === width) break;
      store<u8>(to + 2 * depth, load<u8>(greys + i32x4.extract_lane(index, 2)) & i32x4.extract_lane(seen, 2));
      if (x + 3 === width) break;
      store<u8>(to + 3 * depth, load<u8>(greys + i32x4.extract_lane(index, 3)) & i32x4.extract_lane(seen, 3));
    }
  }
}

/** The mean of the vectors from `radius` steps before `at` to as many after it. */
function boxMean(at: usize, step: usize, radius: i32): v128 {
  let sum = all(0);
  for (let near = at - step * radius; near <= at + step * radius; near += step) sum = add(sum, v128.load(near));
  return mul(sum, all(1 / (2 * f32(radius) + 1)));
}

export function allowance(middle: Span, out: Span, room: Span, width: i32, radius: i32, sky: f32, noise: f32): void {
  const height = middle.length / width;
  const size = usize(4 * width);
  // Two images with borders of zeros, so that no sum has to look for an edge.
  const down = size + 8 * radius;
  const first = room.at + (down + 4) * radius;
  const second = first + room.size / 2;
  memory.fill(room.at, 0, room.size);
  for (let y = 0; y < height; y++) {
    const from = middle.at + size * y;
    const light = first + down * y;
    for (let i: usize = 0; i < size; i += 16) put(light + i, orZero(sub(v128.load(from + i), all(sky))), size - i);
    for (let i: usize = 0; i < size; i += 16)
      put(second + down * y + i, inline.always(boxMean(light + i, 4, radius)), size - i);
  }
  for (let y = 0; y < height; y++) {
    for (let i: usize = 0, at = first + down * y; i < size; i += 16) {
      const excess = distance(v128.load(at + i), inline.always(boxMean(second + down * y + i, down, radius)));
      put(at + i, f32x4.pmax(all(0), sub(excess, all(2 * noise))), size - i);
    }
  }
  const step = usize((radius + 3) >> 2);
  for (let y = 0; y < height; y++) {
    for (let i: usize = 0, at = first + down * y, from = middle.at + size * y; i < size; i += 16, at += 16) {
      const across = f32x4.pmax(v128.load(at - 4 * step), v128.load(at + 4 * step));
      const along = f32x4.pmax(v128.load(at - down * step), v128.load(at + down * step));
      const spread = f32x4.pmax(v128.load(at), mul(all(0.5), f32x4.pmax(across, along)));
      const light = f32x4.pmax(all(0), sub(v128.load(from + i), all(sky)));
      put(out.at + size * y + i, mulAdd(all(0.15), light, spread), size - i);
    }
  }
}
