import { describe, expect, it } from "vitest";
import { FitsHeader, translateHeader } from "../src/index.ts";

type Cards = Parameters<FitsHeader["with"]>[0];

function startIn(cards: Cards) {
  const header = new FitsHeader().with({ IMAGETYP: "Light", EXPTIME: 60, ...cards });
  const { start } = translateHeader({ header, width: 100, height: 100, planes: 1 }, "a.fits");
  return start === undefined ? undefined : new Date(start).toISOString();
}

describe("the start of an exposure", () => {
  const day = "2025-03-01";

  it.each<Cards>([
    ...[
      "2025-03-01T23:10:20.500Z",
      "2025-03-01 23:10:20,5",
      "2025-03-01T16:10:20.500-0700",
      "2025-03-02T01:10:20.5+02",
      "2025-03-02T04:40:20.5 +05:30",
      "2025-03-01T23:10:20.500(UTC)",
      "2025-03-01T23:10:57.5 TAI",
      "2025-03-01T23-10-20.5",
      "2025:03:01 23:10:20.5",
      "20250301T231020.5",
      "01-Mar-2025 23:10:20.5",
      "March 1, 2025 11:10:20.5 PM",
      "Sat Mar  1 23:10:20.5 2025",
    ].map((text) => ({ "DATE-OBS": text })),
    ...["23:10:20.5", "23-10-20.5", "23 10 20.5", "23h10m20.5s", "231020.5", 23.17236111, 83420.5].map((clock) => ({
      "DATE-OBS": day,
      "TIME-OBS": clock,
    })),
    { "DATE-OBS": "2025-03-01T23:10:57.5", TIMESYS: "TAI" },
    { "DATE-OBS": "2025-03-01T23:11:29.684", TIMESYS: "TT(TAI)" },
    { "DATE-OBS": "2025-03-01T23:10:38.5", TIMESYS: "gps" },
    { "DATE-OBS": "2025-03-01T23:10:20.5Z", TIMESYS: "TAI" },
    { "DATE-OBS": day, UT: "23:10:20.5", TIMESYS: "TAI" },
    { "MJD-OBS": 60735.96594329, TIMESYS: "TAI" },
    { "DATE-OBS": day, "TIME-OBS": "23:10:20.5", "DATE-AVG": "2025-03-01T23:10:50.5" },
    { "DATE-OBS": "2025-03-01T00:00:00", UT: "23:10:20.5" },
    { "DATE-OBS": "01/03/25", UT: "23:10:20.5" },
    { "DATE-OBS": "03/01/25", UT: "23:10:20.5", "MJD-OBS": 60735.96551505 },
    { "DATE-OBS": day, "MJD-OBS": 60735, UTSTART: "23:10:20.5", UT: "23:11:25" },
    { DATEOBS: day, TIMEOBS: "23-10-20.5" },
    { "DATE-OBS": 60735.96551505 },
    { "DATE-AVG": "2025-03-01T23:10:50.5" },
    { "DATE-END": "2025-03-01T23:11:20.5", DATE: "2025-03-01T23:11:31" },
    { "DATE-OBS": day, "MJD-END": 60735.96620949 },
    { "DATE-OBS": day, "TIME-END": "23:11:20.5" },
    { "DATE-OBS": day, UTEND: "00:10:20.5", EXPTIME: 3600 },
    { "DATE-END": "2025-03-02T00:10:20.5", UTSTART: "23:10:20.5", EXPTIME: 3590 },
    { "DATE-OBS": ["2025-03-01T23:11:20.5", "UTC at end of exposure"] },
    { JD: [2460736.465862269, "Julian date at mid-exposure"] },
    { "DATE-OBS": "2025-03-01T23:10:50.5", "DATE-BEG": "2025-03-01T23:10:20.5" },
    { DATE: "2025-03-01T23:15:00", UT: "23:10:20.5" },
  ])("is found in %j", (cards) => expect(startIn(cards)).toBe("2025-03-01T23:10:20.500Z"));

  it("may be that of an old plate, but not that of a clock that was never set", () => {
    expect(startIn({ "DATE-OBS": "14/10/55", UT: "06:30:00" })).toBe("1955-10-14T06:30:00.000Z");
    expect(startIn({ "DATE-OBS": "14/10/25", JD: 2424437.75 })).toBe("1925-10-14T06:00:00.000Z");
    for (const unset of ["1970-01-01T00:03:10", "1899-12-30T00:00:00", "0000-00-00"])
      expect(startIn({ "DATE-OBS": unset, JD: 0 })).toBeUndefined();
  });
});
