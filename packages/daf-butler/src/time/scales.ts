import { DAY, floorDivide, SECOND, scaleExactly } from "./calendar.ts";
import { earthRotationLag } from "./earth-rotation.ts";
import { utcDayLength, utcToTai } from "./leap-seconds.ts";

export const TIME_SCALES = ["tai", "utc", "tt", "tdb", "tcg", "tcb", "ut1"] as const;
export type TimeScale = (typeof TIME_SCALES)[number];

const TT_MINUS_TAI = 32_184_000_000n;
/** 1977-01-01T00:00:32.184, when TT, TCG and TCB agreed. */
const COORDINATE_EPOCH = 220_924_832_184_000_000n;
/** The defining constants of IAU 2000 resolution B1.9 and IAU 2006 resolution B3. */
const TCG_RATE = 6.969290134e-10;
const TCB_RATE = 1.550519768e-8;
const TDB_AT_EPOCH = -65_500n;

/** The largest periodic terms of TDB − TT: seconds, radians per century, radians. They are good to 10 µs. */
const TDB_TERMS = [
  [0.001657, 628.3076, 6.2401],
  [0.000022, 575.3385, 4.297],
  [0.000014, 1256.6152, 6.1969],
  [0.000005, 606.9777, 4.0212],
  [0.000005, 52.9691, 0.4444],
  [0.000002, 21.3299, 5.5431],
] as const;

function tdbToTai(reading: bigint): bigint {
  const centuries = (Number(reading) / 86_400e9 - 10_957.5) / 36_525;
  let lead = 0.00001 * centuries * Math.sin(628.3076 * centuries + 4.249);
  for (const [size, rate, phase] of TDB_TERMS) lead += size * Math.sin(rate * centuries + phase);
  return reading - scaleExactly(lead, SECOND) - TT_MINUS_TAI;
}

/**
 * TAI for a clock that reads `reading` nanoseconds since its own 1970-01-01, in days of 86,400 s. A UTC day with a
 * leap second is squeezed to fit, as in astropy's day counts.
 */
export function readingToTai(reading: bigint, scale: TimeScale): bigint {
  switch (scale) {
    case "tai":
      return reading;
    case "utc": {
      const day = floorDivide(reading, DAY);
      return utcToTai(Number(day), ((reading - day * DAY) * utcDayLength(Number(day)) + DAY / 2n) / DAY);
    }
    case "tt":
      return reading - TT_MINUS_TAI;
    case "tcg":
      return reading - BigInt(Math.round(Number(reading - COORDINATE_EPOCH) * TCG_RATE)) - TT_MINUS_TAI;
    case "tdb":
      return tdbToTai(reading);
    case "tcb":
      return tdbToTai(reading - BigInt(Math.round(Number(reading - COORDINATE_EPOCH) * TCB_RATE)) + TDB_AT_EPOCH);
    case "ut1":
      return reading + scaleExactly(earthRotationLag(Number(reading) / 86_400e9), SECOND);
  }
}
