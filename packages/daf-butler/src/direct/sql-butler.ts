import type { Butler } from "../api/butler.ts";
import type {
  ExportBuilder,
  ExportOptions,
  ExportSummary,
  ImportOptions,
  ImportSummary,
} from "../api/export-options.ts";
import type { LimitedButler, PruneOptions } from "../api/limited-butler.ts";
import type { ButlerDefaults } from "../api/open-options.ts";
import * as optionsOf from "../api/option-names.ts";
import type { FileDataset, IngestOptions, IngestZipOptions, TransferOptions } from "../api/transfer-options.ts";
import { type Defaults, resolveDefaults } from "../butlers/defaults.ts";
import { isRef } from "../butlers/find.ts";
import { RegistryButler } from "../butlers/registry-butler.ts";
import type { ButlerConfig } from "../config/butler-config.ts";
import { sectionOf } from "../config/keys.ts";
import { checkTransferFormat } from "../config/supported.ts";
import type { Datastore } from "../datastore/datastore.ts";
import { prepareDatastore } from "../datastore/from-config.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { DataCoordinate, DataId } from "../model/dimensions/data-coordinate.ts";
import { getStorageClass, registerStorageClass } from "../model/storage-classes/known.ts";
import type { StorageClass } from "../model/storage-classes/storage-class.ts";
import { removeFile, storageFor } from "../storage/files.ts";
import { groupBy, listOf } from "../support/lists.ts";
import { checkOptions } from "../support/options.ts";
import { RegistryRecordStore } from "./registry/datastore-records.ts";
import { declare } from "./repository/declare.ts";
import type { DirectButler } from "./repository/direct-butler.ts";
import type { SqlRegistry } from "./repository/sql-registry.ts";
import { prune, putAll, registerStored, removeRuns } from "./repository/writes.ts";

/** A butler that works on a repository's database and files itself. */
export class SqlButler extends RegistryButler<SqlRegistry> implements DirectButler {
  /** This butler and its clones, which share an open repository. It closes with the last of them. */
  readonly #users: Set<SqlButler>;

  private constructor(
    config: ButlerConfig,
    registry: SqlRegistry,
    datastore: Datastore,
    defaults: Defaults,
    users: Set<SqlButler>,
  ) {
    super(config, registry, datastore, defaults);
    this.#users = users.add(this);
  }

  /** Takes over a registry, and closes it if the rest cannot be opened. */
  static async on(config: ButlerConfig, registry: SqlRegistry, defaults: ButlerDefaults): Promise<Butler> {
    try {
      const { database } = registry;
      const makeDatastore = prepareDatastore(sectionOf(config.data.datastore), config.root, registry.universe);
      const datastore = makeDatastore({
        hooks: database.transactions,
        expand: (refs) => registry.expandRefs(refs),
        recordsFor: ({ name, table }) => new RegistryRecordStore(database, name, table),
      });
      return new SqlButler(config, registry, datastore, await resolveDefaults(registry, defaults), new Set());
    } catch (error) {
      await registry.close();
      throw error;
    }
  }

  async clone(defaults: ButlerDefaults = {}): Promise<Butler> {
    this.checkOptions("clone", defaults, optionsOf.DEFAULTS, "option");
    const resolved = await resolveDefaults(this.registry, { ...this.defaults.given, ...defaults });
    return new SqlButler(this.config, this.registry, this.datastore, resolved, this.#users);
  }

  transaction<T>(work: (butler: this) => Promise<T>): Promise<T> {
    return this.registry.transaction(() => work(this));
  }

  override async close(): Promise<void> {
    if (!this.#users.delete(this) || this.#users.size > 0) return;
    await this.registry.close();
    const { root } = this;
    if (root.startsWith("memory://")) for await (const file of storageFor(root).list(root)) await removeFile(file);
  }

  async registerDatasetType(datasetType: DatasetType): Promise<boolean> {
    const storageClass = getStorageClass(datasetType.storageClass);
    return this.transaction(async () => {
      const isNew = await this.registry.registerDatasetType(datasetType);
      await declare(this.config, this.registry, storageClass);
      return isNew;
    });
  }

  async declareStorageClass(storageClass: StorageClass): Promise<void> {
    registerStorageClass(storageClass);
    await declare(this.config, this.registry, storageClass);
  }

  async put(
    value: unknown,
    what: DatasetRef | string | DatasetType,
    dataId: DataId = {},
    options: { run?: string } = {},
  ): Promise<DatasetRef> {
    this.checkWriteable();
    if (isRef(what)) checkOptions<object>("put of a ref", { ...dataId, ...options }, {});
    else this.checkOptions("put", options, { run: true }, "argument");
    const ref = isRef(what) ? what : await this.newRef(what, dataId, options.run);
    return (await this.putMany([[value, ref]]))[0]!;
  }

  async putMany(items: Iterable<readonly [value: unknown, ref: DatasetRef]>): Promise<DatasetRef[]> {
    const all = [...items];
    for (const [, ref] of all) this.checkPut(ref);
    return putAll(this, all);
  }

  async registerStored(refs: readonly DatasetRef[], records: readonly DatastoreRecord[]): Promise<void> {
    return registerStored(
      this.registry,
      refs,
      groupBy(records, (record) => this.storeOf(record)),
    );
  }

  async pruneDatasets(refs: Iterable<DatasetRef>, options: PruneOptions = {}): Promise<void> {
    return prune(this, this.checkPrune(refs, options), options);
  }

  async removeRuns(
    names: string | readonly string[],
    options: { readonly unlinkFromChains?: boolean } = {},
  ): Promise<void> {
    checkOptions("removeRuns", options, { unlinkFromChains: true });
    return removeRuns(this, listOf(names), options.unlinkFromChains ?? false);
  }

  async ingest(files: Iterable<FileDataset>, options: IngestOptions = {}): Promise<DatasetRef[]> {
    checkOptions("ingest", options, optionsOf.INGEST);
    return (await import("./transfers/ingest.ts")).ingest(this, [...files], options);
  }

  async ingestZip(path: string, options: IngestZipOptions = {}): Promise<DatasetRef[]> {
    checkOptions("ingestZip", options, optionsOf.INGEST_ZIP);
    return (await import("./transfers/zip-ingest.ts")).ingestZip(this, path, options);
  }

  async transferFrom(
    source: LimitedButler,
    refs: Iterable<DatasetRef>,
    options: TransferOptions = {},
  ): Promise<DatasetRef[]> {
    checkOptions("transferFrom", options, optionsOf.TRANSFER);
    return (await import("./transfers/transfer.ts")).transferFrom(this, source, [...refs], options);
  }

  async transferDimensionRecordsFrom(
    source: LimitedButler,
    refs: Iterable<DatasetRef | DataCoordinate>,
  ): Promise<void> {
    this.checkWriteable();
    const dataIds = Array.from(refs, (ref) => (isRef(ref) ? ref.dataId : ref));
    const { copyDimensions } = await import("./transfers/transfer.ts");
    await this.transaction(() => copyDimensions(this, source, dataIds));
  }

  async export(options: ExportOptions, fill: (builder: ExportBuilder) => unknown): Promise<ExportSummary> {
    checkOptions("export", options, optionsOf.EXPORT);
    checkTransferFormat(this.config.data, "export");
    return (await import("./exports/export.ts")).exportRepository(this, options, fill);
  }

  async import(options: ImportOptions = {}): Promise<ImportSummary> {
    checkOptions("import", options, optionsOf.IMPORT);
    checkTransferFormat(this.config.data, "import");
    return (await import("./exports/import.ts")).importRepository(this, options);
  }
}
