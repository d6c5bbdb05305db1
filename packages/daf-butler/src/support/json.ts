import { ButlerError, messageOf } from "./errors.ts";
import { isPlainObject, setOwn } from "./objects.ts";
import { checkOptions } from "./options.ts";
import { noSourceTypes, sourceTypes } from "./source-types.ts";
import { textOf } from "./text.ts";

/** Text that is not JSON, or a value that JSON cannot hold. */
export class JsonError extends ButlerError {
  override readonly name = "JsonError";
  readonly code = "INVALID_JSON";
}

/** Sixteen `\d` in a row, which V8 searches for ten times as fast as for `\d{16}`. */
const MANY_DIGITS = new RegExp("\\d".repeat(16));
const LONG_INTEGER = /(?:^|[\s:,[-])\d{16}/;
const STRING_OR_SPECIAL = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity|(?<![\d.eE+-])-?[1-9]\d{15,}(?![\d.eE])/g;

/** A float that is whole, as Python and others write one. */
const WHOLE_FLOAT = /(?<![\d.eE+-])-?\d+\.0(?![\d.eE])/;
const STRING_SPECIAL_OR_WHOLE = new RegExp(`${STRING_OR_SPECIAL.source}|${WHOLE_FLOAT.source}`, "g");

/** A quick test that lets most texts go straight to `JSON.parse`. */
function mayHaveSpecialNumbers(text: string): boolean {
  return text.includes("NaN") || text.includes("Infinity") || (MANY_DIGITS.test(text) && LONG_INTEGER.test(text));
}

const newMarker = (): string => `@${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}:`;
/**
 * Numbers that native JSON cannot hold pass through it as strings with a random prefix, which no data has. Bad text can
 * make the reader's prefix show in a key, so the writer has another.
 */
const [READ_MARKER, WRITE_MARKER] = [newMarker(), newMarker()];
const MARKED = new RegExp(`"${WRITE_MARKER}([^"]+)"`, "g");

function unmask(value: unknown): unknown {
  if (typeof value === "string" && value.startsWith(READ_MARKER)) {
    const token = value.slice(READ_MARKER.length);
    return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? BigInt(token) : Number(token);
  }
  if (typeof value !== "object" || value === null) return value;
  const items = value as Record<string, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const item = items[key];
    if (typeof item === "string" && item.startsWith(READ_MARKER) && item.endsWith(".0")) {
      if (!sourceTypes.has(value)) sourceTypes.set(value, noSourceTypes());
      sourceTypes.get(value)!.floats.add(String(key));
    }
    setOwn(items, key as string, unmask(item));
  }
  return value;
}

/**
 * Reads JSON as Python writes it: `NaN`, `Infinity` and `-Infinity` are numbers, and integers beyond 2^53 become
 * `bigint`. With `rememberTypes`, a whole number that was a float is written as one again, in JSON or YAML.
 * @throws JsonError
 */
export function parseJson(
  input: string | Uint8Array,
  options: { readonly file?: string; readonly rememberTypes?: boolean } = {},
): unknown {
  checkOptions("parseJson", options, { file: true, rememberTypes: true });
  const text = textOf(input, options.file);
  const mask = (token: string): string => (token.startsWith('"') ? token : `"${READ_MARKER}${token}"`);
  try {
    const hasWhole = options.rememberTypes && /\.0(?!\d)/.test(text);
    const special = hasWhole ? STRING_SPECIAL_OR_WHOLE : mayHaveSpecialNumbers(text) && STRING_OR_SPECIAL;
    const masked = special ? text.replace(special, mask) : text;
    const value: unknown = JSON.parse(masked);
    return masked.length === text.length ? value : unmask(value);
  } catch (cause) {
    const reason = messageOf(cause).replaceAll(READ_MARKER, "");
    throw new JsonError(`${options.file ?? "The text"} is not valid JSON: ${reason}`, { cause });
  }
}

export interface StringifyJsonOptions {
  /** Spaces per level. Without it the text is one line. */
  readonly indent?: number;
  /** How NaN and infinities are written: bare, as Python does (the default), in quotes, or as `null`. */
  readonly nonFinite?: "constants" | "strings" | "null";
}

/** Whether native JSON writes the value without loss. */
function isOrdinary(value: unknown, depth: number): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  if (depth > 200 || sourceTypes.has(value)) return false;
  if (Array.isArray(value)) return value.every((item) => isOrdinary(item, depth + 1));
  if (!isPlainObject(value) || "toJSON" in value) return false;
  for (const key in value) if (!isOrdinary(value[key], depth + 1)) return false;
  return true;
}

/**
 * Writes JSON that `parseJson` and Python read back without loss. A `Map` becomes an object; a `Set` or typed array
 * becomes a list.
 * @throws JsonError for a cycle.
 */
export function stringifyJson(value: unknown, options: StringifyJsonOptions = {}): string {
  checkOptions("stringifyJson", options, { indent: true, nonFinite: true });
  const { indent, nonFinite = "constants" } = options;
  if (isOrdinary(value, 0)) return JSON.stringify(value, undefined, indent) ?? "null";
  function mask(this: object, key: string, item: unknown): unknown {
    if (Number.isSafeInteger(item) && sourceTypes.get(this)?.floats.has(key))
      return `${WRITE_MARKER}${Object.is(item, -0) ? "-0" : item}.0`;
    if (typeof item === "bigint") return WRITE_MARKER + item;
    if (typeof item === "number" && !Number.isFinite(item)) {
      return nonFinite === "null" ? null : `${nonFinite === "constants" ? WRITE_MARKER : ""}${item}`;
    }
    // Without an exponent, a large float would be read back as a bigint.
    if (typeof item === "number")
      return Math.abs(item) > Number.MAX_SAFE_INTEGER ? WRITE_MARKER + item.toExponential() : item;
    if (item instanceof Map) return Object.fromEntries(item);
    return item instanceof Set || ArrayBuffer.isView(item) ? Array.from(item as Iterable<unknown>) : item;
  }
  try {
    return (JSON.stringify(value, mask, indent) ?? "null").replace(MARKED, "$1");
  } catch (cause) {
    throw new JsonError(`The value cannot be written as JSON: ${messageOf(cause)}`, { cause });
  }
}
