import type { Butler, DatasetType, Query } from "@skybutler/daf-butler";
import { collectionsByType, explainMissingTypes, explainNoDatasets } from "./type-collections.ts";

/** A query joined to the datasets of `--datasets`, or the reasons why there are none. */
export async function constrainByDatasets(
  butler: Butler,
  pattern: string | undefined,
  collections: readonly string[],
): Promise<{ query: Query; types: DatasetType[]; reasons: string[] }> {
  const { registry } = butler;
  let query = butler.registry.query();
  if (!pattern) return { query, types: [], reasons: [] };
  const types = await registry.queryDatasetTypes(pattern);
  const asked = collections.length ? collections : ["*"];
  const searched = (await registry.queryCollections(asked)).map(({ name }) => name);
  if (!types.length) return { query, types, reasons: await explainMissingTypes(registry, [pattern]) };
  const holders = await collectionsByType(registry, types, searched);
  for (const [name, names] of holders) query = query.joinDatasetSearch(name, names);
  return { query, types, reasons: holders.size ? [] : [await explainNoDatasets(registry, types, asked)] };
}
