import { DatasetNotStoredError } from "../api/errors.ts";
import type { DatasetUris, ReadOptions } from "../api/limited-butler.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { ConflictingDefinitionError } from "../support/errors.ts";
import type { FileDatastore } from "./file-datastore.ts";

/** Holds the values of datasets. It knows nothing of collections or queries. Results are keyed by dataset id. */
export interface Datastore {
  /** The root of this datastore, or of each one in a chain, by name. */
  readonly roots: ReadonlyMap<string, string | undefined>;
  /** Those of its parts that hold files. */
  readonly fileStores: readonly FileDatastore[];
  accepts(ref: DatasetRef): boolean;
  put(items: readonly (readonly [value: unknown, ref: DatasetRef])[]): Promise<void>;
  get(ref: DatasetRef, options: ReadOptions): Promise<unknown>;
  /** The datasets that it has a record of. */
  known(refs: readonly DatasetRef[]): Promise<Set<string>>;
  /** The datasets that it can really read. */
  stored(refs: readonly DatasetRef[]): Promise<Set<string>>;
  uris(refs: readonly DatasetRef[], predict: boolean): Promise<Map<string, DatasetUris>>;
  /** The first half of a deletion, which a transaction can undo. */
  trash(refs: readonly DatasetRef[]): Promise<void>;
  /**
   * The second half, which cannot be undone, and can be run again if it was interrupted.
   *
   * @param chain All the datastores whose datasets may use its files.
   */
  emptyTrash(chain?: readonly FileDatastore[]): Promise<void>;
}

/** A dataset, for a message. */
export function describeRef({ datasetType, dataId, run }: DatasetRef): string {
  const values = Object.entries(dataId.required).map(([name, value]) => `${name}=${value}`);
  return `"${datasetType.name}" (${[...values, `run ${run}`].join(", ")})`;
}

export function notStored(ref: DatasetRef): DatasetNotStoredError {
  return new DatasetNotStoredError(`${describeRef(ref)} is not in the datastore: it was never written, or was pruned.`);
}

export function alreadyStored(ref: DatasetRef): ConflictingDefinitionError {
  return new ConflictingDefinitionError(`${describeRef(ref)} is stored already. Prune it first, or use another run.`);
}
