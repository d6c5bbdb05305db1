import { isButlerError } from "../../support/errors.ts";
import { checkChoice, checkOptions } from "../../support/options.ts";
import { textOf } from "../../support/text.ts";
import { cellFromText, cellToText, guessType, settleDatetimes } from "./cells.ts";
import type { Column, ColumnSchema, ColumnType } from "./column.ts";
import { type CommentStyle, type DelimitedRow, joinDelimited, splitDelimited } from "./delimited.ts";
import { TableError } from "./errors.ts";
import { Table } from "./table.ts";

export interface CsvOptions {
  /** The name to show in errors. */
  readonly file?: string;
  /** One character. It is written as a comma by default, and read as the comma, semicolon or tab between the names. */
  readonly delimiter?: string;
  /** A line such as `#1,a`, below the names, is a comment with `any` and a row with `spaced`. By default it is refused. */
  readonly comments?: CommentStyle;
  /** One type for all columns, or types by name. Others are guessed from their cells. */
  readonly types?: ColumnType | Readonly<Record<string, ColumnType>>;
}

export function readColumn(
  schema: ColumnSchema,
  rows: readonly DelimitedRow[],
  position: number,
  file: string,
): Column {
  const values = rows.map(({ line, fields }) => {
    try {
      const cell = cellFromText(fields[position]!, schema);
      if (cell !== undefined) return cell;
    } catch (error) {
      if (!isButlerError(error, "INVALID_JSON")) throw error;
    }
    throw new TableError(
      `${file}:${line}: Column "${schema.name}" is of type ${schema.type}, but holds "${fields[position]}".`,
    );
  });
  return {
    ...schema,
    values: schema.type === "datetime" && !schema.shape ? settleDatetimes(values as bigint[]) : values,
  };
}

/** Excel's own way to name the separator, on the first line. */
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*(?=[\r\n])/i;

/** Spreadsheets save with semicolons where the decimal mark is a comma, and with tabs as "Unicode Text". */
function delimiterOf(text: string): string {
  const names = /^(?! *#| *$).*/m.exec(text)?.[0].replace(/"[^"]*"/g, "") ?? "";
  return names.includes(",") ? "," : (/[;\t]/.exec(names.trim())?.[0] ?? ",");
}

/**
 * Reads CSV whose first row names the columns. An empty cell is `null`.
 * @throws TableError with the file and line.
 */
export function parseCsv(input: string | Uint8Array, options: CsvOptions = {}): Table {
  checkOptions("parseCsv", options, { file: true, delimiter: true, comments: true, types: true });
  checkChoice("comments", options.comments, ["any", "spaced"]);
  const { file = "CSV", types = {} } = options;
  const text = textOf(input, file);
  const delimiter = options.delimiter ?? SEPARATOR_LINE.exec(text)?.[1] ?? delimiterOf(text);
  const [header, ...rows] = splitDelimited(
    text.replace(SEPARATOR_LINE, ""),
    delimiter,
    file,
    options.comments ?? "refuseUnclear",
  );
  const columns = (header?.fields ?? []).map((name, position) => {
    const given = typeof types === "string" ? types : Object.hasOwn(types, name) ? types[name] : undefined;
    const type = given ?? guessType(rows.map((row) => row.fields[position]!));
    return readColumn({ name: name || `col${position}`, type }, rows, position, file);
  });
  return new Table(columns);
}

/** A leading apostrophe makes a spreadsheet show the text instead of running it. */
export function guardFormula(text: string): string {
  const mayRun = /^\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|^[\t\r]/.test(text);
  return mayRun && !/^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i.test(text) ? `'${text}` : text;
}

/** Writes CSV that is safe to open in a spreadsheet: text that could start a formula gets an apostrophe before it. */
export function formatCsv(table: Table<object>, options: Pick<CsvOptions, "delimiter"> = {}): string {
  checkOptions("formatCsv", options, { delimiter: true });
  const { delimiter = "," } = options;
  if (table.columns.length === 0) return "";
  const rows = [table.columnNames.map(guardFormula)];
  for (let row = 0; row < table.length; row++) {
    const fields = table.columns.map((column) => {
      const text = cellToText(column.values[row], column);
      // Without its zone, an instant in UTC would pass for the local time of the column's zone.
      if (column.timeZone !== undefined && !column.shape && text !== "") return `${text}Z`;
      return column.type === "string" ? guardFormula(text) : text;
    });
    rows.push(fields);
  }
  return joinDelimited(rows, delimiter);
}
