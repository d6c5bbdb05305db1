import { checkOptions } from "../../support/options.ts";
import { textOf } from "../../support/text.ts";
import { formatAstropyHeader, parseAstropyHeader } from "./astropy-header.ts";
import { cellToText } from "./cells.ts";
import { guardFormula, readColumn } from "./csv.ts";
import { joinDelimited, splitDelimited } from "./delimited.ts";
import { TableError } from "./errors.ts";
import { Table } from "./table.ts";

/**
 * Reads astropy's ECSV: delimited text under a YAML header of types, units and metadata. An empty cell is `null`.
 * @throws TableError with the file and line.
 */
export function parseEcsv(input: string | Uint8Array, options: { readonly file?: string } = {}): Table {
  checkOptions("parseEcsv", options, { file: true });
  const { file = "ECSV" } = options;
  const text = textOf(input, file);
  if (!/^\s*#\s*%ECSV /.test(text)) throw new TableError(`${file} is not ECSV: its first line must be "# %ECSV 1.0".`);
  const comments = text.slice(0, /^ *[^#\s]/m.exec(text)?.index).split(/\r\n?|\n/);
  const yaml = comments.map((line) => (/^#(?:#|\s*%ECSV)/.test(line) ? "" : line.replace(/^# ?/, ""))).join("\n");
  const { columns, meta, delimiter } = parseAstropyHeader(yaml, file);
  const [names, ...rows] = splitDelimited(text, delimiter, file);
  const [found, declared] = [names?.fields ?? [], columns.map((column) => column.name)].map((list) => list.join(", "));
  if (found !== declared)
    throw new TableError(`${file} declares the columns ${declared}, but its data has ${found || "none"}.`);
  return new Table(
    columns.map((schema, position) => readColumn(schema, rows, position, file)),
    { meta },
  );
}

export interface FormatEcsvOptions {
  /** Put an apostrophe before text that a spreadsheet would run as a formula. It then reads back with that apostrophe. */
  readonly guardFormulas?: boolean | undefined;
}

/** Writes ECSV 1.0, with a space between fields as astropy does. Every cell reads back as it was, unless it is guarded. */
export function formatEcsv(table: Table<object>, options: FormatEcsvOptions = {}): string {
  checkOptions("formatEcsv", options, { guardFormulas: true });
  const header = `%ECSV 1.0\n---\n${formatAstropyHeader(table)}`
    .split("\n")
    .slice(0, -1)
    .map((line) => `# ${line}\n`);
  const rows: (readonly string[])[] = [table.columnNames];
  for (let row = 0; row < table.length; row++) {
    const fields = table.columns.map((column) => {
      const text = cellToText(column.values[row], column);
      // A spreadsheet that does not know that spaces divide the fields starts a cell at each of its own separators.
      return options.guardFormulas && column.type === "string" ? text.replace(/[^,;\t\r\n]+/g, guardFormula) : text;
    });
    rows.push(fields);
  }
  return header.join("") + joinDelimited(rows, " ");
}
