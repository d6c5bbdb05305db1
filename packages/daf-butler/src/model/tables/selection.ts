// The read parameters `columns` and `filters`.

import { whereGlobMatcher } from "../../support/globs.ts";
import { isPlainObject } from "../../support/objects.ts";
import { didYouMean } from "../../support/suggest.ts";
import { narrowInteger } from "../dimensions/values.ts";
import { cellFromText, datetimeToNanoseconds } from "./cells.ts";
import type { Column } from "./column.ts";
import { TableError } from "./errors.ts";
import { type LevelSelection, levelsOfName, selectByLevels } from "./levels.ts";
import type { Table } from "./table.ts";

export type TableCondition = readonly [
  column: string,
  operator: "=" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" | "not in",
  value: unknown,
];

export interface TableSelection {
  /**
   * Names or patterns with `*` and `?`. For columns of several levels, also lists such as `["g", "flux"]`, or the values
   * that are wanted at some levels, such as `{ band: ["g", "r"] }`. The columns of a pandas index always come along.
   */
  readonly columns?: string | readonly (string | readonly string[])[] | LevelSelection;
  /** Conditions that must all hold, or several such lists of which one must. */
  readonly filters?: readonly TableCondition[] | readonly (readonly TableCondition[])[];
}

/** The names that `columns` asks for, in its order. */
export function selectedNames(
  names: readonly string[],
  { index, columnLevels }: Pick<Table, "index" | "columnLevels">,
  { columns }: TableSelection,
): string[] {
  if (isPlainObject(columns) && Object.keys(columns).length === 0) return [...names];
  if (isPlainObject(columns))
    return [...new Set([...selectByLevels(names, columnLevels, columns as LevelSelection), ...index])];
  const patterns = typeof columns === "string" ? [columns] : (columns ?? []);
  if (!Array.isArray(patterns) || patterns.some((pattern) => typeof pattern !== "string" && !Array.isArray(pattern))) {
    throw new TableError('The parameter "columns" takes a name, a list of names, or a mapping of levels to values.');
  }
  if (patterns.length === 0) return [...names];
  const chosen = patterns.flatMap((pattern: string | readonly string[]) => {
    if (typeof pattern !== "string") {
      const key = JSON.stringify(pattern.map(String));
      const name = names.find((candidate) => JSON.stringify(levelsOfName(candidate)) === key);
      if (name === undefined) throw new TableError(`The table has no column with the levels ${key}.`);
      return [name];
    }
    const found = names.includes(pattern)
      ? [pattern]
      : names.filter((name) => !name.startsWith("__")).filter(whereGlobMatcher(pattern));
    if (found.length === 0) throw new TableError(`The table has no column "${pattern}".${didYouMean(pattern, names)}`);
    return found;
  });
  return [...new Set([...chosen, ...index])];
}

export function alternativesOf({ filters = [] }: TableSelection): readonly (readonly TableCondition[])[] {
  const isCondition = (item: unknown): boolean =>
    Array.isArray(item) && item.length === 3 && typeof item[0] === "string";
  const alternatives: readonly unknown[] = Array.isArray(filters) && !filters.every(isCondition) ? filters : [filters];
  if (alternatives.every((all) => Array.isArray(all) && all.every(isCondition)))
    return alternatives as TableCondition[][];
  throw new TableError(
    'The parameter "filters" takes conditions such as [["flux", ">", 5], ["band", "in", ["g", "r"]]].',
  );
}

const equals = (cell: number, other: number): boolean => cell <= other && cell >= other;
const kindOf = (value: unknown): string => (typeof value === "bigint" ? "number" : typeof value);

/** Equal integers get the same key, whether they are numbers or `bigint`. */
function keyOf(value: unknown): unknown {
  if (typeof value === "bigint") return narrowInteger(value);
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

/** Numbers and strings are looked up among their own kind, so that a long list of ids costs no more than a short one. */
function listTest(list: Iterable<number>): (cell: number) => boolean {
  const items = [...list].filter((item) => !Number.isNaN(item));
  const keys = new Set(items.map(keyOf));
  const kind = ["number", "string"].find((name) => items.every((item) => kindOf(item) === name));
  return (cell) => (kindOf(cell) === kind ? keys.has(keyOf(cell)) : items.some((item) => equals(cell, item)));
}

function testOf([, operator, value]: TableCondition): (cell: number) => boolean {
  const bound = value as number;
  const isList = Array.isArray(value) || value instanceof Set;
  const isListed = listTest(isList ? value : []);
  const tests: Record<TableCondition[1], (cell: number) => boolean> = {
    "=": (cell) => equals(cell, bound),
    "==": (cell) => equals(cell, bound),
    "!=": (cell) => !equals(cell, bound),
    "<": (cell) => cell < bound,
    "<=": (cell) => cell <= bound,
    ">": (cell) => cell > bound,
    ">=": (cell) => cell >= bound,
    in: isListed,
    "not in": (cell) => !isListed(cell),
  };
  if (!Object.hasOwn(tests, operator))
    throw new TableError(`A filter's operator is one of ${Object.keys(tests).join(", ")}; not "${operator}".`);
  if (operator.endsWith("in") && !isList) throw new TableError(`"${operator}" needs a list.`);
  return tests[operator];
}

/** A time may be a `Date`, its milliseconds, `bigint` nanoseconds or ISO text, which do not compare with one another. */
function asInstant(value: unknown, name: string): unknown {
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, (item) => asInstant(item, name));
  if (typeof value === "number") return BigInt(Math.round(value)) * 1_000_000n;
  const instant = typeof value === "string" ? cellFromText(value, { name, type: "datetime" }) : value;
  if (typeof instant === "bigint" || instant instanceof Date) return datetimeToNanoseconds(instant);
  throw new TableError(`Column "${name}" holds times, and cannot be compared with ${value}. Give a Date.`);
}

function rowTest(column: Column, [name, operator, value]: TableCondition): (row: number) => boolean {
  const { values } = column;
  const isTime = column.type === "datetime" && !column.shape;
  const test = testOf([name, operator, isTime ? asInstant(value, name) : value]);
  return (row) => {
    const cell = values[row];
    return cell !== null && cell !== undefined && test((isTime ? datetimeToNanoseconds(cell) : cell) as number);
  };
}

/** A missing cell meets no condition. */
export function applySelection(table: Table, selection: TableSelection): Table {
  const names = selectedNames(table.columnNames, table, selection);
  const narrowed = selection.columns === undefined ? table : table.select(names);
  if (!selection.filters?.length) return narrowed;
  const alternatives = alternativesOf(selection).map((conditions) =>
    conditions.map((condition) => rowTest(table.column(condition[0]), condition)),
  );
  return narrowed.take(
    [...Array(table.length).keys()].filter((row) => alternatives.some((tests) => tests.every((test) => test(row)))),
  );
}
