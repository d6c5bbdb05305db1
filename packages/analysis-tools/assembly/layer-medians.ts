// A sorting network makes the same exchanges whatever the values, so it sorts many pixels side by side.
import { add, all, hasData, held, mul, mulAdd, put, putFour, Span } from "./lanes";

/** The bytes of each layer that are sorted together. All layers' blocks should fit the fastest cache. */
const BLOCK: usize = 256;

function exchange(low: usize, high: usize): void {
  const a = v128.load(low);
  const b = v128.load(high);
  v128.store(low, f32x4.pmin(a, b));
  v128.store(high, f32x4.pmax(b, a));
}

function orderTwo(blocks: usize, places: usize): void {
  let low = blocks + BLOCK * load<u32>(places);
  let high = blocks + BLOCK * load<u32>(places, 4);
  for (const end = low + BLOCK; low < end; low += 64, high += 64) {
    inline.always(exchange(low, high));
    inline.always(exchange(low + 16, high + 16));
    inline.always(exchange(low + 32, high + 32));
    inline.always(exchange(low + 48, high + 48));
  }
}

function sortFour(blocks: usize, places: usize): void {
  const a = blocks + BLOCK * load<u32>(places);
  const b = blocks + BLOCK * load<u32>(places, 4);
  const c = blocks + BLOCK * load<u32>(places, 8);
  const d = blocks + BLOCK * load<u32>(places, 12);
  let i: usize = 0;
  do {
    const a0 = v128.load(a + i);
    const b0 = v128.load(b + i);
    const c0 = v128.load(c + i);
    const d0 = v128.load(d + i);
    const a1 = f32x4.pmin(a0, b0);
    const b1 = f32x4.pmax(b0, a0);
    const c1 = f32x4.pmin(c0, d0);
    const d1 = f32x4.pmax(d0, c0);
    v128.store(a + i, f32x4.pmin(a1, c1));
    const c2 = f32x4.pmax(c1, a1);
    const b2 = f32x4.pmin(b1, d1);
    v128.store(d + i, f32x4.pmax(d1, b1));
    v128.store(b + i, f32x4.pmin(b2, c2));
    v128.store(c + i, f32x4.pmax(c2, b2));
    i += 16;
  } while (i < BLOCK);
}

function mergeFours(blocks: usize, places: usize): void {
  const a = blocks + BLOCK * load<u32>(places);
  const b = blocks + BLOCK * load<u32>(places, 4);
  const c = blocks + BLOCK * load<u32>(places, 8);
  const d = blocks + BLOCK * load<u32>(places, 12);
  const e = blocks + BLOCK * load<u32>(places, 16);
  const f = blocks + BLOCK * load<u32>(places, 20);
  const g = blocks + BLOCK * load<u32>(places, 24);
  const h = blocks + BLOCK * load<u32>(places, 28);
  let i: usize = 0;
  do {
    const a0 = v128.load(a + i);
    const b0 = v128.load(b + i);
    const c0 = v128.load(c + i);
    const d0 = v128.load(d + i);
    const e0 = v128.load(e + i);
    const f0 = v128.load(f + i);
    const g0 = v128.load(g + i);
    const h0 = v128.load(h + i);
    v128.store(a + i, f32x4.pmin(a0, e0));
    const e1 = f32x4.pmax(e0, a0);
    const b1 = f32x4.pmin(b0, f0);
    const f1 = f32x4.pmax(f0, b0);
    const c1 = f32x4.pmin(c0, g0);
    const g1 = f32x4.pmax(g0, c0);
    const d1 = f32x4.pmin(d0, h0);
    v128.store(h + i, f32x4.pmax(h0, d0));
    const c2 = f32x4.pmin(c1, e1);
    const e2 = f32x4.pmax(e1, c1);
    const d2 = f32x4.pmin(d1, f1);
    const f2 = f32x4.pmax(f1, d1);
    v128.store(b + i, f32x4.pmin(b1, c2));
    v128.store(c + i, f32x4.pmax(c2, b1));
    v128.store(d + i, f32x4.pmin(d2, e2));
    v128.store(e + i, f32x4.pmax(e2, d2));
    v128.store(f + i, f32x4.pmin(f2, g1));
    v128.store(g + i, f32x4.pmax(g1, f2));
    i += 16;
  } while (i < BLOCK);
}

function runSteps(blocks: usize, step: usize, end: usize): void {
  for (; step < end; step += 4 + 4 * load<u32>(step)) {
    if (load<u32>(step) === 2) orderTwo(blocks, step + 4);
    else if (load<u32>(step) === 4) sortFour(blocks, step + 4);
    else mergeFours(blocks, step + 4);
  }
}

/** The bytes of each layer that are fetched together. Short reads from many layers would each wait for memory. */
const FETCH: usize = 8 * BLOCK;

function fetch(layers: Span, start: usize, end: usize): i32 {
  let bits = 0;
  for (let n = 0; n < layers.length; n++)
    for (let at = layers.item(n) + start, stop = at + end - start; at < stop; at += 64) bits |= load<i32>(at);
  return bits;
}

/** NaNs become +Infinity and -Infinity in turn, which leaves the median in the middle. `gaps` counts them. */
function fillGaps(at: usize, gaps: usize): void {
  const value = v128.load(at);
  const missing = f32x4.ne(value, value);
  const before = v128.load(gaps);
  v128.store(at, v128.bitselect(v128.or(all(f32.POSITIVE_INFINITY), i32x4.shl(before, 31)), value, missing));
  v128.store(gaps, i32x4.sub(before, missing));
}

/** Says whether it may have met a NaN. */
function copyBlocks(layers: Span, start: usize, length: usize, blocks: usize, gaps: usize): bool {
  let hasGaps = false;
  for (let i: usize = 0; i < BLOCK; i += 16) v128.store(gaps + i, all(0));
  for (let n = 0; n < layers.length; n++) {
    const block = blocks + BLOCK * n;
    for (let to = block, end = block + length, from = layers.item(n) + start; to < end; to += 64, from += 64) {
      const a = v128.load(from);
      const b = v128.load(from, 16);
      const c = v128.load(from, 32);
      const d = v128.load(from, 48);
      inline.always(putFour(to, a, b, c, d));
      const sum = add(add(a, b), add(c, d));
      if (!v128.any_true(f32x4.ne(sum, sum))) continue;
      hasGaps = true;
      for (let at = to; at < to + 64; at += 16) inline.always(fillGaps(at, gaps + at - block));
    }
  }
  return hasGaps;
}

function putMeans(lower: usize, upper: usize, to: usize, length: usize): void {
  const half = held(all(0.5));
  for (let i: usize = 0; i < length; i += 16)
    put(to + i, mulAdd(v128.load(lower + i), half, mul(v128.load(upper + i), half)), length - i);
}

export function layerMedians(layers: Span, network: Span, room: Span, out: Span, floor: f32): void {
  const count = layers.length;
  const size = out.size;
  const blocks = room.at;
  const bottom = blocks + BLOCK * count;
  const gaps = bottom + 2 * BLOCK;
  const lower = blocks + BLOCK * load<u32>(network.at);
  const upper = blocks + BLOCK * load<u32>(network.at, 4);
  for (let at = bottom; at < bottom + BLOCK; at += 16) {
    v128.store(at, all(f32.NEGATIVE_INFINITY));
    v128.store(at + BLOCK, all(f32.POSITIVE_INFINITY));
  }
  for (let start: usize = 0; start < size; start += BLOCK) {
    const length = min(BLOCK, size - start);
    // Stored, or the compiler would drop the reads.
    if (start % FETCH === 0) store<i32>(gaps, fetch(layers, start, min(size, start + FETCH)));
    const hasGaps = copyBlocks(layers, start, length, blocks, gaps);
    runSteps(blocks, network.at + 8, network.at + network.size);
    if (!hasGaps && count !== 2) {
      putMeans(count & 1 ? upper : lower, upper, out.at + start, length);
      continue;
    }
    for (let i: usize = 0; i < length; i += 16) {
      const a = v128.load(lower + i);
      const b = v128.load(upper + i);
      const present = i32x4.sub(i32x4.splat(count), v128.load(gaps + i));
      const isOdd = i32x4.shr_s(i32x4.shl(present, 31), 31);
      let middle = v128.bitselect(count & 1 ? b : a, mulAdd(a, all(0.5), mul(b, all(0.5))), isOdd);
      const isPair = v128.and(i32x4.eq(present, i32x4.splat(2)), hasData(all(floor)));
      middle = v128.bitselect(f32x4.pmax(a, f32x4.pmin(all(floor), b)), middle, isPair);
      put(out.at + start + i, v128.bitselect(all(f32.NaN), middle, i32x4.eq(present, i32x4.splat(0))), length - i);
    }
  }
}
