// Dates and times of day, in the many ways that headers spell them.

export const DAY = 86_400_000;

/** A reading of a clock. */
export interface Clock {
  /** Milliseconds into the day. A zone's offset is taken off already, so this may fall outside the day. */
  readonly time: number;
  /** The time scale that the text itself names, which is `UTC` if it names a zone. */
  readonly scale: string | undefined;
}

export interface Stamp {
  /** Its midnight, in milliseconds since 1970. */
  readonly day: number;
  readonly clock: Clock | undefined;
  /** Whether the century, or which number is the month, had to be assumed. */
  readonly isAmbiguous: boolean;
}

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/** Years of two digits from this one on are those of the last century, when the sky surveys' plates were taken. */
const FIRST_OLD_YEAR = 40;
/** The days that software counts from, and so the dates of a clock that was never set. */
const EPOCHS = [Date.UTC(1899, 11, 30), Date.UTC(1900, 0, 1), Date.UTC(1904, 0, 1)];

const CLOCK = new RegExp(
  String.raw`^(\d{1,2})(?:[:h\s_-]|\.(?=\d\d\.))\s?(\d{1,2})(?:[:m\s._-]\s?(\d{1,2}(?:[.,:]\d*)?))?[ms]?` +
    String.raw`\s*([AP]M)?\s*\(?(Z|UTC?|GMT|TAI|TT|TDB|GPS)?\s*(?:([+-])(\d\d?):?(\d\d)?)?`,
  "i",
);

/** A clock that was never set gives a date that is no use. */
export function isPlausible(time: number): boolean {
  const isUnset = time > -DAY && time <= Date.UTC(1971, 0);
  const isEpoch = EPOCHS.some((epoch) => time >= epoch && time < epoch + DAY);
  return time > Date.UTC(1880, 0) && time < Date.UTC(2099, 0) && !isUnset && !isEpoch;
}

function writtenClock(text: string): Clock | undefined {
  const match = CLOCK.exec(text.replace(/^(\d\d)(\d\d)(\d\d)(?!\d)/, "$1:$2:$3"));
  if (!match) return undefined;
  const [, hourText, minutes, secondText = "0", half, named, sign, zoneHours, zoneMinutes = "0"] = match;
  const hours = half ? (Number(hourText) % 12) + (half.toUpperCase() === "PM" ? 12 : 0) : Number(hourText);
  const seconds = Number(secondText.replace(/[,:]/, "."));
  if (hours > 24 || Number(minutes) > 59 || seconds >= 61) return undefined;
  const zone = sign ? Number(`${sign}1`) * (60 * Number(zoneHours) + Number(zoneMinutes)) : 0;
  return {
    time: 1000 * (3600 * hours + 60 * (Number(minutes) - zone) + seconds),
    scale: sign || named?.toUpperCase() === "Z" ? "UTC" : named?.toUpperCase(),
  };
}

/** A time of day from `hh:mm:ss` and its kin, from decimal hours, or from seconds. */
export function clockOf(text: string): Clock | undefined {
  const value = /^\d+([.,]\d*)?$/.test(text) && !/^\d{6}/.test(text) ? Number(text.replace(",", ".")) : NaN;
  if (value < 86_400) return { time: value * (value < 24 ? 3_600_000 : 1000), scale: undefined };
  return writtenClock(text);
}

/** The year, month and day as they are written, what follows them, and whether their order is certain. */
function fieldsOf(text: string): [year: string, month: string, day: string, rest: string, isSure: boolean] | undefined {
  const iso =
    /^(\d{4})[-/.: _](\d{1,2}|[a-z]{3,9})[-/.: _](\d{1,2})(.*)$/i.exec(text) ??
    /^((?:19|20)\d\d)(\d\d)(\d\d)([T_ -].*|\d{6}(?:\.\d*)?|)$/.exec(text);
  if (iso) return [iso[1]!, iso[2]!, iso[3]!, iso[4]!, true];
  const dayFirst =
    /^(\d{1,2})[-/. ]?([a-z]{3,9})[-/. ]?(\d{4}|\d\d)(.*)$/i.exec(text) ??
    /^(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d)(.*)$/.exec(text);
  if (dayFirst) return [dayFirst[3]!, dayFirst[2]!, dayFirst[1]!, dayFirst[4]!, /[a-z]/i.test(dayFirst[2]!)];
  // "Mar 1, 2025 23:10:20", and C's "Sat Mar  1 23:10:20 2025".
  const named = /^(?:[a-z]{3},? )?([a-z]{3,9})\.? +(\d{1,2}),?( [\d:.]+:[\d.]+(?: [A-Z]{3})?)? (\d{4})(.*)$/i.exec(
    text,
  );
  return named ? [named[4]!, named[1]!, named[2]!, named[3] ?? named[5]!, true] : undefined;
}

/** A date, with its time of day if it has one. */
export function dateOf(text: string): Stamp | undefined {
  const fields = fieldsOf(text);
  if (!fields) return undefined;
  const [yearText, monthText, dayText, rest, isSure] = fields;
  let year = Number(yearText);
  if (yearText.length === 2) year += year < FIRST_OLD_YEAR ? 2000 : 1900;
  let [month, day] = [Number(monthText) || 1 + MONTHS.indexOf(monthText.slice(0, 3).toLowerCase()), Number(dayText)];
  if (month > 12) [month, day] = [day, month];
  if (year < 1000 || month < 1 || month > 12 || day < 1 || day > 31) return undefined;
  const fraction = /^\.\d+$/.test(rest) ? { time: Number(rest) * DAY, scale: undefined } : undefined;
  return {
    day: Date.UTC(year, month - 1, day),
    clock: fraction ?? writtenClock(rest.replace(/^[T\s_,-]+/i, "")),
    isAmbiguous: !isSure || yearText.length === 2,
  };
}

/** Milliseconds since 1970 for a Julian date or a modified one. */
export function fromDayNumber(value: number | undefined): number | undefined {
  const time = value === undefined ? NaN : (value - (value > 2_400_000 ? 2_440_587.5 : 40_587)) * DAY;
  // A small number is a Julian date that lost its first digits, not a day of the nineteenth century.
  return isPlausible(time) && value! > 15_020 ? time : undefined;
}

/** A time in milliseconds since 1970 as a header's DATE cards give it. */
export const dateCardOf = (time: number): string => new Date(Math.round(time)).toISOString().slice(0, -1);

/** The same as a modified Julian date, to a millisecond. */
export const mjdOf = (time: number): number => Number((40_587 + time / DAY).toFixed(8));
