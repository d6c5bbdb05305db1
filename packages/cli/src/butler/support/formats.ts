import { formatCsv, formatEcsv, stringifyJson, Table } from "@skybutler/daf-butler";
import type { CommandContext } from "../../framework/index.ts";
import type { Format, ResultTable } from "./results.ts";

/** One table with every column of several. A row has no value in the columns that its own table lacks. */
function merge(tables: readonly ResultTable[]): Table {
  const types = new Map(
    tables.flatMap(({ columns }) => columns.map(({ name, type = "string" }) => [name, type] as const)),
  );
  const merged = [...types].map(([name, type]) => {
    const values = tables.flatMap(({ columns, rows }) => {
      const at = columns.findIndex((column) => column.name === name);
      // CSV has no lists, so they are spelt as a command line takes them.
      return rows.map((row) => (columns[at]?.list ? String(row[at]) : (row[at] ?? null)));
    });
    return { name, type, values };
  });
  return new Table(merged);
}

/** Prints results for another program, as one document however many tables there are. */
export function printAs(
  { terminal, print }: CommandContext,
  format: Exclude<Format, "table">,
  tables: readonly ResultTable[],
): void {
  if (format === "json") {
    const lines = tables.flatMap(({ columns, rows }) =>
      rows.map((row) => stringifyJson(Object.fromEntries(columns.map(({ name }, at) => [name, row[at] ?? null])))),
    );
    print(lines.length ? `[\n  ${lines.join(",\n  ")}\n]` : "[]");
  } else if (tables.some(({ columns }) => columns.length)) {
    terminal.out(format === "csv" ? formatCsv(merge(tables)) : formatEcsv(merge(tables), { guardFormulas: true }));
  }
}
