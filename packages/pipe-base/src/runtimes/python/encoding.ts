// How data IDs, dataset types and refs go to Python, whose side is `decoding.py`. A request names them by their
// positions in tables that go with it, since the quanta of a batch share most of them.
import type {
  DataCoordinate,
  DatasetRef,
  DatasetType,
  DimensionGroup,
  DimensionRecord,
  DimensionUniverse,
} from "@skybutler/daf-butler";
import { recordToJson } from "@skybutler/daf-butler/internal";
import { entryOf } from "../../support/maps.ts";

export type EncodedRef = [datasetType: number, dataId: number, id: string, run: string];

interface Tables {
  /** Those that Python has not been sent yet, as rows of graph files. They are numbered on from the earlier ones. */
  readonly records: [element: string, row: unknown[]][];
  /** The dimensions of a kind of data ID, and those of its elements that have records in the repository. */
  readonly groups: [dimensions: readonly string[], elements: string[]][];
  readonly dataIds: [group: number, values: unknown[], records: (number | null)[]][];
  readonly datasetTypes: unknown[][];
}

const emptyTables = (): Tables => ({ records: [], groups: [], dataIds: [], datasetTypes: [] });

export class Encoder {
  readonly #records = new WeakMap<DimensionRecord, number>();
  #recordCount = 0;
  #universe: DimensionUniverse | undefined;
  #search: object | undefined;
  #tables = emptyTables();
  readonly #groups = new Map<DimensionGroup, { number: number; dataIds: Map<string, number> }>();
  readonly #datasetTypes = new Map<DatasetType, number>();

  /** The data ID must have its records, unless it is empty. */
  dataId(dataId: DataCoordinate): number {
    const { dimensions } = dataId;
    const { groups, dataIds } = this.#tables;
    const group = entryOf(this.#groups, dimensions, () => {
      const elements = dimensions.elements.filter((name) => dimensions.universe.element(name).hasOwnTable);
      return { number: groups.push([dimensions.names, elements]) - 1, dataIds: new Map() };
    });
    return entryOf(group.dataIds, dataId.key, () => {
      const values = dimensions.names.map((name) => dataId.get(name) ?? null);
      const records = groups[group.number]![1].map((element) => this.#record(dataId, element));
      return dataIds.push([group.number, values, records]) - 1;
    });
  }

  datasetType(type: DatasetType): number {
    return entryOf(this.#datasetTypes, type, () => {
      const { name, dimensions, storageClass, parentStorageClass = null, isCalibration } = type;
      return (
        this.#tables.datasetTypes.push([name, dimensions.names, storageClass, parentStorageClass, isCalibration]) - 1
      );
    });
  }

  ref({ datasetType, dataId, id, run }: DatasetRef): EncodedRef {
    return [this.datasetType(datasetType), this.dataId(dataId), id, run];
  }

  /** Whether this search for prerequisites is another than the last. Python remembers its queries for one search. */
  beginsSearch(search: object): boolean {
    const isNew = search !== this.#search;
    this.#search = search;
    return isNew;
  }

  /** The tables for all that was encoded since the last call. They must be sent, and in the order of the calls. */
  takeTables(universe: DimensionUniverse): object {
    const tables = { ...this.#tables, ...(universe !== this.#universe && { universe: universe.config }) };
    this.#universe = universe;
    this.#tables = emptyTables();
    this.#groups.clear();
    this.#datasetTypes.clear();
    return tables;
  }

  #record(dataId: DataCoordinate, name: string): number | null {
    const record = dataId.record(name);
    if (!record) return null;
    if (!this.#records.has(record)) {
      this.#records.set(record, this.#recordCount++);
      this.#tables.records.push([name, Object.values(recordToJson(dataId.dimensions.universe.element(name), record))]);
    }
    return this.#records.get(record)!;
  }
}
