import { quote, Sql } from "./fragment.ts";

export interface ColumnSpec {
  readonly name: string;
  readonly type: "BIGINT" | "SMALLINT" | "SERIAL" | "FLOAT" | "BOOLEAN" | "UUID" | "TEXT";
  /** The longest string allowed. */
  readonly length?: number;
  readonly notNull?: boolean;
  readonly default?: bigint;
}

export interface ForeignKeySpec {
  readonly columns: readonly string[];
  readonly table: string;
  /** The same as `columns` unless given. */
  readonly references?: readonly string[];
  readonly cascade?: boolean;
}

export interface TableSpec {
  readonly name: string;
  readonly columns: readonly ColumnSpec[];
  readonly primaryKey: readonly string[];
  readonly unique?: readonly (readonly string[])[];
  readonly foreignKeys?: readonly ForeignKeySpec[];
  readonly indexes?: readonly (readonly string[])[];
}

/** Up to this length a string is a VARCHAR whose length is checked; a longer one is plain TEXT. */
export const LONGEST_CHECKED_STRING = 32;

const SQLITE_TYPES: Partial<Record<ColumnSpec["type"], string>> = { SERIAL: "INTEGER", UUID: "CHAR(32)" };

const isChecked = ({ type, length }: ColumnSpec): boolean =>
  type === "TEXT" && (length ?? Infinity) <= LONGEST_CHECKED_STRING;
const list = (names: readonly string[]): string => `(${names.map(quote).join(", ")})`;

function columnDefinition(column: ColumnSpec, table: TableSpec): string {
  const words = [
    quote(column.name),
    isChecked(column) ? `VARCHAR(${column.length})` : (SQLITE_TYPES[column.type] ?? column.type),
  ];
  if (column.default !== undefined) words.push(`DEFAULT ${column.default}`);
  if (column.notNull || table.primaryKey.includes(column.name)) words.push("NOT NULL");
  return words.join(" ");
}

/** The statements that create a table and its indexes, which include one for each foreign key. */
export function createTable(table: TableSpec): Sql[] {
  const { name, columns, primaryKey, unique = [], foreignKeys = [], indexes = [] } = table;
  const parts = [
    ...columns.map((column) => columnDefinition(column, table)),
    `PRIMARY KEY ${list(primaryKey)}`,
    ...columns.filter(isChecked).map((column) => {
      const length = `length(${quote(column.name)})`;
      return `CONSTRAINT ${quote(`${name}_len_${column.name}`)} CHECK (${length}<=${column.length} AND ${length}>=1)`;
    }),
    ...unique.map((names) => `UNIQUE ${list(names)}`),
    ...foreignKeys.map(
      (key) =>
        `FOREIGN KEY ${list(key.columns)} REFERENCES ${quote(key.table)} ${list(key.references ?? key.columns)}` +
        (key.cascade ? " ON DELETE CASCADE" : ""),
    ),
  ];
  const indexed = [...indexes, ...foreignKeys.map((key) => key.columns)].filter(
    (names) => names.join() !== primaryKey.join(),
  );
  return [
    `CREATE TABLE IF NOT EXISTS ${quote(name)} (${parts.join(", ")})`,
    ...indexed.map(
      (names) =>
        `CREATE INDEX IF NOT EXISTS ${quote(`${name}_idx_${names.join("_")}`)} ON ${quote(name)} ${list(names)}`,
    ),
  ].map((text) => new Sql(text));
}
