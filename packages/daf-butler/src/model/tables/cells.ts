// Cells as text, in the spelling that astropy reads and writes.
import { toHex } from "../../support/bytes.ts";
import { parseJson, stringifyJson } from "../../support/json.ts";
import { floorDivide } from "../../time/calendar.ts";
import { formatPythonFloat } from "../../yaml/scalars.ts";
import { narrowInteger } from "../dimensions/values.ts";
import { type ColumnSchema, type ColumnType, isFloatType, isIntegerType } from "./column.ts";

const INTEGER = /^[-+]?\d+$/;
const FLOAT = /^[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)$/i;
const DATETIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d{1,9}))?)?Z?$/;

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
  if (cells.some((cell) => cell !== null && cell % 1_000_000n !== 0n)) return [...cells];
  return cells.map((cell) => (cell === null ? null : new Date(Number(cell / 1_000_000n))));
}

export function cellToText(cell: unknown, { type, shape }: ColumnSchema): string {
  if (cell === null || cell === undefined) return "";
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
export function cellFromText(text: string, { type, shape }: ColumnSchema): unknown {
  if (text === "") return null;
  if (shape || type === "object") return parseJson(text);
  if (isIntegerType(type))
    return !INTEGER.test(text) ? undefined : text.length < 16 ? Number(text) : narrowInteger(BigInt(text));
  if (isFloatType(type)) {
    if (!FLOAT.test(text)) return undefined;
    const value = Number(text.replace(/inf(?:inity)?/i, "Infinity"));
    return type === "float32" ? Math.fround(value) : value;
  }
  if (type === "bool") return /^(?:true|1)$/i.test(text) ? true : /^(?:false|0)$/i.test(text) ? false : undefined;
  if (type === "bytes")
    return /^(?:[\da-f]{2})+$/i.test(text)
      ? Uint8Array.from(text.match(/../g)!, (pair) => Number.parseInt(pair, 16))
      : undefined;
  if (type !== "datetime") return text;
  if (text === "NaT") return null;
  const [, date, clock = "00:00", fraction = ""] = DATETIME.exec(text) ?? [];
  const milliseconds = Date.parse(`${date}T${clock}Z`);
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
