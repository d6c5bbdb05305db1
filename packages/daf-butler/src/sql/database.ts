import type { AsyncLocalStorage } from "node:async_hooks";
import { ReadOnlyError } from "../errors.ts";
import type { TableSpec } from "./ddl.ts";
import type { Dialect } from "./dialect.ts";
import type { Row, SqlDriver, SqlValue, TableIndex } from "./driver.ts";
import { DatabaseError, TransientError, UnknownOutcomeError } from "./errors.ts";
import { quote, raw, type Sql, sql } from "./fragment.ts";
import { queryPacked, unpackRows } from "./packed-rows.ts";
import { Savepoint } from "./savepoint.ts";
import { runShared, type TransactionOptions, TurnNeeded } from "./sharing.ts";

const TRIES = 4;
const MOST_REMEMBERED = 1000;

export interface InsertOptions {
  /** What follows ON CONFLICT. */
  readonly onConflict?: string;
  /** A SERIAL column, which the database fills. */
  readonly numbered?: string;
}

type Hook = () => unknown;

/** The connection outside any transaction, a transaction, or a savepoint. */
interface Scope {
  readonly parent?: Scope;
  readonly depth: number;
  /** Whether other writers may be at work. */
  readonly isShared: boolean;
  /** Settles when the transaction that is open directly inside this scope ends. */
  child?: Promise<void>;
  /** Of a transaction inside another. */
  savepoint?: Savepoint;
  isOver: boolean;
  readonly beforeCommit: Hook[];
  readonly onCommit: Hook[];
  readonly onRollback: Hook[];
  readonly onRollbackUnderLock: Hook[];
}

const newScope = (parent?: Scope, isShared = false): Scope => ({
  parent,
  isShared: isShared || parent?.isShared === true,
  depth: parent ? parent.depth + 1 : 0,
  isOver: false,
  beforeCommit: [],
  onCommit: [],
  onRollback: [],
  onRollbackUnderLock: [],
});

const HOOK_LISTS = ["beforeCommit", "onCommit", "onRollback", "onRollbackUnderLock"] as const;

/** Each step of an undoing is tried whatever happened to the others; the error worth reporting is the first. */
async function quietly(step: Hook): Promise<void> {
  try {
    await step();
  } catch {
    // The failure that caused the undoing is thrown instead.
  }
}

function newAmbientScope(): AsyncLocalStorage<Scope> {
  // Looked up at run time, so that the module also loads in a browser.
  const hooks = globalThis.process?.getBuiltinModule?.("node:async_hooks");
  if (!hooks) throw new ReadOnlyError("A browser can only read a repository. Make changes in Node.");
  return new hooks.AsyncLocalStorage();
}

/**
 * A connection with ambient transactions: whatever is awaited inside `transaction` takes part in it, and calls
 * from elsewhere wait for it to end.
 */
export class Database {
  /** How many statements have been run; tests guard against a query per dataset with it. */
  statementCount = 0;
  readonly #driver: SqlDriver;
  readonly #root = newScope();
  readonly #indexes = new Map<string, TableIndex[]>();
  #ambient: AsyncLocalStorage<Scope> | undefined;
  #isClosed = false;
  #memory = new Map<string, unknown>();
  #foreignVersion: unknown;
  #hasLooked = false;

  constructor(
    driver: SqlDriver,
    readonly isWriteable: boolean,
  ) {
    this.#driver = driver;
  }

  get dialect(): Dialect {
    return this.#driver.dialect;
  }

  get #scope(): Scope {
    let scope = this.#ambient?.getStore() ?? this.#root;
    while (scope.isOver) scope = scope.parent!;
    return scope;
  }

  #count(): void {
    if (this.#isClosed)
      throw new DatabaseError(`The database ${this.#driver.location} is closed. Open the repository again.`);
    this.statementCount++;
  }

  async query<R extends readonly SqlValue[] = Row>(statement: Sql): Promise<R[]> {
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    return (await this.#driver.query(statement.render(this.dialect))) as unknown as R[];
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
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    const packed = plainColumns && dialect.packRows?.(statement, plainColumns).render(dialect);
    for await (const page of (packed && driver.packedPages?.(packed)) ?? driver.pages(statement.render(dialect))) {
      yield typeof page === "string" ? unpackRows(page) : page;
      while (this.#scope.child) await this.#scope.child;
    }
  }

  /**
   * What `read` gave last time, unless another connection has committed since or a transaction was undone. Whoever
   * changes what is remembered must call `forget`.
   */
  async remembered<T>(key: string, read: () => Promise<T>): Promise<T> {
    if (!this.#driver.foreignVersion) return read();
    while (this.#scope.child) await this.#scope.child;
    // A transaction keeps other writers out, so one look serves for all of it.
    if (!(this.inTransaction && this.#hasLooked)) {
      this.#count();
      const version = await this.#driver.foreignVersion();
      if (version !== this.#foreignVersion || this.#memory.size > MOST_REMEMBERED) this.forget();
      this.#foreignVersion = version;
      this.#hasLooked = this.inTransaction;
    }
    // What is forgotten while `read` is under way must not come back with its result.
    const memory = this.#memory;
    if (!memory.has(key)) memory.set(key, await read());
    return memory.get(key) as T;
  }

  forget(): void {
    this.#memory = new Map();
  }

  /** Runs a statement that writes, and resolves to the number of rows changed. */
  async execute(statement: Sql): Promise<number> {
    if (this.#scope === this.#root) return this.transaction(() => this.execute(statement));
    if (this.#scope.savepoint?.isTaken === false) await this.#scope.savepoint.take();
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    return this.#driver.execute(statement.render(this.dialect));
  }

  /** Inserts rows, many to a statement, and resolves to the number inserted. */
  async insertMany(
    table: string,
    columns: readonly string[],
    rows: readonly (readonly SqlValue[])[],
    options: InsertOptions = {},
  ): Promise<number> {
    if (rows.length === 0) return 0;
    if (this.#scope === this.#root) return this.transaction(() => this.insertMany(table, columns, rows, options));
    const { onConflict, numbered } = options;
    const head = `INSERT INTO ${quote(table)} (${[...(numbered ? [numbered] : []), ...columns].map(quote).join(", ")}) VALUES `;
    const opening = numbered ? `(${this.dialect.nextId(table, numbered)}, ` : "(";
    const isOneNewRow = rows.length === 1 && (!onConflict || onConflict === "DO NOTHING");
    const { savepoint } = this.#scope;
    if (savepoint?.isTaken === false && !(isOneNewRow && savepoint.notesRows)) await savepoint.take();
    let inserted = 0;
    for (let start = 0; start < rows.length; ) {
      // Powers of two keep the number of distinct statements, each prepared once, small.
      const count =
        2 ** Math.floor(Math.log2(Math.min(rows.length - start, this.dialect.parametersPerInsert / columns.length)));
      const params: SqlValue[] = [];
      const tuples = rows
        .slice(start, start + count)
        .map((row) => `${opening}${row.map((value) => this.dialect.placeholder(params.push(value)))})`);
      start += count;
      while (this.#scope.child) await this.#scope.child;
      this.#count();
      const statement = { text: `${head}${tuples}${onConflict ? ` ON CONFLICT ${onConflict}` : ""}`, params };
      inserted += await (savepoint?.notesRows ? savepoint.addRow(table, statement) : this.#driver.execute(statement));
    }
    return inserted;
  }

  /** Like `transactionOnce`, for work that can be run again after a deadlock or a lost connection. */
  async transaction<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.transactionOnce(work, options);
      } catch (error) {
        if (!(error instanceof TransientError) || tries === TRIES || this.#scope.isShared) throw error;
        if (!this.inTransaction)
          await new Promise((resolve) => setTimeout(resolve, 100 * tries ** 2 * (1 + Math.random())));
      }
    }
  }

  /** Runs `work` atomically. Inside another transaction it is a savepoint, undone alone if `work` throws. */
  async transactionOnce<T>(work: () => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const { onlyAdds } = options;
    const { sharing } = this.#driver;
    if (!onlyAdds) this.requireTurn();
    if (!onlyAdds || !sharing || this.inTransaction) return this.#transact(work, false, options);
    return runShared(sharing, (attempt, isShared) => this.#transact(attempt, isShared), work);
  }

  /** Whether a transaction that only adds, and is not inside another, would run beside other writers. */
  get wouldShare(): boolean {
    return this.#driver.sharing !== undefined && !this.inTransaction;
  }

  /** Whether the open transaction runs beside other writers. */
  get isShared(): boolean {
    return this.#scope.isShared;
  }

  /** Makes a transaction that runs beside other writers start again, with a turn to itself. */
  requireTurn(): void {
    if (this.isShared) throw new TurnNeeded("This change cannot be made beside other writers.");
  }

  /** Keeps names, such as the paths of new files, from other writers until the open transaction ends. */
  async claim(names: readonly string[]): Promise<void> {
    // In a savepoint: a failure outside one would free earlier claims before their files have been removed.
    if (this.isShared && names.length > 0) await this.#transact(() => this.#driver.sharing!.claim(names), false);
  }

  async #transact<T>(work: () => Promise<T>, isShared: boolean, options: TransactionOptions = {}): Promise<T> {
    if (!this.isWriteable) {
      throw new ReadOnlyError("The repository was opened for reading. Open it with { writeable: true } to change it.");
    }
    this.#ambient ??= newAmbientScope();
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    const parent = this.#scope;
    const scope = newScope(parent, isShared);
    let release = (): void => {};
    parent.child = new Promise((resolve) => {
      release = resolve;
    });
    const end = (): void => {
      scope.isOver = true;
      if (parent === this.#root) this.#hasLooked = false;
      parent.child = undefined;
      // While it is enabled, every promise in the process pays for the tracking.
      if (parent === this.#root) this.#ambient?.disable();
      release();
    };
    const result = await this.#attempt(scope, work, options).finally(end);
    if (parent === this.#root) for (const hook of scope.onCommit) await hook();
    return result;
  }

  async #attempt<T>(scope: Scope, work: () => Promise<T>, options: TransactionOptions): Promise<T> {
    const parent = scope.parent!;
    const savepoint = parent === this.#root ? undefined : new Savepoint(this.#driver, `level${scope.depth}`);
    scope.savepoint = savepoint;
    if (parent.savepoint?.isTaken === false) await parent.savepoint.take();
    if (!savepoint) await (scope.isShared ? this.#driver.sharing! : this.#driver).begin();
    else if (!options.addsFewRows || !this.#driver.addRow) await savepoint.take();
    try {
      const result = await this.#ambient!.run(scope, work);
      while (scope.child) await scope.child;
      if (!savepoint) {
        for (const hook of scope.beforeCommit) await hook();
        await this.#driver.commit(options.commitsInBackground);
      } else {
        await savepoint.release();
        for (const list of HOOK_LISTS) for (const hook of scope[list]) parent[list].push(hook);
      }
      return result;
    } catch (error) {
      while (scope.child) await scope.child;
      this.forget();
      // A commit that may have been saved keeps its files: a stray file is harmless, and a record without one is not.
      if (error instanceof UnknownOutcomeError) throw error;
      await this.#undo(scope);
      throw error;
    }
  }

  async #undo({ savepoint, isShared, onRollback, onRollbackUnderLock }: Scope): Promise<void> {
    const undoFiles = async (): Promise<void> => {
      while (onRollbackUnderLock.length > 0 && (await this.#holdsLock())) await quietly(onRollbackUnderLock.pop()!);
    };
    await undoFiles();
    for (const hook of onRollback.toReversed()) await quietly(hook);
    await quietly(() => savepoint?.undo() ?? this.#driver.rollback());
    // A failed statement leaves a transaction unable to answer until its savepoint is undone. That frees the claims of
    // a shared transaction, but not the lock of one that has a turn to itself.
    if (savepoint && !isShared) await undoFiles();
  }

  get inTransaction(): boolean {
    return this.#scope !== this.#root;
  }

  /** Runs `hook` as the last step of the outermost transaction, or now if none is open. It must not use the database. */
  async beforeCommit(hook: Hook): Promise<void> {
    if (this.inTransaction) this.#scope.beforeCommit.push(hook);
    else await hook();
  }

  /** Runs `hook` once the outermost transaction has committed, or now if none is open. */
  async onCommit(hook: Hook): Promise<void> {
    if (this.inTransaction) this.#scope.onCommit.push(hook);
    else await hook();
  }

  /** Runs `hook` if the open transaction, or one around it, fails. The hook must not use the database. */
  onRollback(hook: Hook): void {
    if (this.inTransaction) this.#scope.onRollback.push(hook);
  }

  /** Like `onRollback`, but `hook` is left out if the lock was lost, since what it would undo may be another's by now. */
  onRollbackUnderLock(hook: Hook): void {
    if (this.inTransaction) this.#scope.onRollbackUnderLock.push(hook);
  }

  /** @throws TransientError if the open transaction has ended behind our back, and so keeps no other writer out. */
  async confirmLock(): Promise<void> {
    while (this.#scope.child) await this.#scope.child;
    if (!this.inTransaction || (await this.#holdsLock())) return;
    throw new TransientError(
      `The transaction on ${this.#driver.location} was ended early, and none of it was saved. Run the command again.`,
    );
  }

  async #holdsLock(): Promise<boolean> {
    return (await this.#driver.holdsLock?.()) ?? true;
  }

  /** Whether a table of this name exists, or with none, any table. */
  async hasTable(name?: string): Promise<boolean> {
    const condition = name === undefined ? sql`1 = 1` : sql`name = ${name}`;
    return (
      (await this.query(sql`SELECT 1 FROM (${this.dialect.tableNames}) tables WHERE ${condition} LIMIT 1`)).length > 0
    );
  }

  async createTable(table: TableSpec): Promise<void> {
    for (const text of this.dialect.createTable(table)) await this.execute(raw(text));
  }

  /** The indexes of a table, if this database needs to be told which to use. */
  async indexesOf(table: string): Promise<TableIndex[]> {
    const known = this.#indexes.get(table);
    if (known || !this.dialect.indexColumns) return known ?? [];
    const rows = await this.query<[string, string]>(this.dialect.indexColumns(table));
    const indexes = [...new Set(rows.map(([name]) => name))].map((name) => ({
      name,
      columns: rows.filter(([index]) => index === name).map(([, column]) => column),
    }));
    if (!this.inTransaction) this.#indexes.set(table, indexes);
    return indexes;
  }

  /** The contents of a SQLite file with all that is committed, unless the database is of another kind. */
  async contents(): Promise<Uint8Array | undefined> {
    if (this.inTransaction)
      throw new DatabaseError("A registry cannot be copied within a transaction. Copy it afterwards.");
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    return this.#driver.contents?.();
  }

  async close(): Promise<void> {
    while (this.#scope.child) await this.#scope.child;
    if (this.#isClosed) return;
    this.#isClosed = true;
    await this.#driver.close();
  }
}
