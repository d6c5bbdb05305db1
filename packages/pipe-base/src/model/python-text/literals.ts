import { formatPythonFloat, isPlainObject } from "@skybutler/daf-butler/internal";
import { PythonError } from "../errors/configs.ts";
import { MAX_DIGITS } from "./limits.ts";

const ESCAPES: Readonly<Record<string, string>> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** The value of a string token. */
export function readString(token: string): string {
  const [, prefix = "", quote = ""] = /^([a-z]*)("""|'''|"|')/i.exec(token) ?? [];
  const body = token.slice(prefix.length + quote.length, -quote.length);
  if (/f/i.test(prefix) && body.includes("{")) throw new PythonError("f-strings are not supported");
  if (/r/i.test(prefix)) return body;
  return body.replace(
    /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[0-7]{1,3}|[\s\S])/g,
    (all, code: string) => {
      if (/^[0-7]/.test(code)) return String.fromCodePoint(Number.parseInt(code, 8));
      return code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? all);
    },
  );
}

/** The value of a number token: a bigint only where a number would round an integer. */
export function readNumber(token: string): number | bigint {
  const digits = token.replaceAll("_", "");
  if (/^0\d+$/.test(digits) && /[1-9]/.test(digits)) throw new PythonError(`${token} has a leading zero`);
  if (digits.length > MAX_DIGITS) throw new PythonError(`a number is longer than the limit of ${MAX_DIGITS} digits`);
  const value = Number(digits);
  if (Number.isNaN(value)) throw new PythonError(`${token} is not a number`);
  return /^(\d+|0[xob].*)$/i.test(digits) && !Number.isSafeInteger(value) ? BigInt(digits) : value;
}

function writeString(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(/['"\\\p{C}\p{Zl}\p{Zp}]/gu, (character) => {
    if (character === "'" || character === '"') return character === quote ? `\\${quote}` : character;
    const short = ["\\", "n", "r", "t"].find((code) => ESCAPES[code] === character);
    if (short) return `\\${short}`;
    const point = character.codePointAt(0)!;
    const [letter, width] = point < 0x100 ? ["x", 2] : point < 0x10000 ? ["u", 4] : ["U", 8];
    return `\\${letter}${point.toString(16).padStart(width, "0")}`;
  });
  return quote + escaped + quote;
}

function writeFloat(value: number): string {
  return Number.isFinite(value) ? formatPythonFloat(value) : `float('${formatPythonFloat(value)}')`;
}

/** A value with each `Map` in it turned into a plain object. */
export function withoutMaps(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutMaps);
  const entries = value instanceof Map ? [...value] : isPlainObject(value) ? Object.entries(value) : undefined;
  return entries ? Object.fromEntries(entries.map(([key, item]) => [key, withoutMaps(item)])) : value;
}

/** What the writer must know of a value's type, since JavaScript does not tell 1 from 1.0, nor the key 1 from "1". */
export interface LiteralHint {
  readonly float: boolean;
  readonly numericKeys: boolean;
  item(key: string): LiteralHint | undefined;
}

/** A value as a Python literal. */
export function writeLiteral(value: unknown, hint?: LiteralHint): string {
  if (value === null || value === undefined) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "string") return writeString(value);
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return Number.isSafeInteger(value) && !hint?.float ? String(value) : writeFloat(value);
  if (Array.isArray(value) || value instanceof Set) {
    return `[${[...value].map((item, index) => writeLiteral(item, hint?.item(String(index)))).join(", ")}]`;
  }
  if (!isPlainObject(value)) throw new PythonError(`${String(value)} cannot be written as a Python literal`);
  const entries = Object.entries(value).map(
    ([key, item]) => `${hint?.numericKeys ? key : writeString(key)}: ${writeLiteral(item, hint?.item(key))}`,
  );
  return `{${entries.join(", ")}}`;
}
