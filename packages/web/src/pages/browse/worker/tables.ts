// The worker keeps the tables that the page is showing, and the page asks only for the rows in view.
import type { DataCoordinate, Table } from "@skybutler/daf-butler";
import type { ColumnHead, Order, TableHead, TableRow } from "../protocol.ts";
import { compareValues, formatCell, isMissing, isNumber, sortKeyOf } from "./cells.ts";

export interface HeldColumn {
  readonly title: string;
  value(row: number): unknown;
  /** Overrides the default formatting of the column's cells. */
  spell?(value: unknown): string;
  /** Set where a number is spelt as text, as a time is. */
  readonly isText?: boolean;
}

export interface HeldTable {
  readonly columns: readonly HeldColumn[];
  readonly length: number;
  readonly datasets?: readonly string[];
  dataIds?(): readonly DataCoordinate[];
}

const WIDTH_SAMPLE = 200;
const WIDEST = 56;

const held = new Map<number, HeldTable & { sorted?: { readonly key: string; readonly rows: Uint32Array } }>();
// The value is random, so that a table of a stopped worker is never mistaken for a table of the next worker.
let handles = Math.floor(Math.random() * 2 ** 40);

export const textOf = ({ value, spell = formatCell }: HeldColumn, row: number): string =>
  value(row) === null || value(row) === undefined ? "" : spell(value(row));

function headOf(column: HeldColumn, length: number): ColumnHead {
  const count = Math.min(length, WIDTH_SAMPLE);
  const rows = Array.from({ length: count }, (_, at) => Math.floor((at * (length - 1)) / Math.max(1, count - 1)));
  const width = Math.min(WIDEST, Math.max(0, ...rows.map((row) => textOf(column, row).length)));
  return { title: column.title, isNumeric: !column.isText && rows.some((row) => isNumber(column.value(row))), width };
}

export function holdTable(table: HeldTable): TableHead {
  held.set(++handles, table);
  return {
    handle: handles,
    length: table.length,
    columns: table.columns.map((column) => headOf(column, table.length)),
  };
}

/** Holds a dataset that is a table. */
export function holdValues({ columns, length }: Table): TableHead {
  const formatters: Partial<Record<string, (value: unknown) => string>> = {
    float32: (value) => formatCell(Number((value as number).toPrecision(7))),
    datetime: (value) => new Date(Number((value as bigint) / 1_000_000n)).toISOString().replace("T", " ").slice(0, -1),
  };
  return holdTable({
    length,
    columns: columns.map(({ name, unit, values, type, shape }) => ({
      title: unit ? `${name} [${unit}]` : name,
      value: (row) => values[row],
      spell: shape ? undefined : formatters[type],
    })),
  });
}

export function heldTable(handle: number): NonNullable<ReturnType<typeof held.get>> {
  const table = held.get(handle);
  if (!table) throw new Error("These results are gone. Search again.");
  return table;
}

export function forgetTable(handle: number): void {
  held.delete(handle);
}

/** The rows in the requested order, if there is one. Missing values come last in both directions. */
function sortedRows(handle: number, order: Order | undefined): Uint32Array | undefined {
  const table = heldTable(handle);
  const column = table.columns.find(({ title }) => title === order?.column);
  if (!order || !column) return undefined;
  const key = JSON.stringify(order);
  if (table.sorted?.key !== key) {
    const keys = Array.from({ length: table.length }, (_, row) => sortKeyOf(column.value(row)));
    // Each distinct value is compared as text only here; the rows are then sorted by number.
    const distinct = [...new Set(keys)].filter((value) => !isMissing(value)).sort(compareValues);
    const places = new Map((order.descending ? distinct.reverse() : distinct).map((value, place) => [value, place]));
    const ranks = keys.map((value) => places.get(value) ?? distinct.length);
    table.sorted = { key, rows: Uint32Array.from(ranks.keys()).sort((a, b) => ranks[a]! - ranks[b]! || a - b) };
  }
  return table.sorted.rows;
}

export function rowAt(handle: number, index: number): TableRow {
  const { columns, datasets } = heldTable(handle);
  return { index, cells: columns.map((column) => textOf(column, index)), dataset: datasets?.[index] };
}

export function rowsOf(handle: number, order: Order | undefined, start: number, count: number): TableRow[] {
  const rows = sortedRows(handle, order);
  const length = Math.max(0, Math.min(count, heldTable(handle).length - start));
  return Array.from({ length }, (_, at) => rowAt(handle, rows?.[start + at] ?? start + at));
}

/** The dataset that is `step` rows after another. */
export function neighbourOf(
  handle: number,
  order: Order | undefined,
  dataset: string,
  step: number,
): string | undefined {
  const { datasets = [] } = heldTable(handle);
  const index = datasets.indexOf(dataset);
  if (index < 0) return undefined;
  const rows = sortedRows(handle, order);
  return datasets[rows ? (rows[rows.indexOf(index) + step] ?? -1) : index + step];
}
