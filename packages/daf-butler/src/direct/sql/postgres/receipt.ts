import { setTimeout as sleep } from "node:timers/promises";

const TABLE = "butler_attributes";
const GIVE_UP_AFTER_MS = 10_000;
const PAUSE_MS = 250;

/** A condition in SQL. It fails while a registry is being created, and for a role that may write only other tables. */
export const MAY_WRITE_RECEIPT = ["SELECT", "INSERT", "DELETE"]
  .map((right) => `has_table_privilege(to_regclass('${TABLE}'), '${right}')`)
  .join(" AND ");

/**
 * A row with a random name that a transaction writes just before it commits, and that is deleted just after. If the
 * answer to the commit is lost, the row shows whether it was saved. The transaction's id cannot show that: after a
 * crash or a failover, the server gives the same id to another transaction.
 *
 * Python Butler looks only at the names that it knows in this table, so a receipt that a kill leaves does no harm.
 */
export class Receipt {
  readonly #name = `'skybutler:receipt:${crypto.randomUUID()}'`;

  /** `send` takes several statements at once. Outside a transaction, they form one of their own. */
  constructor(private readonly send: (text: string) => Promise<{ readonly rows: readonly unknown[] }>) {}

  async write(): Promise<void> {
    await this.send(`INSERT INTO ${TABLE} (name, value) VALUES (${this.#name}, 'saved')`);
  }

  /** Gives `undefined` if the server cannot say within ten seconds. */
  async wasSaved(): Promise<boolean | undefined> {
    for (const deadline = performance.now() + GIVE_UP_AFTER_MS; performance.now() < deadline; await sleep(PAUSE_MS)) {
      try {
        // Inserting the same name waits for a transaction that is still committing, which a query would overlook.
        // It also fails on a standby, which may not have heard of the commit yet.
        await this.send(
          `SET LOCAL lock_timeout = ${PAUSE_MS};
          INSERT INTO ${TABLE} (name, value) VALUES (${this.#name}, 'lost') ON CONFLICT DO NOTHING`,
        );
        const { rows } = await this.send(`SELECT 1 FROM ${TABLE} WHERE name = ${this.#name} AND value = 'saved'`);
        return rows.length > 0;
      } catch {
        // The server may still be starting, or may not have noticed yet that the old connection is gone.
      }
    }
    return undefined;
  }

  /** Nothing depends on this, so it never fails. */
  async discard(): Promise<void> {
    await this.send(`DELETE FROM ${TABLE} WHERE name = ${this.#name}`).catch(() => {});
  }
}
