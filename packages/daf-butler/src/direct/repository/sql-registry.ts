import type {
  ChainOptions,
  CollectionInfo,
  CollectionQueryOptions,
  CollectionSummary,
  CollectionType,
} from "../../api/collections.ts";
import type { ObsCoreTableManager } from "../../api/obscore.ts";
import type { RegistryOptions } from "../../api/open-options.ts";
import type { QueryDriver } from "../../api/query-driver.ts";
import type {
  FindDatasetOptions,
  InsertRecordsOptions,
  Names,
  Registry,
  SummaryOptions,
  SyncOutcome,
} from "../../api/registry.ts";
import { BaseRegistry } from "../../butlers/base-registry.ts";
import type { DatasetTypeOverrides } from "../../config/registry-settings.ts";
import type { DatasetId } from "../../model/datasets/dataset-id.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../../model/datasets/dataset-type.ts";
import type { DataCoordinate, DataId } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../../model/dimensions/element.ts";
import type { DimensionRecord, DimensionRecordInput } from "../../model/dimensions/record.ts";
import type { DimensionRecordStore } from "../../model/dimensions/record-store.ts";
import { DimensionUniverse } from "../../model/dimensions/universe.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import { listOf } from "../../support/lists.ts";
import { checkChoice, checkOptions, type OptionNames } from "../../support/options.ts";
import type { Timespan } from "../../time/index.ts";
import { SqlQueryDriver } from "../queries/sql-query-driver.ts";
import { createLayout, type RegistryLayout, readLayout } from "../registry/attributes.ts";
import { certify, decertify } from "../registry/calibrations.ts";
import { editChain } from "../registry/chains.ts";
import { Collections } from "../registry/collections.ts";
import { DatasetTypes } from "../registry/dataset-types.ts";
import { getDatasets, importDatasets, insertDatasets, removeDatasets } from "../registry/datasets.ts";
import { expandDataIds, fetchRecords } from "../registry/expansion.ts";
import { findDataset } from "../registry/find-dataset.ts";
import { insertRecords, syncRecord } from "../registry/records.ts";
import { fetchSummaries } from "../registry/summaries.ts";
import type { RegistryTables } from "../registry/tables.ts";
import { associate, disassociate } from "../registry/tags.ts";
import type { Database } from "../sql/database.ts";
import { openDatabase } from "./open-database.ts";

const REGISTRY_OPTIONS: OptionNames<RegistryOptions> = {
  engine: true,
  namespace: true,
  onBusy: true,
  datasetTypeOverrides: true,
};

/** A registry in the tables that Python Butler lays out, in SQLite or PostgreSQL. */
export class SqlRegistry extends BaseRegistry implements Registry {
  readonly tables: RegistryTables;
  readonly queryDriver: QueryDriver;

  private constructor(db: Database, layout: RegistryLayout, overrides: DatasetTypeOverrides) {
    super(layout.universe);
    this.tables = {
      ...layout,
      db,
      collections: new Collections(db),
      datasetTypes: new DatasetTypes(db, layout.universe, overrides),
    };
    this.queryDriver = new SqlQueryDriver(this.tables);
  }

  static async #on(
    db: Database,
    layout: Promise<RegistryLayout>,
    { datasetTypeOverrides = {} }: RegistryOptions,
  ): Promise<SqlRegistry> {
    try {
      return new SqlRegistry(db, await layout, datasetTypeOverrides);
    } catch (error) {
      await db.close();
      throw error;
    }
  }

  /** Makes a new registry in a SQLite file or at a PostgreSQL URL, open for writing. */
  static async create(
    location: string,
    options: RegistryOptions & { readonly universe?: DimensionUniverse; readonly obsCore?: unknown } = {},
  ): Promise<SqlRegistry> {
    checkOptions("Registry.create", options, { ...REGISTRY_OPTIONS, universe: true, obsCore: true });
    const db = await openDatabase(location, true, { ...options, mayCreate: true });
    return SqlRegistry.#on(
      db,
      createLayout(db, options.universe ?? DimensionUniverse.default(), options.obsCore),
      options,
    );
  }

  /**
   * Opens a PostgreSQL URL, a SQLite file, or a copy in memory of a file's contents.
   * @throws IncompatibleSchemaError
   */
  static async open(
    location: string | Uint8Array,
    options: RegistryOptions & { readonly writeable?: boolean } = {},
  ): Promise<SqlRegistry> {
    checkOptions("Registry.open", options, { ...REGISTRY_OPTIONS, writeable: true });
    const db = await openDatabase(location, options.writeable ?? false, options);
    return SqlRegistry.#on(db, readLayout(db), options);
  }

  get obsCoreTableManager(): ObsCoreTableManager | undefined {
    return this.tables.obsCore;
  }

  get database(): Database {
    return this.tables.db;
  }

  get isWriteable(): boolean {
    return this.tables.db.isWriteable;
  }

  get statementCount(): number {
    return this.tables.db.statementCount;
  }

  transaction<T>(work: (registry: this) => Promise<T>): Promise<T> {
    return this.tables.db.transactions.runOnce(() => work(this));
  }

  close(): Promise<void> {
    return this.tables.db.close();
  }

  async registerCollection(
    name: string,
    type: CollectionType,
    options: { readonly doc?: string } = {},
  ): Promise<boolean> {
    checkOptions("registerCollection", options, { doc: true });
    return this.tables.collections.register(name, type, options.doc);
  }

  registerRun(name: string, options?: { readonly doc?: string }): Promise<boolean> {
    return this.registerCollection(name, "RUN", options);
  }

  removeCollection(name: string): Promise<void> {
    return this.tables.collections.remove(name);
  }

  getCollection(name: string): Promise<CollectionInfo> {
    return this.tables.collections.get(name);
  }

  findCollection(name: string): Promise<CollectionInfo | undefined> {
    return this.tables.collections.find(name);
  }

  async queryCollections(expressions: Names = "*", options?: CollectionQueryOptions): Promise<CollectionInfo[]> {
    checkOptions("queryCollections", options, { types: true, flattenChains: true, includeChains: true });
    return this.tables.collections.query(listOf(expressions), options);
  }

  flattenCollections(names: Names): Promise<CollectionInfo[]> {
    return this.tables.collections.flatten(listOf(names));
  }

  async setCollectionChain(parent: string, children: Names, options: ChainOptions = {}): Promise<void> {
    checkOptions("setCollectionChain", options, { mode: true, flatten: true });
    checkChoice("mode", options.mode, ["redefine", "prepend", "extend", "remove"]);
    return editChain(this.tables, parent, listOf(children), options);
  }

  setCollectionDocumentation(name: string, doc: string | undefined): Promise<void> {
    return this.tables.collections.setDoc(name, doc);
  }

  getCollectionParentChains(name: string): Promise<string[]> {
    return this.tables.collections.parents(name);
  }

  async getCollectionSummary(name: string): Promise<CollectionSummary> {
    return (await this.getCollectionSummaries([name])).get(name)!;
  }

  async getCollectionSummaries(
    names: readonly string[],
    options?: SummaryOptions,
  ): Promise<Map<string, CollectionSummary>> {
    checkOptions("getCollectionSummaries", options, { governors: true });
    return fetchSummaries(this.tables, names);
  }

  registerDatasetType(datasetType: DatasetType): Promise<boolean> {
    return this.tables.datasetTypes.register(datasetType);
  }

  async getDatasetType(name: string): Promise<DatasetType> {
    return (await this.tables.datasetTypes.get(name)).datasetType;
  }

  async findDatasetType(name: string): Promise<DatasetType | undefined> {
    return (await this.tables.datasetTypes.find(name))?.datasetType;
  }

  async queryDatasetTypes(
    expressions: Names = "*",
    options: { readonly missing?: string[] } = {},
  ): Promise<DatasetType[]> {
    checkOptions("queryDatasetTypes", options, { missing: true });
    return this.tables.datasetTypes.query(listOf(expressions), options.missing);
  }

  removeDatasetType(expressions: Names): Promise<void> {
    return this.tables.datasetTypes.remove(listOf(expressions));
  }

  async insertDimensionData(
    element: string,
    records: Iterable<DimensionRecordInput>,
    options: InsertRecordsOptions = {},
  ): Promise<number> {
    checkOptions("insertDimensionData", options, { onConflict: true });
    checkChoice("onConflict", options.onConflict, ["fail", "skip", "replace"]);
    return insertRecords(this.tables, this.universe.element(element), records, options);
  }

  async syncDimensionData(
    element: string,
    record: DimensionRecordInput,
    options: { readonly update?: boolean } = {},
  ): Promise<SyncOutcome> {
    checkOptions("syncDimensionData", options, { update: true });
    return syncRecord(this.tables, this.universe.element(element), record, options.update ?? false);
  }

  protected recordsWithKeys(
    element: DimensionElement,
    keys: readonly (readonly DataIdValue[])[],
  ): Promise<DimensionRecord[]> {
    return fetchRecords(this.tables.db, element, keys);
  }

  protected expand(dataIds: readonly DataCoordinate[], store?: DimensionRecordStore): Promise<DataCoordinate[]> {
    return expandDataIds(this.tables, dataIds, store);
  }

  insertDatasets(refs: Iterable<DatasetRef>): Promise<void> {
    return insertDatasets(this.tables, [...refs]);
  }

  importDatasets(refs: Iterable<DatasetRef>): Promise<DatasetRef[]> {
    return importDatasets(this.tables, [...refs]);
  }

  removeDatasets(refs: Iterable<DatasetRef>): Promise<void> {
    return removeDatasets(this.tables, refs);
  }

  getDatasets(ids: Iterable<DatasetId>): Promise<DatasetRef[]> {
    return getDatasets(this.tables, [...ids]);
  }

  async findDataset(
    datasetType: string | DatasetType,
    dataId: DataId,
    options: FindDatasetOptions,
  ): Promise<DatasetRef | undefined> {
    checkOptions("findDataset", options, { collections: true, timespan: true });
    return findDataset(this.tables, datasetType, dataId, options);
  }

  associate(collection: string, refs: Iterable<DatasetRef>): Promise<void> {
    return associate(this.tables, collection, [...refs]);
  }

  disassociate(collection: string, refs: Iterable<DatasetRef>): Promise<void> {
    return disassociate(this.tables, collection, [...refs]);
  }

  certify(collection: string, refs: Iterable<DatasetRef>, timespan: Timespan): Promise<void> {
    return certify(this.tables, collection, [...refs], timespan);
  }

  async decertify(
    collection: string,
    datasetType: string | DatasetType,
    timespan: Timespan,
    options: { readonly dataIds?: Iterable<DataId> } = {},
  ): Promise<void> {
    checkOptions("decertify", options, { dataIds: true });
    const { dataIds } = options;
    return decertify(this.tables, collection, datasetType, timespan, dataIds && [...dataIds]);
  }
}
