import type { DataCoordinate } from "../dimensions/data-coordinate.ts";
import type { DatasetRef } from "./dataset-ref.ts";
import type { DatastoreRecord } from "./datastore-record.ts";

/** Datasets by the name of their type. */
export type RefsByType = ReadonlyMap<string, readonly DatasetRef[]>;

export interface QuantumDefinition {
  /** The name of the task's class. */
  readonly taskName: string;
  readonly dataId: DataCoordinate;
  readonly initInputs?: readonly DatasetRef[];
  readonly inputs?: RefsByType;
  readonly outputs?: RefsByType;
  readonly datastoreRecords?: readonly DatastoreRecord[];
}

/** Several times faster than `flat`, which tells when quanta are brief. */
function allOf(byType: RefsByType): DatasetRef[] {
  const all: DatasetRef[] = [];
  for (const refs of byType.values()) for (const ref of refs) all.push(ref);
  return all;
}

/** One unit of work: a task, a data ID, and the datasets that it is predicted to read and write. */
export class Quantum {
  readonly taskName: string;
  readonly dataId: DataCoordinate;
  /** What the task reads once, when it is constructed. */
  readonly initInputs: readonly DatasetRef[];
  /** Regular and prerequisite inputs. */
  readonly inputs: RefsByType;
  readonly outputs: RefsByType;
  /** Where the inputs that exist already are stored, so that a worker needs no registry. */
  readonly datastoreRecords: readonly DatastoreRecord[];

  constructor(definition: QuantumDefinition) {
    this.taskName = definition.taskName;
    this.dataId = definition.dataId;
    this.initInputs = definition.initInputs ?? [];
    this.inputs = definition.inputs ?? new Map();
    this.outputs = definition.outputs ?? new Map();
    this.datastoreRecords = definition.datastoreRecords ?? [];
  }

  get inputRefs(): DatasetRef[] {
    return allOf(this.inputs);
  }

  get outputRefs(): DatasetRef[] {
    return allOf(this.outputs);
  }

  /** A copy with some parts replaced. */
  with(changes: Partial<QuantumDefinition>): Quantum {
    return new Quantum({ ...this, ...changes });
  }

  toString(): string {
    return `${this.taskName}@${this.dataId}`;
  }
}
