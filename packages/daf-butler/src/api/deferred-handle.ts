import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DataCoordinate } from "../model/dimensions/data-coordinate.ts";
import { componentStorageClass } from "../model/storage-classes/components.ts";
import type { ReadParameters, StorageClass } from "../model/storage-classes/storage-class.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import { checkOptions } from "../support/options.ts";
import type { LimitedButler, ReadOptions } from "./limited-butler.ts";
import { READ } from "./option-names.ts";

/** The ref of one component of a dataset. */
function componentRef(ref: DatasetRef, component: string): DatasetRef {
  const { datasetType } = ref;
  return ref.withDatasetType(
    datasetType.makeComponent(component, componentStorageClass(datasetType.storageClass, component)),
  );
}

/** A dataset that has been found but not read. It can be read any number of times, whole or in parts. */
export class DeferredDatasetHandle<T = unknown> {
  readonly #options: ReadOptions<T>;

  constructor(
    readonly butler: LimitedButler,
    readonly ref: DatasetRef,
    options: ReadOptions<T> = {},
  ) {
    this.#options = options;
  }

  get dataId(): DataCoordinate {
    return this.ref.dataId;
  }

  /** Reads the dataset. Parameters add to those that the handle was made with. */
  get(options?: { readonly parameters?: ReadParameters }): Promise<T>;
  get<U>(options: ReadOptions<U> & { readonly storageClass: StorageClass<U>; readonly component?: string }): Promise<U>;
  get(options: ReadOptions & { readonly component?: string }): Promise<unknown>;
  async get(options: ReadOptions & { component?: string } = {}): Promise<unknown> {
    checkOptions("get", options, { ...READ, component: true });
    const { component, parameters, storageClass } = options;
    return this.butler.get(component === undefined ? this.ref : componentRef(this.ref, component), {
      parameters: { ...this.#options.parameters, ...parameters },
      storageClass: storageClass ?? (component === undefined ? this.#options.storageClass : undefined),
    });
  }

  /** The dataset's file, for reading by ranges. */
  openSource(): Promise<ByteSource> {
    return this.butler.openSource(this.ref);
  }
}
