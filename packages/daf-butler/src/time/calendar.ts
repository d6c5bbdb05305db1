import { InvalidTimeError } from "./errors.ts";

export const SECOND = 1_000_000_000n;
export const DAY = 86_400n * SECOND;
export const MJD_OF_1970 = 40_587;
export const MS_PER_DAY = 86_400_000;

/** Days from 1970-01-01 to a Gregorian date. A day or month past its end carries over. */
export function dayNumber(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / MS_PER_DAY;
}

/** `YYYY-MM-DD` of a day number. */
export function dateText(day: number): string {
  const date = new Date(day * MS_PER_DAY);
  if (Number.isNaN(date.getTime())) throw new InvalidTimeError(`A time ${day} days from 1970 is outside the calendar.`);
  return date.toISOString().slice(0, -14);
}

export function floorDivide(value: bigint, divisor: bigint): bigint {
  const quotient = value / divisor;
  return value % divisor < 0n ? quotient - 1n : quotient;
}

/** `value × unit`, using every bit of `value`. */
export function scaleExactly(value: number, unit: bigint): bigint {
  const whole = Math.floor(value);
  const fraction = BigInt(Math.round((value - whole) * 2 ** 64));
  return BigInt(whole) * unit + ((fraction * unit + (1n << 63n)) >> 64n);
}
