import { checkOptions } from "../support/options.ts";
import { didYouMean } from "../support/suggest.ts";
import { DAY, dayNumber, floorDivide, MJD_OF_1970, SECOND, scaleExactly } from "./calendar.ts";
import { InvalidTimeError } from "./errors.ts";
import { utcDayLength, utcToTai } from "./leap-seconds.ts";
import { readingToTai, TIME_SCALES, type TimeScale } from "./scales.ts";

const LITERAL = /^(?:([a-z]\w*)\/)?([^/]+)(?:\/(\w+))?$/i;
const CLOCK = String.raw`(\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d*))?)?`;
const ISO = new RegExp(String.raw`^(\d{4}|\+\d{5})-(\d\d?)-(\d\d?)(?:[ T]${CLOCK})?$`, "i");
const YEAR_DAY = new RegExp(String.raw`^(\d{4}):()(\d{1,3})(?::${CLOCK})?$`);
const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const CALENDAR_FORMATS = ["iso", "isot", "fits", "yday"];

const days = (count: number): bigint => scaleExactly(count, DAY);
const seconds = (count: number): bigint => scaleExactly(count, SECOND);
const newYear = (year: number): bigint => days(dayNumber(year, 1, 1));

/** Formats that count from an epoch fix their own scale, so a scale after them changes nothing. */
const NUMERIC_FORMATS: Readonly<Record<string, (value: number, scale: TimeScale) => bigint>> = {
  mjd: (value, scale) => readingToTai(days(value) - days(MJD_OF_1970), scale),
  jd: (value, scale) => readingToTai(days(value) - days(MJD_OF_1970 + 2_400_000.5), scale),
  jyear: (value, scale) => readingToTai(days(10_957.5) + scaleExactly(value - 2000, days(365.25)), scale),
  byear: (value, scale) =>
    readingToTai(-2_209_004_911_872_000_000n + scaleExactly(value - 1900, 31_556_925_974_678_400n), scale),
  decimalyear: (value, scale) => {
    const year = Math.floor(value);
    const between = (begin: bigint, end: bigint): bigint => begin + scaleExactly(value - year, end - begin);
    // A UTC year is longer by its leap seconds.
    if (scale === "utc") return between(readingToTai(newYear(year), scale), readingToTai(newYear(year + 1), scale));
    return readingToTai(between(newYear(year), newYear(year + 1)), scale);
  },
  unix: (value) => readingToTai(seconds(value), "utc"),
  unix_tai: seconds,
  gps: (value) => seconds(value) + 315_964_819n * SECOND,
  galexsec: (value) => readingToTai(seconds(value) + 315_964_800n * SECOND, "utc"),
  cxcsec: (value) => readingToTai(seconds(value) + newYear(1998), "tt"),
  // Matplotlib has counted from the year 1 and from 1970. Only one of them gives a time that can be stored.
  plot_date: (value) => readingToTai(days(value) - (value > 500_000 ? days(719_163) : 0n), "utc"),
  stardate: (value) => days(dayNumber(2318, 7, 5)) + 39_600n * SECOND + scaleExactly(value, 34_367_056_358_400n),
};

function calendarToTai(match: RegExpExecArray, scale: TimeScale): bigint | undefined {
  const [year, month, day, hour, minute, second] = [1, 2, 3, 4, 5, 6].map((group) => Number(match[group] ?? 0));
  const byYearDay = match[2] === "";
  const date = dayNumber(year!, byYearDay ? 1 : month!, day!);
  const limit = byYearDay ? dayNumber(year! + 1, 1, 1) : dayNumber(year!, month! + 1, 1);
  if (day! < 1 || date >= limit || (!byYearDay && (month! < 1 || month! > 12)) || hour! > 23 || minute! > 59)
    return undefined;
  const fraction = (BigInt((match[7] ?? "").padEnd(10, "0").slice(0, 10)) + 5n) / 10n;
  const nsec = BigInt(hour! * 3600 + minute! * 60 + second!) * SECOND + fraction;
  if (second! > 60) return undefined;
  if (scale !== "utc") return readingToTai(BigInt(date) * DAY + nsec, scale);
  // As in astropy, a 60th second on a day without a leap is the start of the next minute.
  const overflow = nsec - utcDayLength(date);
  return overflow >= 0n ? utcToTai(date + 1, overflow) : utcToTai(date, nsec);
}

/**
 * TAI nanoseconds since 1970 for `[format/]value[/scale]`, the text inside a `T'…'` literal. Calendar times are UTC
 * and bare numbers are MJD in TAI, unless the text or `options.scale` says otherwise.
 * @example parseTime("2020-03-30 12:20:33"); parseTime("mjd/58938.515/tai")
 * @throws InvalidTimeError
 */
export function parseTime(text: string, options: { readonly scale?: TimeScale } = {}): bigint {
  checkOptions("parseTime", options, { scale: true });
  const refuse = (problem: string): never => {
    throw new InvalidTimeError(`"${text}" is not a time. ${problem}`);
  };
  const hint = "Write it like 2020-03-30T12:20:33, 2020-03-30 12:20:33/tai or mjd/58938.515.";
  const [, formatName, written = "", scaleName] = LITERAL.exec(text.trim()) ?? refuse(hint);
  const value = written.replace(/(?:Z|\+00:00)$/i, "");
  const format = formatName?.toLowerCase();
  const formats = [...CALENDAR_FORMATS, ...Object.keys(NUMERIC_FORMATS)];
  if (format && !formats.includes(format)) {
    refuse(`The formats are ${formats.join(", ")}.${didYouMean(format, formats)}`);
  }
  const scale = (scaleName?.toLowerCase() as TimeScale | undefined) ?? (value === written ? options.scale : "utc");
  if (scale && !TIME_SCALES.includes(scale)) refuse(`The scales are ${TIME_SCALES.join(", ")}.`);
  // Without its format, a whole number is more likely a year or a day_obs than an MJD.
  if (NUMBER.test(value) && (format ? !CALENDAR_FORMATS.includes(format) : value.includes("."))) {
    const limit = format === "decimalyear" ? 1e5 : 1e13;
    if (Math.abs(Number(value)) > limit) refuse("The number is too large.");
    const time = NUMERIC_FORMATS[format ?? "mjd"]!;
    // Days outside the calendar of Date have no leap table; they are far outside what can be stored anyway.
    const inTai = time(Number(value), "tai");
    return Math.abs(Number(floorDivide(inTai, DAY))) > 1e7 ? inTai : time(Number(value), scale ?? "tai");
  }
  if (format && !CALENDAR_FORMATS.includes(format)) refuse(`The format ${format} takes a number.`);
  const match =
    (format === "yday" ? null : ISO.exec(value)) ?? (!format || format === "yday" ? YEAR_DAY.exec(value) : null);
  return (
    calendarToTai(match ?? refuse(hint), scale ?? "utc") ?? refuse("The calendar has no such date or time of day.")
  );
}
