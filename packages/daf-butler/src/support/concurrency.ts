/**
 * Maps items with at most `limit` calls under way, and keeps their order. After a failure no more are started, and it
 * is thrown only when the others have ended, so that the caller can undo them.
 */
export async function mapConcurrently<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const results: R[] = new Array(items.length);
  const errors: unknown[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && errors.length === 0) {
      const index = next++;
      try {
        results[index] = await work(items[index]!, index);
      } catch (error) {
        errors.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
  if (errors.length > 0) throw errors[0];
  return results;
}

/** Lets at most `limit` pieces of work be under way at once. The others start in the order in which they came. */
export class Semaphore {
  #running = 0;
  readonly #waiting: (() => void)[] = [];
  #served = 0;

  constructor(private readonly limit: number) {}

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.#running < this.limit) this.#running++;
    else await new Promise<void>((start) => this.#waiting.push(start));
    try {
      return await work();
    } finally {
      // Shifting would take time in proportion to the length of the line.
      const next = this.#waiting[this.#served++];
      if (this.#served >= this.#waiting.length) [this.#served, this.#waiting.length] = [0, 0];
      if (next) next();
      else this.#running--;
    }
  }
}
