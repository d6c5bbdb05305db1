import type { PruneOptions } from "../api/limited-butler.ts";
import { valueToStore } from "../datastore/encode.ts";
import { InMemoryDatastore } from "../datastore/in-memory-datastore.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { DatastoreButler } from "./datastore-butler.ts";

/** Holds the very objects that were put, with no registry, file or formatter. For tests of tasks. */
export class InMemoryLimitedButler extends DatastoreButler {
  readonly #datasetTypes: ReadonlyMap<string, DatasetType>;
  readonly #refs = new Map<string, DatasetRef>();

  /** A dataset of one of `datasetTypes` is held as the storage class given there, whatever its ref says. */
  constructor(dimensions: DimensionUniverse, datasetTypes: Iterable<DatasetType> = []) {
    super(dimensions, new InMemoryDatastore());
    this.#datasetTypes = new Map([...datasetTypes].map((type) => [type.name, type]));
  }

  isWriteable(): boolean {
    return true;
  }

  async put(value: unknown, ref: DatasetRef): Promise<DatasetRef> {
    this.checkPut(ref);
    const stored = ref.withDatasetType(this.#datasetTypes.get(ref.datasetType.name) ?? ref.datasetType);
    await this.datastore.put([[valueToStore(value, ref, stored.datasetType.storageClass), stored]]);
    this.#refs.set(ref.id, stored);
    return ref;
  }

  async pruneDatasets(refs: Iterable<DatasetRef>, options: PruneOptions = {}): Promise<void> {
    for (const { id } of await this.pruneStored(refs, options)) this.#refs.delete(id);
  }

  /** Every dataset that it holds, or those of one type, with their values. */
  async getDatasets(datasetType?: string): Promise<Map<DatasetRef, unknown>> {
    const refs = [...this.#refs.values()].filter(
      (ref) => (datasetType ?? ref.datasetType.name) === ref.datasetType.name,
    );
    return new Map(await Promise.all(refs.map(async (ref) => [ref, await this.get(ref)] as const)));
  }
}
