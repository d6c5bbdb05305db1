import { all, held, mul, mulAdd, put, Span } from "./lanes";

export function varianceOfCounts(
  counts: Span,
  pixels: Span,
  flat: Span,
  floor: f32,
  slope: f32,
  least: f32,
  seconds: f32,
  flatVariance: f32,
): void {
  const floors = held(all(floor));
  const slopes = held(all(slope));
  const leasts = held(all(least));
  const times = held(all(seconds));
  const shares = held(all(flatVariance));
  for (let i: usize = 0, at = counts.at, values = pixels.at, flats = flat.at, size = counts.size; i < size; i += 16) {
    const divisor = mul(v128.load(flats + i), times);
    const value = v128.load(values + i);
    const own = f32x4.div(f32x4.pmax(mulAdd(v128.load(at + i), slopes, floors), leasts), mul(divisor, divisor));
    put(at + i, mulAdd(mul(value, value), shares, own), size - i);
  }
}
