import { DeferredDatasetHandle } from "../api/deferred-handle.ts";
import { DatasetTypeNotSupportedError } from "../api/errors.ts";
import type { DatasetUris, LimitedButler, PruneOptions, ReadOptions, UriOptions } from "../api/limited-butler.ts";
import * as optionsOf from "../api/option-names.ts";
import type { RetrieveOptions } from "../api/transfer-options.ts";
import { ButlerConfigError } from "../config/errors.ts";
import { type Datastore, describeRef, notStored } from "../datastore/datastore.ts";
import type { FileDatastore } from "../datastore/file-datastore.ts";
import { onlyFile } from "../datastore/read-files.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { UnsupportedFormatError } from "../model/storage-classes/errors.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import { toUri } from "../storage/locations.ts";
import { InvalidArgumentError, ReadOnlyError } from "../support/errors.ts";
import { checkOptions } from "../support/options.ts";

/** What every butler does through its datastore. */
export abstract class DatastoreButler implements LimitedButler {
  /** The generation of the Butler's design. */
  static readonly GENERATION = 3;

  protected constructor(
    readonly dimensions: DimensionUniverse,
    readonly datastore: Datastore,
  ) {}

  abstract isWriteable(): boolean;

  abstract put(value: unknown, ref: DatasetRef): Promise<DatasetRef>;

  abstract pruneDatasets(refs: Iterable<DatasetRef>, options?: PruneOptions): Promise<void>;

  async close(): Promise<void> {}

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async get<T = unknown>(ref: DatasetRef, options: ReadOptions<T> = {}): Promise<T> {
    checkOptions("get", options, optionsOf.READ);
    return (await this.datastore.get(ref, options)) as T;
  }

  async getDeferred<T = unknown>(ref: DatasetRef, options: ReadOptions<T> = {}): Promise<DeferredDatasetHandle<T>> {
    checkOptions("getDeferred", options, optionsOf.READ);
    return new DeferredDatasetHandle(this, ref, options);
  }

  async openSource(ref: DatasetRef): Promise<ByteSource> {
    for (const store of this.datastore.fileStores) {
      const records = (await store.recordsOf([ref])).get(ref.id);
      if (records) return store.open(onlyFile(ref, records), ref);
    }
    if ((await this.datastore.known([ref])).size === 0) throw notStored(ref);
    throw new UnsupportedFormatError(`${describeRef(ref)} is an object in memory, and has no file. Use get.`);
  }

  async getBytes(ref: DatasetRef): Promise<Uint8Array> {
    return (await this.openSource(ref)).read();
  }

  async stored(ref: DatasetRef): Promise<boolean> {
    return (await this.storedMany([ref])).get(ref)!;
  }

  async storedMany(refs: Iterable<DatasetRef>): Promise<Map<DatasetRef, boolean>> {
    const all = [...refs];
    const stored = await this.datastore.stored(all);
    return new Map(all.map((ref) => [ref, stored.has(ref.id)]));
  }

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

  async getURI(ref: DatasetRef, options: UriOptions = {}): Promise<string> {
    checkOptions("getURI", options, optionsOf.URI);
    const { primary } = await this.getURIs(ref, options);
    if (primary !== undefined) return primary;
    throw new InvalidArgumentError(`${describeRef(ref)} is stored as one file per component. Use getURIs.`);
  }

  getDatastoreNames(): string[] {
    return [...this.datastore.roots.keys()];
  }

  getDatastoreRoots(): Map<string, string | undefined> {
    return new Map([...this.datastore.roots].map(([name, root]) => [name, root && `${toUri(root)}/`]));
  }

  markInputUnused(_ref: DatasetRef): void {}

  async exportRecords(refs: Iterable<DatasetRef>): Promise<DatastoreRecord[]> {
    const all = [...refs];
    const found: DatastoreRecord[] = [];
    for (const store of this.datastore.fileStores)
      for (const own of (await store.recordsOf(all)).values()) found.push(...own);
    return found;
  }

  predictRecords(refs: Iterable<DatasetRef>): DatastoreRecord[] {
    const { fileStores } = this.datastore;
    return [...refs].flatMap((ref) => fileStores.flatMap((store) => (store.accepts(ref) ? store.predict(ref) : [])));
  }

  locationOf(record: DatastoreRecord): string {
    return this.storeOf(record).locationOf(record);
  }

  async retrieveArtifacts(
    refs: Iterable<DatasetRef>,
    folder: string,
    options: RetrieveOptions = {},
  ): Promise<string[]> {
    checkOptions("retrieveArtifacts", options, optionsOf.RETRIEVE);
    const { retrieveArtifacts } = await import("../datastore/retrieve.ts");
    const all = [...refs];
    return retrieveArtifacts(this.datastore, options.template ? await this.expandRefs(all) : all, folder, options);
  }

  async retrieveArtifactsZip(
    refs: Iterable<DatasetRef>,
    folder: string,
    options: { readonly overwrite?: boolean | undefined } = {},
  ): Promise<string> {
    checkOptions("retrieveArtifactsZip", options, { overwrite: true });
    const { writeZip } = await import("../datastore/zip-export.ts");
    return writeZip(this.datastore, await this.expandRefs([...refs]), folder, options.overwrite ?? true);
  }

  getDirect<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<T> {
    return this.get(ref, options);
  }

  getDirectDeferred<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<DeferredDatasetHandle<T>> {
    return this.getDeferred(ref, options);
  }

  putDirect(value: unknown, ref: DatasetRef): Promise<DatasetRef> {
    return this.put(value, ref);
  }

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

/** The datastore behind a butler, for code that moves or guards files. Its interface is not stable. */
export function datastoreOf(butler: LimitedButler): Datastore {
  // By shape, since a task may bring its own copy of this package.
  if ("datastore" in butler) return butler.datastore as Datastore;
  throw new InvalidArgumentError("This needs a butler that Skybutler has made, and not a stand-in for one.");
}
