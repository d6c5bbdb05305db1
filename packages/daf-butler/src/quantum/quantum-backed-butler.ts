import type { DeferredDatasetHandle } from "../api/deferred-handle.ts";
import type { PruneOptions, ReadOptions } from "../api/limited-butler.ts";
import { DatastoreButler } from "../butlers/datastore-butler.ts";
import { ButlerConfig, type ConfigOptions } from "../config/butler-config.ts";
import { sectionOf } from "../config/keys.ts";
import { type Datastore, describeRef } from "../datastore/datastore.ts";
import { type DatastoreContext, type DatastoreMaker, prepareDatastore } from "../datastore/from-config.ts";
import { MemoryRecordStore } from "../datastore/memory-records.ts";
import { noTransactions } from "../datastore/records.ts";
import type { DatasetId } from "../model/datasets/dataset-id.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { Quantum } from "../model/datasets/quantum.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import { InvalidArgumentError, isButlerError } from "../support/errors.ts";
import { checkOptions, type OptionNames } from "../support/options.ts";
import { QuantumProvenanceData } from "./quantum-provenance.ts";
import type { RecordsFile } from "./records-file.ts";

export interface QuantumButlerSetup extends ConfigOptions {
  readonly dimensions: DimensionUniverse;
  /** The repository's definitions. Outputs are written as the storage classes given here. */
  readonly datasetTypes?: Iterable<DatasetType> | undefined;
}

export interface QuantumButlerOptions {
  /** Whether to look for a dataset without a record where the template would have put it. True unless given. */
  readonly guess?: boolean | undefined;
  /** Where to write a file instead of its final location. Its record keeps the final path, for the caller to move it to. */
  readonly stage?: ((location: string) => string) | undefined;
  /** The datasets whose templates give several of them one path. Each has its id in its file's name instead. */
  readonly sharingPaths?: ReadonlySet<DatasetId> | undefined;
  /** The quantum's id, for the formats that note their provenance inside the file. */
  readonly quantumId?: string | undefined;
}

export interface QuantumButlerFile {
  /** A new SQLite file to keep the datastore records in, so that they outlast the process. By default they are in memory. */
  readonly filename?: string | undefined;
}

const SETUP_OPTIONS: OptionNames<QuantumButlerSetup> = { dimensions: true, datasetTypes: true, searchPaths: true };
const BUTLER_OPTIONS: OptionNames<QuantumButlerOptions> = {
  guess: true,
  stage: true,
  sharingPaths: true,
  quantumId: true,
};
const PREDICTIONS: OptionNames<PredictedDatasets> = { inputs: true, outputs: true, datastoreRecords: true };

/** What a `QuantumBackedButler` may read and write. */
export interface PredictedDatasets {
  readonly inputs: Iterable<DatasetId>;
  readonly outputs: Iterable<DatasetId>;
  readonly datastoreRecords?: readonly DatastoreRecord[] | undefined;
}

/** The predicted inputs that have been read. */
type UsedInputs = Map<DatasetId, DatasetRef>;

function predictionsOf(quantum: Quantum): PredictedDatasets {
  const inputs = [...quantum.inputRefs, ...quantum.initInputs].map(({ id }) => id);
  const outputs = quantum.outputRefs.map(({ id }) => id);
  return { inputs, outputs, datastoreRecords: quantum.datastoreRecords };
}

/** Reads a repository's configuration once, and then makes a `QuantumBackedButler` for each quantum with no I/O. */
export class QuantumButlerFactory {
  readonly #make: DatastoreMaker;
  readonly #datasetTypes: ReadonlyMap<string, DatasetType>;
  /** A task may read a file strip by strip, for many quanta. It is verified before the first. */
  readonly #verified: Set<string> = new Set();

  private constructor(
    readonly config: ButlerConfig,
    readonly dimensions: DimensionUniverse,
    datasetTypes: Iterable<DatasetType>,
  ) {
    this.#make = prepareDatastore(sectionOf(config.data.datastore), config.root, dimensions);
    this.#datasetTypes = new Map([...datasetTypes].map((type) => [type.name, type]));
  }

  static async open(repository: string | ButlerConfig, setup: QuantumButlerSetup): Promise<QuantumButlerFactory> {
    checkOptions("QuantumButlerFactory.open", setup, SETUP_OPTIONS);
    return new QuantumButlerFactory(
      await ButlerConfig.load(repository, { searchPaths: setup.searchPaths }),
      setup.dimensions,
      setup.datasetTypes ?? [],
    );
  }

  forQuantum(quantum: Quantum, options?: QuantumButlerOptions): QuantumBackedButler {
    return this.forPredicted(predictionsOf(quantum), options);
  }

  forPredicted(predicted: PredictedDatasets, options: QuantumButlerOptions = {}): QuantumBackedButler {
    const records = predicted.datastoreRecords ?? [];
    const used: UsedInputs = new Map();
    const datastore = this.#datastore(
      ({ name }) => new MemoryRecordStore(records.filter((record) => record.datastore === name)),
      options,
      used,
    );
    return new QuantumBackedButler(predicted, this.dimensions, datastore, used);
  }

  /** @internal Like `forPredicted`, with the records in a new SQLite file. */
  async onFile(
    filename: string,
    predicted: PredictedDatasets,
    options: QuantumButlerOptions,
  ): Promise<QuantumBackedButler> {
    const file = await (await import("./records-file.ts")).createRecordsFile(filename);
    try {
      const used: UsedInputs = new Map();
      const datastore = this.#datastore(file.storeFor, options, used);
      for (const { settings } of datastore.fileStores) {
        const store = file.storeFor(settings);
        const own = new MemoryRecordStore(predicted.datastoreRecords?.filter((one) => one.datastore === settings.name));
        await store.ensureTable();
        await store.insert(await own.all());
      }
      return new QuantumBackedButler(predicted, this.dimensions, datastore, used, file);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  #datastore(recordsFor: DatastoreContext["recordsFor"], options: QuantumButlerOptions, used: UsedInputs): Datastore {
    checkOptions("QuantumButlerFactory", options, BUTLER_OPTIONS);
    const { guess = true, stage, sharingPaths, quantumId } = options;
    return this.#make({
      recordsFor,
      hooks: noTransactions,
      datasetTypes: this.#datasetTypes,
      guess,
      stage,
      sharingPaths,
      verified: this.#verified,
      provenance: () => ({ quantumId, inputs: [...used.values()] }),
    });
  }
}

/** A butler for executing one quantum. It never opens the registry, and it notes what was read and written. */
export class QuantumBackedButler extends DatastoreButler {
  readonly #predictedInputs: ReadonlySet<DatasetId>;
  readonly #predictedOutputs: ReadonlySet<DatasetId>;
  readonly #available = new Map<DatasetId, boolean>();
  readonly #used: UsedInputs;
  readonly #written = new Map<DatasetId, DatastoreRecord[]>();
  readonly #file: Pick<RecordsFile, "close"> | undefined;

  /** Use `initialize`, `fromPredicted` or a `QuantumButlerFactory`. */
  constructor(
    { inputs, outputs }: PredictedDatasets,
    dimensions: DimensionUniverse,
    datastore: Datastore,
    used: UsedInputs = new Map(),
    file?: Pick<RecordsFile, "close">,
  ) {
    super(dimensions, datastore);
    this.#used = used;
    this.#file = file;
    this.#predictedInputs = new Set(inputs);
    this.#predictedOutputs = new Set(outputs);
  }

  static async initialize(
    repository: string | ButlerConfig,
    quantum: Quantum,
    options: QuantumButlerSetup & QuantumButlerOptions & QuantumButlerFile,
  ): Promise<QuantumBackedButler> {
    checkOptions("QuantumBackedButler.initialize", options, { ...SETUP_OPTIONS, ...BUTLER_OPTIONS, filename: true });
    return QuantumBackedButler.fromPredicted(repository, { ...options, ...predictionsOf(quantum) });
  }

  static async fromPredicted(
    repository: string | ButlerConfig,
    options: PredictedDatasets & QuantumButlerSetup & QuantumButlerOptions & QuantumButlerFile,
  ): Promise<QuantumBackedButler> {
    checkOptions("QuantumBackedButler.fromPredicted", options, {
      ...PREDICTIONS,
      ...SETUP_OPTIONS,
      ...BUTLER_OPTIONS,
      filename: true,
    });
    const { dimensions, datasetTypes, searchPaths, filename, guess, stage, sharingPaths, quantumId } = options;
    const factory = await QuantumButlerFactory.open(repository, { dimensions, datasetTypes, searchPaths });
    const own = { guess, stage, sharingPaths, quantumId };
    return filename === undefined ? factory.forPredicted(options, own) : factory.onFile(filename, options, own);
  }

  /** Closes the file that `filename` named. A butler without one has nothing to close. */
  override async close(): Promise<void> {
    await this.#file?.close();
  }

  isWriteable(): boolean {
    return true;
  }

  override get<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<T> {
    return this.#reading(ref, super.get(ref, options));
  }

  override openSource(ref: DatasetRef): Promise<ByteSource> {
    return this.#reading(ref, super.openSource(ref));
  }

  override getDeferred<T = unknown>(ref: DatasetRef, options?: ReadOptions<T>): Promise<DeferredDatasetHandle<T>> {
    if (this.#predictedInputs.has(ref.id)) this.#used.set(ref.id, ref);
    return super.getDeferred(ref, options);
  }

  override async storedMany(refs: Iterable<DatasetRef>): Promise<Map<DatasetRef, boolean>> {
    const stored = await super.storedMany(refs);
    for (const [{ id }, isStored] of stored) if (this.#predictedInputs.has(id)) this.#available.set(id, isStored);
    return stored;
  }

  override markInputUnused(ref: DatasetRef): void {
    this.#used.delete(ref.id);
  }

  async put(value: unknown, ref: DatasetRef): Promise<DatasetRef> {
    this.checkPut(ref);
    if (!this.#predictedOutputs.has(ref.id)) {
      throw new InvalidArgumentError(
        `${describeRef(ref)} is not a predicted output of this quantum, so it cannot be put.`,
      );
    }
    await this.datastore.put([[value, ref]]);
    this.#written.set(ref.id, await this.exportRecords([ref]));
    return ref;
  }

  async pruneDatasets(refs: Iterable<DatasetRef>, options: PruneOptions = {}): Promise<void> {
    for (const { id } of await this.pruneStored(refs, options)) this.#written.delete(id);
  }

  /** The records of what has been put. */
  outputRecords(): DatastoreRecord[] {
    return [...this.#written.values()].flat();
  }

  /** What was read and written so far. An input counts as available once it has been read or found by `stored`. */
  extractProvenanceData(): QuantumProvenanceData {
    return new QuantumProvenanceData({
      predictedInputs: this.#predictedInputs,
      availableInputs: [...this.#available].flatMap(([id, isStored]) => (isStored ? [id] : [])),
      actualInputs: [...this.#used.keys()].filter((id) => this.#available.get(id) !== false),
      predictedOutputs: this.#predictedOutputs,
      actualOutputs: this.#written.keys(),
      datastoreRecords: this.outputRecords(),
    });
  }

  async #reading<T>(ref: DatasetRef, read: Promise<T>): Promise<T> {
    const { id } = ref;
    if (!this.#predictedInputs.has(id)) return read;
    try {
      const value = await read;
      this.#used.set(id, ref);
      this.#available.set(id, true);
      return value;
    } catch (error) {
      if (isButlerError(error, "DATASET_NOT_STORED")) this.#available.set(id, false);
      throw error;
    }
  }
}
