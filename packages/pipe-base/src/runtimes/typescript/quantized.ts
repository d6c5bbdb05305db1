import type { DatasetRef } from "@skybutler/daf-butler";

const DEFERRED = Symbol.for("skybutler.DeferredDatasetRef");

/** The refs of one quantum by connection name: a list where `multiple`, and nothing for an absent optional input. */
export type QuantizedConnection = Readonly<Record<string, DatasetRef | DatasetRef[] | undefined>>;

/** A copy of a ref for which `QuantumContext.get` gives a handle, not the dataset. */
export function deferRef(ref: DatasetRef): DatasetRef {
  const copy = new (ref.constructor as typeof DatasetRef)(ref);
  return Object.defineProperty(copy, DEFERRED, { value: true });
}

export function isDeferred(ref: DatasetRef): boolean {
  return DEFERRED in ref;
}
