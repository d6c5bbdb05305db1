// The time stamp that goes into an exposure's id. Repositories store those ids, so this must keep reading every header
// just as it does now, even where it is wrong about the time. The true start of a frame comes from start-time.ts.
import type { FitsHeader } from "../fits/header.ts";

const DATES = [
  "DATE-OBS",
  "DATE-BEG",
  "DATE_OBS",
  "DATEOBS",
  "DATE-STA",
  "UT-DATE",
  "UTDATE",
  "OBS-DATE",
  "OBSDATE",
  "UTSHUT",
  "DATE-AVG",
];
const CLOCKS = [
  "TIME-OBS",
  "TIME_OBS",
  "UTSTART",
  "UT-START",
  "UT-STR",
  "UTC-OBS",
  "TIME-BEG",
  "UT",
  "UTC",
  "UTIME",
  "UT-TIME",
  "UTTIME",
  "TIME",
  "TM-START",
];
const DAY_NUMBERS = [
  "MJD-OBS",
  "MJD-BEG",
  "MJD_OBS",
  "MJD-STR",
  "MJDOBS",
  "JD-OBS",
  "JD",
  "MJD",
  "JULDATE",
  "JULIAN",
  "HJD",
];
const LAST_RESORTS = ["DATE-END", "DATE-LOC", "DATE"];
const DAY = 86_400_000;

interface Stamp {
  readonly day: number;
  readonly clock: number | undefined;
}

/** Milliseconds into the day, from `hh:mm:ss`, decimal hours, or seconds. */
function clockOf(text: string | undefined): number | undefined {
  const match = /(?:^|[T\s])(\d{1,2})[:\s-]\s?(\d{1,2})(?:[:\s-]\s?(\d{1,2}(?:[.,]\d*)?))?/.exec(text ?? "");
  if (match)
    return 1000 * (3600 * Number(match[1]) + 60 * Number(match[2]) + Number((match[3] ?? "0").replace(",", ".")));
  const value = Number(text);
  return value >= 0 && value < 86_400 ? value * (value < 24 ? 3_600_000 : 1000) : undefined;
}

function dateOf(text: string): Stamp | undefined {
  const iso =
    /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(.*)$/.exec(text) ?? /^((?:19|20)\d\d)(\d\d)(\d\d)(T.*|)$/.exec(text);
  const old = /^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})(.*)$/.exec(text);
  if (!iso && !old) return undefined;
  let [year, month, day] = (iso ? iso.slice(1, 4) : old!.slice(1, 4).reverse()).map(Number) as [number, number, number];
  if (year < 100) year += year < 70 ? 2000 : 1900;
  if (month > 12) [month, day] = [day, month];
  if (month < 1 || month > 12 || day < 1 || day > 31) return undefined;
  const rest = (iso ?? old)![4]!.replace(/^T(\d\d)(\d\d)(\d\d)/, "T$1:$2:$3").replace(/^[_-]/, "T");
  const [, sign, hours, minutes] = /:\d\d(?:[.,]\d*)?([+-])(\d\d):?(\d\d)$/.exec(rest) ?? [];
  const zone = sign ? Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * 60_000 : 0;
  const clock = rest.trim() ? clockOf(rest) : undefined;
  return { day: Date.UTC(year, month - 1, day), clock: clock === undefined ? undefined : clock - zone };
}

/** A clock that was never set gives a date that is no use. */
function isPlausible(time: number): boolean {
  return time > Date.UTC(1971, 0) && time < Date.UTC(2099, 0);
}

function fromDayNumber(value: number | undefined): number | undefined {
  const time = value === undefined ? NaN : (value - (value > 2_400_000 ? 2_440_587.5 : 40_587)) * DAY;
  return isPlausible(time) ? Math.round(time) : undefined;
}

/** The time stamp of a frame, in milliseconds since 1970. */
export function stampOf(header: FitsHeader): number | undefined {
  const stamps = (keywords: readonly string[]): Stamp[] =>
    keywords.flatMap((keyword) => dateOf(header.text(keyword) ?? "") ?? []).filter(({ day }) => isPlausible(day));
  const whole = (stamp: Stamp | undefined): number | undefined => stamp && Math.round(stamp.day + (stamp.clock ?? 0));
  const [dates, others] = [stamps(DATES), stamps(LAST_RESORTS)];
  const timed = dates.find(({ clock }) => clock !== undefined);
  if (timed) return whole(timed);
  const clock = CLOCKS.map(
    (keyword) => dateOf(header.text(keyword) ?? "")?.clock ?? clockOf(header.text(keyword)),
  ).find((found) => found !== undefined);
  if (dates[0] && clock !== undefined) return whole({ day: dates[0].day, clock });
  const numbered = DAY_NUMBERS.map((keyword) => fromDayNumber(header.number(keyword))).find(
    (found) => found !== undefined,
  );
  const written = others.find((other) => other.clock !== undefined && (!dates[0] || other.day === dates[0].day));
  return numbered ?? whole(written ?? dates[0] ?? (others[0] && { day: others[0].day, clock }));
}
