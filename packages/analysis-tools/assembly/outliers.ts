import { all, distance, held, mulAdd, Span } from "./lanes";

function beyond(value: v128, middle: v128, allowed: v128, reach: v128, factor: v128): v128 {
  return f32x4.gt(distance(value, middle), mulAdd(allowed, factor, reach));
}

/** Passes over pairs of vectors that hold no outlier. It makes no call, so its values stay in registers. */
function skipClose(layer: usize, middle: usize, allowed: usize, i: usize, end: usize, reach: f32, factor: f32): usize {
  const reaches = held(all(reach));
  const factors = held(all(factor));
  for (; i < end; i += 32) {
    const a = layer + i;
    const b = middle + i;
    const c = allowed + i;
    const first = inline.always(beyond(v128.load(a), v128.load(b), v128.load(c), reaches, factors));
    const second = inline.always(beyond(v128.load(a, 16), v128.load(b, 16), v128.load(c, 16), reaches, factors));
    if (v128.any_true(v128.or(first, second))) break;
  }
  return i;
}

function isBeyond(layer: Span, middle: Span, allowed: Span, at: i32, limit: f32, factor: f32): bool {
  const miss = abs(load<f32>(layer.at + 4 * at) - load<f32>(middle.at + 4 * at));
  return miss > load<f32>(allowed.at + 4 * at) * factor + limit;
}

export function blankOutliers(
  layer: Span,
  middle: Span,
  allowed: Span,
  width: i32,
  reach: f32,
  near: f32,
  factor: f32,
): void {
  for (let from: usize = 0; from < layer.size; from += 32) {
    from = skipClose(layer.at, middle.at, allowed.at, from, layer.size, reach, factor);
    for (let at = i32(from >> 2), stop = min(layer.length, at + 8); at < stop; at++) {
      if (!inline.always(isBeyond(layer, middle, allowed, at, reach, factor))) continue;
      store<f32>(layer.at + 4 * at, f32.NaN);
      const x = at % width;
      for (let row = at - width; row <= at + width; row += width) {
        for (let i = max(0, row - i32(x > 0)); i <= row + i32(x < width - 1) && i < layer.length; i++) {
          // An outlier among them must stay until its own turn.
          if (isBeyond(layer, middle, allowed, i, near, factor) && !isBeyond(layer, middle, allowed, i, reach, factor))
            store<f32>(layer.at + 4 * i, f32.NaN);
        }
      }
    }
  }
}
