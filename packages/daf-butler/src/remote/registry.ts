import {
  COLLECTION_TYPES,
  type CollectionInfo,
  type CollectionQueryOptions,
  type CollectionSummary,
} from "../api/collections.ts";
import { DatasetTypeError, MissingCollectionError, MissingDatasetTypeError, ServerError } from "../api/errors.ts";
import { loadRecords } from "../api/expand-data-ids.ts";
import type { FindDatasetOptions, Registry, SummaryOptions } from "../api/registry.ts";
import { BaseRegistry } from "../butlers/base-registry.ts";
import { type DatasetId, parseDatasetId } from "../model/datasets/dataset-id.ts";
import { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { DatasetType, registeredName } from "../model/datasets/dataset-type.ts";
import { DataCoordinate, type DataId, toMapping } from "../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../model/dimensions/element.ts";
import type { DimensionRecord } from "../model/dimensions/record.ts";
import { recordFromJson } from "../model/dimensions/record-json.ts";
import { DimensionRecordStore } from "../model/dimensions/record-store.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { DataIdValue } from "../model/dimensions/values.ts";
import { mapConcurrently } from "../support/concurrency.ts";
import { ignoring } from "../support/errors.ts";
import { isGlob } from "../support/globs.ts";
import { batchesOf, groupBy, listOf } from "../support/lists.ts";
import { checkOptions } from "../support/options.ts";
import { Timespan } from "../time/timespan.ts";
import type { Connection } from "./connection.ts";
import {
  type CollectionJson,
  collectionTypeFromJson,
  collectionTypeToJson,
  type DataIdJson,
  type DatasetTypeJson,
  datasetTypeFromJson,
  MOST_IDS,
  type RefJson,
  refFromJson,
} from "./protocol/values.ts";
import { RemoteQueryDriver } from "./query-driver.ts";
import { type Refused, refusal } from "./refused-writes.ts";

type Names = string | readonly string[];

const REQUESTS_AT_ONCE = 8;
/** A page of a stream needs at most so many records of one element. */
const MOST_LOOKED_UP = 2000;

function collectionFromJson({ name, type, doc, children }: CollectionJson): CollectionInfo {
  return { name, type: collectionTypeFromJson(type), doc: doc || undefined, children };
}

/** The registry of a repository on a Butler server. */
export class RemoteRegistry extends BaseRegistry implements Registry {
  readonly isWriteable = false;
  readonly queryDriver: RemoteQueryDriver;
  readonly #connection: Connection;
  readonly #types = new Map<string, DatasetType>();

  /** @param isOurServer Whether the server is ours, and not Python's. */
  constructor(connection: Connection, universe: DimensionUniverse, isOurServer: boolean) {
    super(universe);
    this.#connection = connection;
    this.queryDriver = new RemoteQueryDriver(connection, this, isOurServer);
  }

  get statementCount(): number {
    return this.#connection.requestCount;
  }

  async close(): Promise<void> {
    this.#connection.close();
  }

  // Collections

  #collection(name: string, withParents = false): Promise<CollectionJson> {
    const search = new URLSearchParams({ name, include_doc: "true", include_parents: String(withParents) });
    return this.#connection.ask(`collection_info?${search}`);
  }

  async #collections(
    expression: readonly string[],
    { types = COLLECTION_TYPES, flattenChains = false, includeChains = !flattenChains }: CollectionQueryOptions,
    withTypes = false,
  ): Promise<CollectionJson[]> {
    if (expression.length === 0) return [];
    const { collections } = await this.#connection.ask<{ collections: CollectionJson[] }>("query_collection_info", {
      expression,
      collection_types: types.map(collectionTypeToJson),
      flatten_chains: flattenChains,
      include_chains: includeChains,
      include_parents: false,
      include_summary: withTypes,
      include_doc: true,
      summary_datasets: null,
    });
    return collections;
  }

  async getCollection(name: string): Promise<CollectionInfo> {
    return collectionFromJson(await this.#collection(name));
  }

  findCollection(name: string): Promise<CollectionInfo | undefined> {
    return this.getCollection(name).catch(ignoring("MISSING_COLLECTION"));
  }

  async queryCollections(expressions: Names = "*", options: CollectionQueryOptions = {}): Promise<CollectionInfo[]> {
    checkOptions("queryCollections", options, { types: true, flattenChains: true, includeChains: true });
    return (await this.#collections(listOf(expressions), options)).map(collectionFromJson);
  }

  async flattenCollections(names: Names): Promise<CollectionInfo[]> {
    return this.queryCollections(withoutPatterns(names), { flattenChains: true });
  }

  async getCollectionParentChains(name: string): Promise<string[]> {
    return (await this.#collection(name, true)).parents?.toSorted() ?? [];
  }

  async getCollectionSummary(name: string): Promise<CollectionSummary> {
    type Answer = { summary: { dataset_types: DatasetTypeJson[]; governors: Record<string, DataIdValue[]> } };
    const { summary } = await this.#connection.ask<Answer>(`collection_summary?${new URLSearchParams({ name })}`);
    return {
      datasetTypes: summary.dataset_types.map((json) => this.#learn(json)),
      governors: Object.fromEntries(Object.entries(summary.governors).filter(([, values]) => values.length > 0)),
    };
  }

  async getCollectionSummaries(
    names: readonly string[],
    options: SummaryOptions = {},
  ): Promise<Map<string, CollectionSummary>> {
    checkOptions("getCollectionSummaries", options, { governors: true });
    if (options.governors ?? true) {
      // The protocol gives the governors of one collection at a time.
      const summaries = await mapConcurrently(names, REQUESTS_AT_ONCE, (name) => this.getCollectionSummary(name));
      return new Map(names.map((name, at) => [name, summaries[at]!]));
    }
    const found: CollectionJson[][] = [];
    for (const batch of batchesOf(withoutPatterns(names), MOST_IDS / 4))
      found.push(await this.#collections(batch, {}, true));
    const held = new Map(found.flat().map(({ name, dataset_types }) => [name, dataset_types ?? []]));
    if ([...held.values()].some((types) => types.some((name) => !this.#types.has(name))))
      await this.queryDatasetTypes();
    const typesIn = (name: string): DatasetType[] => held.get(name)?.flatMap((one) => this.#types.get(one) ?? []) ?? [];
    return new Map(names.map((name) => [name, { datasetTypes: typesIn(name), governors: {} }]));
  }

  // Dataset types

  /** Keeps one object for each definition, as the direct registry does. */
  #learn(json: DatasetTypeJson): DatasetType {
    const [known, type] = [this.#types.get(json.name), datasetTypeFromJson(json, this.universe)];
    if (known?.equals(type)) return known;
    this.#types.set(type.name, type);
    return type;
  }

  async getDatasetType(name: string): Promise<DatasetType> {
    const known = this.#types.get(name);
    if (known) return known;
    // No type has another name, and one with dots or slashes would change the path of the request.
    if (!/^\w+$/.test(name)) throw new MissingDatasetTypeError(name);
    return this.#learn(
      (await this.#connection.ask<{ dataset_type: DatasetTypeJson }>(`dataset_type/${name}`)).dataset_type,
    );
  }

  findDatasetType(name: string): Promise<DatasetType | undefined> {
    return this.getDatasetType(name).catch(ignoring("MISSING_DATASET_TYPE"));
  }

  /** The definition of a type, or of the whole if it is a component. A given one must agree with it in its dimensions. */
  async registeredType(given: string | DatasetType): Promise<DatasetType> {
    const registered = await this.getDatasetType(registeredName(given));
    if (typeof given === "string" || given.dimensions.equals(registered.dimensions)) return registered;
    throw new DatasetTypeError(
      `The dataset type ${given} differs from the registered ${registered}. Use those dimensions, or another name.`,
    );
  }

  async queryDatasetTypes(
    expressions: Names = "*",
    options: { readonly missing?: string[] } = {},
  ): Promise<DatasetType[]> {
    checkOptions("queryDatasetTypes", options, { missing: true });
    const search = listOf(expressions);
    const component = search.find((name) => name.includes(".") && !isGlob(name));
    if (component !== undefined) {
      throw new DatasetTypeError(
        `"${component}" names a component. Ask for "${DatasetType.splitName(component)[0]}", which the registry knows.`,
      );
    }
    if (search.length === 0) return [];
    type Answer = { dataset_types: DatasetTypeJson[]; missing: string[] };
    const answer = await this.#connection.ask<Answer>("query_dataset_types", { search });
    options.missing?.push(...answer.missing);
    return answer.dataset_types.map((json) => this.#learn(json));
  }

  // Dimension records

  protected async recordsWithKeys(
    element: DimensionElement,
    rows: readonly (readonly DataIdValue[])[],
  ): Promise<DimensionRecord[]> {
    const dimensions = this.universe.conform([element.name]);
    const positions = dimensions.required.map((name) => element.required.indexOf(name));
    const list = { names: dimensions.required, rows: rows.map((row) => positions.map((at) => row[at]!)) };
    const tree = { dimensions, conditions: [], searches: [], dataIds: [list] };
    const query = { tree, result: { kind: "records", element }, orderBy: [] } as const;
    try {
      return (await this.queryDriver.all(query, rows.length > MOST_LOOKED_UP)) as DimensionRecord[];
    } catch (error) {
      if (!(error instanceof ServerError) || error.status !== 429 || rows.length > MOST_LOOKED_UP) throw error;
    }
    // The token's queries may all be streams that wait for these very records. Look-ups do not count against it.
    const found = await mapConcurrently(list.rows, REQUESTS_AT_ONCE, async (row) => {
      const records = await this.#recordsOf(DataCoordinate.fromValues(dimensions, row)).catch(
        ignoring("DATA_ID_VALUE"),
      );
      return records?.get(element) ?? [];
    });
    return found.flat();
  }

  /** One request gives all the records of one data ID, where a query gives those of one element. */
  async #recordsOf({ mapping }: DataCoordinate): Promise<Map<DimensionElement, DimensionRecord>> {
    const answer = await this.#connection.ask<{ data_coordinate: DataIdJson }>("expand_data_id", { data_id: mapping });
    return new Map(
      Object.entries(answer.data_coordinate.records ?? {}).flatMap(([name, { record }]) => {
        const element = this.universe.element(name);
        return element.hasOwnTable ? [[element, recordFromJson(element, record)] as const] : [];
      }),
    );
  }

  protected async expand(
    dataIds: readonly DataCoordinate[],
    store: DimensionRecordStore = new DimensionRecordStore(this.universe),
  ): Promise<DataCoordinate[]> {
    const bare = dataIds.filter(({ hasRecords }) => !hasRecords);
    if (bare.length === 1) {
      for (const [{ name }, record] of await this.#recordsOf(bare[0]!)) store.add(name, [record]);
    } else {
      for (const group of groupBy(bare, ({ dimensions }) => dimensions).values())
        await loadRecords((element, keys) => this.recordsWithKeys(element, keys), store, group);
    }
    return dataIds.map((dataId) => (dataId.hasRecords ? dataId : store.expand(dataId)));
  }

  // Datasets

  async getDatasets(ids: Iterable<DatasetId>): Promise<DatasetRef[]> {
    const wanted = Array.from(ids, parseDatasetId);
    const found = new Map<string, DatasetRef>();
    for (const batch of batchesOf([...new Set(wanted)], MOST_IDS)) {
      const { rows } = await this.#connection.ask<{ rows: RefJson[] }>("datasets", { dataset_ids: batch });
      for (const sameType of groupBy(rows, ({ datasetType }) => datasetType.name).values()) {
        const type = this.#learn(sameType[0]!.datasetType);
        for (const json of sameType) found.set(json.id, refFromJson(json, type));
      }
    }
    return wanted.flatMap((id) => found.get(id) ?? []);
  }

  /** The time of the observation that a data ID names, which may have more dimensions than a calibration. */
  async #observedDuring(dataId: DataId): Promise<Timespan> {
    const { universe } = this;
    const temporal = Object.keys(toMapping(dataId)).filter(
      (name) => universe.has(name) && universe.element(name).temporal,
    );
    return (await this.expandDataId(dataId, { dimensions: temporal })).timespan ?? new Timespan(null, null);
  }

  async findDataset(
    datasetType: string | DatasetType,
    given: DataId,
    options: FindDatasetOptions,
  ): Promise<DatasetRef | undefined> {
    checkOptions("findDataset", options, { collections: true, timespan: true });
    const registered = await this.registeredType(datasetType);
    const dataId = DataCoordinate.standardize(given, { dimensions: registered.dimensions });
    const collections = withoutPatterns(options.collections);
    if (collections.length === 0) return undefined;
    // Without a timespan, a server would not look in calibration collections at all.
    let { timespan } = options;
    if (registered.isCalibration && !timespan) {
      const isCertified = (await this.flattenCollections(collections)).some(({ type }) => type === "CALIBRATION");
      if (isCertified) timespan = await this.#observedDuring(given);
    }
    const { dataset_ref: found } = await this.#connection.ask<{ dataset_ref: RefJson | null }>("find_dataset", {
      dataset_type: registered.name,
      data_id: dataId.required,
      collections,
      timespan: timespan?.nsec ?? null,
    });
    if (!found) return undefined;
    const type = typeof datasetType === "string" ? registered : datasetType;
    return new DatasetRef({ datasetType: type, dataId, run: found.run, id: found.id });
  }

  // The protocol has no writes.

  readonly #refuse: Refused = () => refusal(this.#connection.url)();

  readonly transaction = this.#refuse;
  readonly registerCollection = this.#refuse;
  readonly registerRun = this.#refuse;
  readonly removeCollection = this.#refuse;
  readonly setCollectionChain = this.#refuse;
  readonly setCollectionDocumentation = this.#refuse;
  readonly registerDatasetType = this.#refuse;
  readonly removeDatasetType = this.#refuse;
  readonly insertDimensionData = this.#refuse;
  readonly syncDimensionData = this.#refuse;
  readonly insertDatasets = this.#refuse;
  readonly importDatasets = this.#refuse;
  readonly removeDatasets = this.#refuse;
  readonly associate = this.#refuse;
  readonly disassociate = this.#refuse;
  readonly certify = this.#refuse;
  readonly decertify = this.#refuse;
}

/** A server would expand a pattern, in no particular order, where the direct registry refuses it. */
function withoutPatterns(names: Names): readonly string[] {
  const pattern = listOf(names).find(isGlob);
  if (pattern === undefined) return listOf(names);
  throw new MissingCollectionError(pattern, " Patterns cannot be used here, where the order of the search matters.");
}
