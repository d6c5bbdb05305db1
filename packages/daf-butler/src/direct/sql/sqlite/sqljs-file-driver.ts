import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { syncNames } from "../../../storage/local-sync.ts";
import { ProcessLock } from "../../../support/process-lock.ts";
import type { Dialect } from "../dialect.ts";
import type { DriverOptions, Row, SqlDriver, Statement } from "../driver.ts";
import { DatabaseError, translateSqliteError, UnknownOutcomeError } from "../errors.ts";
import { waitWithBackoff } from "../lock-waiting.ts";
import { SQLITE } from "./dialect.ts";
import type { SqlJsDriver } from "./sqljs-driver.ts";

const JOURNAL_GRACE_MS = 1000;

/**
 * A SQLite file on sql.js, which cannot take SQLite's own locks. It works on a copy in memory, keeps its own kind
 * out with a lock of ours, replaces the file atomically, and refuses to if anything else has touched it meanwhile.
 */
export class SqlJsFileDriver implements SqlDriver {
  readonly dialect: Dialect = SQLITE;
  readonly #memory: SqlJsDriver;
  readonly #options: DriverOptions;
  /** The state of the file that the copy in memory reflects. */
  #loaded: string | undefined;
  #transaction: { readonly lock: ProcessLock; hasWritten: boolean } | undefined;

  constructor(
    memory: SqlJsDriver,
    readonly location: string,
    options: DriverOptions,
  ) {
    this.#memory = memory;
    this.#options = options;
  }

  #state(): string {
    const found = statSync(this.location, { bigint: true, throwIfNoEntry: false });
    return found ? `${found.ino} ${found.size} ${found.mtimeNs}` : "absent";
  }

  #journal(): string | undefined {
    return [`${this.location}-journal`, `${this.location}-wal`].find(
      (path) => statSync(path, { throwIfNoEntry: false })?.size,
    );
  }

  #refusal(problem: string): DatabaseError {
    return new DatabaseError(
      `${problem} On sql.js only one program may write to ${this.location} at a time. Let the other finish and try ` +
        'again, or install the optional package "libsql", which shares the file safely and recovers from crashes.',
    );
  }

  async #refresh(): Promise<void> {
    const start = Date.now();
    const wait = waitWithBackoff(this.location, this.#options);
    for (let state = this.#state(); state !== this.#loaded; state = this.#state()) {
      const bytes = state === "absent" ? new Uint8Array() : readFileSync(this.location);
      const journal = this.#journal();
      if (journal && Date.now() - start > JOURNAL_GRACE_MS)
        throw this.#refusal(`Another program left the journal ${journal}.`);
      if (journal || state !== this.#state()) await wait();
      else {
        this.#memory.load(bytes);
        this.#loaded = state;
      }
    }
  }

  async query(statement: Statement): Promise<Row[]> {
    if (!this.#transaction) await this.#refresh().catch((error) => this.#fail(error));
    return this.#memory.query(statement);
  }

  async foreignVersion(): Promise<unknown> {
    if (!this.#transaction) await this.#refresh().catch((error) => this.#fail(error));
    return this.#loaded;
  }

  async contents(): Promise<Uint8Array> {
    await this.#refresh().catch((error) => this.#fail(error));
    return this.#memory.export();
  }

  async execute(statement: Statement): Promise<number> {
    const changes = await this.#memory.execute(statement);
    if (this.#transaction && (changes > 0 || statement.text.startsWith("CREATE"))) this.#transaction.hasWritten = true;
    return changes;
  }

  async begin(): Promise<void> {
    try {
      const wait = waitWithBackoff(this.location, this.#options);
      const take = (): Promise<unknown> => ProcessLock.take(`${this.location}.writers`, { exclusive: true });
      let lock = await take();
      for (; !(lock instanceof ProcessLock); lock = await take()) await wait();
      this.#transaction = { lock, hasWritten: false };
      await this.#refresh();
      await this.#memory.begin();
    } catch (error) {
      this.#release();
      this.#fail(error);
    }
  }

  async commit(): Promise<void> {
    await this.#memory.commit();
    try {
      if (this.#transaction?.hasWritten) this.#save();
    } catch (error) {
      this.#loaded = undefined;
      this.#fail(error);
    }
    try {
      if (this.#transaction?.hasWritten) await syncNames([this.location]);
    } catch (cause) {
      throw new UnknownOutcomeError(`The disk did not confirm the change to ${this.location}. Check the disk.`, {
        cause,
      });
    } finally {
      this.#release();
    }
  }

  #save(): void {
    // The lock is held, so one name serves, and a killed writer's draft is overwritten by the next.
    const draft = `${this.location}.draft`;
    const mode = statSync(this.location, { throwIfNoEntry: false })?.mode;
    const file = openSync(draft, "w", mode);
    try {
      if (mode !== undefined) fchmodSync(file, mode);
      writeFileSync(file, this.#memory.export());
      fsyncSync(file);
      if (!this.#transaction?.lock.isHeld() || this.#journal() || this.#state() !== this.#loaded) {
        throw this.#refusal("Another program changed the registry during this transaction, so nothing was saved.");
      }
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    } finally {
      closeSync(file);
    }
    renameSync(draft, this.location);
    this.#loaded = this.#state();
  }

  async rollback(): Promise<void> {
    // After a failed save the copy has committed already; it is dropped by reloading the file.
    await (this.#loaded === undefined ? Promise.resolve() : this.#memory.rollback()).finally(() => this.#release());
  }

  #release(): void {
    this.#transaction?.lock.release();
    this.#transaction = undefined;
  }

  #fail(error: unknown): never {
    throw translateSqliteError(error, this.location);
  }

  close(): Promise<void> {
    return this.#memory.close();
  }
}
