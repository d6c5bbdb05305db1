import { add, all, distance, held, mul, mulAdd, Span, skipToNaN, wholeFours } from "./lanes";

/** Adds to `found` the marked lanes of the vector at byte `i`, as far as they lie before byte `end`. */
function note(found: Span, count: i32, marks: v128, i: usize, end: usize): i32 {
  for (let bits = i32x4.bitmask(marks); bits !== 0; bits &= bits - 1) {
    const place = i + 4 * ctz(bits);
    if (place >= end) break;
    if (count < found.length) store<i32>(found.at + 4 * count, place >> 2);
    count++;
  }
  return count;
}

export function findNaN(pixels: Span, found: Span): i32 {
  let count = 0;
  const end = pixels.at + pixels.size;
  for (let at = skipToNaN(pixels.at, end); at < end; at = skipToNaN(at + 16, end))
    count = note(found, count, f32x4.ne(v128.load(at), v128.load(at)), at - pixels.at, pixels.size);
  return count;
}

export function findUnlike(pixels: Span, found: Span, lag: i32, absolute: f32, relative: f32): i32 {
  let count = 0;
  for (let i = usize(4 * lag), from = pixels.at, end = pixels.size; i < end; i += 16) {
    const other = v128.load(from + i - 4 * lag);
    const reach = mulAdd(all(relative), f32x4.abs(other), all(absolute));
    const marks = v128.not(f32x4.le(distance(v128.load(from + i), other), reach));
    if (v128.any_true(marks)) count = note(found, count, marks, i, end);
  }
  return count;
}

function spikiness(value: v128, left: v128, right: v128, up: v128, down: v128, quarter: v128): v128 {
  return distance(value, mul(add(add(left, right), add(up, down)), quarter));
}

/** Passes over pairs of vectors that hold no spike. It makes no call, so its values stay in registers. */
function skipCalm(at: usize, end: usize, beside: usize, down: usize, limit: f32): usize {
  const quarter = held(all(0.25));
  const limits = held(all(limit));
  for (; at < end; at += 32) {
    const l = at - beside;
    const r = at + beside;
    const u = at - down;
    const d = at + down;
    const first = inline.always(
      spikiness(v128.load(at), v128.load(l), v128.load(r), v128.load(u), v128.load(d), quarter),
    );
    const second = inline.always(
      spikiness(v128.load(at, 16), v128.load(l, 16), v128.load(r, 16), v128.load(u, 16), v128.load(d, 16), quarter),
    );
    if (v128.any_true(v128.or(f32x4.gt(first, limits), f32x4.gt(second, limits)))) break;
  }
  return at;
}

export function findSpikes(pixels: Span, found: Span, width: i32, step: i32, limit: f32): i32 {
  const beside = usize(4 * step);
  const down = beside * width;
  const from = pixels.at;
  let count = 0;
  for (let y = step; y < pixels.length / width - step; y++) {
    const end = from + usize(4 * ((y + 1) * width - step));
    for (let at = from + usize(4 * (y * width + step)); at < end; at += 16) {
      at = skipCalm(at, end, beside, down, limit);
      if (at >= end) break;
      const left = v128.load(at - beside);
      const right = v128.load(at + beside);
      const miss = spikiness(v128.load(at), left, right, v128.load(at - down), v128.load(at + down), all(0.25));
      count = note(found, count, f32x4.gt(miss, all(limit)), at - from, end - from);
    }
  }
  return count;
}

function exceedsRow(value: v128, row: usize): v128 {
  return v128.and(
    v128.and(f32x4.gt(value, v128.load(row)), f32x4.gt(value, v128.load(row, 4))),
    f32x4.gt(value, v128.load(row, 8)),
  );
}

function reachesRow(value: v128, row: usize): v128 {
  return v128.and(
    v128.and(f32x4.ge(value, v128.load(row)), f32x4.ge(value, v128.load(row, 4))),
    f32x4.ge(value, v128.load(row, 8)),
  );
}

/** The lanes that are local maxima above the floor. Of equal neighbours, the first counts. */
function peaksAt(at: usize, down: usize, floors: v128): v128 {
  const value = v128.load(at);
  const along = v128.and(f32x4.gt(value, v128.load(at - 4)), f32x4.ge(value, v128.load(at, 4)));
  const across = v128.and(
    inline.always(exceedsRow(value, at - 4 - down)),
    inline.always(reachesRow(value, at - 4 + down)),
  );
  return v128.and(f32x4.gt(value, floors), v128.and(along, across));
}

/** Passes over the vectors that hold no peak. */
function skipToPeak(at: usize, end: usize, down: usize, floor: f32): usize {
  const floors = held(all(floor));
  while (at < end) {
    // Reading the next row along the way spares each star a wait for memory.
    held(v128.load(at + down));
    const high = v128.or(
      v128.or(f32x4.gt(v128.load(at), floors), f32x4.gt(v128.load(at, 16), floors)),
      v128.or(f32x4.gt(v128.load(at, 32), floors), f32x4.gt(v128.load(at, 48), floors)),
    );
    if (v128.any_true(high)) {
      for (const stop = min(end, at + 64); at < stop; at += 16)
        if (v128.any_true(inline.always(peaksAt(at, down, floors)))) return at;
    } else at += 64;
  }
  return at;
}

export function findPeaks(pixels: Span, found: Span, width: i32, floor: f32): i32 {
  const down = usize(4 * width);
  const from = pixels.at;
  let count = 0;
  for (let y = 1; y < pixels.length / width - 1; y++) {
    const end = from + down * (y + 1) - 4;
    for (let at = from + down * y + 4; at < end; at += 16) {
      at = skipToPeak(at, end, down, floor);
      if (at < end) count = note(found, count, peaksAt(at, down, all(floor)), at - from, end - from);
    }
  }
  return count;
}

export function findAtLeast(pixels: Span, found: Span, level: f32): i32 {
  let count = 0;
  const levels = held(all(level));
  for (let i: usize = 0, from = pixels.at, end = pixels.size; i < end; i += 16) {
    const marks = f32x4.ge(v128.load(from + i), levels);
    if (v128.any_true(marks)) count = note(found, count, marks, i, end);
  }
  return count;
}

export function findFlagged(mask: Span, found: Span, flags: i32): i32 {
  let count = 0;
  const wanted = held(i8x16.splat(i8(flags)));
  for (let i = 0, from = mask.at, end = mask.length; i < end; i += 16) {
    if (!v128.any_true(v128.and(v128.load(from + i), wanted))) continue;
    for (let place = i; place < min(end, i + 16); place++) {
      if ((load<u8>(from + place) & flags) === 0) continue;
      if (count < found.length) store<i32>(found.at + 4 * count, place);
      count++;
    }
  }
  return count;
}

export function maximum(pixels: Span): f32 {
  const end = pixels.at + pixels.size;
  let at = pixels.at;
  let first = all(-Infinity);
  let second = first;
  // This kind of maximum keeps its first argument where the second is NaN.
  for (const stop = wholeFours(at, end); at < stop; at += 64) {
    first = f32x4.pmax(f32x4.pmax(first, v128.load(at)), v128.load(at, 16));
    second = f32x4.pmax(f32x4.pmax(second, v128.load(at, 32)), v128.load(at, 48));
  }
  first = f32x4.pmax(first, second);
  let most = max(
    max(f32x4.extract_lane(first, 0), f32x4.extract_lane(first, 1)),
    max(f32x4.extract_lane(first, 2), f32x4.extract_lane(first, 3)),
  );
  for (; at < end; at += 4) if (load<f32>(at) > most) most = load<f32>(at);
  return most;
}
