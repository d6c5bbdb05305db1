const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const MONTH = 30.44 * DAY;
const STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
  ...[1, 3, 6, 12, 24, 60, 120, 600].map((count) => count * MONTH),
];

/** A time as `<input type="datetime-local">` spells it. */
export const spellMinute = (time: number): string => new Date(time).toISOString().slice(0, 16);

/** Chooses up to about `most` round times between two times, with their labels. */
export function timeTicks(from: number, to: number, most: number): [time: number, label: string][] {
  const step = STEPS.find((each) => (to - from) / each <= most) ?? STEPS.at(-1)!;
  const months = Math.round(step / MONTH);
  const timeOf = (count: number): number => (step < MONTH ? count * step : Date.UTC(1970, count * months));
  const ticks: [number, string][] = [];
  for (let count = Math.floor(from / step) - 1; timeOf(count) <= to; count++) {
    const time = timeOf(count);
    const text = spellMinute(time);
    const label = time % DAY !== 0 ? text.slice(11) : text.slice(0, step < MONTH ? 10 : months < 12 ? 7 : 4);
    if (time >= from) ticks.push([time, label]);
  }
  return ticks;
}

/** A span with some room on each side of these times. */
export function spanAround(first: number, last: number): [from: number, to: number] {
  const margin = Math.max((last - first) * 0.06, last > first ? MINUTE : DAY);
  return [Math.floor((first - margin) / MINUTE) * MINUTE, Math.ceil((last + margin) / MINUTE) * MINUTE];
}
