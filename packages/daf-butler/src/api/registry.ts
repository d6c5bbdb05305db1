import type { DatasetId } from "../model/datasets/dataset-id.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataCoordinate, DataId, DataIdMapping } from "../model/dimensions/data-coordinate.ts";
import type { DimensionRecordInput, RecordOf, RecordValue } from "../model/dimensions/record.ts";
import type { DimensionRecordStore } from "../model/dimensions/record-store.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { QueryDefaults } from "../query/spec.ts";
import type { Timespan } from "../time/timespan.ts";
import type {
  ChainOptions,
  CollectionInfo,
  CollectionQueryOptions,
  CollectionSummary,
  CollectionType,
} from "./collections.ts";
import type { ObsCoreTableManager } from "./obscore.ts";
import type { Query } from "./query.ts";
import type { DatasetAssociation } from "./query-driver.ts";
import type { ResolveOptions } from "./resolve-data-id.ts";

export interface ExpandOptions {
  /** The dimensions of the result; by default those that the data ID names. */
  readonly dimensions?: Iterable<string>;
  readonly defaults?: DataIdMapping;
  /** Records to use before asking the database; those fetched are added to it. */
  readonly records?: DimensionRecordStore;
}

export interface SummaryOptions {
  /** Say false if only the dataset types are wanted. A server then needs one request, and not one for each collection. */
  readonly governors?: boolean | undefined;
}

export interface InsertRecordsOptions {
  /** What to do with a record whose key exists already; `fail` by default. */
  readonly onConflict?: "fail" | "skip" | "replace";
}

/** What `syncDimensionData` did. After an update, `previous` has the old value of each field that changed. */
export type SyncOutcome =
  | { readonly kind: "inserted" | "unchanged" }
  | { readonly kind: "updated"; readonly previous: Readonly<Record<string, RecordValue>> };

export interface FindDatasetOptions {
  /** Searched in order; the first that has the dataset wins. */
  readonly collections: string | readonly string[];
  /** When a calibration must be valid. By default, during the data ID's exposure, visit or night, or else at any time. */
  readonly timespan?: Timespan;
}

export type Names = string | readonly string[];

/** The catalogue of a repository: what exists and what it means. It knows nothing of files. */
export interface Registry extends AsyncDisposable {
  readonly universe: DimensionUniverse;

  readonly isWriteable: boolean;

  /** The ObsCore table, if the repository has one. */
  readonly obsCoreTableManager?: ObsCoreTableManager | undefined;

  /** How many SQL statements it has run, or requests it has sent to a server, for tests that guard against a query per dataset. */
  readonly statementCount: number;

  /** Runs `work` atomically. Every call on this registry that `work` awaits takes part; transactions nest. */
  transaction<T>(work: (registry: this) => Promise<T>): Promise<T>;

  close(): Promise<void>;

  /** Starts a query for data IDs, datasets or records. */
  query(defaults?: QueryDefaults): Query;

  // Collections

  /** Resolves to whether it is new. An existing one of the same type is left as it is. */
  registerCollection(name: string, type: CollectionType, options?: { readonly doc?: string }): Promise<boolean>;

  registerRun(name: string, options?: { readonly doc?: string }): Promise<boolean>;

  /** Removing a run unregisters its datasets. @throws OrphanedRecordError if they have files, or it is in a chain. */
  removeCollection(name: string): Promise<void>;

  /** @throws MissingCollectionError */
  getCollection(name: string): Promise<CollectionInfo>;

  findCollection(name: string): Promise<CollectionInfo | undefined>;

  /** Collections by name or shell pattern. @throws MissingCollectionError for a plain name that does not exist. */
  queryCollections(expressions?: Names, options?: CollectionQueryOptions): Promise<CollectionInfo[]>;

  /** The collections that a search of `names` looks in, in order and with no chains. */
  flattenCollections(names: Names): Promise<CollectionInfo[]>;

  /** Redefines or edits a chain. @throws CollectionCycleError */
  setCollectionChain(parent: string, children: Names, options?: ChainOptions): Promise<void>;

  setCollectionDocumentation(name: string, doc: string | undefined): Promise<void>;

  /** The chains that list this collection directly, by name. */
  getCollectionParentChains(name: string): Promise<string[]>;

  getCollectionSummary(name: string): Promise<CollectionSummary>;

  getCollectionSummaries(names: readonly string[], options?: SummaryOptions): Promise<Map<string, CollectionSummary>>;

  // Dataset types

  /** Resolves to whether it is new. @throws ConflictingDefinitionError if the name has another definition. */
  registerDatasetType(datasetType: DatasetType): Promise<boolean>;

  /** @throws MissingDatasetTypeError */
  getDatasetType(name: string): Promise<DatasetType>;

  findDatasetType(name: string): Promise<DatasetType | undefined>;

  /** Dataset types by name or shell pattern. Plain names that are not registered are added to `missing`. */
  queryDatasetTypes(expressions?: Names, options?: { readonly missing?: string[] }): Promise<DatasetType[]>;

  /** Removes types by name or shell pattern. @throws OrphanedRecordError if any still has datasets. */
  removeDatasetType(expressions: Names): Promise<void>;

  // Dimension records

  /** Inserts all of the records or none, and resolves to the number written. */
  insertDimensionData(
    element: string,
    records: Iterable<DimensionRecordInput>,
    options?: InsertRecordsOptions,
  ): Promise<number>;

  /** Inserts a record unless it exists. @throws ConflictingDefinitionError if it differs and `update` is not set. */
  syncDimensionData(
    element: string,
    record: DimensionRecordInput,
    options?: { readonly update?: boolean },
  ): Promise<SyncOutcome>;

  /** The records of one element for many data IDs, each once and in one query. Absent ones are passed over. */
  fetchDimensionRecords<Name extends string>(element: Name, dataIds: Iterable<DataId>): Promise<RecordOf<Name>[]>;

  /**
   * The data ID with its implied values and records.
   * @throws DataIdValueError if a record is missing, InconsistentDataIdError if the records contradict it.
   */
  expandDataId(dataId: DataId, options?: ExpandOptions): Promise<DataCoordinate>;

  /** Like `expandDataId`, with one query per element however many data IDs there are. */
  expandDataIds(dataIds: Iterable<DataId>, options?: ExpandOptions): Promise<DataCoordinate[]>;

  /**
   * Replaces record fields in a data ID (`"exposure.obs_id"`, `seq_num`, a detector's name) with the dimensions
   * that they identify. A data ID without any costs no query.
   * @throws DataIdValueError unless they identify exactly one record.
   */
  resolveDataId(dataId: DataId, options?: ResolveOptions): Promise<DataIdMapping>;

  /** The same datasets with expanded data IDs. */
  expandRefs(refs: readonly DatasetRef[], options?: Pick<ExpandOptions, "records">): Promise<DatasetRef[]>;

  // Datasets

  /** Registers new datasets of any types and runs: all or none. @throws ConflictingDefinitionError */
  insertDatasets(refs: Iterable<DatasetRef>): Promise<void>;

  /** Like `insertDatasets`, but passes over those that are registered already. Resolves to the new ones. */
  importDatasets(refs: Iterable<DatasetRef>): Promise<DatasetRef[]>;

  /** @throws OrphanedRecordError if a datastore still holds any of them. */
  removeDatasets(refs: Iterable<DatasetRef>): Promise<void>;

  /** The datasets with these ids, in order; unknown ids are passed over. */
  getDatasets(ids: Iterable<DatasetId>): Promise<DatasetRef[]>;

  /** The dataset that a search finds first. @throws CalibrationLookupError if several calibrations are valid. */
  findDataset(
    datasetType: string | DatasetType,
    dataId: DataId,
    options: FindDatasetOptions,
  ): Promise<DatasetRef | undefined>;

  /** Which of these collections, all by default, hold each dataset of a type, and with what validity range. */
  queryDatasetAssociations(datasetType: string | DatasetType, collections?: Names): Promise<DatasetAssociation[]>;

  /** Adds datasets to a tagged collection. @throws ConflictingDefinitionError if it has others with their data IDs. */
  associate(collection: string, refs: Iterable<DatasetRef>): Promise<void>;

  disassociate(collection: string, refs: Iterable<DatasetRef>): Promise<void>;

  /** Makes calibrations valid for `timespan`. @throws ConflictingDefinitionError if ranges would overlap. */
  certify(collection: string, refs: Iterable<DatasetRef>, timespan: Timespan): Promise<void>;

  /** Cuts `timespan` out of a type's validity ranges, for all data IDs or the given ones. */
  decertify(
    collection: string,
    datasetType: string | DatasetType,
    timespan: Timespan,
    options?: { readonly dataIds?: Iterable<DataId> },
  ): Promise<void>;
}
