import type { DatasetId } from "../datasets/dataset-id.ts";
import type { DatasetRef } from "../datasets/dataset-ref.ts";
import type { DatasetType } from "../datasets/dataset-type.ts";
import { DataCoordinate, type DataId, type DataIdMapping, isDataCoordinate } from "../dimensions/data-coordinate.ts";
import type { DimensionRecordInput, RecordOf } from "../dimensions/record.ts";
import { DimensionRecordStore } from "../dimensions/record-store.ts";
import { DimensionUniverse } from "../dimensions/universe.ts";
import { listOf } from "../group-by.ts";
import { checkChoice, checkOptions, type OptionNames } from "../options.ts";
import { Query } from "../queries/query.ts";
import { type ResolveOptions, resolveDataId } from "../queries/resolve-data-id.ts";
import type { DatasetAssociation } from "../queries/shapes.ts";
import type { QueryDefaults } from "../queries/spec.ts";
import type { Database } from "../sql/database.ts";
import { IN_MEMORY, openDatabase } from "../sql/open.ts";
import type { SqliteEngine } from "../sql/open-file.ts";
import type { Timespan } from "../time/index.ts";
import { createLayout, type RegistryLayout, readLayout } from "./attributes.ts";
import { certify, decertify } from "./calibrations.ts";
import { type ChainOptions, editChain } from "./chains.ts";
import { type CollectionInfo, type CollectionQueryOptions, Collections, type CollectionType } from "./collections.ts";
import type { DatasetTypeOverrides } from "./dataset-type-overrides.ts";
import { DatasetTypes } from "./dataset-types.ts";
import {
  getDatasets,
  importDatasets,
  insertDatasetRows,
  insertDatasets,
  prepareRuns,
  removeDatasets,
} from "./datasets.ts";
import { checkImpliedValues, expandDataIds, fetchRecords } from "./expansion.ts";
import { type FindDatasetOptions, findDataset } from "./find-dataset.ts";
import { type InsertRecordsOptions, insertRecords, type SyncOutcome, syncRecord } from "./records.ts";
import { type CollectionSummary, fetchSummaries } from "./summaries.ts";
import type { RegistryTables } from "./tables.ts";
import { associate, disassociate } from "./tags.ts";

export interface RegistryOptions {
  /** By default `SKYBUTLER_SQLITE` decides, or else the native engine if it is installed. */
  readonly engine?: SqliteEngine;
  /** In PostgreSQL, the schema that holds the tables. */
  readonly namespace?: string;
  /** Called when another process keeps the database locked for more than two seconds; we wait up to five minutes. */
  readonly onBusy?: (message: string) => void;
  /** Other names and storage classes to show dataset types with, by their names in the database. */
  readonly datasetTypeOverrides?: DatasetTypeOverrides;
}

const REGISTRY_OPTIONS: OptionNames<RegistryOptions> = {
  engine: true,
  namespace: true,
  onBusy: true,
  datasetTypeOverrides: true,
};
const EXPAND_OPTIONS: OptionNames<ExpandOptions> = { dimensions: true, defaults: true, records: true };

export interface ExpandOptions {
  /** The dimensions of the result; by default those that the data ID names. */
  readonly dimensions?: Iterable<string>;
  readonly defaults?: DataIdMapping;
  /** Records to use before asking the database; those fetched are added to it. */
  readonly records?: DimensionRecordStore;
}

type Names = string | readonly string[];

/** The catalogue of a repository: what exists and what it means. It knows nothing of files. */
export class Registry implements AsyncDisposable {
  /** The location of a registry that lives in memory only. */
  static readonly IN_MEMORY: string = IN_MEMORY;

  readonly universe: DimensionUniverse;
  readonly #tables: RegistryTables;

  private constructor(db: Database, layout: RegistryLayout, overrides: DatasetTypeOverrides) {
    this.universe = layout.universe;
    this.#tables = {
      ...layout,
      db,
      collections: new Collections(db),
      datasetTypes: new DatasetTypes(db, layout.universe, overrides),
    };
  }

  static async #on(
    db: Database,
    layout: Promise<RegistryLayout>,
    { datasetTypeOverrides = {} }: RegistryOptions,
  ): Promise<Registry> {
    try {
      return new Registry(db, await layout, datasetTypeOverrides);
    } catch (error) {
      await db.close();
      throw error;
    }
  }

  /** Makes a new registry in a SQLite file or at a PostgreSQL URL, open for writing. */
  static async create(
    location: string,
    options: RegistryOptions & { readonly universe?: DimensionUniverse } = {},
  ): Promise<Registry> {
    checkOptions("Registry.create", options, { ...REGISTRY_OPTIONS, universe: true });
    const db = await openDatabase(location, true, { ...options, mayCreate: true });
    return Registry.#on(db, createLayout(db, options.universe ?? DimensionUniverse.default()), options);
  }

  /**
   * Opens a PostgreSQL URL, a SQLite file, or a copy in memory of a file's contents.
   * @throws IncompatibleSchemaError
   */
  static async open(
    location: string | Uint8Array,
    options: RegistryOptions & { readonly writeable?: boolean } = {},
  ): Promise<Registry> {
    checkOptions("Registry.open", options, { ...REGISTRY_OPTIONS, writeable: true });
    const db = await openDatabase(location, options.writeable ?? false, options);
    return Registry.#on(db, readLayout(db), options);
  }

  /** @internal */
  get database(): Database {
    return this.#tables.db;
  }

  /** @internal */
  prepareRuns(refs: readonly DatasetRef[]): Promise<void> {
    return prepareRuns(this.#tables, refs);
  }

  get isWriteable(): boolean {
    return this.#tables.db.isWriteable;
  }

  /** How many SQL statements it has run, for tests that guard against a query per dataset. */
  get statementCount(): number {
    return this.#tables.db.statementCount;
  }

  /** Runs `work` atomically. Every call on this registry that `work` awaits takes part; transactions nest. */
  transaction<T>(work: (registry: this) => Promise<T>): Promise<T> {
    return this.#tables.db.transactionOnce(() => work(this));
  }

  close(): Promise<void> {
    return this.#tables.db.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Starts a query for data IDs, datasets or records. */
  query(defaults: QueryDefaults = {}): Query {
    checkOptions("query", defaults, { collections: true, dataId: true });
    return new Query(this.#tables, { defaults, dimensions: [], wheres: [], searches: [], uploads: [] });
  }

  // Collections

  /** Resolves to whether it is new. An existing one of the same type is left as it is. */
  async registerCollection(
    name: string,
    type: CollectionType,
    options: { readonly doc?: string } = {},
  ): Promise<boolean> {
    checkOptions("registerCollection", options, { doc: true });
    return this.#tables.collections.register(name, type, options.doc);
  }

  registerRun(name: string, options?: { readonly doc?: string }): Promise<boolean> {
    return this.registerCollection(name, "RUN", options);
  }

  /** Removing a run unregisters its datasets. @throws OrphanedRecordError if they have files, or it is in a chain. */
  removeCollection(name: string): Promise<void> {
    return this.#tables.collections.remove(name);
  }

  /** @throws MissingCollectionError */
  getCollection(name: string): Promise<CollectionInfo> {
    return this.#tables.collections.get(name);
  }

  findCollection(name: string): Promise<CollectionInfo | undefined> {
    return this.#tables.collections.find(name);
  }

  /** Collections by name or shell pattern. @throws MissingCollectionError for a plain name that does not exist. */
  async queryCollections(expressions: Names = "*", options?: CollectionQueryOptions): Promise<CollectionInfo[]> {
    checkOptions("queryCollections", options, { types: true, flattenChains: true, includeChains: true });
    return this.#tables.collections.query(listOf(expressions), options);
  }

  /** The collections that a search of `names` looks in, in order and with no chains. */
  flattenCollections(names: Names): Promise<CollectionInfo[]> {
    return this.#tables.collections.flatten(listOf(names));
  }

  /** Redefines or edits a chain. @throws CollectionCycleError */
  async setCollectionChain(parent: string, children: Names, options: ChainOptions = {}): Promise<void> {
    checkOptions("setCollectionChain", options, { mode: true, flatten: true });
    checkChoice("mode", options.mode, ["redefine", "prepend", "extend", "remove"]);
    return editChain(this.#tables, parent, listOf(children), options);
  }

  setCollectionDocumentation(name: string, doc: string | undefined): Promise<void> {
    return this.#tables.collections.setDoc(name, doc);
  }

  /** The chains that list this collection directly, by name. */
  async getCollectionParentChains(name: string): Promise<string[]> {
    return (await this.#tables.collections.parents([name])).get(name)!;
  }

  async getCollectionSummary(name: string): Promise<CollectionSummary> {
    return (await this.getCollectionSummaries([name])).get(name)!;
  }

  getCollectionSummaries(names: readonly string[]): Promise<Map<string, CollectionSummary>> {
    return fetchSummaries(this.#tables, names);
  }

  // Dataset types

  /** Resolves to whether it is new. @throws ConflictingDefinitionError if the name has another definition. */
  registerDatasetType(datasetType: DatasetType): Promise<boolean> {
    return this.#tables.datasetTypes.register(datasetType);
  }

  /** @throws MissingDatasetTypeError */
  async getDatasetType(name: string): Promise<DatasetType> {
    return (await this.#tables.datasetTypes.get(name)).datasetType;
  }

  async findDatasetType(name: string): Promise<DatasetType | undefined> {
    return (await this.#tables.datasetTypes.find(name))?.datasetType;
  }

  /** Dataset types by name or shell pattern. Plain names that are not registered are added to `missing`. */
  async queryDatasetTypes(
    expressions: Names = "*",
    options: { readonly missing?: string[] } = {},
  ): Promise<DatasetType[]> {
    checkOptions("queryDatasetTypes", options, { missing: true });
    return this.#tables.datasetTypes.query(listOf(expressions), options.missing);
  }

  /** Removes types by name or shell pattern. @throws OrphanedRecordError if any still has datasets. */
  removeDatasetType(expressions: Names): Promise<void> {
    return this.#tables.datasetTypes.remove(listOf(expressions));
  }

  // Dimension records

  /** Inserts all of the records or none, and resolves to the number written. */
  async insertDimensionData(
    element: string,
    records: Iterable<DimensionRecordInput>,
    options: InsertRecordsOptions = {},
  ): Promise<number> {
    checkOptions("insertDimensionData", options, { onConflict: true });
    checkChoice("onConflict", options.onConflict, ["fail", "skip", "replace"]);
    return insertRecords(this.#tables, this.universe.element(element), records, options);
  }

  /** Inserts a record unless it exists. @throws ConflictingDefinitionError if it differs and `update` is not set. */
  async syncDimensionData(
    element: string,
    record: DimensionRecordInput,
    options: { readonly update?: boolean } = {},
  ): Promise<SyncOutcome> {
    checkOptions("syncDimensionData", options, { update: true });
    return syncRecord(this.#tables, this.universe.element(element), record, options.update ?? false);
  }

  /** The records of one element for many data IDs, each once and in one query. Absent ones are passed over. */
  async fetchDimensionRecords<Name extends string>(
    element: Name,
    dataIds: Iterable<DataId>,
  ): Promise<RecordOf<Name>[]> {
    const dimensions = this.universe.conform([element]);
    const definition = this.universe.element(element);
    const distinct = new Map(
      Array.from(dataIds, (dataId) => DataCoordinate.standardize(dataId, { dimensions })).map((dataId) => [
        dataId.key,
        dataId,
      ]),
    );
    const keys = [...distinct.values()].map((dataId) => definition.required.map((name) => dataId.get(name)!));
    if (!definition.hasOwnTable) {
      const computed = new DimensionRecordStore(this.universe);
      return keys.map((key) => computed.get(definition, key)) as RecordOf<Name>[];
    }
    return (await fetchRecords(this.#tables.db, definition, keys)) as RecordOf<Name>[];
  }

  /**
   * The data ID with its implied values and records.
   * @throws DataIdValueError if a record is missing, InconsistentDataIdError if the records contradict it.
   */
  async expandDataId(dataId: DataId, options?: ExpandOptions): Promise<DataCoordinate> {
    checkOptions("expandDataId", options, EXPAND_OPTIONS);
    return (await this.expandDataIds([dataId], options))[0]!;
  }

  /** Like `expandDataId`, with one query per element however many data IDs there are. */
  async expandDataIds(dataIds: Iterable<DataId>, options: ExpandOptions = {}): Promise<DataCoordinate[]> {
    checkOptions("expandDataIds", options, EXPAND_OPTIONS);
    const { dimensions, defaults, records } = options;
    const { universe } = this;
    const group = dimensions && universe.conform(dimensions);
    const given = [...dataIds];
    const standard = given.map((dataId) =>
      DataCoordinate.standardize(dataId, {
        universe,
        defaults,
        dimensions: group ?? (isDataCoordinate(dataId) ? universe.conform(dataId.dimensions) : undefined),
      }),
    );
    const expanded = await expandDataIds(this.#tables, standard, records);
    given.forEach((dataId, position) => {
      if (!isDataCoordinate(dataId)) checkImpliedValues(dataId, expanded[position]!);
    });
    return expanded;
  }

  /**
   * Replaces record fields in a data ID (`"exposure.obs_id"`, `seq_num`, a detector's name) with the dimensions
   * that they identify. A data ID without any costs no query.
   * @throws DataIdValueError unless they identify exactly one record.
   */
  async resolveDataId(dataId: DataId, options: ResolveOptions = {}): Promise<DataIdMapping> {
    checkOptions("resolveDataId", options, { dimensions: true, defaults: true });
    return resolveDataId(this.query({ dataId: options.defaults }), this.universe, dataId, options);
  }

  /** The same datasets with expanded data IDs. */
  async expandRefs(refs: readonly DatasetRef[], options?: Pick<ExpandOptions, "records">): Promise<DatasetRef[]> {
    checkOptions("expandRefs", options, { records: true });
    const dataIds = await this.expandDataIds(
      refs.map(({ dataId }) => dataId),
      options,
    );
    return refs.map((ref, position) => ref.withDataId(dataIds[position]!));
  }

  // Datasets

  /** Registers new datasets of any types and runs: all or none. @throws ConflictingDefinitionError */
  insertDatasets(refs: Iterable<DatasetRef>): Promise<void> {
    return insertDatasets(this.#tables, [...refs]);
  }

  /** @internal */
  insertDatasetRows(refs: readonly DatasetRef[]): Promise<void> {
    return insertDatasetRows(this.#tables, refs);
  }

  /** Like `insertDatasets`, but passes over those that are registered already. Resolves to the new ones. */
  importDatasets(refs: Iterable<DatasetRef>): Promise<DatasetRef[]> {
    return importDatasets(this.#tables, [...refs]);
  }

  /** @throws OrphanedRecordError if a datastore still holds any of them. */
  removeDatasets(refs: Iterable<DatasetRef>): Promise<void> {
    return removeDatasets(this.#tables, refs);
  }

  /** The datasets with these ids, in order; unknown ids are passed over. */
  getDatasets(ids: Iterable<DatasetId>): Promise<DatasetRef[]> {
    return getDatasets(this.#tables, [...ids]);
  }

  /** The dataset that a search finds first. @throws CalibrationLookupError if several calibrations are valid. */
  async findDataset(
    datasetType: string | DatasetType,
    dataId: DataId,
    options: FindDatasetOptions,
  ): Promise<DatasetRef | undefined> {
    checkOptions("findDataset", options, { collections: true, timespan: true });
    return findDataset(this.#tables, datasetType, dataId, options);
  }

  /** Which of these collections, all by default, hold each dataset of a type, and with what validity range. */
  queryDatasetAssociations(datasetType: string | DatasetType, collections: Names = "*"): Promise<DatasetAssociation[]> {
    return this.query().datasetAssociations(datasetType, collections).toArray();
  }

  /** Adds datasets to a tagged collection. @throws ConflictingDefinitionError if it has others with their data IDs. */
  associate(collection: string, refs: Iterable<DatasetRef>): Promise<void> {
    return associate(this.#tables, collection, [...refs]);
  }

  disassociate(collection: string, refs: Iterable<DatasetRef>): Promise<void> {
    return disassociate(this.#tables, collection, [...refs]);
  }

  /** Makes calibrations valid for `timespan`. @throws ConflictingDefinitionError if ranges would overlap. */
  certify(collection: string, refs: Iterable<DatasetRef>, timespan: Timespan): Promise<void> {
    return certify(this.#tables, collection, [...refs], timespan);
  }

  /** Cuts `timespan` out of a type's validity ranges, for all data IDs or the given ones. */
  async decertify(
    collection: string,
    datasetType: string | DatasetType,
    timespan: Timespan,
    options: { readonly dataIds?: Iterable<DataId> } = {},
  ): Promise<void> {
    checkOptions("decertify", options, { dataIds: true });
    const { dataIds } = options;
    return decertify(this.#tables, collection, datasetType, timespan, dataIds && [...dataIds]);
  }
}
