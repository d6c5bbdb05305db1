import { MAX_TIME, MIN_TIME, type Timespan } from "../../../time/index.ts";
import { columnDefinition, columnList, indexedColumns, keyConstraints, type TableSpec } from "../ddl.ts";
import type { Dialect } from "../dialect.ts";
import type { SqlValue } from "../driver.ts";
import { identifier, identifiers, join, quote, raw, type Sql, sql } from "../fragment.ts";

const sequenceOf = (table: string, column: string): string => quote(`${table}_seq_${column}`);

function toArray(values: readonly SqlValue[]): string {
  const toElement = (value: SqlValue): string =>
    typeof value === "string" ? `"${value.replace(/["\\]/g, "\\$&")}"` : String(value);
  return `{${values.map(toElement).join()}}`;
}

function selectRows(columns: readonly string[], rows: readonly (readonly SqlValue[])[]): Sql {
  if (columns.length === 0) return sql`SELECT 1 FROM generate_series(1, ${rows.length})`;
  const arrays = columns.map((_, position) => {
    const values = rows.map((row) => row[position]!);
    return sql`CAST(${toArray(values)} AS ${raw(typeof values[0] === "string" ? "TEXT" : "BIGINT")}[])`;
  });
  return sql`SELECT * FROM unnest(${join(arrays)}) AS given (${identifiers(columns)})`;
}

function toLike(pattern: string): string {
  const wildcards: Record<string, string> = { "*": "%", "?": "_" };
  return pattern.replace(/\\([\\*?[\]])|[*?%_\\]/g, (special, escaped?: string) =>
    escaped ? `\\${escaped}` : (wildcards[special] ?? `\\${special}`),
  );
}

function toRange({ isEmpty, begin, end }: Timespan): string {
  return isEmpty ? "empty" : `[${begin ?? ""},${end ?? ""})`;
}

function rangeEdge(table: string, edge: "begin" | "end"): Sql {
  const range = identifier(table, "timespan");
  const [bound, open, empty] = edge === "begin" ? ["lower", MIN_TIME, MAX_TIME] : ["upper", MAX_TIME, MIN_TIME];
  return sql`(CASE WHEN isempty(${range}) THEN ${raw(`${empty}`)} WHEN ${range} IS NOT NULL THEN coalesce(${raw(bound)}(${range}), ${raw(`${open}`)}) END)`;
}

function createTable(table: TableSpec): string[] {
  const { name, columns, disjointBy } = table;
  const parts = columns.map((column) => {
    const definition = columnDefinition(table, column, { SERIAL: "BIGINT", TIMESPAN: "INT8RANGE" });
    return column.type === "TIMESPAN" && column.notNull ? `${definition} DEFAULT '(,)'` : definition;
  });
  parts.push(...keyConstraints(table));
  if (disjointBy)
    parts.push(
      `EXCLUDE USING gist (${disjointBy.map((column) => `${quote(column)} WITH =`).join(", ")}, timespan WITH &&)`,
    );
  return [
    ...columns
      .filter(({ type }) => type === "SERIAL")
      .map((column) => `CREATE SEQUENCE ${sequenceOf(name, column.name)}`),
    `CREATE TABLE ${quote(name)} (${parts.join(", ")})`,
    // Unnamed, since PostgreSQL cuts names to 63 bytes and ours would then clash.
    ...indexedColumns(table).map((names) => `CREATE INDEX ON ${quote(name)} ${columnList(names)}`),
  ];
}

export const POSTGRES: Dialect = {
  placeholder: (position) => `$${position}`,
  // Each statement is a round trip. The protocol allows 65,535.
  parametersPerInsert: 16_384,
  isIn: (column, values) => sql`${column} = ANY(${toArray(values)})`,
  selectRows,
  glob: (value, pattern) => sql`${value} LIKE ${toLike(pattern)}`,
  bytewise: (text) => sql`(${text} COLLATE "C")`,
  milliseconds: (timestamp) => sql`CAST(extract(epoch FROM ${timestamp}) * 1000 AS BIGINT)`,
  orderedJoin: "JOIN",
  computedOnce: (select) => select,
  nextId: (table, column) => `nextval('${sequenceOf(table, column).replaceAll("'", "''")}')`,
  timespan: { columns: ["timespan"], values: (timespan) => [timespan && toRange(timespan)], edge: rangeEdge },
  tableNames: sql`SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema()`,
  createTable,
};
