const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const MONTH = 30.44 * DAY;
const STEPS = [
  ...[1, 2, 5, 10, 30].map((count) => count * 1000),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
  ...[1, 3, 6, 12, 24, 60, 120, 600].map((count) => count * MONTH),
];

export type Span = readonly [from: number, to: number];

/** A time as `<input type="datetime-local">` spells it. */
export const formatMinute = (time: number): string => new Date(time).toISOString().slice(0, 16);
export const formatSecond = (time: number): string => new Date(time).toISOString().slice(0, 19).replace("T", " ");

/** Chooses up to about `most` round times between two times, with their labels. The first always has its date. */
export function timeTicks(from: number, to: number, most: number): [time: number, label: string][] {
  const step = STEPS.find((each) => (to - from) / each <= most) ?? STEPS.at(-1)!;
  const months = Math.round(step / MONTH);
  const timeOf = (count: number): number => (step < MONTH ? count * step : Date.UTC(1970, count * months));
  const ticks: [number, string][] = [];
  for (let count = Math.floor(from / step) - 1; timeOf(count) <= to; count++) {
    const time = timeOf(count);
    const text = formatSecond(time).slice(0, step < MINUTE ? 19 : 16);
    const clock = ticks.length === 0 ? text : text.slice(11);
    const label = time % DAY !== 0 ? clock : text.slice(0, step < MONTH ? 10 : months < 12 ? 7 : 4);
    if (time >= from) ticks.push([time, label]);
  }
  return ticks;
}

/** The whole minutes that hold two times, or the day of a single time. */
export function spanOf(first: number, last: number): Span {
  const unit = last > first ? MINUTE : DAY;
  return [Math.floor(first / unit) * unit, (Math.floor(last / unit) + 1) * unit];
}

/** Room on each side, for the labels and to show which ranges go on. It has no ticks, since its dates would mislead. */
export function withMargins([from, to]: Span): Span {
  return [from - 0.07 * (to - from), to + 0.07 * (to - from)];
}
