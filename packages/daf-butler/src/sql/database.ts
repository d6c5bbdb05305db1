import type { AsyncLocalStorage } from "node:async_hooks";
import { ReadOnlyError } from "../errors.ts";
import type { Row, SqlDriver, SqlValue, Statement, TableIndex } from "./driver.ts";
import { DatabaseError } from "./errors.ts";
import { quote, Sql, sql } from "./fragment.ts";

const PARAMETERS_PER_INSERT = 900;

type Hook = () => unknown;

/** The connection outside any transaction, a transaction, or a savepoint. */
interface Scope {
  readonly parent?: Scope;
  readonly depth: number;
  /** Settles when the transaction that is open directly inside this scope ends. */
  child?: Promise<void>;
  isOver: boolean;
  readonly onCommit: Hook[];
  readonly onRollback: Hook[];
}

const newScope = (parent?: Scope): Scope => ({
  parent,
  depth: parent ? parent.depth + 1 : 0,
  isOver: false,
  onCommit: [],
  onRollback: [],
});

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

  constructor(
    driver: SqlDriver,
    readonly isWriteable: boolean,
  ) {
    this.#driver = driver;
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

  async query<R extends readonly SqlValue[] = Row>(statement: Statement): Promise<R[]> {
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    return (await this.#driver.query(statement)) as unknown as R[];
  }

  /** The first column of every row. */
  async column<T extends SqlValue>(statement: Statement): Promise<T[]> {
    return (await this.query<[T]>(statement)).map(([value]) => value);
  }

  /** Streams rows in constant memory. The consumer may use the database between pages. */
  async *pages(statement: Statement): AsyncGenerator<Row[]> {
    if (!this.#driver.pages) return yield await this.query(statement);
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    for await (const page of this.#driver.pages(statement)) {
      yield page;
      while (this.#scope.child) await this.#scope.child;
    }
  }

  /** Runs a statement that writes, and resolves to the number of rows changed. */
  async execute(statement: Statement): Promise<number> {
    if (this.#scope === this.#root) return this.transaction(() => this.execute(statement));
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    return this.#driver.execute(statement);
  }

  /** Inserts rows, many to a statement, and resolves to the number inserted. `tail` is an ON CONFLICT clause. */
  async insertMany(
    table: string,
    columns: readonly string[],
    rows: readonly (readonly SqlValue[])[],
    tail = "",
  ): Promise<number> {
    if (rows.length === 0) return 0;
    if (this.#scope === this.#root) return this.transaction(() => this.insertMany(table, columns, rows, tail));
    const head = `INSERT INTO ${quote(table)} (${columns.map(quote).join(", ")}) VALUES `;
    const tuple = `(${columns.map(() => "?").join(", ")})`;
    let inserted = 0;
    for (let start = 0; start < rows.length; ) {
      // Powers of two keep the number of distinct statements, each prepared once, small.
      const count = 2 ** Math.floor(Math.log2(Math.min(rows.length - start, PARAMETERS_PER_INSERT / columns.length)));
      const params: SqlValue[] = [];
      for (const end = start + count; start < end; start++) params.push(...rows[start]!);
      inserted += await this.execute(new Sql(`${head}${Array(count).fill(tuple).join(", ")} ${tail}`, params));
    }
    return inserted;
  }

  /** Runs `work` atomically. Inside another transaction it is a savepoint, undone alone if `work` throws. */
  async transaction<T>(work: () => Promise<T>): Promise<T> {
    if (!this.isWriteable) {
      throw new ReadOnlyError("The repository was opened for reading. Open it with { writeable: true } to change it.");
    }
    // Looked up at run time, so that the module also loads in a browser, where nothing is written.
    this.#ambient ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
    while (this.#scope.child) await this.#scope.child;
    this.#count();
    const parent = this.#scope;
    const scope = newScope(parent);
    let release = (): void => {};
    parent.child = new Promise((resolve) => {
      release = resolve;
    });
    const end = (): void => {
      scope.isOver = true;
      parent.child = undefined;
      // While it is enabled, every promise in the process pays for the tracking.
      if (parent === this.#root) this.#ambient?.disable();
      release();
    };
    const result = await this.#attempt(scope, work).finally(end);
    if (parent === this.#root) for (const hook of scope.onCommit) await hook();
    return result;
  }

  async #attempt<T>(scope: Scope, work: () => Promise<T>): Promise<T> {
    const parent = scope.parent!;
    const savepoint = (verb: string): Promise<number> => this.#driver.execute(new Sql(`${verb} level${scope.depth}`));
    await (parent === this.#root ? this.#driver.begin() : savepoint("SAVEPOINT"));
    try {
      const result = await this.#ambient!.run(scope, work);
      while (scope.child) await scope.child;
      if (parent === this.#root) await this.#driver.commit();
      else await savepoint("RELEASE");
      if (parent !== this.#root) {
        for (const hook of scope.onCommit) parent.onCommit.push(hook);
        for (const hook of scope.onRollback) parent.onRollback.push(hook);
      }
      return result;
    } catch (error) {
      while (scope.child) await scope.child;
      // Each undo is tried whatever happened to the others; the error worth reporting is the first.
      const undo =
        parent === this.#root
          ? () => this.#driver.rollback()
          : () => savepoint("ROLLBACK TO").then(() => savepoint("RELEASE"));
      for (const hook of [...scope.onRollback.toReversed(), undo])
        await Promise.resolve()
          .then(hook)
          .catch(() => {});
      throw error;
    }
  }

  get inTransaction(): boolean {
    return this.#scope !== this.#root;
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

  async indexesOf(table: string): Promise<TableIndex[]> {
    const known = this.#indexes.get(table);
    if (known) return known;
    const rows = await this.query<[string, string]>(sql`
      SELECT list.name, info.name FROM pragma_index_list(${table}) list, pragma_index_info(list.name) info
      ORDER BY list.name, info.seqno`);
    const indexes = [...new Set(rows.map(([name]) => name))].map((name) => ({
      name,
      columns: rows.filter(([index]) => index === name).map(([, column]) => column),
    }));
    if (!this.inTransaction) this.#indexes.set(table, indexes);
    return indexes;
  }

  async close(): Promise<void> {
    while (this.#scope.child) await this.#scope.child;
    if (this.#isClosed) return;
    this.#isClosed = true;
    await this.#driver.close();
  }
}
