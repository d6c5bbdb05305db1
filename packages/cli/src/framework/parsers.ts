import { didYouMean } from "@skybutler/daf-butler/internal";
import { UsageError } from "./errors.ts";

/** Splits values at their commas, except those inside square brackets: `a,b[1,2]` gives `a` and `b[1,2]`. */
export function splitCommas(values: string | readonly string[]): string[] {
  return [values].flat().flatMap((value) => value.match(/(?:\[[^\]]*\]|[^,])+/g) ?? []);
}

/** How `splitKeyValues` reads its input. */
export interface KeyValueSyntax {
  /** What stands between a key and its value; `=` by default. Only its first occurrence counts. */
  readonly separator?: string;
  /** Whether one word may hold several pairs with commas between them; true by default. */
  readonly commas?: boolean;
  /** The key of a value that comes without one. Such values are refused if this is not set. */
  readonly defaultKey?: string;
  /** The values allowed. They match in any case and come back as spelt here. */
  readonly choices?: readonly string[];
  /** Whether the value is written before the key. */
  readonly reverse?: boolean;
}

/** Reads `key=value` words as pairs, in order and with repeats. `new Map(pairs)` keeps the last value of each key. */
export function splitKeyValues(values: string | readonly string[], syntax: KeyValueSyntax = {}): [string, string][] {
  const { separator = "=", commas = true, defaultKey, choices, reverse = false } = syntax;
  const allowed = (value: string): string => (choices ? matchChoice(value, choices) : value);
  return (commas ? splitCommas(values) : [values].flat()).map((word) => {
    const at = word.indexOf(separator);
    if (at < 0) {
      if (defaultKey !== undefined) return [defaultKey, allowed(word)];
      throw new UsageError(
        `"${word}" is not of the form ${reverse ? `VALUE${separator}KEY` : `KEY${separator}VALUE`}.`,
      );
    }
    const [left, right] = [word.slice(0, at), word.slice(at + separator.length)];
    return reverse ? [right, allowed(left)] : [left, allowed(right)];
  });
}

/** For `option.text(...).map(toUpper)`. */
export function toUpper(value: string): string {
  return value.toUpperCase();
}

/** The choice that `word` spells, in any case. */
export function matchChoice<const C extends string>(word: string, choices: readonly C[]): C {
  const match = choices.find((choice) => choice.toLowerCase() === word.toLowerCase());
  if (match !== undefined) return match;
  throw new UsageError(`"${word}" is not one of ${choices.join(", ")}.${didYouMean(word, choices)}`);
}

/** Inclusive limits on a number. */
export interface Bounds {
  readonly min?: number;
  readonly max?: number;
}

export function parseNumber(word: string, { min = -Infinity, max = Infinity }: Bounds = {}): number {
  const value = word.trim() === "" ? Number.NaN : Number(word.replaceAll("_", ""));
  if (Number.isNaN(value)) throw new UsageError(`"${word}" is not a number.`);
  if (value < min) throw new UsageError(`${word} is less than ${min}.`);
  if (value > max) throw new UsageError(`${word} is more than ${max}.`);
  return value;
}

export function parseInteger(word: string, bounds?: Bounds): number {
  if (!/^\s*[-+]?\d+(_\d+)*\s*$/.test(word)) throw new UsageError(`"${word}" is not a whole number.`);
  return parseNumber(word, bounds);
}

export function parseBoolean(word: string): boolean {
  if (/^(true|t|yes|y|on|1)$/i.test(word)) return true;
  if (/^(false|f|no|n|off|0)$/i.test(word)) return false;
  throw new UsageError(`"${word}" is neither true nor false.`);
}
