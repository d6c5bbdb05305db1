// When an exposure was taken, from whichever keywords its header has.
import { parseTime, type TimeScale, timeToDate } from "@skybutler/daf-butler";
import type { FitsHeader } from "../fits/header.ts";
import { type Clock, clockOf, DAY, dateOf, fromDayNumber, isPlausible, type Stamp } from "./time-text.ts";

export { DAY };

type Moment = "start" | "middle" | "end";

const words = (text: string): string[] => text.split(" ");

/**
 * The keywords of each moment, best first. Each may hold a date, a time of day, both, or a Julian date. Those under
 * `usual` mean the start unless their comment says otherwise.
 */
const KEYWORDS: Readonly<Record<Moment | "usual", readonly string[]>> = {
  start: words(
    "DATE-BEG DATE_BEG DATE-STA UTSTART UT-START UT_START UT-STR UTC-STA UTCSTART TIME-BEG TIME-STA TM-START TM_START " +
      "MJD-BEG MJD-STR MJDSTART EXPSTART JD-BEG JD-START JD_START JDSTART",
  ),
  usual: words(
    "DATE-OBS DATE_OBS DATEOBS UT-DATE UTDATE UTC-DATE OBS-DATE OBSDATE OBS_DATE UTSHUT TIME-OBS TIME_OBS TIMEOBS " +
      "UTC-OBS UT-OBS UT UTC UTIME UT-TIME UTTIME OBS-TIME OBS_TIME TIME MJD-OBS MJD_OBS MJDOBS JD-OBS JD_OBS JD MJD " +
      "JULDATE JULIAN",
  ),
  middle: words(
    "DATE-AVG DATE_AVG DATE-MID MIDPOINT UTMIDDLE UT-MID UTMID TIME-MID MJD-AVG MJD-MID JD-AVG JD-MID JD_MID",
  ),
  end: words(
    "DATE-END DATE_END DATEEND UTEND UT-END UT_END UTSTOP UT-STOP UTC-END TIME-END TIME_END TIMEEND TM-END TM_END " +
      "MJD-END MJDEND EXPEND JD-END",
  ),
};
/** These may be minutes or hours off: the time at the Sun, the local time, and when the file was written. */
const LAST_RESORTS = ["HJD", "DATE-LOC", "DATE"];

/** The time scales of the FITS standard that differ from UTC by a second or more, under all their names. */
const SCALES: Readonly<Record<string, TimeScale>> = {
  ...{ TAI: "tai", IAT: "tai", GPS: "tai", TT: "tt", TDT: "tt", ET: "tt" },
  ...{ TDB: "tdb", TCG: "tcg", TCB: "tcb" },
};
const GPS_BEHIND_TAI = 19_000;

/** What one card says. */
interface Reading {
  readonly moment: Moment;
  readonly scale: string | undefined;
  readonly date: Stamp | undefined;
  readonly clock: Clock | undefined;
  /** From a Julian date, in milliseconds since 1970. */
  readonly counted: number | undefined;
}

function momentIn(comment: string): Moment {
  if (/\b(start|beg[ia]n)/i.test(comment)) return "start";
  if (/\b(mid|middle|mid-?(point|time|exp\w*)|cent(er|re|ral)|average|mean)\b/i.test(comment)) return "middle";
  return /\b(end|ended|stop|finish(ed)?|read-?out)\b/i.test(comment) ? "end" : "start";
}

function readingOf(header: FitsHeader, keyword: string, moment: Moment | "usual"): Reading[] {
  const text = header.text(keyword);
  if (text === undefined) return [];
  const comment = header.card(keyword)!.comment ?? "";
  const isClock = /^(UT|TIME|TM|OBS.TIME|MIDPOINT)/.test(keyword) && !keyword.includes("DATE");
  // Under the name of a clock, "23-10-20" is a time of day and not a date.
  const written = isClock && !/^(\d{4}[-/]|\d{8}|\d\d?[-/]\d\d?[-/]\d{4})/.test(text) ? undefined : dateOf(text);
  const date = written && isPlausible(written.day) ? written : undefined;
  const clock = written ? date?.clock : isClock ? clockOf(text) : undefined;
  const isUtc = keyword.startsWith("UT") || LAST_RESORTS.includes(keyword);
  const stated =
    /^[A-Z]+/.exec(header.text("TIMESYS")?.toUpperCase() ?? "")?.[0] ?? /\b(TAI|TT|TDB)\b/.exec(comment)?.[0];
  return [
    {
      moment: moment === "usual" ? momentIn(comment) : moment,
      scale: clock?.scale ?? (isUtc ? "UTC" : stated),
      date,
      clock,
      counted: written || isClock ? undefined : fromDayNumber(header.number(keyword)),
    },
  ];
}

function toUtc(time: number, scale = "UTC"): number {
  // Atomic time and UTC parted by more than a few seconds only after the years that a repository can convert.
  if (!Object.hasOwn(SCALES, scale) || time < DAY) return Math.round(time);
  const reading = new Date(Math.round(time) + (scale === "GPS" ? GPS_BEHIND_TAI : 0)).toISOString().slice(0, -1);
  return timeToDate(parseTime(reading, { scale: SCALES[scale]! }) + 500_000n).getTime();
}

function readingsOf(header: FitsHeader): Reading[] {
  const readings = Object.entries(KEYWORDS).flatMap(([moment, keywords]) =>
    keywords.flatMap((keyword) => readingOf(header, keyword, moment as Moment | "usual")),
  );
  // A Julian date settles what a date such as 03/04/25 leaves open.
  const counted = readings.find((reading) => reading.counted !== undefined)?.counted;
  return readings.filter(({ date }) => !(date?.isAmbiguous && Math.abs(date.day - counted!) > 2 * DAY));
}

/** A moment of the exposure in UTC, if the header gives it with its time of day. */
function momentOf(readings: readonly Reading[], moment: Moment): number | undefined {
  const own = readings.filter((reading) => reading.moment === moment);
  const lone = own.find(({ date, clock }) => clock && !date);
  // Some programs fill a bare date up with a time of 00:00:00.
  const whole = own.find(({ date, clock }) => date && clock && (clock.time !== 0 || !lone));
  if (whole) return toUtc(whole.date!.day + whole.clock!.time, whole.scale);
  const counted = own.find((reading) => reading.counted !== undefined && reading.counted % DAY !== 0);
  const dated = own.find(({ date }) => date) ?? readings.find(({ date }) => date);
  if (!lone || !dated) return counted && toUtc(counted.counted!, counted.scale);
  const time = dated.date!.day + lone.clock!.time;
  // Midnight may lie between the moment that has the date and the one that has the time of day.
  const near = dated.moment !== moment && dated.clock ? dated.date!.day + dated.clock.time : time;
  return toUtc(time + DAY * Math.round((near - time) / DAY), lone.scale);
}

function exactStartOf(readings: readonly Reading[], seconds: number): number | undefined {
  const start = momentOf(readings, "start");
  if (start !== undefined) return start;
  for (const [moment, share] of [["middle", 0.5] as const, ["end", 1] as const]) {
    const time = momentOf(readings, moment);
    if (time === undefined) continue;
    const found = Math.round(time - share * 1000 * seconds);
    // A bare date is that of the start, so an exposure that seems to begin the day before ran past midnight.
    const day = readings.find(({ date }) => date)?.date?.day;
    const hasOwnDate = readings.some((own) => own.moment === moment && (own.date || own.counted));
    return !hasOwnDate && found < day! ? found + DAY : found;
  }
  return undefined;
}

function dayOf(readings: readonly Reading[]): number | undefined {
  return readings.find(({ date }) => date)?.date?.day ?? readings.find(({ counted }) => counted)?.counted;
}

function lengthOf(header: FitsHeader): number {
  return header.number("EXPTIME") ?? header.number("EXPOSURE") ?? 0;
}

/** Milliseconds since 1970 UTC for a date with or without a time of day, a Julian date or a modified one. */
export function parseStart(text: string): number | undefined {
  const stamp = dateOf(text.trim());
  const time = stamp ? stamp.day + (stamp.clock?.time ?? 0) : fromDayNumber(Number(text));
  return time !== undefined && isPlausible(time) ? toUtc(time, stamp?.clock?.scale) : undefined;
}

/**
 * When a frame began, in milliseconds since 1970 UTC, from the best that its header has. It is negative for a plate
 * from before 1970. Where the header has only the middle or the end, the exposure's `seconds` lead back to the start.
 */
export function startOf(header: FitsHeader, seconds = lengthOf(header)): number | undefined {
  const readings = readingsOf(header);
  const exact = exactStartOf(readings, seconds);
  if (exact !== undefined) return exact;
  const day = dayOf(readings);
  const rough = LAST_RESORTS.flatMap((keyword) => readingOf(header, keyword, "usual")).filter(
    ({ date }) => day === undefined || !date || date.day === day,
  );
  // A time of day of the exposure's own is better than that of the file, which then gives only the date.
  const hasClock = readings.some(({ clock }) => clock);
  const completed = [...readings, ...rough.map((reading) => (hasClock ? { ...reading, clock: undefined } : reading))];
  return exactStartOf(completed, seconds) ?? dayOf(completed);
}

/** The start, middle and end of an exposure, in milliseconds since 1970 UTC. */
export interface ExposureTimes {
  readonly start: number;
  readonly middle: number;
  readonly end: number;
  /** Whether the header has only a date, whose midnight then stands in for the start. */
  readonly isDateOnly?: boolean;
}

/** The times that a header states for its exposure, or for those of a stack. When the file was written does not count. */
export function timesOf(header: FitsHeader, seconds = lengthOf(header)): ExposureTimes | undefined {
  const readings = readingsOf(header);
  const exact = exactStartOf(readings, seconds);
  const start = exact ?? dayOf(readings);
  if (start === undefined) return undefined;
  const after = (moment: Moment): number | undefined => {
    const time = momentOf(readings, moment);
    return time !== undefined && time >= start ? time : undefined;
  };
  const end = after("end") ?? Math.round(start + 1000 * seconds);
  return { start, middle: after("middle") ?? Math.round((start + end) / 2), end, isDateOnly: exact === undefined };
}
