// The scales of a plot.

export interface Tick {
  readonly value: number;
  readonly label: string;
}

/** Round numbers between two values, about so many of them. */
export function ticksBetween(low: number, high: number, count: number): Tick[] {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= 0.8 * rough) ?? 10);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => {
    const value = (first + n) * step;
    return { value, label: value.toFixed(decimals) };
  });
}

/** A stretch of time, and the pixels of the page that it takes. */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly left: number;
  readonly right: number;
}

/** A longer gap than this, in days, lies between two nights. */
const NIGHT_GAP = 0.3;
const MOST_SPANS = 6;
const SPAN_GAP = 14;

/** Lays out rising times, in days. A few nights of many frames each get a span of their own, so that the days between are not drawn. */
export function layOutTimes(times: readonly number[], left: number, right: number): Span[] {
  const starts = [...times.keys()].filter((n) => n === 0 || times[n]! - times[n - 1]! > NIGHT_GAP);
  const firsts = starts.length <= MOST_SPANS && times.length >= 5 * starts.length ? starts : [0];
  const bounds = firsts.map((first, n) => [times[first]!, times[(firsts[n + 1] ?? times.length) - 1]!] as const);
  const longest = Math.max(1e-4, ...bounds.map(([from, to]) => to - from));
  const lengths = bounds.map(([from, to]) => 1.05 * Math.max(to - from, 0.4 * longest));
  const scale = (right - left - SPAN_GAP * (bounds.length - 1)) / lengths.reduce((sum, length) => sum + length, 0);
  let next = left;
  return bounds.map(([from, to], n) => {
    const [middle, length, start] = [(from + to) / 2, lengths[n]!, next];
    next += length * scale + SPAN_GAP;
    return { from: middle - length / 2, to: middle + length / 2, left: start, right: start + length * scale };
  });
}

/** Where a time lies on the page. */
export function placeOf(spans: readonly Span[], time: number): number {
  const { from, to, left, right } = spans.find((span) => time <= span.to) ?? spans.at(-1)!;
  return left + ((time - from) / (to - from)) * (right - left);
}
