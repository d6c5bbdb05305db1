import { DAY } from "./start-time.ts";

const HOUR = 3_600_000;

/** The start that frames without a date are given. They make a night of their own, the earliest. */
export const UNDATED = 2 * DAY;

/** Whether a `day_obs` is the night of the frames without a date. */
export function isUndated(night: number): boolean {
  return night < 19710101;
}

/**
 * The time of day, in milliseconds UTC, at which one night's frames end and the next's begin. It is noon UTC unless
 * the telescope works then; headers give the longitude too rarely, and with either sign, to go by that.
 */
export function turnoverOf(starts: readonly number[]): number {
  const clearance = (hour: number): number =>
    starts.reduce(
      (least, start) => Math.min(least, Math.abs(((start - hour * HOUR + 1.5 * DAY) % DAY) - DAY / 2)),
      DAY,
    );
  if (clearance(12) > 3 * HOUR) return 12 * HOUR;
  return HOUR * Array.from({ length: 24 }, (_, hour) => hour).sort((a, b) => clearance(b) - clearance(a))[0]!;
}

/** The night that holds a time: its `day_obs`, such as 20190923, and its span. */
export function nightOf(time: number, turnover: number): { id: number; begin: number; end: number } {
  const begin = Math.floor((time - turnover) / DAY) * DAY + turnover;
  return { id: Number(new Date(begin).toISOString().slice(0, 10).replaceAll("-", "")), begin, end: begin + DAY };
}
