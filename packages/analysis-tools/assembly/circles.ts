import { add, all, held, mul, mulAdd, Span, sub, sumOfFloats } from "./lanes";

function weightsAt(depths: v128, ones: v128, lows: v128, halves: v128): v128 {
  const within = f32x4.pmin(ones, f32x4.pmax(lows, depths));
  const half = mul(halves, within);
  return mulAdd(within, sub(ones, f32x4.pmax(half, mul(half, lows))), halves);
}

/** It goes down four columns at a time, since the processor foresees the end of a few long loops better than of many short. */
function sumCircle(
  pixels: Span,
  variance: Span,
  out: usize,
  width: i32,
  x: f64,
  y: f64,
  sky: f64,
  radius: f64,
  inset: f32,
): void {
  const ones = held(all(1));
  const lows = held(all(-1));
  const halves = held(all(0.5));
  const radii = all(f32(radius));
  const insets = all(inset);
  const skies = all(f32(sky));
  const toVariance = variance.at - pixels.at;
  const last = min(width - 1, i32(floor(x + radius + 1)));
  const top = max(0, i32(ceil(y - radius - 1)));
  const rows = min(pixels.length / width - 1, i32(floor(y + radius + 1))) + 1 - top;
  let light = all(0);
  let noise = all(0);
  let area = all(0);
  for (let column = max(0, i32(ceil(x - radius - 1))); column <= last; column += 4) {
    const across = add(all(f32(f64(column) - x)), f32x4(0, 1, 2, 3));
    const isBeyond = i32x4.gt_s(i32x4(0, 1, 2, 3), i32x4.splat(last - column));
    const squares = v128.bitselect(all(Infinity), mul(across, across), isBeyond);
    let down = all(f32(f64(top) - y));
    for (let row = 0, at = pixels.at + 4 * (top * width + column); row < rows; row++, at += 4 * width) {
      const depths = sub(radii, f32x4.sqrt(mulAdd(down, down, squares)));
      const isInside = f32x4.gt(depths, lows);
      const weights = weightsAt(depths, ones, lows, halves);
      const shrunk = inset === 0 ? weights : weightsAt(sub(depths, insets), ones, lows, halves);
      light = add(light, v128.and(mul(weights, sub(v128.load(at), skies)), isInside));
      noise = add(noise, v128.and(mul(mul(shrunk, shrunk), v128.load(at + toVariance)), isInside));
      area = add(area, weights);
      down = add(down, ones);
    }
  }
  // Rounding the sky to a float must not add to the light of a wide circle.
  store<f64>(out, sumOfFloats(light) + sumOfFloats(area) * (f64(f32(sky)) - sky));
  store<f64>(out, sumOfFloats(noise), 8);
  store<f64>(out, sumOfFloats(area), 16);
}

export function circleSums(
  pixels: Span,
  variance: Span,
  places: Span,
  skies: Span,
  radii: Span,
  out: Span,
  width: i32,
  inset: f32,
): void {
  for (let n = 0, to = out.at; 2 * n < places.length; n++) {
    const x = load<f64>(places.at + 16 * n);
    const y = load<f64>(places.at + 16 * n, 8);
    for (let k = 0; k < radii.length; k++, to += 24)
      sumCircle(pixels, variance, to, width, x, y, load<f64>(skies.at + 24 * n), load<f64>(radii.at + 8 * k), inset);
  }
}
