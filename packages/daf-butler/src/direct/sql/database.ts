import { ReadOnlyError } from "../../support/errors.ts";
import type { Dialect } from "./dialect.ts";
import type { Row, SqlDriver, SqlValue, Statement } from "./driver.ts";
import { DatabaseError } from "./errors.ts";
import type { Sql } from "./fragment.ts";
import { queryPacked, unpackRows } from "./packed-rows.ts";
import { ReadCache } from "./read-cache.ts";
import type { TransactionOptions } from "./sharing.ts";
import { Transactions } from "./transactions.ts";

/** A connection that runs statements, each within whatever transaction its caller is in. */
export class Database {
  /** How many statements have been run; tests guard against a query per dataset with it. */
  statementCount = 0;
  readonly transactions: Transactions;
  readonly cache: ReadCache;
  readonly #driver: SqlDriver;
  #isClosed = false;

  constructor(
    driver: SqlDriver,
    readonly isWriteable: boolean,
  ) {
    this.#driver = driver;
    this.transactions = new Transactions(driver, {
      beforeBegin: () => this.#checkWriteable(),
      afterFailure: () => this.cache.forget(),
    });
    this.cache = new ReadCache(this.transactions, driver.foreignVersion && (() => this.#foreignVersion()));
  }

  get dialect(): Dialect {
    return this.#driver.dialect;
  }

  #count(): void {
    if (this.#isClosed)
      throw new DatabaseError(`The database ${this.#driver.location} is closed. Open the repository again.`);
    this.statementCount++;
  }

  #checkWriteable(): void {
    if (!this.isWriteable)
      throw new ReadOnlyError("The repository was opened for reading. Open it with { writeable: true } to change it.");
    this.#count();
  }

  async #foreignVersion(): Promise<unknown> {
    while (this.transactions.blocker) await this.transactions.blocker;
    this.#count();
    return this.#driver.foreignVersion!();
  }

  async query<R extends readonly SqlValue[] = Row>(statement: Sql): Promise<R[]> {
    while (this.transactions.blocker) await this.transactions.blocker;
    this.#count();
    return (await this.#driver.query(statement.render(this.dialect))) as unknown as R[];
  }

  /** For a busy reader: its reads share one lock until this turn of the event loop ends. Writers wait that long. */
  shareReadLock(): void {
    if (!this.isWriteable && !this.#isClosed) this.#driver.shareReadLock?.();
  }

  /** The first column of every row. */
  async column<T extends SqlValue>(statement: Sql): Promise<T[]> {
    return (await this.query<[T]>(statement)).map(([value]) => value);
  }

  /**
   * Streams rows in constant memory. The consumer may use the database between pages. It is faster when told the names
   * of `plainColumns`, which must be all the columns, and hold only strings and integers.
   */
  async *pages(statement: Sql, plainColumns?: readonly string[]): AsyncGenerator<Row[]> {
    const [driver, { dialect }] = [this.#driver, this];
    if (!driver.pages)
      return yield await (plainColumns ? queryPacked(this, statement, plainColumns) : this.query(statement));
    while (this.transactions.blocker) await this.transactions.blocker;
    this.#count();
    const packed = plainColumns && dialect.packRows?.(statement, plainColumns).render(dialect);
    for await (const page of (packed && driver.packedPages?.(packed)) ?? driver.pages(statement.render(dialect))) {
      yield typeof page === "string" ? unpackRows(page) : page;
      while (this.transactions.blocker) await this.transactions.blocker;
    }
  }

  /** Runs a statement that writes, and resolves to the number of rows changed. */
  async execute(statement: Sql | Statement): Promise<number> {
    if (!this.transactions.inTransaction) return this.transaction(() => this.execute(statement));
    while (this.transactions.blocker) await this.transactions.blocker;
    this.#count();
    return this.#driver.execute("render" in statement ? statement.render(this.dialect) : statement);
  }

  /** Runs `work` atomically, and again after a deadlock or a lost connection. */
  transaction<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T> {
    return this.transactions.run(work, options);
  }

  /** The contents of a SQLite file with all that is committed, unless the database is of another kind. */
  async contents(): Promise<Uint8Array | undefined> {
    if (this.transactions.inTransaction)
      throw new DatabaseError("A registry cannot be copied within a transaction. Copy it afterwards.");
    while (this.transactions.blocker) await this.transactions.blocker;
    this.#count();
    return this.#driver.contents?.();
  }

  async close(): Promise<void> {
    while (this.transactions.blocker) await this.transactions.blocker;
    if (this.#isClosed) return;
    this.#isClosed = true;
    await this.#driver.close();
  }
}
