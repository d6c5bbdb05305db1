// Tables of data IDs, as people keep them in spreadsheets.
import type { Butler } from "../api/butler.ts";
import { type DataIdValue, narrowInteger } from "../model/dimensions/values.ts";
import type { Column } from "../model/tables/column.ts";
import { TableError } from "../model/tables/errors.ts";
import type { Table } from "../model/tables/table.ts";
import { didYouMean, nearestName } from "../support/suggest.ts";
import { readWholeNumber } from "./whole-number.ts";

type Row = Record<string, DataIdValue | null>;

const FILE_COLUMN = /^(?:file(?:_?(?:name|path|uri))?|path|ur[il])$/;
const TITLE_ADVICE = 'The names must be in the first row: remove any title above them, or start its line with "#".';

const isBlank = (cell: unknown): boolean => cell === null || cell === undefined || String(cell).trim() === "";

/** Normalises text so that names that look alike compare equal, whichever way their accents and spaces are encoded. */
const normalised = (text: string): string => text.normalize("NFKC").trim();

/** Removes the apostrophe that our CSV writer puts before text that a spreadsheet would run as a formula. */
const withoutFormulaGuard = (cell: unknown): string => String(cell).replace(/^'(?=\s*[=+\-@])/, "");

class DataIdSheet {
  /** Rows that are wholly empty are left out. Messages count them, as the user's editor does. */
  readonly rows: number[];
  /** The columns that hold anything, by name in the universe's spelling. */
  readonly columns = new Map<string, Column>();

  constructor(
    private readonly file: string,
    table: Table,
    private readonly butler: Butler,
  ) {
    const all = Array.from({ length: table.length }, (_, row) => row);
    this.rows = all.filter((row) => table.columns.some(({ values }) => !isBlank(values[row])));
    for (const column of table.columns) {
      const tidy = normalised(column.name).toLowerCase().replace(/[ -]/g, "_");
      const name = this.isDimension(column.name) ? column.name : tidy;
      if (this.columns.has(name) && this.isDimension(name)) this.fail(`Two columns are named "${name}". Remove one.`);
      if (this.isDimension(name) || this.rows.some((row) => !isBlank(column.values[row]))) {
        this.columns.set(name, column);
      }
    }
  }

  fail(problem: string, row?: number): never {
    throw new TableError(`${this.file}${row === undefined ? "" : `, row ${row + 1} below the names`}: ${problem}`);
  }

  isDimension(name: string): boolean {
    return this.butler.dimensions.hasDimension(name);
  }

  get dimensions(): string[] {
    return [...this.columns.keys()].filter((name) => this.isDimension(name));
  }

  get others(): string[] {
    return [...this.columns.keys()].filter((name) => !this.isDimension(name));
  }

  /** Refuses a table whose names were taken for data, as happens below a title. */
  checkHeader(): void {
    if (this.dimensions.length > 0) return;
    const isNames = (row: number): boolean =>
      [...this.columns.values()].some(({ values }) => this.isDimension(String(values[row]).toLowerCase()));
    const row = this.rows.slice(0, 20).find(isNames);
    if (row !== undefined) this.fail(`These look like the names of the columns. ${TITLE_ADVICE}`, row);
  }

  /** The values of a dimension in each row, with `null` for an empty cell. */
  async valuesOf(name: string, onUnknown: (problem: string) => void): Promise<(DataIdValue | null)[]> {
    const { values } = this.columns.get(name)!;
    const isInteger = this.butler.dimensions.element(name).primaryKey?.type === "int";
    const read = (row: number): DataIdValue => {
      const number = readWholeNumber(values[row]);
      if (typeof number === "string") this.fail(`The ${name} "${values[row]}" ${number}.`, row);
      return narrowInteger(number);
    };
    if (isInteger) return this.rows.map((row) => (isBlank(values[row]) ? null : read(row)));
    const texts = this.rows.map((row) => (isBlank(values[row]) ? null : withoutFormulaGuard(values[row])));
    const spellings = await this.#spellings(name, [...new Set(texts.filter((text) => text !== null))], onUnknown);
    return texts.map((text) => text && (spellings.get(text) ?? text));
  }

  /** Maps each name that the repository lacks to a name there that looks the same, if there is one. */
  async #spellings(name: string, texts: string[], onUnknown: (problem: string) => void): Promise<Map<string, string>> {
    // Any text is a band: it has no records of its own.
    if (texts.length === 0 || !this.butler.dimensions.element(name).hasOwnTable) return new Map();
    const dataIds = await this.butler.queryDataIds([name]);
    const known = new Set(dataIds.map((dataId) => String(dataId.get(name))));
    const unknown = texts.filter((text) => !known.has(text));
    if (unknown.length === 0) return new Map();
    const alike = new Map([...known].map((text) => [normalised(text), text]));
    const [first, ...more] = unknown.filter((text) => !alike.has(normalised(text)));
    if (first !== undefined) {
      const rest = more.length > 0 ? `, nor ${more.length} more of its names` : "";
      onUnknown(`The repository has no ${name} ${JSON.stringify(first)}${rest}.${didYouMean(first, known)}`);
    }
    return new Map(unknown.map((text) => [text, alike.get(normalised(text)) ?? text]));
  }

  async dataIds(names: readonly string[], onUnknown: (problem: string) => void): Promise<Row[]> {
    const dataIds = this.rows.map((): Row => ({}));
    for (const name of names) {
      for (const [at, value] of (await this.valuesOf(name, onUnknown)).entries()) dataIds[at]![name] = value;
    }
    return dataIds;
  }
}

/**
 * Reads the rows of a table whose columns are dimensions. It reports anything that would select more or less than the
 * user meant. `file` names the table in messages.
 */
export async function readDataIds(
  table: Table,
  file: string,
  butler: Butler,
  warn: (message: string) => void,
): Promise<Row[]> {
  const sheet: DataIdSheet = new DataIdSheet(file, table, butler);
  sheet.checkHeader();
  const known = butler.dimensions.elements.map(({ name }) => name).filter((name) => sheet.isDimension(name));
  const unused = known.filter((name) => !sheet.columns.has(name));
  // Without its column, every value of a dimension is selected, so a misspelt name must not pass.
  const misspelt = sheet.others.find((name) => nearestName(name, unused) !== undefined);
  if (misspelt) sheet.fail(`The column "${misspelt}" is not a dimension.${didYouMean(misspelt, unused)}`);
  if (sheet.dimensions.length === 0) {
    sheet.fail(`No column is named for a dimension, such as "visit" or "detector". ${TITLE_ADVICE}`);
  }
  for (const name of sheet.others) warn(`${file}: The column "${name}" is not a dimension, so it is ignored.`);
  const dataIds = await sheet.dataIds(sheet.dimensions, (problem) => warn(`${file}: ${problem}`));
  for (const [at, dataId] of dataIds.entries()) {
    const missing = Object.keys(dataId).find((name) => dataId[name] === null);
    if (missing) sheet.fail(`The ${missing} is missing. Fill it in, or remove the row.`, sheet.rows[at]);
  }
  return dataIds;
}

/** The rows of a table of files, each with its path first and then its values of the `wanted` dimensions. */
export async function readFileTable(
  table: Table,
  file: string,
  butler: Butler,
  wanted: readonly string[],
): Promise<Row[]> {
  const sheet: DataIdSheet = new DataIdSheet(file, table, butler);
  sheet.checkHeader();
  if (sheet.rows.length === 0) return [];
  const { others } = sheet;
  const [first] = sheet.columns.keys();
  const column = first === others[0] ? first : (others.find((name) => FILE_COLUMN.test(name)) ?? others[0]);
  if (column === undefined) sheet.fail("No column names the files. Put their paths in the first one.");
  const { values } = sheet.columns.get(column)!;
  const used = sheet.dimensions.filter((name) => wanted.includes(name));
  const dataIds = await sheet.dataIds(used, (problem) => sheet.fail(problem));
  return sheet.rows.map((row, at) => {
    if (isBlank(values[row])) sheet.fail(`The column "${column}" names no file.`, row);
    // The key is fixed, because JavaScript reorders keys that look like numbers, and the path must stay first.
    return { "file name": withoutFormulaGuard(values[row]), ...dataIds[at] };
  });
}
