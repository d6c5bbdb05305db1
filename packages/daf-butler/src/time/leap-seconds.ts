import { DAY, dayNumber, floorDivide, MJD_OF_1970, SECOND } from "./calendar.ts";

/** The months (YYYYMM) that began with TAI − UTC at 10 s, 11 s and so on, from IERS Bulletin C. */
const STEP_MONTHS = [
  197201, 197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207, 198307, 198507,
  198801, 199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701,
];
const STEP_DAYS = STEP_MONTHS.map((month) => dayNumber(Math.floor(month / 100), month % 100, 1));

/** TAI − UTC in nanoseconds, `nsec` into a UTC day. */
function offsetOn(day: number, nsec = 0n): bigint {
  // Until 1972, UTC ran slow by 3 parts in 10^8 instead of leaping.
  if (day < STEP_DAYS[0]!)
    return 4_213_170_000n + ((BigInt(day + MJD_OF_1970 - 39_126) * DAY + nsec) * 3n) / 100_000_000n;
  return BigInt(10 + STEP_DAYS.findLastIndex((step) => step <= day)) * SECOND;
}

/** The length of a UTC day on its own clock: a second more when it ends in a leap. */
export function utcDayLength(day: number): bigint {
  return DAY + offsetOn(day + 1) - offsetOn(day, DAY);
}

export function utcToTai(day: number, nsec: bigint): bigint {
  return BigInt(day) * DAY + nsec + offsetOn(day, nsec);
}

/** The UTC day and the time into it, which passes 24 hours during a leap second. */
export function taiToUtc(time: bigint): { day: number; nsec: bigint } {
  let day = Number(floorDivide(time, DAY));
  if (time < utcToTai(day, 0n)) day--;
  const elapsed = time - utcToTai(day, 0n);
  const withoutDrift = (guess: bigint): bigint => elapsed - (offsetOn(day, guess) - offsetOn(day));
  return { day, nsec: withoutDrift(withoutDrift(elapsed)) };
}
