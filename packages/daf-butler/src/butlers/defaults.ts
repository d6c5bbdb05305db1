import type { ButlerDefaults } from "../api/open-options.ts";
import type { Registry } from "../api/registry.ts";
import type { DataIdMapping } from "../model/dimensions/data-coordinate.ts";
import type { DataIdValue } from "../model/dimensions/values.ts";
import { InvalidArgumentError, isButlerError } from "../support/errors.ts";
import { listOf } from "../support/lists.ts";

/** The defaults in effect. */
export interface Defaults {
  readonly given: ButlerDefaults;
  readonly collections: readonly string[];
  readonly dataId: DataIdMapping;
}

async function soleGovernors(registry: Registry, collections: readonly string[]): Promise<DataIdMapping> {
  const inferred: Record<string, DataIdValue> = {};
  try {
    const summaries = [...(await registry.getCollectionSummaries(collections)).values()];
    for (const name of registry.universe.governors) {
      const values = new Set(summaries.flatMap(({ governors }) => governors[name] ?? []));
      if (values.size === 1) inferred[name] = [...values][0]!;
    }
  } catch (error) {
    // The caller may be about to create the collection. If not, the first search names it.
    if (!isButlerError(error, "MISSING_COLLECTION")) throw error;
  }
  return inferred;
}

export async function resolveDefaults(registry: Registry, given: ButlerDefaults): Promise<Defaults> {
  const { run, dataId = {}, inferDefaults = true } = given;
  const { governors } = registry.universe;
  const unknown = Object.keys(dataId).find((name) => !governors.includes(name));
  if (unknown) {
    throw new InvalidArgumentError(`Only ${governors.join(" and ")} can have a default value; "${unknown}" cannot.`);
  }
  if (run !== undefined && registry.isWriteable) await registry.registerRun(run);
  const collections = listOf(given.collections ?? run ?? []);
  const inferred = inferDefaults && collections.length > 0 ? await soleGovernors(registry, collections) : {};
  return { given, collections, dataId: { ...inferred, ...dataId } };
}

/** The collections of a search. An empty list is taken at its word. */
export function searchPath(defaults: Defaults, collections: ButlerDefaults["collections"]): readonly string[] {
  if (collections !== undefined) return listOf(collections);
  if (defaults.collections.length > 0) return defaults.collections;
  throw new InvalidArgumentError("There are no collections to search. Pass { collections } here or to Butler.open.");
}
