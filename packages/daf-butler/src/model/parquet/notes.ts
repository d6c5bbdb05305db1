// The notes in a Parquet file's footer. Those that describe columns are made afresh for the columns that are written.

import { withTypesOf } from "../../support/source-types.ts";
import { formatAstropyHeader } from "../tables/astropy-header.ts";
import type { Column } from "../tables/column.ts";
import type { Table } from "../tables/table.ts";
import type { Notes } from "./footer.ts";
import type { LeafData } from "./nesting.ts";
import { writePandasNotes } from "./pandas.ts";

export const ASTROPY_KEY = "table_meta_yaml";
export const ASTROPY_INDEX_KEY = "lsst::arrow::astropy_pandas_index";
const ROW_COUNT_KEY = "lsst::arrow::rowcount";
export const SHAPE_PREFIX = "lsst::arrow::shape::";
/** NumPy's strings have a fixed width, which Python Butler and astropy each note under a key of their own. */
export const WIDTH_PREFIXES = ["lsst::arrow::len::", "table::len::"] as const;
const REWRITTEN = new Set([ASTROPY_KEY, ASTROPY_INDEX_KEY, ROW_COUNT_KEY, "pandas"]);
/** Other programs' notes that list the columns, and that would make them refuse a file with other columns. */
const LISTS_COLUMNS =
  /^(?:org\.apache\.spark\.sql\.parquet\.row\.metadata|parquet\.avro\.schema|IVOA\.VOTable-Parquet\..*)$/;

/** What a table remembers of the file that it was read from. */
export interface FileOrigin {
  readonly notes: Notes;
  readonly columns: readonly string[];
}

export function textNote(notes: Notes, key: string): string | undefined {
  const note = notes.get(key);
  if (note instanceof Uint8Array) throw new Error(`its note "${key}" is not text`);
  return note;
}

/** A column on its way into a file. */
export interface NotedColumn {
  readonly column: Column;
  readonly entries: readonly LeafData[];
  /** It is stored in the form that it was read in. */
  readonly isAsRead: boolean;
  /** Its Arrow field does not give the shape of its cells. */
  readonly needsShape: boolean;
}

function columnNotes({ column, entries, isAsRead, needsShape }: NotedColumn): [string, string][] {
  const { name, type, shape, origin } = column;
  const notes: [string, string][] = [];
  if (needsShape) {
    const lengths = shape!.map((length) => length ?? "None");
    notes.push([SHAPE_PREFIX + name, lengths.length === 1 ? `(${lengths[0]},)` : `(${lengths.join(", ")})`]);
  }
  if (type !== "string" && type !== "bytes") return notes;
  const widths = (isAsRead && origin?.widths) || WIDTH_PREFIXES.map((prefix) => [prefix, 1] as const);
  // Readers cut a string that is longer than the note says.
  let longest = 0;
  if (widths.length > 0) {
    for (const value of entries[0]!.data as (string | Uint8Array | undefined)[])
      if (value && value.length > longest) longest = Math.max(longest, [...value].length);
  }
  for (const [prefix, width] of widths) notes.push([prefix + name, String(Math.max(width, longest))]);
  return notes;
}

/**
 * A table that was read from a file gets the kinds of note that the file had, and others only if it now needs them.
 *
 * @param serialized How astropy is to put columns together again.
 */
export function notesOf(table: Table<object>, stored: readonly NotedColumn[], serialized: object | undefined): Notes {
  const origin = table.origin as FileOrigin | undefined;
  const before = origin?.notes ?? new Map<string, string>();
  const columns = stored.map(({ column }) => column);
  const names = columns.map(({ name }) => name);
  const hasSameColumns = stored.every(({ isAsRead }) => isAsRead) && names.join("\n") === origin?.columns.join("\n");
  const isKept = (key: string): boolean =>
    !REWRITTEN.has(key) &&
    ![SHAPE_PREFIX, ...WIDTH_PREFIXES].some((prefix) => key.startsWith(prefix)) &&
    (hasSameColumns || !LISTS_COLUMNS.test(key));
  const notes = new Map([...[...before].filter(([key]) => isKept(key)), ...stored.flatMap(columnNotes)]);
  if (!origin || before.has(ROW_COUNT_KEY)) notes.set(ROW_COUNT_KEY, String(table.length));

  // An astropy table may name a column that is to be the index if it is read as a DataFrame.
  const isIndexOfAstropy = before.has(ASTROPY_INDEX_KEY) && !before.has("pandas") && table.index.length === 1;
  const named = before.has("pandas") ? names.find((name) => name === before.get(ASTROPY_INDEX_KEY)) : undefined;
  const astropyIndex = isIndexOfAstropy ? table.index[0] : named;
  if (astropyIndex !== undefined) notes.set(ASTROPY_INDEX_KEY, astropyIndex);

  const needsPandas =
    before.has("pandas") ||
    (table.index.length > 0 && !isIndexOfAstropy) ||
    table.columnLevels.length > 0 ||
    columns.some((column) => column.origin?.pandas);
  if (needsPandas) notes.set("pandas", writePandasNotes(table, stored, textNote(before, "pandas")));

  const needsAstropy =
    !origin ||
    before.has(ASTROPY_KEY) ||
    serialized !== undefined ||
    Object.keys(table.meta).length > 0 ||
    stored.some(
      ({ column, isAsRead }) => column.format || column.meta || (!isAsRead && (column.unit || column.description)),
    );
  if (needsAstropy) {
    const meta = withTypesOf(table.meta, { ...table.meta, ...(astropyIndex && { [ASTROPY_INDEX_KEY]: astropyIndex }) });
    notes.set(ASTROPY_KEY, formatAstropyHeader(columns, meta, serialized));
  }
  return notes;
}
