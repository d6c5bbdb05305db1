import type { AllDatasetsQueryOptions, DatasetQueryOptions, QueryOptions } from "../api/butler.ts";
import { EmptyQueryResultError, MissingDatasetTypeError } from "../api/errors.ts";
import type { Query } from "../api/query.ts";
import type { QueryResults } from "../api/query-results.ts";
import type { Registry } from "../api/registry.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { isGlob } from "../support/globs.ts";
import { listOf } from "../support/lists.ts";

/** Gives `fetch` a limit from 0 up, or none, and warns if a negative `limit` leaves results out. */
async function withinLimit<Result>(
  { limit, onWarning = console.warn }: Pick<QueryOptions, "limit" | "onWarning">,
  fetch: (limit: number | undefined) => Promise<Result[]>,
): Promise<Result[]> {
  if (limit !== undefined && !Number.isSafeInteger(limit))
    throw new InvalidArgumentError(`A limit is a whole number, not ${limit}.`);
  if (limit === undefined || limit >= 0) return fetch(limit);
  // One more result than is wanted shows whether any are left out.
  const found = await fetch(1 - limit);
  if (found.length <= -limit) return found;
  onWarning(`The query has more than ${-limit} results, and the rest are left out. Raise or remove its limit.`);
  return found.slice(0, -limit);
}

export function runQuery<Result>(all: QueryResults<Result>, options: QueryOptions): Promise<Result[]> {
  const { where, bind, dataId, orderBy = [] } = options;
  return withinLimit(options, async (limit) => {
    let results = all.orderBy(...listOf(orderBy)).limit(limit);
    if (dataId) results = results.where(dataId);
    if (where) results = results.where(where, { bind });
    const found = await (options.withRecords ? results.withRecords() : results).toArray();
    if (found.length === 0 && options.explain) throw new EmptyQueryResultError(await results.explainNoResults());
    return found;
  });
}

function checkOrdered(collections: readonly string[], findFirst: boolean): void {
  if (!findFirst || !collections.some(isGlob)) return;
  throw new InvalidArgumentError(
    "Patterns give collections no order to search in. Name them, or pass { findFirst: false }.",
  );
}

export async function queryDatasets(
  registry: Registry,
  query: Query,
  type: string | DatasetType,
  options: DatasetQueryOptions,
): Promise<DatasetRef[]> {
  const { findFirst = true } = options;
  let collections = options.collections === undefined ? undefined : listOf(options.collections);
  if (collections?.some(isGlob)) {
    checkOrdered(collections, findFirst);
    collections = (await registry.queryCollections(collections)).map(({ name }) => name);
  }
  return runQuery(query.datasets(type, collections, { findFirst }), options);
}

/**
 * The dataset types that match names or patterns, in the order of their names, each with those of the collections that
 * may hold it. Types that are in none of them are left out.
 */
export async function searchesOfAllTypes(
  registry: Registry,
  patterns: string | readonly string[] | undefined,
  collections: readonly string[],
): Promise<[datasetType: string, collections: string[]][]> {
  const missing: string[] = [];
  const types = await registry.queryDatasetTypes(patterns, { missing });
  if (missing.length > 0 || (types.length === 0 && patterns !== undefined))
    throw new MissingDatasetTypeError(missing[0] ?? listOf(patterns!).join(", "));
  const path = (await registry.queryCollections(collections, { flattenChains: true })).map(({ name }) => name);
  const summaries = await registry.getCollectionSummaries(path, { governors: false });
  const holders = new Map(types.map(({ name }): [string, string[]] => [name, []]));
  for (const collection of path)
    for (const { name } of summaries.get(collection)!.datasetTypes) holders.get(name)?.push(collection);
  return [...holders].filter(([, names]) => names.length > 0).sort(([a], [b]) => (a < b ? -1 : 1));
}

export async function queryAllDatasets(
  registry: Registry,
  query: Query,
  collections: readonly string[],
  options: AllDatasetsQueryOptions,
): Promise<DatasetRef[]> {
  const { findFirst = true } = options;
  checkOrdered(collections, findFirst);
  const searches = await searchesOfAllTypes(registry, options.name, collections);
  return withinLimit(options, async (limit) => {
    const found: DatasetRef[] = [];
    for (const [name, holders] of searches) {
      const results = query.datasets(name, holders, { findFirst });
      for (const ref of await runQuery(results, { ...options, limit: limit && limit - found.length })) found.push(ref);
      if (found.length === limit) break;
    }
    return found;
  });
}
