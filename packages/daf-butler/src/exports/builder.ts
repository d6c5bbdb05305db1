import type { DatasetRef } from "../datasets/dataset-ref.ts";
import type { DataId } from "../dimensions/data-coordinate.ts";
import type { DimensionRecordInput } from "../dimensions/record.ts";

export interface SaveOptions {
  /** The elements whose records go along. By default, all that the data IDs need; `[]` for none. */
  readonly elements?: readonly string[] | undefined;
}

/** Notes what an export is to hold. Saving something twice is harmless, and nothing is written until the end. */
export interface ExportBuilder {
  /** Saves a collection's definition, and which of the saved datasets are in it. A chain does not bring its children. */
  saveCollection(name: string): void;
  /** Saves datasets with their types, runs and dimension records. A component stands for its whole dataset. */
  saveDatasets(refs: Iterable<DatasetRef>, options?: SaveOptions): void;
  /** Saves the dimension records of data IDs. */
  saveDataIds(dataIds: Iterable<DataId>, options?: SaveOptions): void;
  /** Saves these records, and none that they depend on. */
  saveDimensionData(element: string, records: Iterable<DimensionRecordInput>): void;
}

export class ExportRequest implements ExportBuilder {
  readonly collections = new Set<string>();
  readonly refs = new Map<string, DatasetRef>();
  /** By the JSON of the elements asked for, so that a call for each dataset still costs one set of queries. */
  readonly dataIds = new Map<string, SaveOptions & { readonly dataIds: DataId[] }>();
  readonly records: [element: string, records: DimensionRecordInput[]][] = [];

  saveCollection(name: string): void {
    this.collections.add(name);
  }

  saveDatasets(refs: Iterable<DatasetRef>, options?: SaveOptions): void {
    const all = [...refs];
    for (const ref of all) this.refs.set(ref.id, ref.composite);
    this.saveDataIds(
      all.map((ref) => ref.dataId),
      options,
    );
  }

  saveDataIds(dataIds: Iterable<DataId>, { elements }: SaveOptions = {}): void {
    const key = JSON.stringify(elements ?? null);
    const batch = this.dataIds.get(key) ?? { elements, dataIds: [] };
    this.dataIds.set(key, batch);
    for (const dataId of dataIds) batch.dataIds.push(dataId);
  }

  saveDimensionData(element: string, records: Iterable<DimensionRecordInput>): void {
    this.records.push([element, [...records]]);
  }
}
