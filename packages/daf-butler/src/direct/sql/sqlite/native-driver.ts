import { messageOf } from "../../../support/errors.ts";
import type { Dialect } from "../dialect.ts";
import type { DriverOptions, Row, SqlDriver, Statement } from "../driver.ts";
import { earlierFailure, translateSqliteError } from "../errors.ts";
import { waitWithBackoff } from "../lock-waiting.ts";
import { SQLITE } from "./dialect.ts";
import { narrowRow } from "./narrow-row.ts";
import type { NativeConnection, NativeEngine, Prepared } from "./native-engine.ts";
import { StatementCache } from "./statement-cache.ts";

/** Few enough that a page's objects die young. Those of larger pages pile up until a full collection. */
const PAGE_ROWS = 1000;
/**
 * The changed pages, of 4 kB, that a transaction keeps in memory. Beyond them it syncs the journal and locks readers out.
 * SQLite takes a multiple of 256 to mean no limit.
 */
const HELD_PAGES = 8000;
/** Another process holds the file, or a statement of ours that found it held has yet to try again. */
const BUSY = /database is locked|SQL statements in progress/;

/** A SQLite file with real locks, shared safely with other processes, Python's too. */
export class NativeDriver implements SqlDriver {
  readonly dialect: Dialect = SQLITE;
  readonly #db: NativeConnection;
  readonly #options: DriverOptions;
  readonly #readers: StatementCache<Prepared<Row[]>>;
  readonly #writers: StatementCache<Prepared<number>>;
  #hasBegun = false;
  #syncsJournal = false;
  #streams = 0;

  constructor(
    connect: NativeEngine,
    readonly location: string,
    options: DriverOptions,
  ) {
    this.#options = options;
    try {
      // Always opened for writing where the file allows it, so that a reader too can undo a killed writer's journal.
      this.#db = connect(location);
      // libsql would otherwise sort and stream in memory, however large the result.
      this.#db.exec("PRAGMA foreign_keys = ON; PRAGMA temp_store = FILE");
      this.#db.exec(`PRAGMA cache_spill = ${HELD_PAGES}`);
    } catch (error) {
      throw translateSqliteError(error, location);
    }
    this.#readers = new StatementCache((text) => this.#db.prepareRead(text));
    this.#writers = new StatementCache((text) => this.#db.prepareWrite(text));
  }

  /** Waits here and not in SQLite, whose waiting would block the thread. */
  async #whenFree<T>(step: () => T): Promise<T> {
    let wait: (() => Promise<void>) | undefined;
    for (;;) {
      try {
        return step();
      } catch (error) {
        if (!BUSY.test(messageOf(error))) throw translateSqliteError(error, this.location);
        wait ??= waitWithBackoff(this.location, this.#options);
        await wait();
      }
    }
  }

  /**
   * A statement that found the file locked stays active until it runs again, and an active one makes this connection
   * keep its own locks. So every try must use the same.
   */
  #runWhenFree<T>(prepare: () => Prepared<T>, params: Statement["params"]): Promise<T> {
    let statement: Prepared<T> | undefined;
    return this.#whenFree(() => {
      statement ??= prepare();
      return statement(params);
    });
  }

  #runOnce({ text, params }: Statement): Promise<unknown> {
    return this.#runWhenFree(() => this.#db.prepareWrite(text), params);
  }

  async query({ text, params }: Statement): Promise<Row[]> {
    const rows = await this.#runWhenFree(() => this.#readers.get(text), params);
    for (const row of rows) narrowRow(row);
    return rows;
  }

  #discard(table: string): void {
    try {
      this.#db.exec(`DROP TABLE IF EXISTS ${table}`);
    } catch (error) {
      // No table can be dropped while a statement waits for its next try. An empty one costs nothing.
      if (!/table is locked/.test(messageOf(error))) throw error;
      this.#db.exec(`DELETE FROM ${table}`);
    }
  }

  /** Goes through a temporary table: an open cursor would keep every other process from committing. */
  async *#stream({ text, params }: Statement, select: (page: string) => string): AsyncGenerator<Row[]> {
    const table = `temp.stream_${this.#streams++}`;
    await this.#runOnce({ text: `CREATE TABLE ${table} AS ${text}`, params });
    try {
      const [last] = await this.query({ text: `SELECT max(rowid) FROM ${table}`, params: [] });
      const page = select(`SELECT * FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ${PAGE_ROWS}`);
      for (let done = 0; done < Number(last![0]); done += PAGE_ROWS) {
        yield this.query({ text: page, params: [done] });
        // The engine never waits, so a long stream would otherwise keep timers and signals from ever being served.
        await new Promise(setImmediate);
      }
    } finally {
      if (this.#db.isOpen) await this.#whenFree(() => this.#discard(table));
    }
  }

  pages(statement: Statement): AsyncGenerator<Row[]> {
    return this.#stream(statement, (page) => page);
  }

  async *packedPages(statement: Statement): AsyncGenerator<string> {
    for await (const [row] of this.#stream(statement, (page) => `SELECT group_concat(packed) FROM (${page})`))
      yield `[${row![0]}]`;
  }

  async foreignVersion(): Promise<unknown> {
    return (await this.query({ text: "PRAGMA data_version", params: [] }))[0]![0];
  }

  /** Taking and dropping the lock costs more than a look-up by key. */
  shareReadLock(): void {
    if (this.#db.inTransaction) return;
    this.#db.exec("BEGIN");
    const end = (): unknown => this.#db.isOpen && this.#db.inTransaction && this.#db.exec("COMMIT");
    // Only a temporary table can fail to commit. SQLite then rolls back, and the table's reader gets the error.
    setImmediate(() => this.#whenFree(end).catch(() => {}));
  }

  async execute({ text, params }: Statement): Promise<number> {
    // After a full disk SQLite may end the transaction itself. Writing on would commit half of it.
    if (this.#hasBegun && !this.#db.inTransaction) throw earlierFailure(this.location);
    return this.#runWhenFree(() => this.#writers.get(text), params);
  }

  async begin(): Promise<void> {
    // A commit is the removal of the journal. Only EXTRA syncs that removal, so that a power cut cannot undo it.
    // The pragma reads the file, and so may have to wait for another process.
    if (!this.#syncsJournal) await this.#whenFree(() => this.#db.exec("PRAGMA synchronous = EXTRA"));
    this.#syncsJournal = true;
    await this.#whenFree(() => this.#db.exec("BEGIN IMMEDIATE"));
    this.#hasBegun = true;
  }

  async holdsLock(): Promise<boolean> {
    return this.#db.isOpen && this.#db.inTransaction;
  }

  async commit(): Promise<void> {
    await this.#whenFree(() => this.#db.exec("COMMIT"));
    this.#hasBegun = false;
  }

  async rollback(): Promise<void> {
    this.#hasBegun = false;
    if (this.#db.inTransaction) await this.#whenFree(() => this.#db.exec("ROLLBACK"));
  }

  /** SQLite makes the copy: reading the file ourselves would ignore its locks, and closing it would drop them. */
  async contents(): Promise<Uint8Array> {
    const [fs, { tmpdir }] = await Promise.all([import("node:fs"), import("node:os")]);
    const folder = fs.mkdtempSync(`${tmpdir()}/skybutler-`);
    try {
      await this.#runOnce({ text: "VACUUM INTO ?", params: [`${folder}/copy`] });
      return fs.readFileSync(`${folder}/copy`);
    } finally {
      fs.rmSync(folder, { recursive: true, force: true });
    }
  }

  async close(): Promise<void> {
    this.#readers.clear();
    this.#writers.clear();
    this.#db.close();
  }
}
