import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { ReadParameters, StorageClass } from "../model/storage-classes/storage-class.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import type { DeferredDatasetHandle } from "./deferred-handle.ts";
import type { RetrieveOptions } from "./transfer-options.ts";

/** How to read a dataset. */
export interface ReadOptions<T = unknown> {
  /** Options of the storage class that narrow the read, such as `columns`. */
  readonly parameters?: ReadParameters | undefined;
  /** A compatible class to convert to. Given as a value rather than a name, it also types the result. */
  readonly storageClass?: StorageClass<T> | string | undefined;
}

/** Where a dataset is: in one file, or in one for each component. */
export interface DatasetUris {
  readonly primary: string | undefined;
  readonly components: Readonly<Record<string, string>>;
}

export interface PruneOptions {
  /** Take the datasets out of `tags`, or, with `purge`, out of every collection. True unless given. */
  readonly disassociate?: boolean | undefined;
  /** Delete their files. */
  readonly unstore?: boolean | undefined;
  /** The TAGGED collections to take them out of. */
  readonly tags?: readonly string[] | undefined;
  /** Forget them altogether. It needs `unstore` and `disassociate`, as a guard against accidents. */
  readonly purge?: boolean | undefined;
}

export interface UriOptions {
  /** For a dataset that is not stored, give the URI that it would have, ending in `#predicted`. */
  readonly predict?: boolean | undefined;
}

/** Reads and writes datasets by their refs. It is all that a task needs, and it has no queries. */
export interface LimitedButler {
  readonly dimensions: DimensionUniverse;

  isWriteable(): boolean;

  /** Releases the database, if this butler has one. */
  close(): Promise<void>;

  /**
   * Stores a value under a ref that already has its id and run.
   *
   * @throws ReadOnlyError; ConflictingDefinitionError if it is stored already; StorageClassError for a wrong value.
   */
  put(value: unknown, ref: DatasetRef): Promise<DatasetRef>;

  /** Takes datasets out of collections, deletes their files, or both. */
  pruneDatasets(refs: Iterable<DatasetRef>, options?: PruneOptions): Promise<void>;

  /**
   * Reads a dataset, or the component that `ref` names.
   *
   * @throws DatasetNotStoredError, CorruptDatasetError, UnsupportedFormatError
   */
  get<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<T>;

  /** A handle that reads the dataset later. */
  getDeferred<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<DeferredDatasetHandle<T>>;

  /** The dataset's file, for reading by ranges. It works for any format. */
  openSource(ref: DatasetRef): Promise<ByteSource>;

  /** The bytes of the dataset's file. It works for any format. */
  getBytes(ref: DatasetRef): Promise<Uint8Array>;

  /** Whether the dataset's files are really there. */
  stored(ref: DatasetRef): Promise<boolean>;

  storedMany(refs: Iterable<DatasetRef>): Promise<Map<DatasetRef, boolean>>;

  /** The URIs of many datasets, from their records: the files themselves are not looked at. */
  getManyUris(
    refs: Iterable<DatasetRef>,
    options?: UriOptions & { readonly allowMissing?: boolean | undefined },
  ): Promise<Map<DatasetRef, DatasetUris>>;

  getURIs(ref: DatasetRef, options?: UriOptions): Promise<DatasetUris>;

  /** The URI of a dataset that is one file. */
  getURI(ref: DatasetRef, options?: UriOptions): Promise<string>;

  getDatastoreNames(): string[];

  /** The URI of each datastore's root, with a final slash; `undefined` for one that has no files. */
  getDatastoreRoots(): Map<string, string | undefined>;

  /** Notes that an input which was read made no difference. Only a butler that records provenance cares. */
  markInputUnused(ref: DatasetRef): void;

  /** The datastore records of those datasets that have any. */
  exportRecords(refs: Iterable<DatasetRef>): Promise<DatastoreRecord[]>;

  /** The records that `put` would make, without their sizes. The data IDs must be expanded. */
  predictRecords(refs: Iterable<DatasetRef>): DatastoreRecord[];

  /** The absolute path, or URL, of the file behind a record. */
  locationOf(record: DatastoreRecord): string;

  /** Copies or links the files of datasets into a folder, and gives their new paths. */
  retrieveArtifacts(refs: Iterable<DatasetRef>, folder: string, options?: RetrieveOptions): Promise<string[]>;

  /** Packs datasets into a zip archive in a folder, for `ingestZip` here or in Python, and gives its path. */
  retrieveArtifactsZip(
    refs: Iterable<DatasetRef>,
    folder: string,
    options?: { readonly overwrite?: boolean | undefined },
  ): Promise<string>;

  /** The older name of `get`. */
  getDirect<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<T>;

  /** The older name of `getDeferred`. */
  getDirectDeferred<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<DeferredDatasetHandle<T>>;

  /** The older name of `put`. */
  putDirect(value: unknown, ref: DatasetRef): Promise<DatasetRef>;

  /** The older name of `stored`. */
  datasetExistsDirect(ref: DatasetRef): Promise<boolean>;
}
