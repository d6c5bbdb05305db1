import type {
  AllDatasetsQueryOptions,
  DatasetExistence,
  DatasetQueryOptions,
  FindOptions,
  QueryOptions,
  TypeOrName,
  ValidateOptions,
} from "../api/butler.ts";
import type { DeferredDatasetHandle } from "../api/deferred-handle.ts";
import type { DatasetUris, ReadOptions, UriOptions } from "../api/limited-butler.ts";
import * as optionsOf from "../api/option-names.ts";
import type { Query } from "../api/query.ts";
import type { Registry } from "../api/registry.ts";
import type { ButlerConfig } from "../config/butler-config.ts";
import type { Datastore } from "../datastore/datastore.ts";
import type { DatasetId } from "../model/datasets/dataset-id.ts";
import { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import {
  type DataCoordinate,
  type DataId,
  type DataIdMapping,
  isDataCoordinate,
} from "../model/dimensions/data-coordinate.ts";
import type { RecordOf } from "../model/dimensions/record.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { checkOptions, type OptionNames } from "../support/options.ts";
import { DatastoreButler } from "./datastore-butler.ts";
import { type Defaults, searchPath } from "./defaults.ts";
import { isRef, notFound, resolveType } from "./find.ts";
import { queryAllDatasets, queryDatasets, runQuery } from "./short-queries.ts";

/** The two ways to name a dataset: by its ref, or by its type and data ID. */
type Naming<Options> =
  [ref: DatasetRef, options?: Options] | [type: TypeOrName, dataId?: DataId, options?: Options & FindOptions];

/** The reading half of a `Butler`: it finds datasets in any `Registry`, and reads them through a datastore. */
export abstract class RegistryButler<OwnRegistry extends Registry> extends DatastoreButler {
  protected constructor(
    readonly config: ButlerConfig,
    readonly registry: OwnRegistry,
    datastore: Datastore,
    protected readonly defaults: Defaults,
  ) {
    super(registry.universe, datastore);
  }

  get root(): string {
    return this.config.root;
  }

  get run(): string | undefined {
    return this.defaults.given.run;
  }

  get collections(): readonly string[] {
    return this.defaults.collections;
  }

  get defaultDataId(): DataIdMapping {
    return this.defaults.dataId;
  }

  isWriteable(): boolean {
    return this.registry.isWriteable;
  }

  getDatasetType(name: string): Promise<DatasetType> {
    return resolveType(this.registry, name);
  }

  async findDataset(type: TypeOrName, dataId: DataId = {}, options: FindOptions = {}): Promise<DatasetRef | undefined> {
    this.checkOptions("findDataset", options, optionsOf.FIND, "argument");
    const datasetType = await resolveType(this.registry, type);
    const complete = await this.#completeDataId(datasetType, dataId);
    const collections = searchPath(this.defaults, options.collections);
    return this.registry.findDataset(datasetType, complete, { collections, timespan: options.timespan });
  }

  async getDataset(id: DatasetId): Promise<DatasetRef | undefined> {
    return (await this.expandRefs(await this.registry.getDatasets([id])))[0];
  }

  query(): Query {
    const { collections, dataId } = this.defaults;
    return this.registry.query({ collections: collections.length > 0 ? collections : undefined, dataId });
  }

  async queryDatasets(type: TypeOrName, options: DatasetQueryOptions = {}): Promise<DatasetRef[]> {
    this.checkOptions("queryDatasets", options, optionsOf.DATASET_QUERY, "option");
    return queryDatasets(this.registry, this.query(), type, options);
  }

  async queryAllDatasets(options: AllDatasetsQueryOptions = {}): Promise<DatasetRef[]> {
    this.checkOptions("queryAllDatasets", options, optionsOf.ALL_DATASETS_QUERY, "option");
    return queryAllDatasets(this.registry, this.query(), searchPath(this.defaults, options.collections), options);
  }

  async queryDataIds(dimensions: string | Iterable<string>, options: QueryOptions = {}): Promise<DataCoordinate[]> {
    this.checkOptions("queryDataIds", options, optionsOf.QUERY, "option");
    return runQuery(this.query().dataIds(typeof dimensions === "string" ? [dimensions] : dimensions), options);
  }

  async queryDimensionRecords<Name extends string>(
    element: Name,
    options: QueryOptions = {},
  ): Promise<RecordOf<Name>[]> {
    this.checkOptions("queryDimensionRecords", options, optionsOf.QUERY, "option");
    return runQuery(this.query().dimensionRecords(element), options);
  }

  override async get<T = unknown>(...naming: Naming<ReadOptions<T>>): Promise<T> {
    return super.get(...(await this.#resolve("get", naming, optionsOf.FIND_AND_READ)));
  }

  override async getDeferred<T = unknown>(...naming: Naming<ReadOptions<T>>): Promise<DeferredDatasetHandle<T>> {
    return super.getDeferred(...(await this.#resolve("getDeferred", naming, optionsOf.FIND_AND_READ)));
  }

  override async getBytes(...naming: Naming<object>): Promise<Uint8Array> {
    const [ref, options] = await this.#resolve<object>("getBytes", naming, optionsOf.FIND);
    checkOptions("getBytes of a ref", options, {});
    return super.getBytes(ref);
  }

  override async getURIs(...naming: Naming<UriOptions>): Promise<DatasetUris> {
    return super.getURIs(...(await this.#resolve("getURIs", naming, optionsOf.FIND_URI)));
  }

  override async getURI(...naming: Naming<UriOptions>): Promise<string> {
    return super.getURI(...(await this.#resolve("getURI", naming, optionsOf.FIND_URI)));
  }

  async exists(what: DatasetRef | TypeOrName, dataId?: DataId, options?: FindOptions): Promise<boolean> {
    if (isRef(what)) checkOptions<object>("exists of a ref", { ...dataId, ...options }, {});
    else this.checkOptions("exists", options, optionsOf.FIND, "argument");
    const ref = isRef(what) ? what : await this.findDataset(what, dataId, options);
    const existence = ref && (await this.existenceOf([ref])).get(ref)!;
    return existence?.stored ?? false;
  }

  async existenceOf(refs: Iterable<DatasetRef>): Promise<Map<DatasetRef, DatasetExistence>> {
    const all = [...refs];
    const recorded = new Set((await this.registry.getDatasets(all.map(({ id }) => id))).map(({ id }) => id));
    const usable = all.filter(({ id }) => recorded.has(id));
    const [known, stored] = [await this.datastore.known(usable), await this.datastore.stored(usable)];
    return new Map(
      all.map((ref) => [ref, { recorded: recorded.has(ref.id), known: known.has(ref.id), stored: stored.has(ref.id) }]),
    );
  }

  async validateConfiguration(options: ValidateOptions = {}): Promise<string[]> {
    checkOptions("validateConfiguration", options, { datasetTypes: true, ignore: true });
    return (await import("./validate.ts")).validate(this.registry, this.datastore, options);
  }

  protected override expandRefs(refs: readonly DatasetRef[]): Promise<readonly DatasetRef[]> {
    return this.registry.expandRefs(refs);
  }

  /** The ref of a dataset that has yet to be written. */
  protected async newRef(type: TypeOrName, dataId: DataId, run: string | undefined = this.run): Promise<DatasetRef> {
    if (run === undefined)
      throw new InvalidArgumentError("There is no run to write to. Pass { run } here or to Butler.open.");
    const datasetType = await resolveType(this.registry, type);
    return new DatasetRef({ datasetType, dataId: await this.#completeDataId(datasetType, dataId), run });
  }

  /** A data ID as the caller gave it, with default governors added and record fields such as `obs_id` looked up. */
  async #completeDataId({ dimensions }: DatasetType, dataId: DataId): Promise<DataId> {
    if (isDataCoordinate(dataId) && dimensions.governors.every((name) => dataId.has(name))) return dataId;
    const defaults = this.defaults.dataId;
    return { ...defaults, ...(await this.registry.resolveDataId(dataId, { dimensions, defaults })) };
  }

  /** `place` says where this call takes a data ID, for the caller who gave one of its keys as an option. */
  protected checkOptions<Options extends object>(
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
    this.checkOptions<Options & FindOptions>(call, options, known, "argument");
    const { collections, timespan, run, ...rest } = options as FindOptions & UriOptions & { readonly run?: string };
    const ref = await this.findDataset(type, dataId, { collections, timespan });
    if (ref) return [ref, rest as Options];
    if (rest.predict) return [await this.newRef(type, dataId, run), rest as Options];
    const searched = searchPath(this.defaults, collections);
    throw await notFound(this.registry, await resolveType(this.registry, type), dataId, searched);
  }
}
