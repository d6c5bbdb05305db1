import type { DatasetRef } from "../datasets/index.ts";
import { type DatasetUris, type Datastore, describeRef, notStored, type ReadOptions } from "../datastore/datastore.ts";
import { ButlerConfigError, DatasetTypeNotSupportedError } from "../datastore/errors.ts";
import type { FileDatastore } from "../datastore/file-datastore.ts";
import { onlyFile } from "../datastore/read-files.ts";
import type { DatastoreRecord } from "../datastore/records.ts";
import { toUri } from "../datastore/storage/locations.ts";
import type { DimensionUniverse } from "../dimensions/index.ts";
import { InvalidArgumentError, ReadOnlyError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { UnsupportedFormatError } from "../storage-classes/errors.ts";
import type { ByteSource } from "../storage-classes/formatter.ts";
import type { RetrieveOptions } from "../transfers/retrieve.ts";
import { DeferredDatasetHandle } from "./deferred-handle.ts";
import * as optionsOf from "./option-names.ts";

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
export abstract class LimitedButler {
  /** The generation of the Butler's design. */
  static readonly GENERATION = 3;

  protected constructor(
    readonly dimensions: DimensionUniverse,
    /** For this package's own transfers. Its interface is not stable. */
    readonly datastore: Datastore,
  ) {}

  abstract isWriteable(): boolean;

  /**
   * Stores a value under a ref that already has its id and run.
   *
   * @throws ReadOnlyError; ConflictingDefinitionError if it is stored already; StorageClassError for a wrong value.
   */
  abstract put(value: unknown, ref: DatasetRef): Promise<DatasetRef>;

  /** Takes datasets out of collections, deletes their files, or both. */
  abstract pruneDatasets(refs: Iterable<DatasetRef>, options?: PruneOptions): Promise<void>;

  /**
   * Reads a dataset, or the component that `ref` names.
   *
   * @throws DatasetNotStoredError, CorruptDatasetError, UnsupportedFormatError
   */
  async get<T = unknown>(ref: DatasetRef, options: ReadOptions<T> = {}): Promise<T> {
    checkOptions("get", options, optionsOf.READ);
    return (await this.datastore.get(ref, options)) as T;
  }

  /** A handle that reads the dataset later. */
  async getDeferred<T = unknown>(ref: DatasetRef, options: ReadOptions<T> = {}): Promise<DeferredDatasetHandle<T>> {
    checkOptions("getDeferred", options, optionsOf.READ);
    return new DeferredDatasetHandle(this, ref, options);
  }

  /** The dataset's file, for reading by ranges. It works for any format. */
  async openSource(ref: DatasetRef): Promise<ByteSource> {
    for (const store of this.datastore.fileStores) {
      const records = (await store.recordsOf([ref])).get(ref.id);
      if (records) return store.open(onlyFile(ref, records), ref);
    }
    if ((await this.datastore.known([ref])).size === 0) throw notStored(ref);
    throw new UnsupportedFormatError(`${describeRef(ref)} is an object in memory, and has no file. Use get.`);
  }

  /** The bytes of the dataset's file. It works for any format. */
  async getBytes(ref: DatasetRef): Promise<Uint8Array> {
    return (await this.openSource(ref)).read();
  }

  /** Whether the dataset's files are really there. */
  async stored(ref: DatasetRef): Promise<boolean> {
    return (await this.storedMany([ref])).get(ref)!;
  }

  async storedMany(refs: Iterable<DatasetRef>): Promise<Map<DatasetRef, boolean>> {
    const all = [...refs];
    const stored = await this.datastore.stored(all);
    return new Map(all.map((ref) => [ref, stored.has(ref.id)]));
  }

  /** The URIs of many datasets, from their records: the files themselves are not looked at. */
  async getManyUris(
    refs: Iterable<DatasetRef>,
    options: UriOptions & { readonly allowMissing?: boolean | undefined } = {},
  ): Promise<Map<DatasetRef, DatasetUris>> {
    checkOptions("getManyUris", options, { ...optionsOf.URI, allowMissing: true });
    const { predict = false, allowMissing = false } = options;
    const all = [...refs];
    const found = await this.datastore.uris(all, predict);
    const uris = new Map<DatasetRef, DatasetUris>();
    for (const ref of all) {
      const whole = found.get(ref.id);
      const part = whole?.components[ref.datasetType.component ?? ""];
      if (whole) uris.set(ref, part === undefined ? whole : { primary: part, components: {} });
      else if (!allowMissing) throw notStored(ref);
    }
    return uris;
  }

  async getURIs(ref: DatasetRef, options: UriOptions = {}): Promise<DatasetUris> {
    checkOptions("getURIs", options, optionsOf.URI);
    return (await this.getManyUris([ref], options)).get(ref)!;
  }

  /** The URI of a dataset that is one file. */
  async getURI(ref: DatasetRef, options: UriOptions = {}): Promise<string> {
    checkOptions("getURI", options, optionsOf.URI);
    const { primary } = await this.getURIs(ref, options);
    if (primary !== undefined) return primary;
    throw new InvalidArgumentError(`${describeRef(ref)} is stored as one file per component. Use getURIs.`);
  }

  getDatastoreNames(): string[] {
    return [...this.datastore.roots.keys()];
  }

  /** The URI of each datastore's root, with a final slash; `undefined` for one that has no files. */
  getDatastoreRoots(): Map<string, string | undefined> {
    return new Map([...this.datastore.roots].map(([name, root]) => [name, root && `${toUri(root)}/`]));
  }

  /** Notes that an input which was read made no difference. Only a butler that records provenance cares. */
  markInputUnused(_ref: DatasetRef): void {}

  /** The datastore records of those datasets that have any. */
  async exportRecords(refs: Iterable<DatasetRef>): Promise<DatastoreRecord[]> {
    const all = [...refs];
    const found: DatastoreRecord[] = [];
    for (const store of this.datastore.fileStores)
      for (const own of (await store.recordsOf(all)).values()) found.push(...own);
    return found;
  }

  /** The records that `put` would make, without their sizes. The data IDs must be expanded. */
  predictRecords(refs: Iterable<DatasetRef>): DatastoreRecord[] {
    const { fileStores } = this.datastore;
    return [...refs].flatMap((ref) => fileStores.flatMap((store) => (store.accepts(ref) ? store.predict(ref) : [])));
  }

  /** The absolute path, or URL, of the file behind a record. */
  locationOf(record: DatastoreRecord): string {
    return this.storeOf(record).locationOf(record);
  }

  /** Copies or links the files of datasets into a folder, and gives their new paths. */
  async retrieveArtifacts(
    refs: Iterable<DatasetRef>,
    folder: string,
    options: RetrieveOptions = {},
  ): Promise<string[]> {
    checkOptions("retrieveArtifacts", options, optionsOf.RETRIEVE);
    const { retrieveArtifacts } = await import("../transfers/retrieve.ts");
    const all = [...refs];
    return retrieveArtifacts(this.datastore, options.template ? await this.expandRefs(all) : all, folder, options);
  }

  /** Packs datasets into a zip archive in a folder, for `ingestZip` here or in Python, and gives its path. */
  async retrieveArtifactsZip(
    refs: Iterable<DatasetRef>,
    folder: string,
    options: { readonly overwrite?: boolean | undefined } = {},
  ): Promise<string> {
    checkOptions("retrieveArtifactsZip", options, { overwrite: true });
    const { writeZip } = await import("../transfers/zip-export.ts");
    return writeZip(this.datastore, await this.expandRefs([...refs]), folder, options.overwrite ?? true);
  }

  /** The older name of `get`. */
  getDirect<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<T> {
    return this.get(ref, options);
  }

  /** The older name of `getDeferred`. */
  getDirectDeferred<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<DeferredDatasetHandle<T>> {
    return this.getDeferred(ref, options);
  }

  /** The older name of `put`. */
  putDirect(value: unknown, ref: DatasetRef): Promise<DatasetRef> {
    return this.put(value, ref);
  }

  /** The older name of `stored`. */
  datasetExistsDirect(ref: DatasetRef): Promise<boolean> {
    return this.stored(ref);
  }

  /** Attaches dimension records, where there is a registry to get them from. */
  protected async expandRefs(refs: readonly DatasetRef[]): Promise<readonly DatasetRef[]> {
    return refs;
  }

  protected storeOf({ datastore }: DatastoreRecord): FileDatastore {
    const store = this.datastore.fileStores.find(({ settings }) => settings.name === datastore);
    if (store) return store;
    throw new ButlerConfigError(
      `A record names the datastore "${datastore}", but this repository has ${this.getDatastoreNames().join(", ")}.`,
    );
  }

  protected checkWriteable(): void {
    if (this.isWriteable()) return;
    throw new ReadOnlyError("The repository was opened for reading. Open it with { writeable: true } to change it.");
  }

  protected checkPut(ref: DatasetRef): void {
    this.checkWriteable();
    if (ref.isComponent) throw new InvalidArgumentError(`${describeRef(ref)} is a component. Put the whole dataset.`);
    if (this.datastore.accepts(ref)) return;
    throw new DatasetTypeNotSupportedError(`The datastore's constraints in butler.yaml turn away ${describeRef(ref)}.`);
  }

  /** Refuses options that contradict one another, and gives the refs as an array. */
  protected checkPrune(refs: Iterable<DatasetRef>, options: PruneOptions): DatasetRef[] {
    checkOptions("pruneDatasets", options, optionsOf.PRUNE);
    this.checkWriteable();
    const { disassociate = true, unstore = false, purge = false, tags = [] } = options;
    if (purge && !(disassociate && unstore)) {
      throw new InvalidArgumentError("To purge datasets, also pass { unstore: true } and leave disassociate on.");
    }
    if (disassociate && !purge && tags.length === 0) {
      throw new InvalidArgumentError("Name the tags to disassociate from, or pass { disassociate: false } or purge.");
    }
    const all = [...refs];
    const component = all.find((ref) => ref.isComponent);
    if (component) throw new InvalidArgumentError(`${describeRef(component)} is a component. Prune the whole dataset.`);
    return all;
  }

  /** `pruneDatasets` for a butler that has no collections. */
  protected async pruneStored(refs: Iterable<DatasetRef>, options: PruneOptions): Promise<DatasetRef[]> {
    const all = this.checkPrune(refs, options);
    if ((options.disassociate ?? true) && !options.purge) {
      throw new InvalidArgumentError(
        "This butler has no collections to disassociate datasets from. Use a full Butler.",
      );
    }
    if (!options.unstore) return [];
    await this.datastore.trash(all);
    await this.datastore.emptyTrash();
    return all;
  }
}
