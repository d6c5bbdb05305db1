import type pg from "pg";
import type { Dialect } from "../dialect.ts";
import type { DriverOptions, Row, SqlDriver, Statement } from "../driver.ts";
import {
  ConstraintError,
  DatabaseError,
  earlierFailure,
  TOO_MANY_VALUES,
  TransientError,
  UnknownOutcomeError,
} from "../errors.ts";
import { quote } from "../fragment.ts";
import { NOTICE_AFTER_MS } from "../lock-waiting.ts";
import type { Sharing } from "../sharing.ts";
import { describeUrl } from "./address.ts";
import { type ConnectionSettings, connect, isDisconnection, obstacleIn, translateError } from "./connection.ts";
import { POSTGRES } from "./dialect.ts";
import { MAY_WRITE_RECEIPT, Receipt } from "./receipt.ts";

const PAGE_ROWS = 5000;
/** The protocol counts them in 16 bits, and `pg` would send a garbled message. */
const MOST_PARAMETERS = 65_535;

/** The rows that stand for claimed names, in one order, so that two claims cannot deadlock. No datastore is called "". */
const CLAIMS = `SELECT DISTINCT '', CAST(encode(substr(sha256(convert_to(name, 'UTF8')), 1, 16), 'hex') AS UUID)
  FROM json_array_elements_text($1) AS name ORDER BY 2`;

/** A registry in PostgreSQL. A lost connection is made again, but never in the middle of a transaction. */
export class PostgresDriver implements SqlDriver {
  readonly dialect: Dialect = POSTGRES;
  readonly location: string;
  readonly sharing: { -readonly [Key in keyof Sharing]: Sharing[Key] } = {
    begin: () => this.#begin("pg_advisory_xact_lock_shared"),
    claim: (names) => this.#claim(names),
    obstacle: undefined,
  };
  readonly #settings: ConnectionSettings;
  readonly #options: DriverOptions;
  #client: pg.Client | undefined;
  #last: Promise<unknown> = Promise.resolve();
  #inTransaction = false;
  #mayWriteReceipt = false;
  #cursors = 0;

  constructor(settings: ConnectionSettings, options: DriverOptions) {
    this.location = describeUrl(settings.url);
    this.#settings = settings;
    this.#options = options;
  }

  async #attempt(text: string, params: Statement["params"]): Promise<pg.QueryArrayResult<Row>> {
    if (!this.#client && this.#inTransaction)
      throw new TransientError(`The connection to ${this.location} was lost during a transaction.`);
    if (params.length > MOST_PARAMETERS) {
      throw new DatabaseError(
        `The database ${this.location} takes ${MOST_PARAMETERS} values at most. ${TOO_MANY_VALUES}`,
      );
    }
    try {
      this.#client ??= await connect(this.#settings);
      return await this.#client.query<Row>({ text, values: [...params], rowMode: "array" });
    } catch (error) {
      this.sharing.obstacle = obstacleIn(error) ?? this.sharing.obstacle;
      if (isDisconnection(error)) await this.close();
      throw translateError(error, this.location);
    }
  }

  /** Sends one statement at a time. Outside a transaction, one that meets a dead connection tries a new one. */
  #send(text: string, params: Statement["params"] = []): Promise<pg.QueryArrayResult<Row>> {
    const result = this.#last.then(() => {
      const mayRetry = this.#client !== undefined && !this.#inTransaction;
      return this.#attempt(text, params).catch((error) => {
        if (mayRetry && !this.#client) return this.#attempt(text, params);
        throw error;
      });
    });
    this.#last = result.catch(() => {});
    return result;
  }

  /** Makes what a new registry needs before its tables. */
  async prepareNamespace(): Promise<void> {
    const { namespace } = this.#settings;
    if ((await this.#send("SELECT 1 FROM pg_extension WHERE extname = 'btree_gist'")).rowCount === 0) {
      await this.#send("CREATE EXTENSION btree_gist SCHEMA public").catch((cause) => {
        throw new DatabaseError(
          `${this.location} lacks an extension. Have its owner run "CREATE EXTENSION btree_gist".`,
          { cause },
        );
      });
    }
    if (namespace && (await this.#send("SELECT 1 FROM pg_namespace WHERE nspname = $1", [namespace])).rowCount === 0) {
      await this.#send(`CREATE SCHEMA ${quote(namespace)}`);
    }
  }

  async query({ text, params }: Statement): Promise<Row[]> {
    return (await this.#send(text, params)).rows;
  }

  /** A held cursor outlives transactions, so the consumer may commit between pages. */
  async *pages({ text, params }: Statement): AsyncGenerator<Row[]> {
    const cursor = `stream_${this.#cursors++}`;
    await this.#send(`DECLARE ${cursor} NO SCROLL CURSOR WITH HOLD FOR ${text}`, params);
    try {
      for (;;) {
        const { rows } = await this.#send(`FETCH ${PAGE_ROWS} FROM ${cursor}`);
        if (rows.length > 0) yield rows;
        if (rows.length < PAGE_ROWS) return;
      }
    } finally {
      if (this.#client) await this.#send(`CLOSE ${cursor}`).catch(() => {});
    }
  }

  async execute({ text, params }: Statement): Promise<number> {
    return (await this.#send(text, params)).rowCount ?? 0;
  }

  /** No other writer of ours is in the namespace meanwhile, so what this one has checked still holds when it writes. */
  begin(): Promise<void> {
    return this.#begin("pg_advisory_xact_lock");
  }

  async #begin(lock: string): Promise<void> {
    await this.#send("BEGIN");
    this.#inTransaction = true;
    this.sharing.obstacle = undefined;
    try {
      const [row] = await this.#wait(
        `SELECT ${MAY_WRITE_RECEIPT}, ${lock}(hashtext('skybutler ' || current_schema()))`,
      );
      this.#mayWriteReceipt = row![0] === 1;
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  /**
   * The server has room for only some thousands of advisory locks. But whoever inserts a key waits for any open
   * transaction that has inserted it too, even one that has deleted it again, and nobody else ever sees such a row.
   */
  async #claim(names: readonly string[]): Promise<void> {
    const [table, key, params] = ["dataset_location_trash", "(datastore_name, dataset_id)", [JSON.stringify(names)]];
    await this.#wait(`INSERT INTO ${table} ${key} ${CLAIMS}`, params);
    await this.#send(`DELETE FROM ${table} WHERE ${key} IN (${CLAIMS})`, params);
  }

  /** Sends a statement that may have to wait for another writer, and says so if it does. */
  async #wait(text: string, params: Statement["params"] = []): Promise<Row[]> {
    const notice = setTimeout(
      () => this.#options.onBusy?.(`Waiting for another process that is using ${this.location}.`),
      NOTICE_AFTER_MS,
    );
    return this.query({ text, params }).finally(() => clearTimeout(notice));
  }

  async holdsLock(): Promise<boolean> {
    if (!this.#inTransaction) return false;
    return this.#send("SELECT 1").then(
      () => true,
      () => false,
    );
  }

  async commit(): Promise<void> {
    const receipt = this.#mayWriteReceipt ? new Receipt((text) => this.#send(text)) : undefined;
    // This also finds a connection that is already lost, while it is still certain that nothing was saved.
    await (receipt?.write() ?? this.#send("SELECT 1"));
    const outcome = await this.#send("COMMIT").catch((error: Error) => error);
    this.#inTransaction = false;
    if (outcome instanceof ConstraintError) throw outcome;
    const isSaved = outcome instanceof Error ? await receipt?.wasSaved() : outcome.command === "COMMIT";
    if (isSaved === undefined) {
      throw new UnknownOutcomeError(
        `The connection to ${this.location} was lost during a commit, which may or may not have been saved. When the server is back, run the command again.`,
      );
    }
    await receipt?.discard();
    if (isSaved) return;
    throw outcome instanceof Error ? outcome : earlierFailure(this.location);
  }

  async rollback(): Promise<void> {
    // The server undoes the transaction of a lost connection by itself.
    if (this.#client && this.#inTransaction) await this.#send("ROLLBACK").catch(() => this.close());
    this.#inTransaction = false;
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    await client?.end().catch(() => {});
  }
}
