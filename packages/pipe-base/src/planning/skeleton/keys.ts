import type { DataCoordinate, DatasetRef } from "@skybutler/daf-butler";

export interface QuantumKey {
  readonly kind: "quantum";
  readonly taskLabel: string;
  readonly dataId: DataCoordinate;
}

/** The construction of a task, which has inputs and outputs of its own. */
export interface TaskInitKey {
  readonly kind: "init";
  readonly taskLabel: string;
}

export interface DatasetKey {
  readonly kind: "dataset";
  readonly parentDatasetTypeName: string;
  readonly dataId: DataCoordinate;
}

/** Identified by its ref's id, since two calibrations may share a type and a data ID. */
export interface PrerequisiteDatasetKey {
  readonly kind: "prerequisite";
  readonly parentDatasetTypeName: string;
  readonly dataId: DataCoordinate;
  readonly ref: DatasetRef;
}

export type TaskKey = QuantumKey | TaskInitKey;
export type InputKey = DatasetKey | PrerequisiteDatasetKey;
/** Keys are values: one written by hand names the same node as the one that the skeleton gave. */
export type SkeletonKey = TaskKey | InputKey;

export function formatKey(key: SkeletonKey): string {
  if (key.kind === "init") return `the initialisation of ${key.taskLabel}`;
  return `${key.kind === "quantum" ? key.taskLabel : key.parentDatasetTypeName}@${key.dataId}`;
}
