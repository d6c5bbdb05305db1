import type { Transactions } from "./transactions.ts";

const MOST_KEPT = 1000;

/** Keeps the results of reads until another connection commits or a transaction is undone. */
export class ReadCache {
  #values = new Map<string, unknown>();
  #version: unknown;
  /** The transaction, by its generation, in which the version was last looked at. */
  #lookedIn: number | undefined;

  /** @param foreignVersion Changes when another connection commits. Without it, nothing can be kept. */
  constructor(
    private readonly transactions: Transactions,
    private readonly foreignVersion: (() => Promise<unknown>) | undefined,
  ) {}

  /** What `read` gave last time, if that still holds. Whoever changes what is kept must call `forget`. */
  async get<T>(key: string, read: () => Promise<T>): Promise<T> {
    const { transactions, foreignVersion } = this;
    if (!foreignVersion) return read();
    while (transactions.inTheWay) await transactions.inTheWay;
    // A transaction keeps other writers out, so one look serves for all of it.
    if (!transactions.inTransaction || this.#lookedIn !== transactions.generation) {
      const version = await foreignVersion();
      if (version !== this.#version || this.#values.size > MOST_KEPT) this.forget();
      this.#version = version;
      this.#lookedIn = transactions.inTransaction ? transactions.generation : undefined;
    }
    // What is forgotten while `read` is under way must not come back with its result.
    const values = this.#values;
    if (!values.has(key)) values.set(key, await read());
    return values.get(key) as T;
  }

  forget(): void {
    this.#values = new Map();
  }
}
