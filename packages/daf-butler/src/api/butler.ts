import type { ButlerConfig } from "../config/butler-config.ts";
import type { DatasetId } from "../model/datasets/dataset-id.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { DataCoordinate, DataId, DataIdMapping } from "../model/dimensions/data-coordinate.ts";
import type { RecordOf } from "../model/dimensions/record.ts";
import type { StorageClass } from "../model/storage-classes/storage-class.ts";
import type { WhereOptions } from "../query/spec.ts";
import type { Timespan } from "../time/timespan.ts";
import type { DeferredDatasetHandle } from "./deferred-handle.ts";
import type { ExportBuilder, ExportOptions, ExportSummary, ImportOptions, ImportSummary } from "./export-options.ts";
import type { DatasetUris, LimitedButler, ReadOptions, UriOptions } from "./limited-butler.ts";
import type { ButlerDefaults } from "./open-options.ts";
import type { Query } from "./query.ts";
import type { Registry } from "./registry.ts";
import type { FileDataset, IngestOptions, IngestZipOptions, TransferOptions } from "./transfer-options.ts";

/** How far a dataset exists. */
export interface DatasetExistence {
  /** The registry knows it. */
  readonly recorded: boolean;
  /** A datastore has a record of it. */
  readonly known: boolean;
  /** Its files are there. */
  readonly stored: boolean;
}

export interface FindOptions {
  /** Searched in order; the first that has the dataset wins. */
  readonly collections?: string | readonly string[] | undefined;
  /** When a calibration must be valid. By default, during the exposure or visit that the data ID names. */
  readonly timespan?: Timespan | undefined;
}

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

export interface AllDatasetsQueryOptions extends Omit<DatasetQueryOptions, "orderBy" | "explain"> {
  /** Names or shell patterns of dataset types; all by default. */
  readonly name?: string | readonly string[] | undefined;
}

export interface ValidateOptions {
  /** Check only these dataset types. */
  readonly datasetTypes?: readonly string[] | undefined;
  /** Pass over these. */
  readonly ignore?: readonly string[] | undefined;
}

export type TypeOrName = string | DatasetType;

/**
 * A data repository: datasets are put and got by their type and data ID, wherever and however they are stored.
 *
 * @example
 * await using butler = await Butler.open("repo", { collections: "HSC/defaults" });
 * const sources = await butler.get("sources", { visit: 903334, detector: 16 });
 */
export interface Butler extends LimitedButler, AsyncDisposable {
  /** Collections, dataset types, dimension records and calibrations. */
  readonly registry: Registry;
  readonly config: ButlerConfig;

  /** The repository's folder. */
  readonly root: string;

  /** Where `put` writes by default. */
  readonly run: string | undefined;

  /** Where datasets are looked for by default. */
  readonly collections: readonly string[];

  /** The governor values that a data ID may leave out. */
  readonly defaultDataId: DataIdMapping;

  /** Another view of the same open repository, with some defaults replaced. */
  clone(defaults?: ButlerDefaults): Promise<Butler>;

  /** Runs `work` atomically: if it throws, registry and files are as they were. Transactions nest. */
  transaction<T>(work: (butler: this) => Promise<T>): Promise<T>;

  /** Registers a dataset type, and declares its storage class if need be. Resolves to whether the type is new. */
  registerDatasetType(datasetType: DatasetType): Promise<boolean>;

  /** Registers a storage class here and adds it to `butler.yaml`, so that Python Butler can list its datasets. */
  declareStorageClass(storageClass: StorageClass): Promise<void>;

  /** A registered dataset type, or a component of one, such as `calexp.wcs`. */
  getDatasetType(name: string): Promise<DatasetType>;

  /** The dataset that a search finds first, if any. The data ID may name an exposure or visit to pick a calibration. */
  findDataset(type: TypeOrName, dataId?: DataId, options?: FindOptions): Promise<DatasetRef | undefined>;

  /** The dataset with this id, if any, with its data ID expanded. */
  getDataset(id: DatasetId): Promise<DatasetRef | undefined>;

  /** Starts a query, with this butler's default collections and governors. */
  query(): Query;

  /** The short form of `query().datasets(...)`. */
  queryDatasets(type: TypeOrName, options?: DatasetQueryOptions): Promise<DatasetRef[]>;

  /**
   * Datasets of any number of types, in the order of the types' names. The limit counts them all together.
   * @throws MissingDatasetTypeError for a name that is not registered, or if the patterns match none.
   */
  queryAllDatasets(options?: AllDatasetsQueryOptions): Promise<DatasetRef[]>;

  /** The short form of `query().dataIds(...)`. */
  queryDataIds(dimensions: string | Iterable<string>, options?: QueryOptions): Promise<DataCoordinate[]>;

  /** The short form of `query().dimensionRecords(...)`. */
  queryDimensionRecords<Name extends string>(element: Name, options?: QueryOptions): Promise<RecordOf<Name>[]>;

  /** Stores and registers a dataset. */
  put(value: unknown, ref: DatasetRef): Promise<DatasetRef>;
  put(value: unknown, type: TypeOrName, dataId?: DataId, options?: { readonly run?: string }): Promise<DatasetRef>;

  /** Stores and registers many datasets in one transaction, with no query per dataset. */
  putMany(items: Iterable<readonly [value: unknown, ref: DatasetRef]>): Promise<DatasetRef[]>;

  /** Registers datasets whose files are in place, as workers leave them, in one transaction. It can be repeated. */
  registerStored(refs: readonly DatasetRef[], records: readonly DatastoreRecord[]): Promise<void>;

  /**
   * Reads a dataset, or a component such as `calexp.wcs`.
   *
   * @throws DatasetNotFoundError
   */
  get<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<T>;
  get<T = unknown>(type: TypeOrName, dataId?: DataId, options?: ReadOptions<T> & FindOptions): Promise<T>;

  getDeferred<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<DeferredDatasetHandle<T>>;
  getDeferred<T = unknown>(
    type: TypeOrName,
    dataId?: DataId,
    options?: ReadOptions<T> & FindOptions,
  ): Promise<DeferredDatasetHandle<T>>;

  getBytes(ref: DatasetRef): Promise<Uint8Array>;
  getBytes(type: TypeOrName, dataId?: DataId, options?: FindOptions): Promise<Uint8Array>;

  getURIs(ref: DatasetRef, options?: UriOptions): Promise<DatasetUris>;
  getURIs(
    type: TypeOrName,
    dataId?: DataId,
    options?: UriOptions & FindOptions & { readonly run?: string },
  ): Promise<DatasetUris>;

  getURI(ref: DatasetRef, options?: UriOptions): Promise<string>;
  getURI(
    type: TypeOrName,
    dataId?: DataId,
    options?: UriOptions & FindOptions & { readonly run?: string },
  ): Promise<string>;

  /** Whether a dataset is registered and its files are there. */
  exists(ref: DatasetRef): Promise<boolean>;
  exists(type: TypeOrName, dataId?: DataId, options?: FindOptions): Promise<boolean>;

  /** How far each of many datasets exists. */
  existenceOf(refs: Iterable<DatasetRef>): Promise<Map<DatasetRef, DatasetExistence>>;

  /** Removes RUN collections with their datasets and files. A run that is in a chain needs `unlinkFromChains`. */
  removeRuns(names: string | readonly string[], options?: { readonly unlinkFromChains?: boolean }): Promise<void>;

  /** Takes in files that exist already: all of them, or none. Resolves to the datasets that were taken in. */
  ingest(files: Iterable<FileDataset>, options?: IngestOptions): Promise<DatasetRef[]>;

  /** Takes in an archive made by `retrieveArtifactsZip`, without unpacking it. */
  ingestZip(path: string, options?: IngestZipOptions): Promise<DatasetRef[]>;

  /** Copies datasets from another butler, keeping their ids and runs. Resolves to those that are now here. */
  transferFrom(source: LimitedButler, refs: Iterable<DatasetRef>, options?: TransferOptions): Promise<DatasetRef[]>;

  /**
   * Copies the dimension records that some datasets or data IDs need, with a visit's definitions and regions. Those
   * that are here already are kept.
   */
  transferDimensionRecordsFrom(source: LimitedButler, refs: Iterable<DatasetRef | DataCoordinate>): Promise<void>;

  /**
   * Writes an export file of what `fill` saves, and puts the datasets' files beside it.
   * @example await butler.export({ directory: "out" }, (builder) => builder.saveDatasets(refs));
   */
  export(options: ExportOptions, fill: (builder: ExportBuilder) => unknown): Promise<ExportSummary>;

  /** Takes in an export, ours or Python's. If any part fails, the repository is left as it was. */
  import(options?: ImportOptions): Promise<ImportSummary>;

  /** What is wrong with the templates and formatters in `butler.yaml`, one sentence each. */
  validateConfiguration(options?: ValidateOptions): Promise<string[]>;
}
