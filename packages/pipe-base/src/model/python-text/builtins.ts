import { isPlainObject } from "@skybutler/daf-butler/internal";
import { PythonError } from "../errors/configs.ts";
import { spend, spendOn } from "./limits.ts";
import { applyOperator, contains, isLess, isSubset, isTruthy, itemsOf, keyOf, show, textOf } from "./operators.ts";

/** A function that expressions may call. Nothing else is callable, so no expression reaches JavaScript itself. */
export class Callable {
  constructor(readonly call: (args: unknown[], keywords: ReadonlyMap<string, unknown>) => unknown) {}
}

const MAX_ARGUMENTS = 1000;

type Table = Record<string, (...args: unknown[]) => unknown>;

function pick(table: Table, name: string): Callable | undefined {
  if (!Object.hasOwn(table, name)) return undefined;
  return new Callable((args, keywords) => {
    if (keywords.size > 0) throw new PythonError(`${name}() takes no keyword arguments here`);
    if (args.length > MAX_ARGUMENTS) throw new PythonError(`${name}() takes at most ${MAX_ARGUMENTS} arguments here`);
    return table[name]!(...args);
  });
}

function toFloat(value: unknown): number {
  const [, sign, word] = /^([+-]?)(nan|inf|infinity)$/i.exec(keyOf(value).trim()) ?? [];
  if (word) return /nan/i.test(word) ? Number.NaN : Number(`${sign}Infinity`);
  const number = value === null || value === "" || typeof value === "object" ? Number.NaN : Number(value);
  if (Number.isNaN(number)) throw new PythonError(`${show(value)} is not a number`);
  return number;
}

const toSet = (items: unknown = []): Set<unknown> => new Set(itemsOf(items));
const toList = (items: unknown = []): unknown[] => itemsOf(items);
const sorted = (items: unknown): unknown[] => itemsOf(items).sort((a, b) => +isLess(b, a) - +isLess(a, b));

function extreme(args: unknown[], end: number): unknown {
  const items = sorted(args.length === 1 ? args[0] : args);
  if (items.length === 0) throw new PythonError("an empty collection has no least or greatest item");
  return items.at(end);
}

function joined(parts: string[], separator: string): string {
  spend(parts.reduce((length, part) => length + part.length + separator.length, 0));
  return parts.join(separator);
}

const FUNCTIONS: Table = {
  abs: (value) => (isLess(value, 0) ? applyOperator("-", 0, value) : value),
  all: (items) => itemsOf(items).every(isTruthy),
  any: (items) => itemsOf(items).some(isTruthy),
  bool: isTruthy,
  float: toFloat,
  frozenset: toSet,
  int: (value) => (typeof value === "bigint" ? value : Math.trunc(toFloat(value))),
  len: (items) => itemsOf(items).length,
  list: toList,
  max: (...args) => extreme(args, -1),
  min: (...args) => extreme(args, 0),
  set: toSet,
  sorted,
  str: textOf,
  sum: (items) => itemsOf(items).reduce((total, item) => applyOperator("+", total, item), 0),
  tuple: toList,
  zip: (...args) => {
    const lists = args.map(itemsOf);
    const length = lists.length > 0 ? Math.min(...lists.map((list) => list.length)) : 0;
    return Array.from({ length }, (_, index) => lists.map((list) => list[index]));
  },
};

export function builtinFunction(name: string): Callable | undefined {
  return pick(FUNCTIONS, name);
}

/** A method of a string, set or dict, bound to it. */
export function builtinMethod(self: unknown, name: string): Callable | undefined {
  if (typeof self === "string") {
    spendOn(self);
    const options = (affix: unknown): string[] => [affix].flat().map(keyOf);
    const methods: Table = {
      startswith: (prefix) => options(prefix).some((option) => self.startsWith(option)),
      endswith: (suffix) => options(suffix).some((option) => self.endsWith(option)),
      lower: () => self.toLowerCase(),
      upper: () => self.toUpperCase(),
      replace: (from, to) => joined(self.split(keyOf(from)), keyOf(to)),
      split: (at) => (at == null ? self.split(/\s+/).filter(Boolean) : self.split(keyOf(at))),
      join: (items) => joined(itemsOf(items).map(keyOf), self),
    };
    return pick(methods, name);
  }
  if (self instanceof Set) {
    const methods: Table = {
      issubset: (other) => isSubset(self, other),
      issuperset: (other) => isSubset(other, self),
      isdisjoint: (other) => !itemsOf(other).some((item) => contains(self, item)),
      union: (other) => applyOperator("|", self, toSet(other)),
      intersection: (other) => applyOperator("&", self, toSet(other)),
      difference: (other) => applyOperator("-", self, toSet(other)),
    };
    return pick(methods, name);
  }
  if (!isPlainObject(self)) return undefined;
  const methods: Table = {
    keys: () => toSet(self),
    values: () => Object.values(self),
    items: () => Object.entries(self),
    get: (key, fallback = null) => (contains(self, key) ? self[keyOf(key)] : fallback),
  };
  return pick(methods, name);
}
