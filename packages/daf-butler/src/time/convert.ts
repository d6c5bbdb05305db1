import { checkChoice, checkOptions } from "../support/options.ts";
import { DAY, dateText, floorDivide, MJD_OF_1970, MS_PER_DAY, SECOND } from "./calendar.ts";
import { InvalidTimeError } from "./errors.ts";
import { taiToUtc, utcDayLength, utcToTai } from "./leap-seconds.ts";

/** The earliest time that a repository holds, 1970-01-01 TAI. As the start of a span it means "always". */
export const MIN_TIME = 0n;
/** The latest time that a repository holds, 2100-01-01 TAI. As the end of a span it means "for ever". */
export const MAX_TIME = 4_102_444_800_000_000_000n;

/** The nearest time that a repository can hold. */
export function clampTime(time: bigint): bigint {
  return time < MIN_TIME ? MIN_TIME : time > MAX_TIME ? MAX_TIME : time;
}

/** TAI nanoseconds for a `Date`, which counts in UTC. */
export function timeFromDate(date: Date): bigint {
  if (Number.isNaN(date.getTime())) throw new InvalidTimeError("The Date is invalid, so it names no time.");
  const day = Math.floor(date.getTime() / MS_PER_DAY);
  return utcToTai(day, BigInt(date.getTime() - day * MS_PER_DAY) * 1_000_000n);
}

/** The `Date` of a time, rounded down to the millisecond. A leap second becomes the last millisecond of its day. */
export function timeToDate(time: bigint): Date {
  const { day, nsec } = taiToUtc(time);
  return new Date(day * MS_PER_DAY + Math.min(Number(nsec / 1_000_000n), MS_PER_DAY - 1));
}

/** The modified Julian date of a time, in TAI. */
export function timeToMjd(time: bigint): number {
  return MJD_OF_1970 + Number(time / DAY) + Number(time % DAY) / 86_400e9;
}

export interface FormatTimeOptions {
  /** TAI by default. */
  readonly scale?: "tai" | "utc";
  /** Digits after the seconds, from 0 to 9; 6 by default. The time is rounded to them. */
  readonly precision?: number;
  /** Between date and time; "T" by default. */
  readonly separator?: "T" | " ";
}

/** A time in ISO 8601 form, such as `2020-03-30T12:20:33.000000`. */
export function formatTime(time: bigint, options: FormatTimeOptions = {}): string {
  checkOptions("formatTime", options, { scale: true, precision: true, separator: true });
  checkChoice("scale", options.scale, ["tai", "utc"]);
  const { scale = "tai", precision = 6, separator = "T" } = options;
  const taiDay = floorDivide(time, DAY);
  let { day, nsec } = scale === "utc" ? taiToUtc(time) : { day: Number(taiDay), nsec: time - taiDay * DAY };
  const unit = 10n ** BigInt(9 - precision);
  nsec = ((nsec + unit / 2n) / unit) * unit;
  if (nsec >= (scale === "utc" ? utcDayLength(day) : DAY)) [day, nsec] = [day + 1, 0n];
  const whole = Number(nsec / SECOND);
  const minutes = Math.min(Math.floor(whole / 60), 1439);
  const clock = [Math.floor(minutes / 60), minutes % 60, whole - minutes * 60].map((part) =>
    `${part}`.padStart(2, "0"),
  );
  const fraction = precision > 0 ? `.${`${nsec % SECOND}`.padStart(9, "0").slice(0, precision)}` : "";
  return `${dateText(day)}${separator}${clock.join(":")}${fraction}`;
}
