// Python's "format specification mini-language", which the fields of a path template use. Both programs must give a
// dataset the same path, so this follows Python to the character, including how it rounds.
import { formatPythonFloat } from "../yaml/scalars.ts";
import { YamlFloat } from "../yaml/values.ts";

/** What follows the colon in `{detector:03d}`. */
export interface FormatSpec {
  readonly fill: string | undefined;
  readonly align: string | undefined;
  readonly sign: string | undefined;
  /** `z`: a number that rounds to zero loses its minus sign. */
  readonly dropsNegativeZero: boolean;
  /** `#`: an integer gets the prefix of its base, and a float always has a point. */
  readonly isAlternate: boolean;
  readonly padsWithZeros: boolean;
  readonly width: number;
  readonly separator: string | undefined;
  readonly precision: number | undefined;
  readonly type: string | undefined;
}

/** Widths and precisions have at most three digits here, which is more than a file's name can hold. */
const SPEC = /^(?:(.)?([<>=^]))?([-+ ])?(z)?(#)?(0)?0*(\d{1,3})?([,_])?(?:\.0*(\d{1,3}))?([bcdeEfFgGnosxX%])?$/su;
const BASES: Readonly<Record<string, number>> = { b: 2, o: 8, x: 16, X: 16 };

/** Gives `undefined` for text that is not a specification. */
export function parseFormatSpec(text: string): FormatSpec | undefined {
  const match = SPEC.exec(text);
  if (!match) return undefined;
  const [, fill, align, sign, z, alternate, zero, width, separator, precision, type] = match;
  return {
    fill,
    align,
    sign,
    dropsNegativeZero: z !== undefined,
    isAlternate: alternate !== undefined,
    padsWithZeros: zero !== undefined,
    width: Number(width ?? 0),
    separator,
    precision: precision === undefined ? undefined : Number(precision),
    type,
  };
}

/** `prefix` is a number's sign and base, which the alignment `=` keeps in front of the padding. */
function pad(prefix: string, body: string, spec: FormatSpec, align: string): string {
  const fill = spec.fill ?? (spec.padsWithZeros ? "0" : " ");
  const room = Math.max(0, spec.width - [...prefix, ...body].length);
  if (align === "=") return prefix + fill.repeat(room) + body;
  const before = align === "<" ? 0 : align === "^" ? Math.floor(room / 2) : room;
  return fill.repeat(before) + prefix + body + fill.repeat(room - before);
}

/** Puts a number together from its leading digits, which may be grouped, and the rest, such as a fraction. */
function layOut(isNegative: boolean, base: string, digits: string, rest: string, spec: FormatSpec): string {
  const prefix = (isNegative ? "-" : spec.sign === "-" ? "" : (spec.sign ?? "")) + base;
  const align = spec.align ?? (spec.padsWithZeros ? "=" : ">");
  const { separator, type = "" } = spec;
  if (separator === undefined || digits === "") return pad(prefix, digits + rest, spec, align);
  const boundary = type in BASES ? /\B(?=(?:\w{4})+$)/g : /\B(?=(?:\w{3})+$)/g;
  // Zeros that pad a number are digits of it, and are grouped with the others.
  const padsDigits = align === "=" && (spec.fill ?? (spec.padsWithZeros ? "0" : " ")) === "0";
  const least = padsDigits ? spec.width - prefix.length - rest.length : 0;
  let padded = digits;
  while (padded.replace(boundary, separator).length < least) padded = `0${padded}`;
  return pad(prefix, padded.replace(boundary, separator) + rest, spec, align);
}

/** The whole number nearest to `size * 10 ** power`, worked out exactly. A tie goes to the even one, unlike `toFixed`. */
function roundScaled(size: number, power: number): bigint {
  let [whole, denominator] = [size, 1n];
  for (; !Number.isInteger(whole); whole *= 2) denominator *= 2n;
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(power, 0));
  denominator *= 10n ** BigInt(Math.max(-power, 0));
  const [quotient, twiceRest] = [numerator / denominator, 2n * (numerator % denominator)];
  const roundsUp = twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n);
  return roundsUp ? quotient + 1n : quotient;
}

function fixedPoint(size: number, places: number): string {
  const digits = String(roundScaled(size, places)).padStart(places + 1, "0");
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

function scientific(size: number, places: number): { mantissa: string; exponent: number } {
  let exponent = Number(size.toExponential(100).split("e")[1]);
  if (roundScaled(size, places - exponent) >= 10n ** BigInt(places + 1)) exponent++;
  const digits = String(roundScaled(size, places - exponent)).padStart(places + 1, "0");
  return { mantissa: places === 0 ? digits : `${digits[0]}.${digits.slice(1)}`, exponent };
}

const exponentText = (exponent: number): string =>
  `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;

/** The digits of a finite number that is not negative. */
function floatDigits(size: number, { type, precision, isAlternate }: FormatSpec): string {
  if (type === undefined && precision === undefined) return formatPythonFloat(size);
  if (type !== undefined && "fF%".includes(type)) return fixedPoint(size, precision ?? 6);
  if (type === "e" || type === "E") {
    const { mantissa, exponent } = scientific(size, precision ?? 6);
    return mantissa + exponentText(exponent);
  }
  // The general format chooses between those two. Without a type, it keeps a digit after the point.
  const significant = Math.max(precision ?? 6, 1);
  const { mantissa, exponent } = scientific(size, significant - 1);
  const trim = (text: string): string => (isAlternate || !text.includes(".") ? text : text.replace(/\.?0*$/, ""));
  if (exponent < -4 || exponent >= significant - (type === undefined ? 1 : 0))
    return trim(mantissa) + exponentText(exponent);
  const text = trim(fixedPoint(size, significant - 1 - exponent));
  return type === undefined && !text.includes(".") ? `${text}.0` : text;
}

function formatFloat(value: number, spec: FormatSpec): string | undefined {
  const { type } = spec;
  if (type !== undefined && (!"eEfFgGn%".includes(type) || (type === "n" && spec.separator))) return undefined;
  const size = Math.abs(type === "%" ? value * 100 : value);
  let text = Number.isFinite(size) ? floatDigits(size, spec) : formatPythonFloat(size);
  if (spec.isAlternate) text = text.replace(/^\d+(?=e|$)/, "$&.");
  const isNegative = (value < 0 || Object.is(value, -0)) && !(spec.dropsNegativeZero && Number(text) === 0);
  if (type !== undefined && "EFG".includes(type)) text = text.toUpperCase();
  const digits = /^\d*/.exec(text)![0];
  return layOut(isNegative, "", digits, text.slice(digits.length) + (type === "%" ? "%" : ""), spec);
}

function formatInteger(value: bigint, spec: FormatSpec): string | undefined {
  const { type = "d", separator } = spec;
  if ("eEfFgG%".includes(type)) return formatFloat(Number(value), spec);
  if (type === "s" || spec.precision !== undefined || spec.dropsNegativeZero) return undefined;
  if (separator !== undefined && type !== "d" && !(separator === "_" && type in BASES)) return undefined;
  if (type === "c") {
    const isValid = value >= 0n && value <= 0x10ffffn && spec.sign === undefined && !spec.isAlternate;
    return isValid ? layOut(false, "", "", String.fromCodePoint(Number(value)), spec) : undefined;
  }
  const digits = (value < 0n ? -value : value).toString(BASES[type] ?? 10);
  const base = spec.isAlternate && type in BASES ? `0${type}` : "";
  return layOut(value < 0n, base, type === "X" ? digits.toUpperCase() : digits, "", spec);
}

function formatText(text: string, spec: FormatSpec): string | undefined {
  const isForNumbers = spec.sign || spec.dropsNegativeZero || spec.isAlternate || spec.separator || spec.align === "=";
  if (isForNumbers || (spec.type ?? "s") !== "s") return undefined;
  return pad("", [...text].slice(0, spec.precision).join(""), spec, spec.align ?? "<");
}

/** As Python's `format`, with a `bigint` for its int and a `number` for its float. Gives `undefined` where it raises. */
export function applyFormatSpec(value: string | bigint | number, spec: FormatSpec): string | undefined {
  if (typeof value === "string") return formatText(value, spec);
  return typeof value === "bigint" ? formatInteger(value, spec) : formatFloat(value, spec);
}

/** A value as Python's `str` shows it. A `YamlFloat` is a float, and a plain number an integer. */
export function pythonText(value: unknown): string {
  if (value instanceof YamlFloat) return formatPythonFloat(value.value);
  return value === null ? "None" : value === true ? "True" : value === false ? "False" : `${value}`;
}

/** Like `applyFormatSpec`, for any value that `pythonText` takes. */
export function formatPythonValue(value: unknown, spec: FormatSpec | undefined): string | undefined {
  if (spec === undefined) return pythonText(value);
  if (typeof value === "string") return formatText(value, spec);
  if (value instanceof YamlFloat) return formatFloat(value.value, spec);
  const isInteger = typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
  return isInteger ? formatInteger(BigInt(value), spec) : undefined;
}

const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

/** A string as Python's `repr` shows it, or its `ascii` does. */
export function quotePythonString(text: string, asciiOnly: boolean): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const characters = Array.from(text, (character) => {
    const code = character.codePointAt(0)!;
    if (character === quote) return `\\${quote}`;
    const isShown = character === " " || (!/[\p{C}\p{Z}]/u.test(character) && !(asciiOnly && code > 127));
    const [letter, width] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
    return ESCAPES[character] ?? (isShown ? character : `\\${letter}${code.toString(16).padStart(width, "0")}`);
  });
  return quote + characters.join("") + quote;
}
