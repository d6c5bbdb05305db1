import type { Database, Statement as Prepared, SqlJsStatic, SqlValue } from "sql.js";
import type { Dialect } from "../dialect.ts";
import type { Row, SqlDriver, Statement } from "../driver.ts";
import { translateSqliteError } from "../errors.ts";
import { SQLITE } from "./dialect.ts";
import { narrowRow } from "./narrow-row.ts";
import { startSqlJs } from "./sqljs-engine.ts";
import { StatementCache } from "./statement-cache.ts";

/** The published types lack this option of `get`. */
type WithBigInts = { get(params: null, options: { useBigInt: true }): Row };

let engine: Promise<SqlJsStatic> | undefined;

export function loadSqlJs(): Promise<SqlJsStatic> {
  engine ??= startSqlJs();
  return engine;
}

/** A SQLite database in memory, on WebAssembly. */
export class SqlJsDriver implements SqlDriver {
  readonly dialect: Dialect = SQLITE;
  readonly #engine: SqlJsStatic;
  readonly #statements = new StatementCache<Prepared>(
    (text) => this.#db.prepare(text),
    (statement) => statement.free(),
  );
  #db: Database;

  constructor(
    sqlJs: SqlJsStatic,
    readonly location: string,
  ) {
    this.#engine = sqlJs;
    this.#db = new sqlJs.Database().run("PRAGMA foreign_keys = ON");
  }

  /** Replaces the whole database with the contents of a file. */
  load(bytes: Uint8Array): void {
    this.#statements.clear();
    this.#db.close();
    this.#db = new this.#engine.Database(bytes).run("PRAGMA foreign_keys = ON");
  }

  /** The database as a file's contents. sql.js reconnects to do this, and so forgets statements and settings. */
  export(): Uint8Array {
    this.#statements.clear();
    const bytes = this.#db.export();
    this.#db.run("PRAGMA foreign_keys = ON");
    return bytes;
  }

  async contents(): Promise<Uint8Array> {
    return this.export();
  }

  #rows({ text, params }: Statement): Row[] {
    try {
      const statement = this.#statements.get(text);
      try {
        statement.bind(params as SqlValue[]);
        const rows: Row[] = [];
        while (statement.step())
          rows.push(narrowRow((statement as unknown as WithBigInts).get(null, { useBigInt: true })));
        return rows;
      } finally {
        statement.reset();
      }
    } catch (error) {
      throw translateSqliteError(error, this.location);
    }
  }

  async query(statement: Statement): Promise<Row[]> {
    return this.#rows(statement);
  }

  async execute(statement: Statement): Promise<number> {
    this.#rows(statement);
    return this.#db.getRowsModified();
  }

  async begin(): Promise<void> {
    this.#rows({ text: "BEGIN", params: [] });
  }

  async commit(): Promise<void> {
    this.#rows({ text: "COMMIT", params: [] });
  }

  async rollback(): Promise<void> {
    this.#rows({ text: "ROLLBACK", params: [] });
  }

  async close(): Promise<void> {
    this.#statements.clear();
    this.#db.close();
  }
}
