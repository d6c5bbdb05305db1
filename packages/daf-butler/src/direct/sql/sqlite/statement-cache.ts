const CAPACITY = 300;

/** Prepared statements by their text. When it is full, the oldest goes. */
export class StatementCache<Prepared> {
  readonly #statements = new Map<string, Prepared>();

  constructor(
    private readonly prepare: (text: string) => Prepared,
    private readonly discard?: (statement: Prepared) => void,
  ) {}

  get(text: string): Prepared {
    const known = this.#statements.get(text);
    if (known) return known;
    if (this.#statements.size >= CAPACITY) this.#forget(this.#statements.keys().next().value!);
    const statement = this.prepare(text);
    this.#statements.set(text, statement);
    return statement;
  }

  #forget(text: string): void {
    const statement = this.#statements.get(text);
    if (statement) this.discard?.(statement);
    this.#statements.delete(text);
  }

  clear(): void {
    for (const text of this.#statements.keys()) this.#forget(text);
  }
}
