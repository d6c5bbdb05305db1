import type { DatasetId, DatasetRef, DatasetType } from "../datasets/index.ts";
import type { DatasetUris, ReadOptions } from "../datastore/datastore.ts";
import type { DatastoreRecord } from "../datastore/records.ts";
import type { DataCoordinate, DataId, DataIdMapping, RecordOf } from "../dimensions/index.ts";
import { InvalidArgumentError, isButlerError } from "../errors.ts";
import type { ExportBuilder, ExportOptions, ExportSummary, ImportOptions, ImportSummary } from "../exports/index.ts";
import { groupBy, listOf } from "../group-by.ts";
import { checkOptions, type OptionNames } from "../options.ts";
import type { Query } from "../queries/index.ts";
import { Registry, type RegistryOptions } from "../registry/index.ts";
import { getStorageClass, registerStorageClass } from "../storage-classes/known.ts";
import type { StorageClass } from "../storage-classes/storage-class.ts";
import type { FileDataset, IngestOptions } from "../transfers/ingest.ts";
import type { TransferOptions } from "../transfers/transfer.ts";
import type { IngestZipOptions } from "../transfers/zip-ingest.ts";
import { ButlerConfig, type ConfigOptions } from "./config/butler-config.ts";
import { checkTransferFormat } from "./config/supported.ts";
import type { CreateOptions } from "./create.ts";
import { declare } from "./declare.ts";
import { type ButlerDefaults, type Defaults, resolveDefaults, searchPath } from "./defaults.ts";
import type { DeferredDatasetHandle } from "./deferred-handle.ts";
import { type FindOptions, findRef, isRef, newRef, notFound, resolveType } from "./find.ts";
import { LimitedButler, type PruneOptions, type UriOptions } from "./limited-butler.ts";
import * as optionsOf from "./option-names.ts";
import { Repository } from "./repository.ts";
import { type DatasetQueryOptions, type QueryOptions, queryDatasets, runQuery } from "./short-queries.ts";
import type { ValidateOptions } from "./validate.ts";
import { prune, putAll, registerStored, removeRuns } from "./writes.ts";

export interface OpenOptions extends ButlerDefaults, ConfigOptions, Pick<RegistryOptions, "engine" | "onBusy"> {
  /** False unless a `run` is given. */
  readonly writeable?: boolean | undefined;
}

/** How far a dataset exists. */
export interface DatasetExistence {
  /** The registry knows it. */
  readonly recorded: boolean;
  /** A datastore has a record of it. */
  readonly known: boolean;
  /** Its files are there. */
  readonly stored: boolean;
}

type TypeOrName = string | DatasetType;
/** The two ways to name a dataset: by its ref, or by its type and data ID. */
type Naming<Options> =
  [ref: DatasetRef, options?: Options] | [type: TypeOrName, dataId?: DataId, options?: Options & FindOptions];

/**
 * A data repository: datasets are put and got by their type and data ID, wherever and however they are stored.
 *
 * @example
 * await using butler = await Butler.open("repo", { collections: "HSC/defaults" });
 * const sources = await butler.get("sources", { visit: 903334, detector: 16 });
 */
export class Butler extends LimitedButler implements AsyncDisposable {
  /** Collections, dataset types, dimension records and calibrations. */
  readonly registry: Registry;
  readonly config: ButlerConfig;
  readonly #repository: Repository;
  readonly #defaults: Defaults;

  private constructor(repository: Repository, defaults: Defaults) {
    super(repository.registry.universe, repository.datastore);
    this.registry = repository.registry;
    this.config = repository.config;
    this.#repository = repository;
    this.#defaults = defaults;
    repository.acquire(this);
  }

  /** Takes over a registry, and closes it if the rest cannot be opened. */
  static async #on(config: ButlerConfig, registry: Registry, defaults: ButlerDefaults): Promise<Butler> {
    try {
      return new Butler(new Repository(config, registry), await resolveDefaults(registry, defaults));
    } catch (error) {
      await registry.close();
      throw error;
    }
  }

  /** Makes a new repository in a folder, and opens it for writing. */
  static async create(root: string, options: CreateOptions & ButlerDefaults = {}): Promise<Butler> {
    checkOptions("Butler.create", options, optionsOf.CREATE, optionsOf.openingAdvice);
    const [config, registry] = await (await import("./create.ts")).createRepository(root, options);
    return Butler.#on(config, registry, options);
  }

  /**
   * Opens a repository, given as a folder, a configuration file or an alias.
   *
   * @throws RepositoryNotFoundError
   */
  static async open(repository: string | ButlerConfig, options: OpenOptions = {}): Promise<Butler> {
    checkOptions("Butler.open", options, optionsOf.OPEN, optionsOf.openingAdvice);
    const { searchPaths, engine, onBusy } = options;
    const config = await ButlerConfig.load(repository, { searchPaths });
    const writeable = options.writeable ?? options.run !== undefined;
    const registry = await Registry.open(config.registryLocation, {
      engine,
      onBusy,
      namespace: config.registryNamespace,
      datasetTypeOverrides: config.datasetTypeOverrides,
      writeable,
    });
    return Butler.#on(config, registry, options);
  }

  /** A new repository that touches no disk. Datasets still pass through their formatters, unless `keepObjects` is set. */
  static async inMemory(
    options: Pick<CreateOptions, "config" | "dimensionConfig" | "storageClasses"> &
      ButlerDefaults & { readonly keepObjects?: boolean } = {},
  ): Promise<Butler> {
    const known = {
      ...optionsOf.DEFAULTS,
      config: true,
      dimensionConfig: true,
      storageClasses: true,
      keepObjects: true,
    } as const;
    checkOptions("Butler.inMemory", options, known, optionsOf.openingAdvice);
    const { initialConfig, universeOf } = await import("./create.ts");
    const root = `memory://${crypto.randomUUID()}`;
    const data = await initialConfig(root, options);
    if (options.keepObjects) data.datastore = { cls: "InMemoryDatastore" };
    const config = await ButlerConfig.fromData(data, { root });
    const registry = await Registry.create(Registry.IN_MEMORY, {
      universe: await universeOf(options.dimensionConfig),
      datasetTypeOverrides: config.datasetTypeOverrides,
    });
    return Butler.#on(config, registry, options);
  }

  /** Whether there is a repository at a path or alias. */
  static async exists(repository: string): Promise<boolean> {
    try {
      return Boolean(await ButlerConfig.load(repository));
    } catch (error) {
      if (isButlerError(error, "REPOSITORY_NOT_FOUND")) return false;
      throw error;
    }
  }

  /** The repository's folder. */
  get root(): string {
    return this.config.root;
  }

  /** Where `put` writes by default. */
  get run(): string | undefined {
    return this.#defaults.given.run;
  }

  /** Where datasets are looked for by default. */
  get collections(): readonly string[] {
    return this.#defaults.collections;
  }

  /** The governor values that a data ID may leave out. */
  get defaultDataId(): DataIdMapping {
    return this.#defaults.dataId;
  }

  /** Another view of the same open repository, with some defaults replaced. */
  async clone(defaults: ButlerDefaults = {}): Promise<Butler> {
    this.#checkOptions("clone", defaults, optionsOf.DEFAULTS, "option");
    return new Butler(this.#repository, await resolveDefaults(this.registry, { ...this.#defaults.given, ...defaults }));
  }

  isWriteable(): boolean {
    return this.registry.isWriteable;
  }

  /** Runs `work` atomically: if it throws, registry and files are as they were. Transactions nest. */
  transaction<T>(work: (butler: this) => Promise<T>): Promise<T> {
    return this.registry.transaction(() => work(this));
  }

  close(): Promise<void> {
    return this.#repository.release(this);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Registers a dataset type, and declares its storage class if need be. Resolves to whether the type is new. */
  async registerDatasetType(datasetType: DatasetType): Promise<boolean> {
    const storageClass = getStorageClass(datasetType.storageClass);
    return this.transaction(async () => {
      const isNew = await this.registry.registerDatasetType(datasetType);
      await declare(this.config, this.registry, storageClass);
      return isNew;
    });
  }

  /** Registers a storage class here and adds it to `butler.yaml`, so that Python Butler can list its datasets. */
  async declareStorageClass(storageClass: StorageClass): Promise<void> {
    registerStorageClass(storageClass);
    await declare(this.config, this.registry, storageClass);
  }

  /** A registered dataset type, or a component of one, such as `calexp.wcs`. */
  getDatasetType(name: string): Promise<DatasetType> {
    return resolveType(this.registry, name);
  }

  /** The dataset that a search finds first, if any. The data ID may name an exposure or visit to pick a calibration. */
  async findDataset(type: TypeOrName, dataId: DataId = {}, options: FindOptions = {}): Promise<DatasetRef | undefined> {
    this.#checkOptions("findDataset", options, optionsOf.FIND, "argument");
    return findRef(this.registry, this.#defaults, type, dataId, options);
  }

  /** The dataset with this id, if any, with its data ID expanded. */
  async getDataset(id: DatasetId): Promise<DatasetRef | undefined> {
    return (await this.expandRefs(await this.registry.getDatasets([id])))[0];
  }

  /** Starts a query, with this butler's default collections and governors. */
  query(): Query {
    const { collections, dataId } = this.#defaults;
    return this.registry.query({ collections: collections.length > 0 ? collections : undefined, dataId });
  }

  /** The short form of `query().datasets(...)`. */
  async queryDatasets(type: TypeOrName, options: DatasetQueryOptions = {}): Promise<DatasetRef[]> {
    this.#checkOptions("queryDatasets", options, optionsOf.DATASET_QUERY, "option");
    return queryDatasets(this.registry, this.query(), type, options);
  }

  /** The short form of `query().dataIds(...)`. */
  async queryDataIds(dimensions: string | Iterable<string>, options: QueryOptions = {}): Promise<DataCoordinate[]> {
    this.#checkOptions("queryDataIds", options, optionsOf.QUERY, "option");
    return runQuery(this.query().dataIds(typeof dimensions === "string" ? [dimensions] : dimensions), options);
  }

  /** The short form of `query().dimensionRecords(...)`. */
  async queryDimensionRecords<Name extends string>(
    element: Name,
    options: QueryOptions = {},
  ): Promise<RecordOf<Name>[]> {
    this.#checkOptions("queryDimensionRecords", options, optionsOf.QUERY, "option");
    return runQuery(this.query().dimensionRecords(element), options);
  }

  /** Stores and registers a dataset. */
  put(value: unknown, ref: DatasetRef): Promise<DatasetRef>;
  put(value: unknown, type: TypeOrName, dataId?: DataId, options?: { readonly run?: string }): Promise<DatasetRef>;
  async put(
    value: unknown,
    what: DatasetRef | TypeOrName,
    dataId: DataId = {},
    options: { run?: string } = {},
  ): Promise<DatasetRef> {
    this.checkWriteable();
    if (isRef(what)) checkOptions<object>("put of a ref", { ...dataId, ...options }, {});
    else this.#checkOptions("put", options, { run: true }, "argument");
    const ref = isRef(what) ? what : await newRef(this.registry, this.#defaults, what, dataId, this.#runOf(options));
    return (await this.putMany([[value, ref]]))[0]!;
  }

  /** Stores and registers many datasets in one transaction, with no query per dataset. */
  async putMany(items: Iterable<readonly [value: unknown, ref: DatasetRef]>): Promise<DatasetRef[]> {
    const all = [...items];
    for (const [, ref] of all) this.checkPut(ref);
    return putAll(this.registry, this.datastore, all);
  }

  /** Registers datasets whose files are in place, as workers leave them, in one transaction. It can be repeated. */
  async registerStored(refs: readonly DatasetRef[], records: readonly DatastoreRecord[]): Promise<void> {
    return registerStored(
      this.registry,
      refs,
      groupBy(records, (record) => this.storeOf(record)),
    );
  }

  /**
   * Reads a dataset, or a component such as `calexp.wcs`.
   *
   * @throws DatasetNotFoundError
   */
  override get<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<T>;
  override get<T = unknown>(type: TypeOrName, dataId?: DataId, options?: ReadOptions<T> & FindOptions): Promise<T>;
  override async get<T>(...naming: Naming<ReadOptions<T>>): Promise<T> {
    return super.get(...(await this.#resolve("get", naming, optionsOf.FIND_AND_READ)));
  }

  override getDeferred<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<DeferredDatasetHandle<T>>;
  override getDeferred<T = unknown>(
    type: TypeOrName,
    dataId?: DataId,
    options?: ReadOptions<T> & FindOptions,
  ): Promise<DeferredDatasetHandle<T>>;
  override async getDeferred<T>(...naming: Naming<ReadOptions<T>>): Promise<DeferredDatasetHandle<T>> {
    return super.getDeferred(...(await this.#resolve("getDeferred", naming, optionsOf.FIND_AND_READ)));
  }

  override getBytes(ref: DatasetRef): Promise<Uint8Array>;
  override getBytes(type: TypeOrName, dataId?: DataId, options?: FindOptions): Promise<Uint8Array>;
  override async getBytes(...naming: Naming<object>): Promise<Uint8Array> {
    const [ref, options] = await this.#resolve<object>("getBytes", naming, optionsOf.FIND);
    checkOptions("getBytes of a ref", options, {});
    return super.getBytes(ref);
  }

  override getURIs(ref: DatasetRef, options?: UriOptions): Promise<DatasetUris>;
  override getURIs(
    type: TypeOrName,
    dataId?: DataId,
    options?: UriOptions & FindOptions & { readonly run?: string },
  ): Promise<DatasetUris>;
  override async getURIs(...naming: Naming<UriOptions>): Promise<DatasetUris> {
    return super.getURIs(...(await this.#resolve("getURIs", naming, optionsOf.FIND_URI)));
  }

  override getURI(ref: DatasetRef, options?: UriOptions): Promise<string>;
  override getURI(
    type: TypeOrName,
    dataId?: DataId,
    options?: UriOptions & FindOptions & { readonly run?: string },
  ): Promise<string>;
  override async getURI(...naming: Naming<UriOptions>): Promise<string> {
    return super.getURI(...(await this.#resolve("getURI", naming, optionsOf.FIND_URI)));
  }

  /** Whether a dataset is registered and its files are there. */
  exists(ref: DatasetRef): Promise<boolean>;
  exists(type: TypeOrName, dataId?: DataId, options?: FindOptions): Promise<boolean>;
  async exists(what: DatasetRef | TypeOrName, dataId?: DataId, options?: FindOptions): Promise<boolean> {
    if (isRef(what)) checkOptions<object>("exists of a ref", { ...dataId, ...options }, {});
    else this.#checkOptions("exists", options, optionsOf.FIND, "argument");
    const ref = isRef(what) ? what : await this.findDataset(what, dataId, options);
    const existence = ref && (await this.existenceOf([ref])).get(ref)!;
    return existence?.stored ?? false;
  }

  /** How far each of many datasets exists. */
  async existenceOf(refs: Iterable<DatasetRef>): Promise<Map<DatasetRef, DatasetExistence>> {
    const all = [...refs];
    const recorded = new Set((await this.registry.getDatasets(all.map(({ id }) => id))).map(({ id }) => id));
    const usable = all.filter(({ id }) => recorded.has(id));
    const [known, stored] = [await this.datastore.known(usable), await this.datastore.stored(usable)];
    return new Map(
      all.map((ref) => [ref, { recorded: recorded.has(ref.id), known: known.has(ref.id), stored: stored.has(ref.id) }]),
    );
  }

  async pruneDatasets(refs: Iterable<DatasetRef>, options: PruneOptions = {}): Promise<void> {
    return prune(this.registry, this.datastore, this.checkPrune(refs, options), options);
  }

  /** Removes RUN collections with their datasets and files. A run that is in a chain needs `unlinkFromChains`. */
  async removeRuns(
    names: string | readonly string[],
    options: { readonly unlinkFromChains?: boolean } = {},
  ): Promise<void> {
    checkOptions("removeRuns", options, { unlinkFromChains: true });
    return removeRuns(this.registry, this.datastore, listOf(names), options.unlinkFromChains ?? false);
  }

  /** Takes in files that exist already: all of them, or none. Resolves to the datasets that were taken in. */
  async ingest(files: Iterable<FileDataset>, options: IngestOptions = {}): Promise<DatasetRef[]> {
    checkOptions("ingest", options, optionsOf.INGEST);
    return (await import("../transfers/ingest.ts")).ingest(this, [...files], options);
  }

  /** Takes in an archive made by `retrieveArtifactsZip`, without unpacking it. */
  async ingestZip(path: string, options: IngestZipOptions = {}): Promise<DatasetRef[]> {
    checkOptions("ingestZip", options, optionsOf.INGEST_ZIP);
    return (await import("../transfers/zip-ingest.ts")).ingestZip(this, path, options);
  }

  /** Copies datasets from another butler, keeping their ids and runs. Resolves to those that are now here. */
  async transferFrom(
    source: LimitedButler,
    refs: Iterable<DatasetRef>,
    options: TransferOptions = {},
  ): Promise<DatasetRef[]> {
    checkOptions("transferFrom", options, optionsOf.TRANSFER);
    return (await import("../transfers/transfer.ts")).transferFrom(this, source, [...refs], options);
  }

  /**
   * Writes an export file of what `fill` saves, and puts the datasets' files beside it.
   * @example await butler.export({ directory: "out" }, (builder) => builder.saveDatasets(refs));
   */
  async export(options: ExportOptions, fill: (builder: ExportBuilder) => unknown): Promise<ExportSummary> {
    checkOptions("export", options, optionsOf.EXPORT);
    checkTransferFormat(this.config.data, "export");
    return (await import("../exports/export.ts")).exportRepository(this, options, fill);
  }

  /** Takes in an export, ours or Python's. If any part fails, the repository is left as it was. */
  async import(options: ImportOptions = {}): Promise<ImportSummary> {
    checkOptions("import", options, optionsOf.IMPORT);
    checkTransferFormat(this.config.data, "import");
    return (await import("../exports/import.ts")).importRepository(this, options);
  }

  /** What is wrong with the templates and formatters in `butler.yaml`, one sentence each. */
  async validateConfiguration(options: ValidateOptions = {}): Promise<string[]> {
    checkOptions("validateConfiguration", options, { datasetTypes: true, ignore: true });
    return (await import("./validate.ts")).validate(this.registry, this.datastore, options);
  }

  protected override expandRefs(refs: readonly DatasetRef[]): Promise<readonly DatasetRef[]> {
    return this.registry.expandRefs(refs);
  }

  #runOf({ run = this.run }: { readonly run?: string }): string {
    if (run !== undefined) return run;
    throw new InvalidArgumentError("There is no run to write to. Pass { run } here or to Butler.open.");
  }

  /** `place` says where this call takes a data ID, for the caller who gave one of its keys as an option. */
  #checkOptions<Options extends object>(
    call: string,
    options: Options | undefined,
    known: NoInfer<OptionNames<Options>>,
    place: "option" | "argument",
  ): void {
    checkOptions(call, options, known, optionsOf.dataIdAdvice(this.dimensions, place));
  }

  /** The dataset that a call names, and the options that remain once it is found. `known` are those of a call by type. */
  async #resolve<Options extends object>(
    call: string,
    naming: Naming<Options>,
    known: NoInfer<OptionNames<Options & FindOptions>>,
  ): Promise<[DatasetRef, Options | undefined]> {
    if (isRef(naming[0])) {
      if (naming[2] === undefined) return [naming[0], naming[1] as Options | undefined];
      throw new InvalidArgumentError(`A ref has its data ID already. Give ${call} its options right after the ref.`);
    }
    const [type, dataId = {}, options = {} as Options] = naming as [TypeOrName, DataId?, Options?];
    this.#checkOptions<Options & FindOptions>(call, options, known, "argument");
    const { collections, timespan, run, ...rest } = options as FindOptions & UriOptions & { readonly run?: string };
    const ref = await this.findDataset(type, dataId, { collections, timespan });
    if (ref) return [ref, rest as Options];
    if (rest.predict)
      return [await newRef(this.registry, this.#defaults, type, dataId, this.#runOf({ run })), rest as Options];
    const searched = searchPath(this.#defaults, collections);
    throw await notFound(this.registry, await resolveType(this.registry, type), dataId, searched);
  }
}
