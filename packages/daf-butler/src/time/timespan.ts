import { DAY, SECOND } from "./calendar.ts";
import { clampTime, formatTime, MAX_TIME, MIN_TIME, timeFromDate } from "./convert.ts";
import { InvalidTimeError } from "./errors.ts";
import { parseTime } from "./parse.ts";

/** TAI nanoseconds since 1970, a `Date`, or text for `parseTime`. */
export type TimeLike = bigint | Date | string;

/** TAI nanoseconds for any way of giving a time. */
export function toTime(time: TimeLike): bigint {
  if (typeof time === "bigint") return time;
  if (typeof time === "string") return parseTime(time);
  if (time instanceof Date) return timeFromDate(time);
  throw new InvalidTimeError(`${time} is not a time. Give a Date, an ISO string, or TAI nanoseconds as a bigint.`);
}

/** The times from `begin` up to, but not including, `end`. */
export class Timespan {
  /** The bounds as the database holds them: `MIN_TIME` and `MAX_TIME` if open, and those two swapped if empty. */
  readonly nsec: readonly [bigint, bigint];

  /**
   * `null` leaves a side open. Equal bounds give one nanosecond, so that an instant overlaps what it should; a `begin`
   * after `end` gives the empty span.
   */
  constructor(begin: TimeLike | null, end: TimeLike | null) {
    const first = begin === null ? MIN_TIME : clampTime(toTime(begin));
    const last = end === null ? MAX_TIME : clampTime(toTime(end));
    if (first === last && (first === MIN_TIME || first >= MAX_TIME - 1n)) {
      throw new InvalidTimeError("A timespan must include some time between 1970 and 2100.");
    }
    this.nsec = first > last ? [MAX_TIME, MIN_TIME] : [first, first === last ? last + 1n : last];
  }

  /** The span with exactly these stored bounds; it is empty unless `begin < end`. */
  static fromNsec(begin: bigint, end: bigint): Timespan {
    return clampTime(begin) < clampTime(end) ? new Timespan(begin, end) : Timespan.empty();
  }

  static empty(): Timespan {
    return new Timespan(MAX_TIME, MIN_TIME);
  }

  static fromInstant(time: TimeLike): Timespan {
    return new Timespan(time, time);
  }

  /** The 24 hours that start `offset` seconds after the TAI midnight of a day written as YYYYMMDD. */
  static fromDayObs(dayObs: number, offset = 0): Timespan {
    const date = /^(\d{4})(\d\d)(\d\d)$/.exec(String(dayObs));
    if (!date) throw new InvalidTimeError(`${dayObs} is not a day_obs. Write it as YYYYMMDD.`);
    const begin = parseTime(`${date.slice(1).join("-")}/tai`) + BigInt(Math.round(offset * Number(SECOND)));
    return new Timespan(begin, begin + DAY);
  }

  /** `null` if the span is open on this side, or empty. */
  get begin(): bigint | null {
    return this.nsec[0] === MIN_TIME || this.isEmpty ? null : this.nsec[0];
  }

  /** `null` if the span is open on this side, or empty. */
  get end(): bigint | null {
    return this.nsec[1] === MAX_TIME || this.isEmpty ? null : this.nsec[1];
  }

  get isEmpty(): boolean {
    return this.nsec[0] >= this.nsec[1];
  }

  equals(other: Timespan): boolean {
    return this.nsec[0] === other.nsec[0] && this.nsec[1] === other.nsec[1];
  }

  overlaps(other: Timespan | TimeLike): boolean {
    const [begin, end] = boundsOf(other);
    return this.nsec[0] < end && begin < this.nsec[1];
  }

  /** Every span contains the empty one. */
  contains(other: Timespan | TimeLike): boolean {
    const [begin, end] = boundsOf(other);
    return this.nsec[0] <= begin && end <= this.nsec[1];
  }

  /** Whether all of this span is earlier than all of the other. An empty span is neither before nor after anything. */
  isBefore(other: Timespan | TimeLike): boolean {
    const [begin, end] = boundsOf(other);
    return !this.isEmpty && begin < end && this.nsec[1] <= begin;
  }

  isAfter(other: Timespan | TimeLike): boolean {
    const [begin, end] = boundsOf(other);
    return !this.isEmpty && begin < end && this.nsec[0] >= end;
  }

  intersection(...others: readonly Timespan[]): Timespan {
    let [begin, end] = this.nsec;
    for (const { nsec } of others) {
      if (nsec[0] > begin) begin = nsec[0];
      if (nsec[1] < end) end = nsec[1];
    }
    return Timespan.fromNsec(begin, end);
  }

  /** The parts of this span, at most two, that are not in the other. */
  difference(other: Timespan): Timespan[] {
    const parts = this.overlaps(other)
      ? [Timespan.fromNsec(this.nsec[0], other.nsec[0]), Timespan.fromNsec(other.nsec[1], this.nsec[1])]
      : [this];
    return parts.filter((part) => !part.isEmpty);
  }

  /** As the Python Butler prints it, in whole TAI seconds: `[2020-01-01T00:00:00, ∞)`. */
  toString(): string {
    if (this.isEmpty) return "(empty)";
    const text = (time: bigint): string => formatTime(time).slice(0, -7);
    return `${this.begin === null ? "(-∞" : `[${text(this.begin)}`}, ${this.end === null ? "∞" : text(this.end)})`;
  }
}

function boundsOf(value: Timespan | TimeLike): readonly [bigint, bigint] {
  if (typeof value === "object" && "nsec" in value) return value.nsec;
  const time = clampTime(toTime(value));
  return [time, time + 1n];
}
