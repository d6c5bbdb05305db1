import type { DataIdMapping, DataIdValue } from "../dimensions/index.ts";
import { InvalidArgumentError } from "../errors.ts";
import { listOf } from "../group-by.ts";
import type { Registry } from "../registry/index.ts";

/** What a Butler assumes where a call does not say. */
export interface ButlerDefaults {
  /** Where to look for datasets, in order. Without it, in `run`. */
  readonly collections?: string | readonly string[] | undefined;
  /** Where `put` writes. It is created if need be. */
  readonly run?: string | undefined;
  /** Values of governor dimensions, such as `{ instrument: "HSC" }`. */
  readonly dataId?: DataIdMapping | undefined;
  /** Take a governor's value from `collections` when they hold just one. True unless given. */
  readonly inferDefaults?: boolean | undefined;
}

export class Defaults {
  readonly collections: readonly string[];
  #governors: DataIdMapping | undefined;

  constructor(
    private readonly registry: Registry,
    readonly given: ButlerDefaults,
  ) {
    this.collections = listOf(given.collections ?? given.run ?? []);
    const { governors } = registry.universe;
    const stranger = Object.keys(given.dataId ?? {}).find((name) => !governors.includes(name));
    if (stranger) {
      throw new InvalidArgumentError(`Only ${governors.join(" and ")} can have a default value; "${stranger}" cannot.`);
    }
  }

  /** The collections of a search. An empty list is taken at its word. */
  searchPath(collections: string | readonly string[] | undefined): readonly string[] {
    if (collections !== undefined) return listOf(collections);
    if (this.collections.length > 0) return this.collections;
    throw new InvalidArgumentError("There are no collections to search. Pass { collections } here or to Butler.open.");
  }

  /** The default data ID. It is worked out on first use, which keeps opening a repository cheap. */
  async governors(): Promise<DataIdMapping> {
    const { dataId = {}, inferDefaults = true } = this.given;
    if (this.#governors || !inferDefaults || this.collections.length === 0) return this.#governors ?? dataId;
    const summaries = [...(await this.registry.getCollectionSummaries(this.collections)).values()];
    const inferred: Record<string, DataIdValue> = {};
    for (const name of this.registry.universe.governors) {
      const values = new Set(summaries.flatMap(({ governors }) => governors[name] ?? []));
      if (values.size === 1) inferred[name] = [...values][0]!;
    }
    const governors = { ...inferred, ...dataId };
    // Collections that are still empty have yet to show their instrument.
    if (Object.keys(inferred).length > 0) this.#governors = governors;
    return governors;
  }
}
