import type { DatasetRef, DatasetType } from "../datasets/index.ts";
import type { DataId } from "../dimensions/index.ts";
import { InvalidArgumentError } from "../errors.ts";
import { listOf } from "../group-by.ts";
import type { Query, QueryResults, WhereOptions } from "../queries/index.ts";
import { isGlob, type Registry } from "../registry/index.ts";
import { EmptyQueryResultError } from "./errors.ts";

export interface QueryOptions extends WhereOptions {
  readonly where?: string | undefined;
  /** Values that every result must have. */
  readonly dataId?: DataId | undefined;
  /** Dimensions or fields; a leading `-` reverses one. */
  readonly orderBy?: string | readonly string[] | undefined;
  /** At most this many results. A negative limit, such as -10, gives at most 10 and warns if there are more. */
  readonly limit?: number | undefined;
  /** Receives the warning of a negative `limit`, which otherwise goes to the console. */
  readonly onWarning?: ((message: string) => void) | undefined;
  /** Throw an `EmptyQueryResultError` with the reasons rather than return nothing. */
  readonly explain?: boolean | undefined;
  /** Attach dimension records to the data IDs. */
  readonly withRecords?: boolean | undefined;
}

export interface DatasetQueryOptions extends QueryOptions {
  /** Names, or with `findFirst: false` also shell patterns. */
  readonly collections?: string | readonly string[] | undefined;
  /** For each data ID, give only the dataset that the collections have first. True unless given. */
  readonly findFirst?: boolean | undefined;
}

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
