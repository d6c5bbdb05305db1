// What keeps a config file or a contract from exhausting the stack, memory or time. docs/limits.md states these.
import { PythonError } from "../errors/configs.ts";

export const MAX_TEXT_LENGTH = 5_000_000;
/** Of brackets, signs and `not`. */
export const MAX_NESTING = 100;
/** Of the whole tree, where each operator of a run such as `a + b + c` is a level. */
export const MAX_HEIGHT = 1000;
/** As in Python. */
export const MAX_DIGITS = 4300;
const MAX_STEPS = 10_000_000;

let stepsLeft = Number.POSITIVE_INFINITY;

/** Runs one evaluation. A step is an operation, or an item or character that is visited or made. */
export function withinSteps<T>(work: () => T): T {
  stepsLeft = MAX_STEPS;
  try {
    return work();
  } finally {
    stepsLeft = Number.POSITIVE_INFINITY;
  }
}

export function spend(steps: number): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) throw new PythonError(`it takes more than the limit of ${MAX_STEPS} steps to work out`);
}

export function tooDeep(limit: number): never {
  throw new PythonError(`it nests deeper than the limit of ${limit} levels`);
}

/** Pays for every copy of what a value holds. Its parts may be shared now, but whoever writes it out visits each. */
export function spendOn<T>(value: T, depth = 0): T {
  if (typeof value === "string") spend(value.length);
  else if (typeof value === "bigint") {
    const digits = Math.floor(value.toString(16).length * 1.2);
    if (digits > MAX_DIGITS) throw new PythonError(`a number is longer than the limit of ${MAX_DIGITS} digits`);
    spend(digits);
  } else if (typeof value === "object" && value !== null) {
    if (depth >= MAX_NESTING) tooDeep(MAX_NESTING);
    const items = Array.isArray(value) || value instanceof Set ? value : Object.entries(value).flat();
    for (const item of items) spendOn(item, depth + 1);
  }
  spend(1);
  return value;
}
