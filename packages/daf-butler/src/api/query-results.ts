import { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { type DatasetType, registeredName } from "../model/datasets/dataset-type.ts";
import type { DataCoordinate, DataId } from "../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../model/dimensions/element.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import { bindGeneral, type GeneralSpec } from "../query/bind-general.ts";
import { bindOrder, bindTree } from "../query/bind-query.ts";
import type { QuerySpec, Subject, WhereOptions } from "../query/spec.ts";
import type { BoundQuery, QueryTree, ResultKind } from "../query/tree.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { checkOptions } from "../support/options.ts";
import type { DatasetAssociation, GeneralRow, GeneralValues, QueryDriver, QueryResult } from "./query-driver.ts";

/** The results as they were asked for. Data IDs have all the query's dimensions unless some are named. */
export type Wanted =
  | { readonly kind: "dataIds"; readonly dimensions: DimensionGroup | undefined }
  | { readonly kind: "records"; readonly element: DimensionElement }
  | { readonly kind: "datasets"; readonly datasetType: string | DatasetType; readonly findFirst: boolean }
  | { readonly kind: "associations"; readonly datasetType: string | DatasetType }
  | ({ readonly kind: "general" } & GeneralSpec);

interface ResultsState {
  readonly driver: QueryDriver;
  readonly spec: QuerySpec;
  readonly wanted: Wanted;
  readonly orderBy: readonly string[];
  readonly limit?: number | undefined;
  readonly withRecords?: boolean;
}

function subjectOf({ driver, wanted }: ResultsState): Subject {
  if (wanted.kind === "records") return { dimensions: driver.universe.conform([wanted.element.name]) };
  return wanted.kind === "dataIds" || wanted.kind === "general"
    ? { dimensions: wanted.dimensions }
    : { datasetType: registeredName(wanted.datasetType) };
}

function resultKind(wanted: Exclude<Wanted, { kind: "general" }>, tree: QueryTree): ResultKind {
  if (wanted.kind === "dataIds") return { ...wanted, dimensions: wanted.dimensions ?? tree.dimensions };
  return wanted.kind === "records" ? wanted : { ...wanted, datasetType: registeredName(wanted.datasetType) };
}

/** The repository's definition of the type of each of a query's searches. */
export async function searchedTypes(driver: QueryDriver, { searches }: QuerySpec): Promise<DatasetType[]> {
  const types: DatasetType[] = [];
  for (const { datasetType } of searches) types.push(await driver.registeredType(datasetType));
  return types;
}

/** The results of a query. It is immutable, and nothing runs until results are asked for. Iterating streams them. */
export class QueryResults<Result> implements AsyncIterable<Result> {
  readonly #state: ResultsState;

  /** @internal */
  constructor(state: ResultsState) {
    this.#state = state;
  }

  /** Adds a constraint, as `Query.where` does. */
  where(where: string | DataId, options: WhereOptions = {}): QueryResults<Result> {
    checkOptions("where", options, { bind: true });
    const [{ spec }, subject] = [this.#state, subjectOf(this.#state)];
    return new QueryResults({
      ...this.#state,
      spec: { ...spec, wheres: [...spec.wheres, { where, subject, ...options }] },
    });
  }

  /** Sorts by dimensions or fields; a leading `-` reverses one. Without this, the order is arbitrary. */
  orderBy(...keys: readonly string[]): QueryResults<Result> {
    return new QueryResults({ ...this.#state, orderBy: keys });
  }

  /** Keeps at most this many results; `undefined` lifts the limit. */
  limit(limit: number | undefined): QueryResults<Result> {
    if (limit !== undefined && !(Number.isSafeInteger(limit) && limit >= 0)) {
      throw new InvalidArgumentError(`A limit is a whole number from 0 up, not ${limit}.`);
    }
    return new QueryResults({ ...this.#state, limit });
  }

  /** Attaches dimension records to the data IDs of the results. */
  withRecords(): QueryResults<Result> {
    return new QueryResults({ ...this.#state, withRecords: true });
  }

  async #bind(): Promise<BoundQuery> {
    const { driver, spec, wanted, orderBy, limit } = this.#state;
    const types = await searchedTypes(driver, spec);
    if (wanted.kind === "general") {
      const result = bindGeneral(wanted, types);
      const tree = bindTree(
        driver.universe,
        { ...spec, dimensions: [...spec.dimensions, ...result.dimensions] },
        types,
      );
      return { tree, result, orderBy: bindOrder(tree, { dimensions: result.dimensions }, types, orderBy), limit };
    }
    const tree = bindTree(driver.universe, spec, types);
    return {
      tree,
      result: resultKind(wanted, tree),
      orderBy: bindOrder(tree, subjectOf(this.#state), types, orderBy),
      limit,
    };
  }

  /** A driver gives registered dataset types and bare data IDs. The caller may have asked for a component, or records. */
  async #asAsked(results: QueryResult[]): Promise<Result[]> {
    const { driver, wanted, withRecords } = this.#state;
    if (wanted.kind === "records") return results as Result[];
    if (wanted.kind === "general") return (await this.#withRefs(results as GeneralValues[], wanted)) as Result[];
    if (wanted.kind === "dataIds")
      return (withRecords ? await driver.expandDataIds(results as DataCoordinate[]) : results) as Result[];
    const associations = wanted.kind === "associations" ? (results as DatasetAssociation[]) : undefined;
    const { datasetType } = wanted;
    let refs = associations?.map(({ ref }) => ref) ?? (results as DatasetRef[]);
    if (typeof datasetType !== "string" && refs[0]?.datasetType.equals(datasetType) === false)
      refs = refs.map((ref) => ref.withDatasetType(datasetType));
    if (withRecords) {
      const expanded = await driver.expandDataIds(refs.map(({ dataId }) => dataId));
      refs = refs.map((ref, at) => ref.withDataId(expanded[at]!));
    }
    return (associations?.map((association, at) => ({ ...association, ref: refs[at]! })) ?? refs) as Result[];
  }

  async #withRefs(rows: readonly GeneralValues[], { datasets }: GeneralSpec): Promise<GeneralRow[]> {
    const { driver, withRecords } = this.#state;
    const types: DatasetType[] = [];
    for (const name of datasets) types.push(await driver.registeredType(name));
    const bare = rows.map(({ dataId }) => dataId);
    return (withRecords ? await driver.expandDataIds(bare) : bare).map((dataId, at) => {
      const { values } = rows[at]!;
      const refs = types.map((datasetType) => {
        const { name, dimensions } = datasetType;
        const [id, run] = [values[`${name}.dataset_id`] as string, values[`${name}.run`] as string];
        return [name, new DatasetRef({ datasetType, dataId: dataId.subset(dimensions), id, run })];
      });
      return { dataId, values, refs: Object.fromEntries(refs) };
    });
  }

  async toArray(): Promise<Result[]> {
    return this.#asAsked(await this.#state.driver.all(await this.#bind()));
  }

  /** Streams the results a few thousand at a time, which is faster than one by one. */
  async *pages(): AsyncGenerator<Result[]> {
    for await (const page of this.#state.driver.pages(await this.#bind())) yield this.#asAsked(page);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Result> {
    for await (const page of this.pages()) yield* page;
  }

  /** The exact number of results, without reading them. */
  async count(): Promise<number> {
    return this.#state.driver.count(await this.#bind());
  }

  /** Whether there is any result. */
  async any(): Promise<boolean> {
    const { driver, limit } = this.#state;
    return (await driver.any((await this.#bind()).tree)) && limit !== 0;
  }

  /** Why there are no results: the fewest terms, collections or missing records to blame. Empty if there are results. */
  async explainNoResults(): Promise<string[]> {
    const { driver, limit } = this.#state;
    return limit === 0 ? ["The limit is 0."] : driver.explainNoResults((await this.#bind()).tree);
  }
}
