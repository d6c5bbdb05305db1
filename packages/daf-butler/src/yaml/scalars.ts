// What a scalar without quotes means to PyYAML. It is YAML 1.1, except that `y` and `n` are strings and an exponent
// needs both a point and a sign.

export type ScalarType = "str" | "null" | "bool" | "int" | "float" | "timestamp" | "merge";

/** As in Python. */
const MAX_DIGITS = 4300;
const NULL = /^(?:~|null|Null|NULL|)$/;
const BOOL = /^(?:[Yy]es|YES|[Nn]o|NO|[Tt]rue|TRUE|[Ff]alse|FALSE|[Oo]n|ON|[Oo]ff|OFF)$/;
const INT = /^[-+]?(?:0[0-7_]*|[1-9][\d_]*(?::[0-5]?\d)*|0b[01_]+|0x[\da-fA-F_]+)$/;
const DECIMAL = /^(?:[-+]?\d[\d_]*\.[\d_]*|\.\d[\d_]*)(?:[eE][-+]\d+)?$/;
const OTHER_FLOAT = /^(?:[-+]?\d[\d_]*(?::[0-5]?\d)+\.[\d_]*|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const DATE_TIME =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[Tt]|[ \t]+)(\d\d?):(\d\d):(\d\d)(?:\.(\d*))?(?:[ \t]*(?:Z|([-+])(\d\d?)(?::(\d\d))?))?$/;

export function plainScalarType(text: string): ScalarType {
  const first = text.charCodeAt(0);
  // From "+" to "9": signs, the point and digits.
  if (first >= 43 && first <= 57) {
    if (INT.test(text)) return "int";
    if (DECIMAL.test(text) || OTHER_FLOAT.test(text)) return "float";
    return DATE.test(text) || DATE_TIME.test(text) ? "timestamp" : "str";
  }
  if (text.length > 5) return "str";
  if (NULL.test(text)) return "null";
  if (BOOL.test(text)) return "bool";
  return text === "<<" ? "merge" : "str";
}

export function readBool(text: string): boolean {
  if (!BOOL.test(text.toLowerCase())) throw new Error(`"${text}" is not true or false`);
  return /^(?:yes|true|on)$/i.test(text);
}

/** What may follow the sign, once underscores are gone. Under an explicit tag, that is more than a plain scalar may hold. */
const TAGGED_INT = /^(?:0b[01]+|0x[\da-fA-F]+|0[oO][0-7]+|0[0-7]*|[1-9]\d*(?::\d+)*)$/;
const TAGGED_DECIMAL = /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/;

export function readInt(text: string): number | bigint {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  if (text.length > MAX_DIGITS) throw new Error(`This integer is longer than the limit of ${MAX_DIGITS} digits`);
  const signed = text.replaceAll("_", "");
  const digits = signed.replace(/^[-+]/, "");
  if (!TAGGED_INT.test(digits)) throw new Error(`"${text}" is not an integer`);
  const parts = digits.replace(/^0(?=\d)/, "0o").split(":");
  const size = parts.reduce((sum, part) => sum * 60n + BigInt(part), 0n);
  const value = signed.startsWith("-") ? -size : size;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Under `!!float`, PyYAML takes whatever Python's `float` does, such as `nan`, `-Infinity` and `1e5`. */
export function readFloat(text: string): number {
  const signed = text.replaceAll("_", "").trim().toLowerCase();
  const digits = signed.replace(/^[-+]/, "");
  if (digits === ".nan" || digits === "nan") return Number.NaN;
  const isInfinite = digits === ".inf" || digits === "inf" || digits === "infinity";
  const parts = digits.split(":");
  if (!isInfinite && !parts.every((part) => TAGGED_DECIMAL.test(part))) throw new Error(`"${text}" is not a number`);
  const size = isInfinite ? Infinity : parts.reduce((sum, part) => sum * 60 + Number(part), 0);
  return signed.startsWith("-") ? -size : size;
}

/** A timestamp without a zone is taken as UTC. */
export function readTimestamp(text: string): Date {
  const match = /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(text) ?? DATE_TIME.exec(text) ?? [];
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = "", sign, zoneHour = 0, zoneMinute = 0] =
    match;
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1 || Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) {
    throw new Error(`"${text}" is not a date. Put it in quotes if it is text`);
  }
  const zone = (sign === "-" ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
  date.setUTCHours(Number(hour), Number(minute) - zone, Number(second), Number(fraction.padEnd(3, "0").slice(0, 3)));
  return date;
}

/** A number as Python's `repr` shows a float: `30.0`, `1e-05`, `1e+16`, `nan`, `inf`. */
export function formatPythonFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  if (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e16) return value.toExponential().replace(/([-+])(\d)$/, "$10$2");
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

export function writeFloat(value: number): string {
  const text = formatPythonFloat(value);
  return Number.isFinite(value) ? text.replace(/^(-?\d)e/, "$1.0e") : text.replace(/nan|inf/, ".$&");
}
