import type { DatasetType, Registry } from "@skybutler/daf-butler";
import { didYouMean, isGlob, someOf } from "@skybutler/daf-butler/internal";

/**
 * Maps each dataset type to the collections that may hold it, in search order. Types in none are left out, and the rest
 * are sorted by name.
 */
export async function collectionsByType(
  registry: Registry,
  types: readonly DatasetType[],
  collections: readonly string[],
): Promise<Map<string, string[]>> {
  const summaries = await registry.getCollectionSummaries(collections, { governors: false });
  const holders = new Map<string, string[]>(
    types
      .map(({ name }) => name)
      .sort()
      .map((name) => [name, []]),
  );
  for (const collection of collections) {
    for (const { name } of summaries.get(collection)!.datasetTypes) holders.get(name)?.push(collection);
  }
  return new Map([...holders].filter(([, names]) => names.length > 0));
}

/** Says that names or globs match no dataset type. */
export async function explainMissingTypes(registry: Registry, names: readonly string[]): Promise<string[]> {
  const known = (await registry.queryDatasetTypes("*")).map(({ name }) => name);
  if (!known.length) return ["The repository has no dataset types yet."];
  return names.map((name) =>
    isGlob(name)
      ? `No dataset type matches "${name}".`
      : `No dataset type is named "${name}".${didYouMean(name, known)}`,
  );
}

/** Explains that the collections searched have no datasets of some types, and names the collections that do. */
export async function explainNoDatasets(
  registry: Registry,
  types: readonly DatasetType[],
  searched: readonly string[],
): Promise<string> {
  const few = (names: readonly string[]): string => someOf(names, 6);
  const all = (await registry.queryCollections("*", { includeChains: false })).map(({ name }) => name);
  const elsewhere = [...new Set([...(await collectionsByType(registry, types, all)).values()].flat())];
  const advice = elsewhere.length ? `Try ${few(elsewhere)}.` : "No other collection has any either.";
  return `There are no datasets of ${few(types.map(({ name }) => name))} in ${few(searched)}. ${advice}`;
}
