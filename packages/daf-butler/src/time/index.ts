export {
  type FormatTimeOptions,
  formatTime,
  MAX_TIME,
  MIN_TIME,
  timeFromDate,
  timeToDate,
  timeToMjd,
} from "./convert.ts";
export { InvalidTimeError } from "./errors.ts";
export { parseTime } from "./parse.ts";
export type { TimeScale } from "./scales.ts";
export { type TimeLike, Timespan, toTime } from "./timespan.ts";
