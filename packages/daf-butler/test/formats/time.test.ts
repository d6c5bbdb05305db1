import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatTime, MAX_TIME, parseTime, Timespan, timeFromDate, timeToDate, timeToMjd } from "../../src/index.ts";

const seed = 7;
const SECOND = 1_000_000_000n;
const times = fc.bigInt({ min: 0n, max: MAX_TIME });

describe("times", () => {
  it("counts TAI nanoseconds from 1970", () => {
    expect(parseTime("1970-01-02/tai")).toBe(86_400n * SECOND);
    expect(parseTime("2020-01-01") - parseTime("2020-01-01/tai")).toBe(37n * SECOND);
    expect(timeToMjd(parseTime("58938.5"))).toBe(58938.5);
  });

  it.each([
    "2020-03-30 12:00:00/tai",
    "2020-03-30T11:59:23Z",
    "2020-03-30t11:59:23+00:00",
    "+02020-03-30T11:59:23",
    "2020:090:11:59:23",
    "mjd/58938.5",
    "JD/2458939/TAI",
    "unix/1585569563",
    "unix_tai/1585569600.0",
    "gps/1269604781",
    "2020-03-30 12:00:32.184/tt",
  ])("reads %s as noon TAI", (text) =>
    expect(formatTime(parseTime(text), { precision: 9 })).toBe("2020-03-30T12:00:00.000000000"),
  );

  it("knows the leap second", () => {
    const leap = parseTime("2016-12-31T23:59:60.5");
    expect(parseTime("2017-01-01") - leap).toBe(SECOND / 2n);
    expect(formatTime(leap, { scale: "utc", precision: 1 })).toBe("2016-12-31T23:59:60.5");
    expect(timeToDate(leap)).toEqual(new Date("2016-12-31T23:59:59.999Z"));
  });

  it.each([
    "2020-02-30",
    "2020-13-01",
    "2020-01-01 24:00",
    "20200101",
    "2021:366",
    "mjd/2020-01-01",
    "mdj/5.0",
    "2020-01-01/local",
    "",
    `${"9".repeat(400)}.0`,
  ])("refuses %j", (text) => expect(() => parseTime(text)).toThrow("is not a time"));

  it("reads back what it prints, in both scales", () => {
    const property = fc.property(times, fc.constantFrom("tai", "utc"), (time, scale) => {
      // Before 1972 a UTC nanosecond was a little longer than one of TAI.
      const slack = scale === "utc" && time < parseTime("1972-01-01") ? 1 : 0;
      expect(
        Math.abs(Number(parseTime(formatTime(time, { scale, precision: 9 }), { scale }) - time)),
      ).toBeLessThanOrEqual(slack);
    });
    fc.assert(property, { seed, numRuns: 1000 });
  });

  it("converts Dates both ways", () => {
    const dates = fc.date({ min: new Date(0), max: new Date("2100-01-01"), noInvalidDate: true });
    fc.assert(
      fc.property(dates, (date) => void expect(timeToDate(timeFromDate(date))).toEqual(date)),
      { seed, numRuns: 1000 },
    );
  });
});

describe("Timespan", () => {
  it("prints as the Python Butler does", () => {
    expect(`${new Timespan("2020-01-01T00:00:00.9/tai", null)}`).toBe("[2020-01-01T00:00:00, ∞)");
    expect(`${new Timespan(null, new Date("2020-01-01"))}`).toBe("(-∞, 2020-01-01T00:00:37)");
    expect(`${new Timespan(2n, 1n)}`).toBe("(empty)");
    expect(`${Timespan.fromDayObs(20200101, 43_200)}`).toBe("[2020-01-01T12:00:00, 2020-01-02T12:00:00)");
  });

  it("gives an instant one nanosecond", () => {
    expect(Timespan.fromInstant(5n).nsec).toEqual([5n, 6n]);
    expect(Timespan.fromNsec(5n, 5n).isEmpty).toBe(true);
    expect(() => new Timespan(null, "1960-01-01")).toThrow("between 1970 and 2100");
  });

  it("behaves as the set of its times", () => {
    const points = Array.from({ length: 10 }, (_, at) => BigInt(at));
    const bound = fc.option(fc.bigInt({ min: 1n, max: 8n }));
    const spans = fc.tuple(bound, bound).map(([begin, end]) => new Timespan(begin, end));
    const held = (span) => points.filter((time) => span.contains(time));
    const property = fc.property(spans, spans, (a, b) => {
      const common = held(a).filter((time) => b.contains(time));
      expect(held(a.intersection(b))).toEqual(common);
      expect(a.difference(b).flatMap(held)).toEqual(held(a).filter((time) => !b.contains(time)));
      expect(a.overlaps(b)).toBe(common.length > 0);
      expect(a.contains(b)).toBe(common.length === held(b).length);
      expect(a.isBefore(b)).toBe(held(a).at(-1) < held(b)[0]);
      expect(a.isAfter(b)).toBe(b.isBefore(a));
    });
    fc.assert(property, { seed, numRuns: 500 });
  });
});
