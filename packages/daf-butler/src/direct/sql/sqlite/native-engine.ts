// The two native builds of SQLite: Node's own, and for the releases that lack it the optional package libsql.
import { createRequire } from "node:module";
import type Libsql from "libsql";
import type { Row, SqlValue } from "../driver.ts";

/** A statement that is ready to run. */
export type Prepared<Result> = (params: readonly SqlValue[]) => Result;

/** One connection to a file. Integers are read as `bigint`. */
export interface NativeConnection {
  readonly isOpen: boolean;
  readonly inTransaction: boolean;
  exec(text: string): void;
  prepareRead(text: string): Prepared<Row[]>;
  /** The statement gives the number of rows that it changed. */
  prepareWrite(text: string): Prepared<number>;
  close(): void;
}

export type NativeEngine = (path: string) => NativeConnection;

/** What we use of `node:sqlite`, which the types of our oldest Node do not describe. */
interface NodeDatabase {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  exec(text: string): void;
  close(): void;
  prepare(text: string): {
    setReadBigInts(enabled: boolean): void;
    setReturnArrays(enabled: boolean): void;
    all(...params: SqlValue[]): Row[];
    run(...params: SqlValue[]): { changes: number | bigint };
  };
}

/** Earlier releases of Node call their SQLite experimental, and warn of it whenever it is loaded. */
function hasSettledSqlite(): boolean {
  const [major, minor] = process.versions.node.split(".").map(Number) as [number, number];
  return major > 25 || (major === 25 && minor >= 7) || (major === 24 && minor >= 15);
}

function nodeEngine({ DatabaseSync }: { DatabaseSync: new (path: string) => NodeDatabase }): NativeEngine {
  return (path) => {
    const db = new DatabaseSync(path);
    return {
      get isOpen(): boolean {
        return db.isOpen;
      },
      get inTransaction(): boolean {
        return db.isTransaction;
      },
      exec: (text) => db.exec(text),
      prepareRead(text): Prepared<Row[]> {
        const statement = db.prepare(text);
        statement.setReadBigInts(true);
        statement.setReturnArrays(true);
        return (params) => statement.all(...params);
      },
      prepareWrite(text): Prepared<number> {
        const statement = db.prepare(text);
        return (params) => Number(statement.run(...params).changes);
      },
      close: () => db.close(),
    };
  };
}

function libsqlEngine(Database: typeof Libsql): NativeEngine {
  return (path) => {
    const db = new Database(path);
    return {
      get isOpen(): boolean {
        return db.open;
      },
      get inTransaction(): boolean {
        return db.inTransaction;
      },
      exec: (text) => void db.exec(text),
      prepareRead(text): Prepared<Row[]> {
        const statement = db.prepare(text).raw().safeIntegers();
        return (params) => statement.all(params) as Row[];
      },
      prepareWrite(text): Prepared<number> {
        const statement = db.prepare(text);
        return (params) => statement.run(params).changes;
      },
      close: () => void db.close(),
    };
  };
}

/** A native engine, nothing if there is none, or the error if libsql is needed, is installed and does not load. */
export function loadNativeEngine(): NativeEngine | Error | undefined {
  const builtIn = hasSettledSqlite() ? process.getBuiltinModule("node:sqlite") : undefined;
  if (builtIn) return nodeEngine(builtIn as never);
  try {
    return libsqlEngine(createRequire(import.meta.url)("libsql"));
  } catch (error) {
    const failure = error instanceof Error ? error : new Error(String(error));
    return failure.message.startsWith("Cannot find module 'libsql'") ? undefined : failure;
  }
}
