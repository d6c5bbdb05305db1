import { quote } from "./fragment.ts";

export interface ColumnSpec {
  readonly name: string;
  /** A table's one TIMESPAN is called `timespan`. If it is `notNull`, it is unbounded by default. */
  readonly type: "BIGINT" | "INTEGER" | "SMALLINT" | "SERIAL" | "FLOAT" | "BOOLEAN" | "UUID" | "TEXT" | "TIMESPAN";
  /** The longest string allowed. */
  readonly length?: number;
  readonly notNull?: boolean;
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
  /** Rows that agree on these columns have timespans that do not overlap; held by a database that can. */
  readonly disjointBy?: readonly string[];
}

/** Up to this length a string is a VARCHAR whose length is checked; a longer one is plain TEXT. */
export const LONGEST_CHECKED_STRING = 32;

export function isChecked({ type, length }: ColumnSpec): boolean {
  return type === "TEXT" && (length ?? Infinity) <= LONGEST_CHECKED_STRING;
}

export const columnList = (names: readonly string[]): string => `(${names.map(quote).join(", ")})`;

/** @param types The dialect's spelling of each type that it does not know by our name. */
export function columnDefinition(
  table: TableSpec,
  column: ColumnSpec,
  types: Partial<Record<ColumnSpec["type"], string>>,
): string {
  const type = isChecked(column) ? `VARCHAR(${column.length})` : (types[column.type] ?? column.type);
  return `${quote(column.name)} ${type}${column.notNull || table.primaryKey.includes(column.name) ? " NOT NULL" : ""}`;
}

export function keyConstraints({ primaryKey, unique = [], foreignKeys = [] }: TableSpec): string[] {
  return [
    `PRIMARY KEY ${columnList(primaryKey)}`,
    ...unique.map((names) => `UNIQUE ${columnList(names)}`),
    ...foreignKeys.map(
      ({ columns, table, references = columns, cascade }) =>
        `FOREIGN KEY ${columnList(columns)} REFERENCES ${quote(table)} ${columnList(references)}${cascade ? " ON DELETE CASCADE" : ""}`,
    ),
  ];
}

/** The columns of each index that a table needs, which include one for each foreign key. */
export function indexedColumns({ primaryKey, indexes = [], foreignKeys = [] }: TableSpec): (readonly string[])[] {
  return [...indexes, ...foreignKeys.map(({ columns }) => columns)].filter(
    (names) => names.join() !== primaryKey.join(),
  );
}
