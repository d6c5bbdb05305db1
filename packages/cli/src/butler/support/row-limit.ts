import type { QueryResults } from "@skybutler/daf-butler";
import type { CommandLog } from "../../framework/index.ts";

/** Applies one `--limit` across one query or several. */
export class RowLimit {
  #left: number;
  #exceeded = false;

  constructor(
    private readonly limit: number,
    private readonly log: CommandLog,
  ) {
    this.#left = Math.abs(limit) || Number.POSITIVE_INFINITY;
  }

  /** Whether the limit has been reached, so that no further query is needed. */
  get isReached(): boolean {
    return this.limit < 0 ? this.#exceeded : this.#left === 0;
  }

  async take<T>(results: QueryResults<T>): Promise<T[]> {
    if (this.limit === 0) return results.toArray();
    // Ask for one extra row, to learn whether the limit cuts any off.
    const rows = await results.limit(this.#left + (this.limit < 0 ? 1 : 0)).toArray();
    if (rows.length > this.#left) {
      rows.pop();
      this.#exceeded = true;
      this.log.warning(`Stopped at ${-this.limit} results, but there are more. Use --limit 0 to get them all.`);
    }
    this.#left -= rows.length;
    return rows;
  }
}
