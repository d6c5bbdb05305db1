import type { Transactions } from "./transactions.ts";

const MOST_KEPT = 1000;

/** Keeps the results of reads until another connection commits or a transaction is undone. */
export class ReadCache {
  #values = new Map<string, unknown>();
  #version: unknown;
  /** The transaction, by its generation, in which the version was last checked. */
  #checkedIn: number | undefined;
  /** How many calls of `withOneVersionCheck` are under way. */
  #skippingChecks = 0;

  /** @param foreignVersion Changes when another connection commits. Without it, nothing can be kept. */
  constructor(
    private readonly transactions: Transactions,
    private readonly foreignVersion: (() => Promise<unknown>) | undefined,
  ) {}

  /** What `read` gave last time, if that still holds. Whoever changes what is kept must call `forget`. */
  async get<T>(key: string, read: () => Promise<T>): Promise<T> {
    const { transactions, foreignVersion } = this;
    if (!foreignVersion) return read();
    while (transactions.blocker) await transactions.blocker;
    // A transaction keeps other writers out, so one check serves for all of it.
    if (transactions.inTransaction ? this.#checkedIn !== transactions.generation : this.#skippingChecks === 0)
      await this.#checkVersion(foreignVersion);
    // What is forgotten while `read` is under way must not come back with its result.
    const values = this.#values;
    if (!values.has(key)) values.set(key, await read());
    return values.get(key) as T;
  }

  /**
   * Runs `work` after one check for other connections' commits, instead of one for each read. It suits a connection
   * whose every user comes through here, and needs to see only what was committed before it began.
   */
  async withOneVersionCheck<T>(work: () => Promise<T>): Promise<T> {
    if (this.foreignVersion) await this.#checkVersion(this.foreignVersion);
    this.#skippingChecks++;
    try {
      return await work();
    } finally {
      this.#skippingChecks--;
    }
  }

  async #checkVersion(foreignVersion: () => Promise<unknown>): Promise<void> {
    const { transactions } = this;
    const version = await foreignVersion();
    if (version !== this.#version || this.#values.size > MOST_KEPT) this.forget();
    this.#version = version;
    this.#checkedIn = transactions.inTransaction ? transactions.generation : undefined;
  }

  forget(): void {
    this.#values = new Map();
  }
}
