import { add, all, distance, hasData, mul, put, Span } from "./lanes";

export function agreedMean(layers: Span, out: Span, reach: f32): void {
  const count = layers.length;
  const size = out.size;
  for (let i: usize = 0; i < size; i += 16) {
    let sum = all(0);
    for (let n = 0; n < count; n++) sum = add(sum, v128.load(layers.item(n) + i));
    const mean = f32x4.div(sum, all(f32(count)));
    let far = all(0);
    for (let n = 0; n < count; n++)
      far = v128.or(far, f32x4.gt(distance(v128.load(layers.item(n) + i), mean), all(reach)));
    put(out.at + i, v128.bitselect(all(f32.NaN), mean, far), size - i);
  }
}

/** The bytes of each layer that are summed together. Arrays a whole number of pages apart would slow each other. */
const STRETCH: usize = 16_000;

function addLayer(sum: usize, end: usize, from: usize, weight: v128): void {
  for (; sum < end; sum += 16, from += 16) {
    const value = v128.load(from);
    const seen = hasData(value);
    v128.store(sum, add(v128.load(sum), v128.and(mul(value, weight), seen)));
    v128.store(sum, add(v128.load(sum, STRETCH), v128.and(weight, seen)), STRETCH);
  }
}

/** Four layers at a time keep memory busier than one, and visit the sums less often. */
function addFourLayers(sums: usize, length: usize, layers: Span, n: i32, start: usize, weights: usize): void {
  const a = layers.item(n) + start;
  const b = layers.item(n + 1) + start;
  const c = layers.item(n + 2) + start;
  const d = layers.item(n + 3) + start;
  const wa = v128.load32_splat(weights);
  const wb = v128.load32_splat(weights, 4);
  const wc = v128.load32_splat(weights, 8);
  const wd = v128.load32_splat(weights, 12);
  for (let i: usize = 0; i < length; i += 16) {
    const p = v128.load(a + i);
    const q = v128.load(b + i);
    const r = v128.load(c + i);
    const s = v128.load(d + i);
    const sum = add(
      add(v128.and(mul(p, wa), hasData(p)), v128.and(mul(q, wb), hasData(q))),
      add(v128.and(mul(r, wc), hasData(r)), v128.and(mul(s, wd), hasData(s))),
    );
    const total = add(
      add(v128.and(wa, hasData(p)), v128.and(wb, hasData(q))),
      add(v128.and(wc, hasData(r)), v128.and(wd, hasData(s))),
    );
    v128.store(sums + i, add(v128.load(sums + i), sum));
    v128.store(sums + i, add(v128.load(sums + i, STRETCH), total), STRETCH);
  }
}

export function weightedMean(layers: Span, weights: Span, other: Span, room: Span, out: Span): void {
  const sums = room.at;
  const totals = sums + STRETCH;
  for (let start: usize = 0, size = out.size; start < size; start += STRETCH) {
    const length = min(STRETCH, size - start);
    memory.fill(sums, 0, 2 * STRETCH);
    let n = 0;
    for (; n + 4 <= layers.length; n += 4) addFourLayers(sums, length, layers, n, start, weights.at + 4 * n);
    for (; n < layers.length; n++)
      addLayer(sums, sums + length, layers.item(n) + start, v128.load32_splat(weights.at + 4 * n));
    for (let i: usize = 0; i < length; i += 16) {
      const mean = f32x4.div(v128.load(sums + i), v128.load(totals + i));
      put(out.at + start + i, v128.bitselect(mean, v128.load(other.at + start + i), hasData(mean)), length - i);
    }
  }
}
