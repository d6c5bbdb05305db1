import type { Cell, ColumnType, DimensionGroup, TextTableLayout } from "@skybutler/daf-butler";
import { writeTable } from "@skybutler/daf-butler/internal";
import type { CommandContext } from "../../framework/index.ts";

export type Format = "table" | "json" | "csv" | "ecsv";

export interface ResultColumn {
  readonly name: string;
  /** `string` by default. */
  readonly type?: ColumnType;
  /** Whether its cells are lists of names. */
  readonly list?: boolean;
}

export interface ResultTable extends TextTableLayout {
  readonly columns: readonly ResultColumn[];
  readonly rows: readonly (readonly Cell[])[];
}

export function textColumns(...names: string[]): ResultColumn[] {
  return names.map((name) => ({ name }));
}

export function dimensionColumns({ keys, universe }: DimensionGroup): ResultColumn[] {
  return keys.map((name) => ({ name, type: universe.element(name).primaryKey?.type === "int" ? "int64" : "string" }));
}

/** Sorts in place by the columns at some positions. */
export function sortRows<Row extends readonly Cell[]>(rows: Row[], positions: readonly number[]): Row[] {
  const varying = positions.filter((at) => rows.some((row) => row[at] !== rows[0]![at]));
  return rows.sort((a, b) => {
    for (const at of varying) if (a[at] !== b[at]) return a[at]! < b[at]! ? -1 : 1;
    return 0;
  });
}

/**
 * The positions in a data ID to sort by. Spatial and temporal dimensions come first, so that rows follow the
 * observations.
 */
export function naturalOrder(dimensions: DimensionGroup): number[] {
  const elements = dimensions.keys.map((name) => dimensions.universe.element(name));
  const leading = elements.flatMap(({ spatial, temporal, required }) => (spatial || temporal ? required : []));
  return [...new Set([...leading, ...dimensions.keys])].map((name) => dimensions.indexOf(name));
}

export function printTable({ terminal }: CommandContext, table: ResultTable): void {
  const names = table.columns.map(({ name }) => name);
  writeTable(terminal.out, names, table.rows, table);
}

/** Prints tables with a blank line around each. */
export function printTables(context: CommandContext, tables: readonly ResultTable[]): void {
  for (const table of tables) {
    context.print();
    printTable(context, table);
  }
  context.print();
}

/**
 * Prints a query's results, or why there are none. With JSON, CSV or ECSV, the reasons go to the log instead of
 * standard output.
 */
export async function printResults(
  context: CommandContext,
  format: Format,
  table: ResultTable,
  explain: () => Promise<readonly string[]>,
): Promise<void> {
  const reasons = table.rows.length ? [] : await explain();
  if (format !== "table") {
    for (const reason of reasons) context.log.warning(reason);
    (await import("./formats.ts")).printAs(context, format, [table]);
  } else if (table.rows.length) printTable(context, table);
  else context.print(["No results.", ...reasons].join("\n"));
}
