import { formatTime, Region, stringifyJson, Timespan, vectorToDegrees } from "@skybutler/daf-butler";

const LONGEST_CELL = 400;
const { compare } = new Intl.Collator("en", { numeric: true });

export const formatMoment = (time: bigint): string => formatTime(time, { precision: 0, separator: " " });

export function formatTimespan({ begin, end, isEmpty }: Timespan): string {
  if (isEmpty) return "never";
  if (begin === null) return end === null ? "always" : `until ${formatMoment(end)}`;
  return end === null ? `from ${formatMoment(begin)}` : `${formatMoment(begin)} to ${formatMoment(end)}`;
}

/** Zeros at the end are kept where they are measured, so that a column lines up, but not for 0.1 + 0.2. */
function formatRounded(value: number): string {
  const text = value.toPrecision(10);
  return /0000$/.test(text) ? String(Number(text)) : text;
}

function formatValue(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "number")
    return Number.isInteger(value) || String(value).length <= 11 ? String(value) : formatRounded(value);
  if (typeof value !== "object") return String(value);
  if (value instanceof Timespan) return formatTimespan(value);
  if (value instanceof Region) {
    const [ra, dec] = vectorToDegrees(value.boundingCircle.center);
    return `${value.kind} at ${ra.toFixed(4)}°, ${dec.toFixed(4)}°`;
  }
  if (value instanceof Uint8Array)
    return Array.from(value.subarray(0, LONGEST_CELL), (byte) => byte.toString(16).padStart(2, "0")).join("");
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return `[${Array.from((value as unknown[]).slice(0, LONGEST_CELL), formatValue).join(", ")}]`;
  return stringifyJson(value);
}

export function formatCell(value: unknown): string {
  const text = formatValue(value);
  return text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text;
}

export const isNumber = (value: unknown): value is number | bigint =>
  typeof value === "number" || typeof value === "bigint";
export const isMissing = (value: unknown): boolean => value === null || value === undefined || Number.isNaN(value);

/** What a value is sorted by. */
export function sortKeyOf(value: unknown): unknown {
  if (value instanceof Timespan) return value.nsec[0];
  return value instanceof Region ? vectorToDegrees(value.boundingCircle.center)[0] : value;
}

/** Numbers by size, and text as people sort it, with `run2` before `run10`. */
export function compareValues(a: unknown, b: unknown): number {
  if (a === b) return 0;
  return isNumber(a) && isNumber(b) ? Number(a > b) - Number(a < b) : compare(formatValue(a), formatValue(b));
}
