import type { CollectionInfo } from "../api/collections.ts";
import type { GeneralValues, QueryDriver, QueryResult } from "../api/query-driver.ts";
import type { Registry } from "../api/registry.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataCoordinate } from "../model/dimensions/data-coordinate.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { InvalidQueryError } from "../query/errors.ts";
import type { BoundQuery, QueryTree, SortKey } from "../query/tree.ts";
import { Semaphore } from "../support/concurrency.ts";
import { batchesOf } from "../support/lists.ts";
import type { Connection } from "./connection.ts";
import { rowReader } from "./decode-results.ts";
import { encodeQuery, encodeResultSpec, type SearchedTypes, type SentKind } from "./encode-query.ts";
import { MOST_UPLOADED_ROWS } from "./protocol/values.ts";
import {
  boxTests,
  isMisanswered,
  type Reduction,
  reduceRows,
  reductionOf,
  type SearchPaths,
  widened,
} from "./reduce.ts";

/** Rubin's servers let a user run two queries at once, and refuse a third for five seconds. */
const QUERIES_AT_ONCE = 2;

/** What the driver asks of its registry. */
interface DriverRegistry extends Pick<Registry, "universe" | "queryCollections" | "expandDataIds"> {
  registeredType(datasetType: string | DatasetType): Promise<DatasetType>;
}

/** A query, and how it is going to be asked. */
interface Prepared extends Reduction {
  readonly types: SearchedTypes;
  readonly paths: SearchPaths;
  /** The trees to send, whose rows together are those of the query. There are none if it can have no rows. */
  readonly parts: readonly QueryTree[];
  /** Whether the server's rows have to be reduced here. */
  readonly isReduced: boolean;
  readonly waitsForTurn?: boolean;
}

/** Splits a tree until each of its lists of data IDs fits in a request. */
function splitLists(tree: QueryTree): QueryTree[] {
  // A list with no dimensions says only whether there are any rows, and Python's server cannot take it.
  if (tree.dataIds.some(({ rows }) => rows.length === 0)) return [];
  const lists = tree.dataIds.filter(({ names }) => names.length > 0);
  return lists.reduce<QueryTree[]>(
    (parts, { names, rows }) =>
      parts.flatMap((part) =>
        batchesOf(rows, MOST_UPLOADED_ROWS).map((batch) => ({
          ...part,
          dataIds: [...part.dataIds, { names, rows: batch }],
        })),
      ),
    [{ ...tree, dataIds: [] }],
  );
}

/** Answers queries by asking a Butler server. */
export class RemoteQueryDriver implements QueryDriver {
  readonly universe: DimensionUniverse;
  /** Only work that ends by itself takes a turn. A stream takes none, since its reader may start a query. */
  readonly #turns = new Semaphore(QUERIES_AT_ONCE);

  constructor(
    private readonly connection: Connection,
    private readonly registry: DriverRegistry,
    private readonly isOurServer: boolean,
  ) {
    this.universe = registry.universe;
  }

  registeredType(datasetType: string | DatasetType): Promise<DatasetType> {
    return this.registry.registeredType(datasetType);
  }

  expandDataIds(dataIds: readonly DataCoordinate[]): Promise<DataCoordinate[]> {
    return this.registry.expandDataIds(dataIds);
  }

  async *pages(query: BoundQuery): AsyncGenerator<QueryResult[]> {
    yield* this.#results(query, await this.#prepare(query));
  }

  /** @param waitsForTurn If false, a token that has no query to spare gets a ServerError with the status 429. */
  all(query: BoundQuery, waitsForTurn = true): Promise<QueryResult[]> {
    return this.#turns.run(async () => {
      const pages: QueryResult[][] = [];
      for await (const page of this.#results(query, { ...(await this.#prepare(query)), waitsForTurn }))
        pages.push(page);
      return pages.flat();
    });
  }

  count(query: BoundQuery): Promise<number> {
    return this.#turns.run(async () => {
      const prepared = await this.#prepare(query);
      const { types, parts, general, isReduced } = prepared;
      let total = 0;
      if (isReduced) {
        for await (const page of this.#results({ ...query, orderBy: [] }, prepared)) total += page.length;
        return total;
      }
      const result = query.result.kind === "associations" ? general : query.result;
      for (const part of parts) {
        const request = { ...this.#request(part, result, types, [], query.limit), exact: true, discard: true };
        total += (await this.connection.ask<{ count: number }>("query/count", request)).count;
      }
      return Math.min(total, query.limit ?? total);
    });
  }

  any(tree: QueryTree): Promise<boolean> {
    return this.#turns.run(async () => {
      const query: BoundQuery = { tree, result: { kind: "dataIds", dimensions: tree.dimensions }, orderBy: [] };
      const prepared = await this.#prepare(query);
      if (!this.isOurServer && boxTests(tree).length > 0) {
        for await (const page of this.#results(query, prepared)) if (page.length > 0) return true;
        return false;
      }
      for (const part of prepared.parts) {
        const request = { query: encodeQuery(part, prepared.types, this.isOurServer), execute: true, exact: true };
        if ((await this.connection.ask<{ found_rows: boolean }>("query/any", request)).found_rows) return true;
      }
      return false;
    });
  }

  async explainNoResults(tree: QueryTree): Promise<string[]> {
    if (await this.any(tree)) return [];
    return this.#turns.run(async () => {
      const result = { kind: "dataIds", dimensions: tree.dimensions } as const;
      const { types, parts } = await this.#prepare({ tree, result, orderBy: [] });
      if (!parts[0]) return ["The list of data IDs is empty."];
      const request = { query: encodeQuery(parts[0], types, this.isOurServer), execute: true };
      const { messages } = await this.connection.ask<{ messages: string[] }>("query/explain", request);
      return messages.length > 0 ? messages : ["The server gives no reason. Drop or widen one condition at a time."];
    });
  }

  async #prepare(query: BoundQuery): Promise<Prepared> {
    const types = new Map<string, DatasetType>();
    for (const { datasetType } of query.tree.searches) types.set(datasetType, await this.registeredType(datasetType));
    const paths = new Map<string, CollectionInfo[]>();
    const isSplit = query.tree.dataIds.some(({ rows }) => rows.length > MOST_UPLOADED_ROWS);
    if (!this.isOurServer || isSplit || query.result.kind === "associations") {
      // The searches of a plan all have the same collections, which need to be looked up only once.
      const known = new Map<string, CollectionInfo[]>();
      for (const { datasetType, collections } of query.tree.searches) {
        const key = collections.join("\0");
        if (!known.has(key)) known.set(key, await this.registry.queryCollections(collections, { flattenChains: true }));
        paths.set(datasetType, known.get(key)!);
      }
    }
    // Python's server takes no patterns in a search.
    const searches = query.tree.searches.map(({ datasetType, collections }) => ({
      datasetType,
      collections: this.isOurServer ? collections : paths.get(datasetType)!.map(({ name }) => name),
    }));
    const tree = { ...query.tree, searches };
    const reduction = reductionOf(query, types, paths);
    const { general } = reduction;
    if (isSplit && query.orderBy.length > 0) {
      throw new InvalidQueryError(
        `A server cannot sort a query that has a list of over ${MOST_UPLOADED_ROWS} data IDs. Sort the results yourself.`,
      );
    }
    const partsOverlap = tree.dataIds.some(
      ({ names, rows }) => rows.length > MOST_UPLOADED_ROWS && !names.every((name) => general.dimensions.has(name)),
    );
    const isReduced = partsOverlap || (!this.isOurServer && isMisanswered(tree, general, paths));
    return { ...reduction, types, paths, parts: splitLists(tree), isReduced };
  }

  #request(
    tree: QueryTree,
    result: SentKind,
    types: SearchedTypes,
    orderBy: readonly SortKey[],
    limit?: number,
  ): object {
    return {
      query: encodeQuery(tree, types, this.isOurServer),
      result_spec: encodeResultSpec(result, types, orderBy, limit),
    };
  }

  async *#rows<Result extends QueryResult>(
    { parts, types, waitsForTurn }: Prepared,
    result: SentKind,
    orderBy: readonly SortKey[],
    limit?: number,
  ): AsyncGenerator<Result[]> {
    const read = rowReader(result, types) as (row: unknown) => Result;
    for (const part of parts) {
      const request = this.#request(part, result, types, orderBy, limit);
      for await (const rows of this.connection.pages("query/execute", request, waitsForTurn)) yield rows.map(read);
    }
  }

  async *#results({ tree, result, orderBy, limit }: BoundQuery, prepared: Prepared): AsyncGenerator<QueryResult[]> {
    const { general, paths, parts, isReduced, read } = prepared;
    const isAsSent = !isReduced && result.kind !== "associations";
    const pages = isReduced
      ? reduceRows(this.#rows(prepared, widened(tree, general), orderBy), tree, general, paths)
      : this.#rows(prepared, isAsSent ? result : general, orderBy, limit);
    let left = limit ?? Number.POSITIVE_INFINITY;
    for await (const whole of pages) {
      const page = whole.slice(0, left);
      left -= page.length;
      if (page.length > 0) yield isAsSent ? page : (page as GeneralValues[]).map(read);
      // A server that applies the limit itself ends its answer here, and reading that end keeps the connection.
      if (left === 0 && (isReduced || parts.length > 1)) return;
    }
  }
}
