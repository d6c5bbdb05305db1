import { stringifyJson } from "../../../support/json.ts";
import { MAX_TIME, MIN_TIME } from "../../../time/index.ts";
import {
  type ColumnSpec,
  columnDefinition,
  columnList,
  indexedColumns,
  isChecked,
  keyConstraints,
  type TableSpec,
} from "../ddl.ts";
import type { Dialect } from "../dialect.ts";
import type { SqlValue } from "../driver.ts";
import { identifier, identifiers, join, quote, raw, sql } from "../fragment.ts";
import { asNumbers } from "../numbered-rows.ts";

const TIMESPAN_COLUMNS = ["timespan_begin", "timespan_end"];

function toJson(values: readonly (SqlValue | readonly SqlValue[])[]): string {
  try {
    return JSON.stringify(values);
  } catch {
    // Only a bigint makes it throw, and those are rare.
    return stringifyJson(values);
  }
}

/** SQLite's patterns also have sets in brackets, and escape with those. */
function toGlob(pattern: string): string {
  return pattern.replace(/\\([\\*?[\]])|[[\]]/g, (bracket, escaped: string = bracket) =>
    escaped === "\\" || escaped === "]" ? escaped : `[${escaped}]`,
  );
}

function definitions(table: TableSpec, column: ColumnSpec): string[] {
  if (column.type !== "TIMESPAN") return [columnDefinition(table, column, { SERIAL: "INTEGER", UUID: "CHAR(32)" })];
  const unbounded = [MIN_TIME, MAX_TIME];
  return TIMESPAN_COLUMNS.map(
    (name, edge) => `${quote(name)} BIGINT${column.notNull ? ` DEFAULT ${unbounded[edge]} NOT NULL` : ""}`,
  );
}

function createTable(table: TableSpec): string[] {
  const { name, columns } = table;
  const lengthChecks = columns.filter(isChecked).map((column) => {
    const length = `length(${quote(column.name)})`;
    return `CONSTRAINT ${quote(`${name}_len_${column.name}`)} CHECK (${length}<=${column.length} AND ${length}>=1)`;
  });
  const parts = [...columns.flatMap((column) => definitions(table, column)), ...keyConstraints(table), ...lengthChecks];
  const indexes = indexedColumns(table).map((names) => {
    const stored = names.flatMap((column) => (column === "timespan" ? TIMESPAN_COLUMNS : column));
    return `CREATE INDEX ${quote(`${name}_idx_${names.join("_")}`)} ON ${quote(name)} ${columnList(stored)}`;
  });
  return [`CREATE TABLE ${quote(name)} (${parts.join(", ")})`, ...indexes];
}

/** Lists travel as one JSON parameter, so a statement's text does not depend on their length. */
export const SQLITE: Dialect = {
  placeholder: () => "?",
  parametersPerInsert: 900,
  isIn: (column, values) => sql`${column} IN (SELECT value FROM json_each(${toJson(values)}))`,
  selectRows: (columns, rows) => {
    const { items, picks } = asNumbers(rows) ?? {
      items: rows,
      picks: columns.map((_, position) => raw(`value ->> ${position}`)),
    };
    const list = columns.map((name, position) => sql`${picks[position]!} AS ${identifier(name)}`);
    return sql`SELECT ${list.length > 0 ? join(list) : sql`1`} FROM json_each(${toJson(items)})`;
  },
  glob: (value, pattern) => sql`${value} GLOB ${toGlob(pattern)}`,
  bytewise: (text) => text,
  milliseconds: (timestamp) => sql`CAST(round(unixepoch(${timestamp}, 'subsec') * 1000) AS BIGINT)`,
  orderedJoin: "CROSS JOIN",
  // A subquery with a LIMIT is not merged into the query around it.
  computedOnce: (select) => sql`${select} LIMIT -1`,
  nextId: () => "NULL",
  timespan: {
    columns: TIMESPAN_COLUMNS,
    values: (timespan) => (timespan ? [...timespan.nsec] : [null, null]),
    edge: (table, edge) => identifier(table, `timespan_${edge}`),
  },
  tableNames: sql`SELECT name FROM sqlite_master WHERE type = 'table'`,
  createTable,
  indexColumns: (table) => sql`
    SELECT list.name, info.name FROM pragma_index_list(${table}) list, pragma_index_info(list.name) info
    ORDER BY list.name, info.seqno`,
  packRows: (select, columns) => sql`SELECT json_array(${identifiers(columns)}) AS packed FROM (${select})`,
};
