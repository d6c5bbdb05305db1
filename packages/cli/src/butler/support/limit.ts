import type { QueryResults } from "@skybutler/daf-butler";
import type { CommandLog } from "../../framework/index.ts";

/** What is left of a `--limit`, over one query or several. */
export class Allowance {
  #left: number;
  #exceeded = false;

  constructor(
    private readonly limit: number,
    private readonly log: CommandLog,
  ) {
    this.#left = Math.abs(limit) || Number.POSITIVE_INFINITY;
  }

  /** Whether a further query could change nothing. */
  get spent(): boolean {
    return this.limit < 0 ? this.#exceeded : this.#left === 0;
  }

  async take<T>(results: QueryResults<T>): Promise<T[]> {
    if (this.limit === 0) return results.toArray();
    // One row more than is wanted shows whether there is anything to warn of.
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
