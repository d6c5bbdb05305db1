import type { ExportBuilder, SaveOptions } from "../../api/export-options.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DataId } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionRecordInput } from "../../model/dimensions/record.ts";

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
