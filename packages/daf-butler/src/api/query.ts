import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { type DatasetType, registeredName } from "../model/datasets/dataset-type.ts";
import { DataCoordinate, type DataId } from "../model/dimensions/data-coordinate.ts";
import type { RecordOf } from "../model/dimensions/record.ts";
import { bindTree } from "../query/bind-query.ts";
import { InvalidQueryError } from "../query/errors.ts";
import type { QuerySpec, WhereOptions } from "../query/spec.ts";
import { datasetTypesOf, elementsOf } from "../query/terms.ts";
import { listOf } from "../support/lists.ts";
import { checkOptions } from "../support/options.ts";
import type { DatasetAssociation, GeneralRow, QueryDriver } from "./query-driver.ts";
import type { Wanted } from "./query-results.ts";
import { QueryResults, searchedTypes } from "./query-results.ts";

type Collections = string | readonly string[];

/** A string is iterable too, but one given in place of a list is a name. */
const listed = <Item>(items: Iterable<Item>): Item[] => (typeof items === "string" ? [items as Item] : [...items]);

export interface GeneralOptions {
  /** Types that the query searches for, whose datasets are to be in each row's `refs`. */
  readonly datasets?: Iterable<string | DatasetType> | undefined;
  /** Keep only the first dataset found for each data ID. It must be given if the rows have datasets or their fields. */
  readonly findFirst?: boolean | undefined;
}

export interface MaterializeOptions {
  /** The dimensions to keep; by default all of the query's. */
  readonly dimensions?: Iterable<string> | undefined;
  /** The dataset searches to keep, by type; by default all. */
  readonly datasets?: Iterable<string | DatasetType> | undefined;
}

/**
 * A question under construction. Each method returns a new query. Its rows are the combinations of its dimensions
 * that satisfy all its parts, where regions are matched by overlap and calibrations by validity.
 *
 * @example
 * const refs = await butler.query().where("instrument = 'Cam' AND band = :band", { bind: { band: "r" } })
 *   .datasets("raw", "Cam/raw/all").orderBy("-exposure").limit(10).toArray();
 */
export class Query {
  readonly #driver: QueryDriver;
  readonly #spec: QuerySpec;

  /** @internal */
  constructor(driver: QueryDriver, spec: QuerySpec) {
    this.#driver = driver;
    this.#spec = spec;
  }

  #with(change: Partial<QuerySpec>): Query {
    return new Query(this.#driver, { ...this.#spec, ...change });
  }

  #results<Result>(wanted: Wanted): QueryResults<Result> {
    return new QueryResults({ driver: this.#driver, spec: this.#spec, wanted, orderBy: [] });
  }

  #search(datasetType: string | DatasetType, collections: Collections | undefined, findFirst = false): Query {
    const search = { datasetType, collections: collections === undefined ? undefined : listOf(collections), findFirst };
    return this.#with({ searches: [...this.#spec.searches, search] });
  }

  /** Constrains it with an expression, or to the values of a data ID. Dimensions that either names join the query. */
  where(where: string | DataId, options: WhereOptions = {}): Query {
    checkOptions("where", options, { bind: true });
    return this.#with({ wheres: [...this.#spec.wheres, { where, ...options }] });
  }

  /** Lets a term such as `visit = 5` stand without an instrument, and match that visit of every instrument. */
  acrossGovernors(): Query {
    return this.#with({ allowsAnyGovernor: true });
  }

  joinDimensions(dimensions: Iterable<string>): Query {
    return this.#with({ dimensions: [...this.#spec.dimensions, ...this.#driver.universe.conform(dimensions)] });
  }

  /** Keeps the rows for which such a dataset exists. Its fields (`raw.run`, `raw.ingest_date`) can then be used. */
  joinDatasetSearch(datasetType: string | DatasetType, collections?: Collections): Query {
    return this.#search(datasetType, collections);
  }

  /** Keeps the rows that match one of these data IDs, which must all have the same dimensions. */
  joinDataCoordinates(dataIds: Iterable<DataId>): Query {
    const { universe } = this.#driver;
    const upload = Array.from(dataIds, (dataId) => DataCoordinate.standardize(dataId, { universe }));
    const odd = upload.find(({ dimensions }) => !dimensions.equals(upload[0]!.dimensions));
    if (odd)
      throw new InvalidQueryError(
        `The data IDs ${upload[0]} and ${odd} have different dimensions. Join each kind by itself.`,
      );
    return this.#with({ uploads: [...this.#spec.uploads, upload] });
  }

  /** The distinct data IDs of these dimensions, or of all the query's, with their implied values. */
  dataIds(dimensions?: Iterable<string>): QueryResults<DataCoordinate> {
    const group = dimensions === undefined ? undefined : this.#driver.universe.conform(dimensions);
    return this.joinDimensions(group ?? []).#results({ kind: "dataIds", dimensions: group });
  }

  /** Datasets, each once. With `findFirst`, the default, only the first that the collections have for each data ID. */
  datasets(
    datasetType: string | DatasetType,
    collections?: Collections,
    options: { readonly findFirst?: boolean } = {},
  ): QueryResults<DatasetRef> {
    checkOptions("datasets", options, { findFirst: true });
    const { findFirst = true } = options;
    return this.#search(datasetType, collections, findFirst).#results({ kind: "datasets", datasetType, findFirst });
  }

  /** Datasets once for each collection that holds them, and in calibration collections once for each validity range. */
  datasetAssociations(datasetType: string | DatasetType, collections?: Collections): QueryResults<DatasetAssociation> {
    return this.#search(datasetType, collections).#results({ kind: "associations", datasetType });
  }

  dimensionRecords<Name extends string>(element: Name): QueryResults<RecordOf<Name>> {
    const definition = this.#driver.universe.element(element);
    return this.joinDimensions([element]).#results({ kind: "records", element: definition });
  }

  /**
   * Distinct rows of dimensions and of any fields of their records or datasets, such as `visit.region` or `raw.run`.
   * The dimensions that a field belongs to are added to the rows.
   *
   * @example
   * const rows = await butler.query().joinDatasetSearch("raw")
   *   .general(["exposure"], ["exposure.exposure_time", "raw.ingest_date"], { findFirst: true }).toArray();
   */
  general(
    dimensions: Iterable<string>,
    fields: Iterable<string> = [],
    options: GeneralOptions = {},
  ): QueryResults<GeneralRow> {
    checkOptions("general", options, { datasets: true, findFirst: true });
    const group = this.#driver.universe.conform(dimensions);
    return this.joinDimensions(group).#results({
      kind: "general",
      dimensions: group,
      fields: listed(fields),
      datasets: listed(options.datasets ?? []).map(registeredName),
      findFirst: options.findFirst,
    });
  }

  /**
   * Runs the query now, and gives one that starts from the data IDs that it found. Several questions can then share
   * the work of a costly one. The data IDs are held in memory.
   */
  async materialize(options: MaterializeOptions = {}): Promise<Query> {
    checkOptions("materialize", options, { dimensions: true, datasets: true });
    const { universe } = this.#driver;
    const asked = options.dimensions && universe.conform(options.dimensions);
    const spec = this.joinDimensions(asked ?? []).#spec;
    const types = await searchedTypes(this.#driver, spec);
    const tree = bindTree(universe, spec, types);
    const dimensions = asked ?? tree.dimensions;
    const kept = options.datasets ? listed(options.datasets).map(registeredName) : types.map(({ name }) => name);
    for (const name of kept) {
      const type = types.find((searched) => searched.name === name);
      if (!type) throw new InvalidQueryError(`This query does not search for ${name}, so that search cannot be kept.`);
      if (type.dimensions.isSubsetOf(dimensions)) continue;
      throw new InvalidQueryError(
        `The search for ${name} needs ${type.dimensions.required.join(", ")}. Keep those dimensions, or leave it out of the option datasets.`,
      );
    }
    const conditions = tree.conditions.filter(({ predicate }) => {
      const tested = datasetTypesOf(predicate);
      const fits = universe.conform(elementsOf(predicate)).isSubsetOf(dimensions);
      return tested.length > 0 && tested.every((name) => kept.includes(name)) && fits;
    });
    const dataIds = await this.#driver.all({ tree, result: { kind: "dataIds", dimensions }, orderBy: [] });
    return this.#with({
      dimensions: dimensions.names,
      wheres: [],
      searches: tree.searches.filter(({ datasetType }) => kept.includes(datasetType)),
      uploads: [dataIds as DataCoordinate[]],
      inherited: { governors: dimensions.governors, conditions },
    });
  }
}
