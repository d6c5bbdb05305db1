import { isPlainObject } from "@skybutler/daf-butler/internal";
import { excerpt, PythonError } from "../errors/configs.ts";
import { MAX_DIGITS, spend, spendOn } from "./limits.ts";
import { writeLiteral } from "./literals.ts";

type Numeric = number | bigint | boolean;

function isNumeric(value: unknown): value is Numeric {
  return typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
}

/** A value for an error message. */
export function show(value: unknown): string {
  try {
    return excerpt(writeLiteral(value));
  } catch {
    return "this object";
  }
}

/** A value as Python's `str` gives it. */
export function textOf(value: unknown): string {
  return typeof value === "string" ? value : writeLiteral(spendOn(value));
}

/** A value as the key of a dict, which here is always text. */
export function keyOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(keyOf).join();
  return typeof value === "object" && value !== null ? textOf(value) : String(value);
}

/** What a `for` loop over the value would visit. */
export function itemsOf(value: unknown): unknown[] {
  const isSequence = typeof value === "string" || Array.isArray(value) || value instanceof Set;
  if (!isSequence && !isPlainObject(value)) throw new PythonError(`${show(value)} is not a collection`);
  const items = isSequence ? [...value] : Object.keys(value);
  spend(items.length);
  return items;
}

export function isTruthy(value: unknown): boolean {
  if (Array.isArray(value) || value instanceof Set || isPlainObject(value)) return itemsOf(value).length > 0;
  return Boolean(value) || Number.isNaN(value);
}

export function contains(collection: unknown, item: unknown): boolean {
  if (typeof collection === "string" && typeof item === "string") return spendOn(collection).includes(item);
  if (isPlainObject(collection)) return Object.hasOwn(collection, keyOf(item));
  if (collection instanceof Set && typeof item === "string") return collection.has(item);
  return itemsOf(collection).some((member) => areEqual(member, item));
}

export function isSubset(part: unknown, whole: unknown): boolean {
  const members = new Set(itemsOf(whole));
  return itemsOf(part).every((item) => contains(members, item));
}

export function areEqual(left: unknown, right: unknown): boolean {
  spend(typeof left === "string" ? 1 + (left.length >> 6) : 1);
  if (isNumeric(left) && isNumeric(right)) return left <= right && left >= right;
  if (left instanceof Set && right instanceof Set) return isSubset(left, right) && isSubset(right, left);
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => areEqual(item, right[index]));
  }
  if (isPlainObject(left) && isPlainObject(right)) {
    const keys = Object.keys(left);
    return areEqual(new Set(keys), new Set(Object.keys(right))) && keys.every((key) => areEqual(left[key], right[key]));
  }
  return (left ?? null) === (right ?? null);
}

export function isLess(left: unknown, right: unknown): boolean {
  spend(typeof left === "string" ? 1 + (left.length >> 6) : 1);
  if (isNumeric(left) && isNumeric(right)) return left < right;
  if (typeof left === "string" && typeof right === "string") return left < right;
  if (left instanceof Set && right instanceof Set) return isSubset(left, right) && !isSubset(right, left);
  if (Array.isArray(left) && Array.isArray(right)) {
    const first = left.findIndex((item, index) => index < right.length && !areEqual(item, right[index]));
    return first < 0 ? left.length < right.length : isLess(left[first], right[first]);
  }
  throw new PythonError(`${show(left)} and ${show(right)} have no order`);
}

function onIntegers(operator: string, left: bigint, right: bigint): bigint | undefined {
  const remainder = (): bigint => ((left % right) + right) % right;
  if (operator === "+") return left + right;
  if (operator === "-") return left - right;
  if (operator === "*") return left * right;
  if (operator === "%") return remainder();
  if (operator === "//") return (left - remainder()) / right;
  if (operator === "|") return left | right;
  if (operator === "&") return left & right;
  if (operator === "^") return left ^ right;
  if (operator !== "**" || right < 0n || right > 1024n) return undefined;
  const digits = (String(left).length - 1) * Number(right);
  if (digits > MAX_DIGITS) throw new PythonError(`a number is longer than the limit of ${MAX_DIGITS} digits`);
  return left ** right;
}

function onNumbers(operator: string, left: Numeric, right: Numeric): number | bigint | undefined {
  const [a, b] = [Number(left), Number(right)];
  if (b === 0 && ["/", "//", "%"].includes(operator)) throw new PythonError("division by zero");
  const integers = [left, right].every((value) => typeof value !== "number" || Number.isSafeInteger(value));
  const exact = integers ? onIntegers(operator, BigInt(left), BigInt(right)) : undefined;
  if (exact !== undefined) return Number.isSafeInteger(Number(exact)) ? Number(exact) : exact;
  const floor = Math.floor(a / b);
  return { "+": a + b, "-": a - b, "*": a * b, "/": a / b, "//": floor, "%": a - floor * b, "**": a ** b }[operator];
}

function onSets(operator: string, left: Set<unknown>, right: Set<unknown>): Set<unknown> | undefined {
  const only = (from: Set<unknown>, other: Set<unknown>): unknown[] => [...from].filter((x) => !contains(other, x));
  if (operator === "|") return new Set([...left, ...only(right, left)]);
  if (operator === "&") return new Set([...left].filter((item) => contains(right, item)));
  if (operator === "-") return new Set(only(left, right));
  return operator === "^" ? new Set([...only(left, right), ...only(right, left)]) : undefined;
}

/** Applies any binary operator but `and` and `or`, with Python's meaning. */
export function applyOperator(operator: string, left: unknown, right: unknown): unknown {
  if (operator === "==") return areEqual(left, right);
  if (operator === "!=") return !areEqual(left, right);
  if (operator === "is") return (left ?? null) === (right ?? null);
  if (operator === "in") return contains(right, left);
  if (operator[0] === "<" || operator[0] === ">") {
    const strict = operator[0] === "<" ? isLess(left, right) : isLess(right, left);
    return strict || (operator.endsWith("=") && areEqual(left, right));
  }
  let result: unknown;
  if (isNumeric(left) && isNumeric(right)) result = onNumbers(operator, left, right);
  else if (left instanceof Set && right instanceof Set) result = onSets(operator, left, right);
  else if (operator === "+" && typeof left === "string" && typeof right === "string") result = left + right;
  else if (operator === "+" && Array.isArray(left) && Array.isArray(right)) result = [...left, ...right];
  if (result === undefined) throw new PythonError(`${show(left)} ${operator} ${show(right)} has no meaning`);
  return spendOn(result);
}
