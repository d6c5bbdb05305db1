import type { Dialect } from "./dialect.ts";
import type { Sharing } from "./sharing.ts";

/** Integers come back as `number`, or as `bigint` where a number could not hold them. */
export type SqlValue = string | number | bigint | null;
export type Row = SqlValue[];

export interface Statement {
  readonly text: string;
  readonly params: readonly SqlValue[];
}

export interface TableIndex {
  readonly name: string;
  readonly columns: readonly string[];
}

/** One connection to a database. `Database` sees to it that transactions do not interleave. */
export interface SqlDriver {
  readonly dialect: Dialect;
  /** For messages. */
  readonly location: string;
  query(statement: Statement): Promise<Row[]>;
  /** The rows in pages, without holding a lock between pages. Absent where all is in memory anyway. */
  pages?(statement: Statement): AsyncIterable<Row[]>;
  /** The pages of a statement that gives one JSON text for each row, each page as one JSON list. */
  packedPages?(statement: Statement): AsyncIterable<string>;
  /** A value that changes whenever another connection commits. Absent where there is no cheap way to tell. */
  foreignVersion?(): Promise<unknown>;
  /** Lets the reads of this turn of the event loop share one lock. Absent where a read takes none. */
  shareReadLock?(): void;
  /** Resolves to the number of rows changed. */
  execute(statement: Statement): Promise<number>;
  /** Starts a transaction that already holds the right to write, waiting for it if need be. */
  begin(): Promise<void>;
  /**
   * Whether the open transaction is still alive, and so still holds its locks. It never throws, and is false in doubt.
   * Absent where a lock cannot be lost.
   */
  holdsLock?(): Promise<boolean>;
  /** Absent where the database takes one writer at a time. */
  readonly sharing?: Sharing;
  /** All that is committed, as the contents of a SQLite file. Absent where the database is not SQLite. */
  contents?(): Promise<Uint8Array>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
  close(): Promise<void>;
}

export interface DriverOptions {
  /** Called once when another process has kept the database locked for a noticeable time. */
  readonly onBusy?: (message: string) => void;
}
