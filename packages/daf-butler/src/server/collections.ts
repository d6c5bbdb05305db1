// The searches for collections. One with a pattern reads every collection, so it is run as a query is.

import type { Butler } from "../api/butler.ts";
import type { CollectionInfo } from "../api/collections.ts";
import { type CollectionJson, collectionTypeToJson } from "../remote/protocol/values.ts";
import { stringifyJson } from "../support/json.ts";
import type { Body } from "./requests.ts";

function search(
  { registry }: Butler,
  expressions: readonly string[],
  body: Omit<Body<"query_collections">, "search">,
): Promise<CollectionInfo[]> {
  const { collection_types: types, flatten_chains: flattenChains, include_chains: includeChains } = body;
  return registry.queryCollections(expressions, { types, flattenChains, includeChains });
}

export const COLLECTION_SEARCHES = {
  async query_collections(butler: Butler, body: Body<"query_collections">): Promise<string> {
    return stringifyJson({ collections: (await search(butler, body.search, body)).map(({ name }) => name) });
  },

  async query_collection_info(butler: Butler, body: Body<"query_collection_info">): Promise<string> {
    const { registry } = butler;
    const found = await search(butler, body.expression, body);
    const names = found.map(({ name }) => name);
    const summaries = body.include_summary
      ? await registry.getCollectionSummaries(names, { governors: false })
      : undefined;
    const wanted = body.summary_datasets && new Set(body.summary_datasets);
    const collections: CollectionJson[] = [];
    for (const { name, type, doc, children } of found) {
      const held = summaries?.get(name)?.datasetTypes.map((datasetType) => datasetType.name);
      collections.push({
        name,
        type: collectionTypeToJson(type),
        doc: body.include_doc ? (doc ?? "") : "",
        children,
        parents: body.include_parents ? await registry.getCollectionParentChains(name) : null,
        dataset_types: held?.filter((one) => wanted?.has(one) ?? true) ?? null,
      });
    }
    return stringifyJson({ collections });
  },
};
