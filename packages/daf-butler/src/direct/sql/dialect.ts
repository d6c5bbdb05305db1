import type { Timespan } from "../../time/index.ts";
import type { TableSpec } from "./ddl.ts";
import type { SqlValue } from "./driver.ts";
import type { Sql } from "./fragment.ts";

/** All that differs between the SQL of one database and another. */
export interface Dialect {
  /** @param position Counted from 1. */
  placeholder(position: number): string;
  /** How many values one INSERT is best given. */
  readonly parametersPerInsert: number;
  /** `column IN (values)` for any number of strings or integers. */
  isIn(column: Sql, values: readonly SqlValue[]): Sql;
  /** A SELECT that gives these rows of strings and integers. */
  selectRows(columns: readonly string[], rows: readonly (readonly SqlValue[])[]): Sql;
  /** Matches a pattern of `*`, `?` and backslash escapes. */
  glob(value: Sql, pattern: string): Sql;
  /** Text that compares byte by byte, whatever the database's language. */
  bytewise(text: Sql): Sql;
  /** A timestamp in UTC as milliseconds since 1970. */
  milliseconds(timestamp: Sql): Sql;
  /** JOIN, spelt so that the left side is the outer loop if the database cannot work that out. */
  readonly orderedJoin: string;
  /** A subquery that is to be computed once, though it is the inner loop of a join. */
  computedOnce(select: Sql): Sql;
  /** The value for the SERIAL column of a new row. */
  nextId(table: string, column: string): string;
  readonly timespan: {
    /** The columns that hold a timespan. */
    readonly columns: readonly string[];
    values(timespan: Timespan | null): SqlValue[];
    /** One end of a table's timespan in TAI nanoseconds, as in `Timespan.nsec`. */
    edge(table: string, edge: "begin" | "end"): Sql;
  };
  /** Selects the name of every table. */
  readonly tableNames: Sql;
  createTable(table: TableSpec): string[];
  /** Selects index name and column name. Absent where the database has the statistics to choose indexes itself. */
  indexColumns?(table: string): Sql;
  /** Selects each row as one JSON array, named `packed`. Absent where that would not be faster. */
  packRows?(select: Sql, columns: readonly string[]): Sql;
}
