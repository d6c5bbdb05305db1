// Medians by counting. Floats become integers in the same order, and the range that holds the median is halved until
// it is one number wide. That takes more passes than partitioning, but none of them branches on the data.
import { Span } from "./lanes";

/** It is its own inverse. */
export function ordered(bits: i32): i32 {
  return bits ^ ((bits >> 31) >>> 1);
}

export function sumOfLanes(counts: v128): i32 {
  const pairs = i32x4.add(counts, v128.shuffle<i32>(counts, counts, 2, 3, 0, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

function countBelow(keys: usize, end: usize, limit: i32): i32 {
  const limits = i32x4.splat(limit);
  let counts = i32x4.splat(0);
  for (let at = keys; at < end; at += 64) {
    const first = i32x4.add(i32x4.gt_s(limits, v128.load(at)), i32x4.gt_s(limits, v128.load(at, 16)));
    const second = i32x4.add(i32x4.gt_s(limits, v128.load(at, 32)), i32x4.gt_s(limits, v128.load(at, 48)));
    counts = i32x4.sub(counts, i32x4.add(first, second));
  }
  return sumOfLanes(counts);
}

/** The largest key below `limit`. */
function largestBelow(keys: usize, end: usize, limit: i32): i32 {
  const none = i32x4.splat(i32.MIN_VALUE);
  let most = none;
  for (let at = keys; at < end; at += 16)
    most = i32x4.max_s(most, v128.bitselect(v128.load(at), none, i32x4.gt_s(i32x4.splat(limit), v128.load(at))));
  most = i32x4.max_s(most, v128.shuffle<i32>(most, most, 2, 3, 0, 1));
  return max(i32x4.extract_lane(most, 0), i32x4.extract_lane(most, 1));
}

/** The key that has `rank` others before it. There must be room for 16 more keys. */
export function keyAtRank(keys: usize, count: i32, rank: i32): i32 {
  const end = keys + 4 * count;
  for (let i: usize = 0; i < 64; i += 16) v128.store(end + i, i32x4.splat(i32.MAX_VALUE));
  // At most `rank` keys are below `low`, and more are below `high`.
  let low = i64(i32.MIN_VALUE);
  let high = i64(i32.MAX_VALUE);
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const below = countBelow(keys, end, i32(middle));
    if (below === rank + 1) return largestBelow(keys, end, i32(middle));
    high = select(middle, high, below > rank);
    low = select(low, middle, below > rank);
  }
  return i32(low);
}

function medianOfKeys(keys: usize, count: i32): f64 {
  if (count === 0) return f64.NaN;
  const end = keys + 4 * count;
  const half = count >> 1;
  const upper = keyAtRank(keys, count, half);
  const lower = count & 1 || countBelow(keys, end, upper) < half ? upper : largestBelow(keys, end, upper);
  return (f64(reinterpret<f32>(ordered(lower))) + f64(reinterpret<f32>(ordered(upper)))) / 2;
}

/** Appends the keys of the finite values from `from` up to `end`, and gives the next place. */
function gather(from: usize, end: usize, step: usize, to: usize): usize {
  for (; from < end; from += step) {
    const bits = load<i32>(from);
    store<i32>(to, ordered(bits));
    to += usize((bits & 0x7f800000) !== 0x7f800000) << 2;
  }
  return to;
}

export function finiteMedian(values: Span, room: Span): f64 {
  return medianOfKeys(room.at, i32(gather(values.at, values.at + values.size, 4, room.at) - room.at) >> 2);
}

export function cellMedians(pixels: Span, room: Span, out: Span, width: i32, columns: i32, step: i32): void {
  const height = pixels.length / width;
  const rows = out.length / columns;
  for (let cell = 0; cell < out.length; cell++) {
    const column = cell % columns;
    const row = cell / columns;
    const left = i32((i64(column) * width) / columns);
    const right = i32((i64(column + 1) * width) / columns);
    let to = room.at;
    for (let y = i32((i64(row) * height) / rows), top = i32((i64(row + 1) * height) / rows); y < top; y += step)
      to = gather(pixels.at + 4 * (y * width + left), pixels.at + 4 * (y * width + right), 4 * step, to);
    store<f64>(out.at + 8 * cell, medianOfKeys(room.at, i32(to - room.at) >> 2));
  }
}
