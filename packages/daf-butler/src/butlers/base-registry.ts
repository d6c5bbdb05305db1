import { checkImpliedValues } from "../api/expand-data-ids.ts";
import { EXPAND } from "../api/option-names.ts";
import { Query } from "../api/query.ts";
import type { DatasetAssociation, QueryDriver } from "../api/query-driver.ts";
import type { ExpandOptions } from "../api/registry.ts";
import { type ResolveOptions, resolveDataId } from "../api/resolve-data-id.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import {
  DataCoordinate,
  type DataId,
  type DataIdMapping,
  isDataCoordinate,
} from "../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../model/dimensions/element.ts";
import type { DimensionRecord, RecordOf } from "../model/dimensions/record.ts";
import { DimensionRecordStore } from "../model/dimensions/record-store.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { DataIdValue } from "../model/dimensions/values.ts";
import type { QueryDefaults } from "../query/spec.ts";
import { checkOptions } from "../support/options.ts";

/** The calls of a `Registry` that are the same whether it is in SQL or on a server. */
export abstract class BaseRegistry {
  abstract readonly queryDriver: QueryDriver;

  protected constructor(readonly universe: DimensionUniverse) {}

  abstract close(): Promise<void>;

  /** The records with these values of `element.required`. Keys without a record are passed over. */
  protected abstract recordsWithKeys(
    element: DimensionElement,
    keys: readonly (readonly DataIdValue[])[],
  ): Promise<DimensionRecord[]>;

  /** Attaches their records to data IDs, and keeps those in `store`. */
  protected abstract expand(
    dataIds: readonly DataCoordinate[],
    store?: DimensionRecordStore,
  ): Promise<DataCoordinate[]>;

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  query(defaults: QueryDefaults = {}): Query {
    checkOptions("query", defaults, { collections: true, dataId: true });
    return new Query(this.queryDriver, { defaults, dimensions: [], wheres: [], searches: [], uploads: [] });
  }

  queryDatasetAssociations(
    datasetType: string | DatasetType,
    collections: string | readonly string[] = "*",
  ): Promise<DatasetAssociation[]> {
    return this.query().datasetAssociations(datasetType, collections).toArray();
  }

  async fetchDimensionRecords<Name extends string>(
    element: Name,
    dataIds: Iterable<DataId>,
  ): Promise<RecordOf<Name>[]> {
    const [dimensions, definition] = [this.universe.conform([element]), this.universe.element(element)];
    const standard = Array.from(dataIds, (dataId) => DataCoordinate.standardize(dataId, { dimensions }));
    const distinct = new Map(standard.map((dataId) => [dataId.key, dataId]));
    const keys = Array.from(distinct.values(), (dataId) => definition.required.map((name) => dataId.get(name)!));
    if (definition.hasOwnTable) return (await this.recordsWithKeys(definition, keys)) as RecordOf<Name>[];
    const computed = new DimensionRecordStore(this.universe);
    return keys.map((key) => computed.get(definition, key)) as RecordOf<Name>[];
  }

  async expandDataId(dataId: DataId, options?: ExpandOptions): Promise<DataCoordinate> {
    checkOptions("expandDataId", options, EXPAND);
    return (await this.expandDataIds([dataId], options))[0]!;
  }

  async expandDataIds(dataIds: Iterable<DataId>, options: ExpandOptions = {}): Promise<DataCoordinate[]> {
    checkOptions("expandDataIds", options, EXPAND);
    const { universe } = this;
    const group = options.dimensions && universe.conform(options.dimensions);
    const given = [...dataIds];
    const standard = given.map((dataId) => {
      const dimensions = group ?? (isDataCoordinate(dataId) ? universe.conform(dataId.dimensions) : undefined);
      return DataCoordinate.standardize(dataId, { universe, defaults: options.defaults, dimensions });
    });
    const expanded = await this.expand(standard, options.records);
    given.forEach((dataId, position) => {
      if (!isDataCoordinate(dataId)) checkImpliedValues(dataId, expanded[position]!);
    });
    return expanded;
  }

  async resolveDataId(dataId: DataId, options: ResolveOptions = {}): Promise<DataIdMapping> {
    checkOptions("resolveDataId", options, { dimensions: true, defaults: true });
    return resolveDataId(this.query({ dataId: options.defaults }), this.universe, dataId, options);
  }

  async expandRefs(refs: readonly DatasetRef[], options?: Pick<ExpandOptions, "records">): Promise<DatasetRef[]> {
    checkOptions("expandRefs", options, { records: true });
    const dataIds = refs.map(({ dataId }) => dataId);
    return (await this.expandDataIds(dataIds, options)).map((dataId, position) => refs[position]!.withDataId(dataId));
  }
}
