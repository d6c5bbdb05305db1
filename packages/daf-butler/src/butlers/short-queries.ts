import type { DatasetQueryOptions, QueryOptions } from "../api/butler.ts";
import { EmptyQueryResultError } from "../api/errors.ts";
import type { Query } from "../api/query.ts";
import type { QueryResults } from "../api/query-results.ts";
import type { Registry } from "../api/registry.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { isGlob } from "../support/globs.ts";
import { listOf } from "../support/lists.ts";

export async function runQuery<Result>(all: QueryResults<Result>, options: QueryOptions): Promise<Result[]> {
  const { where, bind, dataId, orderBy = [], limit, onWarning = console.warn } = options;
  const warnsAfter = Number.isSafeInteger(limit) && limit! < 0 ? -limit! : undefined;
  // One more result than is wanted shows whether any are left out.
  let results = all.orderBy(...listOf(orderBy)).limit(warnsAfter === undefined ? limit : warnsAfter + 1);
  if (dataId) results = results.where(dataId);
  if (where) results = results.where(where, { bind });
  const found = await (options.withRecords ? results.withRecords() : results).toArray();
  if (found.length === 0 && options.explain) throw new EmptyQueryResultError(await results.explainNoResults());
  if (warnsAfter === undefined || found.length <= warnsAfter) return found;
  onWarning(`The query has more than ${warnsAfter} results, and the rest are left out. Raise or remove its limit.`);
  return found.slice(0, warnsAfter);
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
    if (findFirst) {
      throw new InvalidArgumentError(
        "Patterns give collections no order to search in. Name them, or pass { findFirst: false }.",
      );
    }
    collections = (await registry.queryCollections(collections)).map(({ name }) => name);
  }
  return runQuery(query.datasets(type, collections, { findFirst }), options);
}
