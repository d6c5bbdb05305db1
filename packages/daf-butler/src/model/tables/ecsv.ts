import { checkOptions } from "../../support/options.ts";
import { textOf } from "../../support/text.ts";
import { formatAstropyHeader, parseAstropyHeader } from "./astropy-header.ts";
import { applyMask, isMaskedColumn, masksOf, serializedByColumn, unfoldMasks } from "./astropy-masks.ts";
import { cellToText, datetimeToNanoseconds, itemsOf, NANOSECONDS_IN } from "./cells.ts";
import type { Column, ColumnSchema } from "./column.ts";
import { guardFormula, readColumn } from "./csv.ts";
import { type DelimitedRow, joinDelimited, splitDelimited } from "./delimited.ts";
import { TableError } from "./errors.ts";
import { fromHalf, toHalf } from "./half-floats.ts";
import { Table } from "./table.ts";

/** More significant digits than a 64-bit float is sure to keep. */
const MANY_DIGITS = /[1-9](?:\.?\d){15}/;

function readExactly(schema: ColumnSchema, rows: readonly DelimitedRow[], position: number, file: string): Column {
  const datatype = schema.origin?.datatype;
  // If a 64-bit float would round any of a column's longer floats, they all stay text.
  const isLong =
    datatype === "float128" && !schema.shape && rows.some(({ fields }) => MANY_DIGITS.test(fields[position]!));
  const column = readColumn(isLong ? { ...schema, type: "string" } : schema, rows, position, file);
  const map = (convert: (cell: unknown) => unknown): Column => ({
    ...column,
    values: Array.from(column.values, convert),
  });
  if (column.shape) return column;
  if (datatype === "float16") return map((cell) => cell && fromHalf(toHalf(cell as number)));
  if (!isMaskedColumn(column)) return column;
  if (column.type === "bytes") return map((cell) => cell ?? new Uint8Array());
  return column.type === "string" ? map((cell) => cell ?? "") : column;
}

/**
 * Reads astropy's ECSV: delimited text under a YAML header of types, units and metadata. An empty or masked cell is `null`.
 * @throws TableError with the file and line.
 */
export function parseEcsv(input: string | Uint8Array, options: { readonly file?: string } = {}): Table {
  checkOptions("parseEcsv", options, { file: true });
  const { file = "ECSV" } = options;
  const text = textOf(input, file);
  if (!/^\s*#\s*%ECSV /.test(text)) throw new TableError(`${file} is not ECSV: its first line must be "# %ECSV 1.0".`);
  const comments = text.slice(0, /^ *[^#\s]/m.exec(text)?.index).split(/\r\n?|\n/);
  const yaml = comments.map((line) => (/^#(?:#|\s*%ECSV)/.test(line) ? "" : line.replace(/^# ?/, ""))).join("\n");
  const header = parseAstropyHeader(yaml, file);
  const schemas = header.columns();
  const [names, ...rows] = splitDelimited(text, header.delimiter, file);
  const [found, declared] = [names?.fields ?? [], [...schemas.keys()]].map((list) => list.join(", "));
  if (found !== declared)
    throw new TableError(`${file} declares the columns ${declared}, but its data has ${found || "none"}.`);
  const serialized = serializedByColumn(header.serialized, [...schemas.keys()]);
  const columns = new Map<string, Column>();
  for (const [position, schema] of [...schemas.values()].entries()) {
    const origin = { ...schema.origin, serialized: serialized.get(schema.name) };
    columns.set(schema.name, readExactly({ ...schema, origin }, rows, position, file));
  }
  for (const [name, mask] of masksOf(serialized)) {
    columns.set(name, applyMask(columns.get(name)!, columns.get(mask)!));
    columns.delete(mask);
  }
  const [index, columnLevels] = [header.own.index, header.own.columnLevels].map((list) =>
    Array.isArray(list) ? list : [],
  );
  return new Table([...columns.values()], { meta: header.meta, index, columnLevels });
}

export interface FormatEcsvOptions {
  /** Put an apostrophe before text that a spreadsheet would run as a formula. It then reads back with that apostrophe. */
  readonly guardFormulas?: boolean | undefined;
}

/** NumPy's name for the type of a column's items, where the one that its file had still holds them, or the usual does not. */
function datatypeOf(column: Column): string | undefined {
  const { type, timeUnit, origin } = column;
  const had = origin?.datatype ?? "";
  const all = (test: (item: never) => boolean): boolean => [...itemsOf(column)].every(test as () => boolean);
  if (type === "datetime") {
    const units = [/\[(D|h|m|[mun]?s)\]/.exec(had)?.[1] ?? "ns", "ns", "us"] as (keyof typeof NANOSECONDS_IN)[];
    const holds = (step: bigint) => (item: unknown) => {
      const nanoseconds = datetimeToNanoseconds(item);
      return nanoseconds % step === 0n && BigInt.asIntN(64, nanoseconds / step) === nanoseconds / step;
    };
    return `datetime64[${units.find((unit) => all(holds(NANOSECONDS_IN[unit]))) ?? "ns"}]`;
  }
  if (had === "float16")
    return type === "float32" && all((item: number) => Object.is(fromHalf(toHalf(item)), item)) ? had : undefined;
  if (had === "float128") return type === "float64" || type === "string" ? had : undefined;
  return type === "string" && !timeUnit && /^(?:complex|timedelta64)/.test(had) ? had : undefined;
}

/** Leaves out what is undefined or empty, and gives nothing if that is everything. */
function ownKeys(keys: Record<string, unknown>): Record<string, unknown> | undefined {
  const stated = Object.entries(keys).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));
  return stated.length > 0 ? Object.fromEntries(stated) : undefined;
}

function describeColumn(column: Column): { datatype: string | undefined; own: Record<string, unknown> | undefined } {
  const { type, timeUnit, timeZone, categories, ordered } = column;
  const isRenamed = type === "bytes" || (timeUnit && type !== "int64");
  return { datatype: datatypeOf(column), own: ownKeys({ type: isRenamed && type, timeZone, categories, ordered }) };
}

/** An empty field is a missing cell, unless the column has a mask to say which are. */
function hasEmptyCells({ type, shape, values }: Column): boolean {
  return (
    !shape &&
    (type === "string" || type === "bytes") &&
    [...values].some((cell) => (cell as string | null)?.length === 0)
  );
}

/** Writes ECSV 1.0, with a space between fields as astropy does. Every cell reads back as it was, unless it is guarded. */
export function formatEcsv(table: Table<object>, options: FormatEcsvOptions = {}): string {
  checkOptions("formatEcsv", options, { guardFormulas: true });
  const { columns, serialized } = unfoldMasks(table.columns, hasEmptyCells);
  const details = { own: ownKeys({ index: table.index, columnLevels: table.columnLevels }), describe: describeColumn };
  const header = `%ECSV 1.0\n---\n${formatAstropyHeader(columns, table.meta, serialized, details)}`
    .split("\n")
    .slice(0, -1)
    .map((line) => `# ${line}\n`);
  const rows: (readonly string[])[] = [columns.map(({ name }) => name)];
  for (let row = 0; row < table.length; row++) {
    const fields = columns.map((column) => {
      const text = cellToText(column.values[row], column);
      // A spreadsheet that does not know that spaces divide the fields starts a cell at each of its own separators.
      return options.guardFormulas && column.type === "string" ? text.replace(/[^,;\t\r\n]+/g, guardFormula) : text;
    });
    rows.push(fields);
  }
  return header.join("") + joinDelimited(rows, " ");
}
