// The note in which pandas describes a DataFrame: its index, its own types, and the labels of its columns.

import { parseJson, stringifyJson } from "../../support/json.ts";
import { isPlainObject } from "../../support/objects.ts";
import { narrowInteger } from "../dimensions/values.ts";
import type { Column } from "../tables/column.ts";
import { integerCells } from "../tables/packed.ts";
import type { Table } from "../tables/table.ts";

type Integer = number | bigint;

/** An index that pandas stores as a rule instead of as cells. */
export interface RangeIndex {
  readonly kind: "range";
  readonly name: unknown;
  readonly start: Integer;
  readonly stop: Integer;
  readonly step: Integer;
}

type Entry = Readonly<Record<string, unknown>>;

interface PandasNotes {
  readonly index_columns?: readonly (string | RangeIndex)[];
  readonly column_indexes?: readonly Entry[];
  readonly columns?: readonly Entry[];
}

export interface PandasLayout {
  readonly index: readonly string[];
  /** By the name of the column that each becomes. */
  readonly ranges: ReadonlyMap<string, RangeIndex>;
  readonly columns: ReadonlyMap<string, Entry>;
  readonly levels: readonly (string | null)[];
}

function lengthOf({ start, stop, step }: RangeIndex): number {
  const [span, stride] = [BigInt(stop) - BigInt(start), BigInt(step)];
  return Math.max(0, Number((span + stride - (stride > 0n ? 1n : -1n)) / stride));
}

const valueAt = ({ start, step }: Pick<RangeIndex, "start" | "step">, row: number): Integer =>
  narrowInteger(BigInt(start) + BigInt(row) * BigInt(step));

export function readPandasNotes(text: string, stored: readonly string[], rows: number): PandasLayout {
  const { index_columns: indexes = [], column_indexes: levels = [], columns = [] } = parseJson(text) as PandasNotes;
  const taken = new Set(stored);
  const ranges = new Map<string, RangeIndex>();
  const index = indexes.flatMap((one, level) => {
    if (typeof one === "string") return taken.has(one) ? [one] : [];
    const { name, start, step } = one;
    // pandas too passes over a range of another length, which is left behind when Arrow drops rows.
    if (lengthOf(one) !== rows) return [];
    const isRowNumbers = indexes.length === 1 && name === null && start === 0 && step === 1;
    if (isRowNumbers && (stored.length > 0 || rows === 0)) return [];
    // An index may have the name of a column, as when it was made from one that was kept.
    let column = name === null ? `__index_level_${level}__` : String(name);
    for (let next = level; taken.has(column); next++) column = `__index_level_${next}__`;
    taken.add(column);
    ranges.set(column, one);
    return [column];
  });
  return {
    index,
    ranges,
    columns: new Map(columns.filter(isPlainObject).map((entry) => [String(entry.field_name ?? entry.name), entry])),
    levels: levels.length > 1 ? levels.map(({ name }) => (name ?? null) as string | null) : [],
  };
}

/** Some rows of a range, as a column. */
export function rangeColumn(name: string, range: RangeIndex, from: number, length: number): Column {
  const data = new BigInt64Array(length);
  const step = BigInt(range.step);
  for (let row = 0, value = BigInt(valueAt(range, from)); row < length; row++, value += step) data[row] = value;
  const values = integerCells(data);
  const pandas = { name: range.name, field_name: name, pandas_type: "int64", numpy_type: "int64", metadata: null };
  return { name, type: "int64", values, origin: { pandas, range } };
}

/** The range that stands for an index column, if it was read as one and still counts in the same steps. */
export function asRange(table: Table<object>, column: Column): RangeIndex | undefined {
  const range = column.origin?.range as RangeIndex | undefined;
  // A file without any column cannot say how many rows it has.
  if (!range || !table.index.includes(column.name) || table.columns.every(({ origin }) => origin?.range))
    return undefined;
  const { values } = column;
  const start = (values.length > 0 ? values[0] : range.start) as Integer | null;
  if (start === null || column.type !== "int64") return undefined;
  const moved = { start, step: range.step };
  for (let row = 0; row < values.length; row++) if (values[row] !== valueAt(moved, row)) return undefined;
  const isWhole = start === range.start && lengthOf(range) === values.length;
  const name = entryAsRead(column) ? range.name : column.name;
  return { ...range, name, start, stop: isWhole ? range.stop : valueAt(moved, values.length) };
}

/** A column's entry, unless it has been renamed since. */
function entryAsRead({ name, origin }: Column): Entry | undefined {
  return (origin?.pandas?.field_name ?? origin?.pandas?.name) === name ? origin?.pandas : undefined;
}

const TEXT = { pandas_type: "unicode", numpy_type: "object", metadata: null };

/**
 * @param stored The columns that are written, each with whether it is stored in the form that it was read in.
 * @param original The note of the file that the table was read from.
 */
export function writePandasNotes(
  table: Table<object>,
  stored: readonly { readonly column: Column; readonly isAsRead: boolean }[],
  original: string | undefined,
): string {
  const before = parseJson(original ?? "{}") as PandasNotes;
  const { index, columnLevels, length } = table;
  const columns = stored.map(({ column, isAsRead }) => {
    const { name, origin } = column;
    const isGenerated = /^__index_level_\d+__$/.test(name);
    const entry = entryAsRead(column);
    const label = isGenerated && !index.includes(name) ? name : entry ? entry.name : isGenerated ? null : name;
    // With these types, Arrow goes by the stored column alone.
    const types = isAsRead && origin?.pandas ? origin.pandas : { ...TEXT, pandas_type: "object" };
    return { ...types, name: label, field_name: name };
  });
  // Labels that were numbers or dates are converted back by their type, which a new column's name would not survive.
  const hasSameLabels = stored.every(({ column }) => index.includes(column.name) || entryAsRead(column));
  const oldLevels = before.column_indexes ?? [];
  const names = columnLevels.length > 0 ? columnLevels : [oldLevels.length === 1 ? oldLevels[0]!.name : null];
  const keepsLevels = hasSameLabels && original !== undefined && Math.max(1, oldLevels.length) === names.length;
  const rowNumbers: RangeIndex = { kind: "range", name: null, start: 0, stop: length, step: 1 };
  const notes = stringifyJson({
    ...before,
    index_columns:
      index.length === 0 && before.index_columns?.length
        ? [rowNumbers]
        : index.map((name) => asRange(table, table.columns.find((column) => column.name === name)!) ?? name),
    column_indexes: keepsLevels
      ? oldLevels.map((level, at) => ({ ...level, name: names[at] }))
      : names.map((name) => ({ name, field_name: name, ...TEXT })),
    columns,
  });
  return notes === stringifyJson(before) ? original! : notes;
}
