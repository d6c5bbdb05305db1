// The read parameters `columns` and `filters`.

import { whereGlobMatcher } from "../../support/globs.ts";
import { didYouMean } from "../../support/suggest.ts";
import { TableError } from "./errors.ts";
import type { Table } from "./table.ts";

export type TableCondition = readonly [
  column: string,
  operator: "=" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" | "not in",
  value: unknown,
];

export interface TableSelection {
  /** Names or patterns with `*` and `?`. The columns of a pandas index always come along. */
  readonly columns?: string | readonly string[];
  /** Conditions that must all hold, or several such lists of which one must. */
  readonly filters?: readonly TableCondition[] | readonly (readonly TableCondition[])[];
}

/** The names that `columns` asks for, in its order. */
export function selectedNames(
  names: readonly string[],
  index: readonly string[],
  { columns }: TableSelection,
): string[] {
  const patterns = typeof columns === "string" ? [columns] : (columns ?? []);
  if (!Array.isArray(patterns) || patterns.some((pattern) => typeof pattern !== "string")) {
    throw new TableError('The parameter "columns" takes a name or a list of names.');
  }
  if (patterns.length === 0) return [...names];
  const chosen = patterns.flatMap((pattern) => {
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

function testOf([, operator, value]: TableCondition): (cell: number) => boolean {
  const bound = value as number;
  const equals = (cell: number, other: number): boolean => cell <= other && cell >= other;
  const isListed = (cell: number): boolean => [...(value as Iterable<number>)].some((item) => equals(cell, item));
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
  if (operator.endsWith("in") && !Array.isArray(value) && !(value instanceof Set))
    throw new TableError(`"${operator}" needs a list.`);
  return tests[operator];
}

/** A missing cell meets no condition. */
export function applySelection(table: Table, selection: TableSelection): Table {
  const names = selectedNames(table.columnNames, table.index, selection);
  const narrowed = selection.columns === undefined ? table : table.select(names);
  if (!selection.filters?.length) return narrowed;
  const alternatives = alternativesOf(selection).map((conditions) =>
    conditions.map((condition) => {
      const [{ values }, test] = [table.column(condition[0]), testOf(condition)];
      return (row: number): boolean => values[row] !== null && test(values[row] as number);
    }),
  );
  return narrowed.take(
    [...Array(table.length).keys()].filter((row) => alternatives.some((tests) => tests.every((test) => test(row)))),
  );
}
