// Cells as text, in the spelling that astropy reads and writes.
import { fromHex, toHex } from "../../support/bytes.ts";
import { parseJson, stringifyJson } from "../../support/json.ts";
import { floorDivide } from "../../time/calendar.ts";
import { formatPythonFloat } from "../../yaml/scalars.ts";
import { narrowInteger } from "../dimensions/values.ts";
import { type Column, type ColumnSchema, type ColumnType, flattenCell, isFloatType, isIntegerType } from "./column.ts";

const INTEGER = /^[-+]?\d+$/;
const FLOAT = /^[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)$/i;
const DATETIME =
  /^([-+]?\d{4,6})(-\d\d)?(-\d\d)?(?:[T ](\d\d)(:\d\d(?::\d\d)?)?(?:\.(\d{1,9})0*)?(?:([-+]\d\d):?(\d\d))?)?Z?$/;
/** NumPy writes a duration with its unit in words. */
const DURATION = /^([-+]?\d+) (?:milli|micro|nano)?seconds$/;
/** A `Date` reaches this many nanoseconds either side of 1970. */
const DATE_RANGE = 8_640_000_000_000_000_000_000n;

export const NANOSECONDS_IN = {
  D: 86_400_000_000_000n,
  h: 3_600_000_000_000n,
  m: 60_000_000_000n,
  s: 1_000_000_000n,
  ms: 1_000_000n,
  us: 1000n,
  ns: 1n,
} as const;

export const isMissing = (cell: unknown): boolean => cell === null || cell === undefined;

/** The fewest digits that give the same 32-bit float. */
function shortestFloat32(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === Math.fround(value)) return value === 0 ? value : short;
  }
  return Number(value.toPrecision(9));
}

export function datetimeToNanoseconds(cell: unknown): bigint {
  return cell instanceof Date ? BigInt(cell.getTime()) * 1_000_000n : (cell as bigint);
}

/** Nanoseconds as `Date`s, unless that would round one of them. */
export function settleDatetimes(cells: readonly (bigint | null)[]): (Date | bigint | null)[] {
  if (cells.some((cell) => cell !== null && (cell % 1_000_000n !== 0n || cell > DATE_RANGE || -cell > DATE_RANGE)))
    return [...cells];
  return cells.map((cell) => (cell === null ? null : new Date(Number(cell / 1_000_000n))));
}

/** The items of a column's cells that are not missing, however deep they lie. */
export function* itemsOf({ values, shape }: Column): Generator<unknown> {
  for (const cell of values) {
    if (isMissing(cell)) continue;
    if (!shape) yield cell;
    else for (const item of flattenCell(cell, shape.length)) if (!isMissing(item)) yield item;
  }
}

/** The coarsest of milliseconds, microseconds and nanoseconds that holds every time in a column. */
export function finestTimeUnit(column: Column): "ms" | "us" | "ns" {
  let unit: "ms" | "us" = "ms";
  for (const item of itemsOf(column)) {
    if (typeof item !== "bigint" || item % NANOSECONDS_IN.ms === 0n) continue;
    if (item % NANOSECONDS_IN.us !== 0n) return "ns";
    unit = "us";
  }
  return unit;
}

/** Maps the items of a cell of some depth, missing or not, each with its counterpart in `other` if that is given. */
export function mapItems(
  cell: unknown,
  depth: number,
  map: (item: unknown, other: unknown) => unknown,
  other?: unknown,
): unknown {
  if (depth === 0) return map(cell, other);
  if (isMissing(cell)) return null;
  return Array.from(cell as unknown[], (item, at) => mapItems(item, depth - 1, map, (other as unknown[] | null)?.[at]));
}

export function cellToText(cell: unknown, { name, type, shape }: ColumnSchema): string {
  if (isMissing(cell)) return "";
  // JSON has no times or bytes, so within an array they are text.
  if (shape && (type === "datetime" || type === "bytes"))
    return stringifyJson(
      mapItems(cell, shape.length, (item) => (isMissing(item) ? null : cellToText(item, { name, type }))),
    );
  // JSON has no negative zero, and Python reads `-0` as an integer.
  if (shape && isFloatType(type)) {
    const items = mapItems(cell, shape.length, (item) => (Object.is(item, -0) ? "-0.0" : item));
    return stringifyJson(items).replaceAll('"', "");
  }
  if (shape || type === "object") return stringifyJson(cell);
  if (isFloatType(type))
    return formatPythonFloat(type === "float32" ? shortestFloat32(cell as number) : (cell as number));
  if (type === "bool") return cell ? "True" : "False";
  if (type === "bytes") return toHex(cell as Uint8Array);
  if (type !== "datetime") return String(cell);
  const milliseconds = floorDivide(datetimeToNanoseconds(cell), 1_000_000n);
  const rest = typeof cell === "bigint" ? String(cell - milliseconds * 1_000_000n).padStart(6, "0") : "";
  return new Date(Number(milliseconds)).toISOString().slice(0, -1) + rest;
}

/** @returns `null` for empty text, nanoseconds for a datetime, and nothing if the text is not of the type. */
export function cellFromText(text: string, { name, type, shape, timeUnit }: ColumnSchema): unknown {
  if (text === "") return null;
  if (shape && (type === "datetime" || type === "bytes" || type === "float32")) {
    // An item that cannot be converted stays as it is, for the table to refuse.
    return mapItems(parseJson(text), shape.length, (item) => {
      if (typeof item === "number")
        return type === "float32" ? Math.fround(item) : type === "datetime" ? BigInt(item) : item;
      if (typeof item !== "string") return item;
      return item === "" && type === "bytes" ? new Uint8Array() : (cellFromText(item, { name, type }) ?? item);
    });
  }
  if (timeUnit && !shape) return text === "NaT" ? null : cellFromText(DURATION.exec(text)?.[1] ?? text, { name, type });
  if (shape || type === "object") return parseJson(text);
  if (isIntegerType(type))
    return !INTEGER.test(text) ? undefined : text.length < 16 ? Number(text) : narrowInteger(BigInt(text));
  if (isFloatType(type)) {
    if (!FLOAT.test(text)) return undefined;
    const value = Number(text.replace(/inf(?:inity)?/i, "Infinity"));
    return type === "float32" ? Math.fround(value) : value;
  }
  if (type === "bool") return /^(?:true|1)$/i.test(text) ? true : /^(?:false|0)$/i.test(text) ? false : undefined;
  if (type === "bytes") return /^(?:[\da-f]{2})+$/i.test(text) ? fromHex(text) : undefined;
  if (type !== "datetime") return text;
  if (text === "NaT") return null;
  const [, year = "", month = "-01", day = "-01", hour = "00", clock = ":00", fraction = "", zoneHour, zoneMinute] =
    DATETIME.exec(text) ?? [];
  const fullYear =
    year.length === 4 ? year : (year[0] === "-" ? "-" : "+") + year.replace(/^[-+]/, "").padStart(6, "0");
  const date = `${fullYear}${month}${day}`;
  // `Date` would take the 30th of February for a day in March.
  if (year === "" || new Date(`${date}T00:00Z`).getUTCDate() !== -Number(day)) return undefined;
  const milliseconds = Date.parse(`${date}T${hour}${clock}${zoneHour ? `${zoneHour}:${zoneMinute}` : "Z"}`);
  return Number.isNaN(milliseconds) ? undefined : BigInt(milliseconds) * 1_000_000n + BigInt(fraction.padEnd(9, "0"));
}

/** The type that a column of text looks like. Digits that no number type holds exactly stay text. */
export function guessType(texts: readonly string[]): ColumnType {
  const present = texts.filter((text) => text !== "");
  if (present.length === 0) return "string";
  if (present.every((text) => INTEGER.test(text))) {
    return present.every((text) => text.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text))
      ? "int64"
      : "string";
  }
  if (present.every((text) => FLOAT.test(text))) return "float64";
  return present.every((text) => text === "True" || text === "False") ? "bool" : "string";
}
