import { formatTable, type Table } from "@skybutler/daf-butler";

/** A report's table as text. Columns are right-aligned unless listed in `left`, and a missing value prints as `--`. */
export function tableText({ columns, length }: Table, left: readonly string[] = []): string {
  const names = columns.map(({ name }) => name);
  const rows = Array.from({ length }, (_, row) => columns.map(({ values }) => String(values[row] ?? "--")));
  return formatTable(names, rows, { align: names.map((name) => (left.includes(name) ? "left" : "right")) });
}
