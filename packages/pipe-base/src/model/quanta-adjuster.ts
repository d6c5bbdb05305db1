import type { Butler, DataCoordinate } from "@skybutler/daf-butler";
import type { TaskNode } from "./task-node.ts";

/** What `adjustAllQuanta` gets: all the quanta of one task, while the graph is being planned. */
export interface QuantaAdjuster {
  readonly taskLabel: string;
  readonly taskNode: TaskNode;
  /** For reading only. */
  readonly butler: Butler;
  /** How many quanta were removed so far. */
  readonly nRemoved: number;
  iterDataIds(): Iterable<DataCoordinate>;
  /** Removes a quantum with its outputs. */
  removeQuantum(dataId: DataCoordinate): void;
  /** The data IDs of a quantum's regular inputs, by connection name. */
  getInputs(dataId: DataCoordinate): ReadonlyMap<string, readonly DataCoordinate[]>;
  /** The data IDs of a quantum's prerequisites, by connection name and then by dataset id. */
  getPrerequisiteInputs(dataId: DataCoordinate): ReadonlyMap<string, ReadonlyMap<string, DataCoordinate>>;
  /** The run in which an input was found, or `undefined` if this graph is to make it. */
  getInputRun(connectionName: string, datasetDataId: DataCoordinate): string | undefined;
  getOutputs(dataId: DataCoordinate): ReadonlyMap<string, readonly DataCoordinate[]>;
  /** Gives a quantum one more input, which some quantum of the graph must already read or write. */
  addInput(dataId: DataCoordinate, connectionName: string, datasetDataId: DataCoordinate): void;
  addPrerequisiteInput(dataId: DataCoordinate, connectionName: string, datasetId: string): void;
  /** Makes this quantum the producer of an output of another. */
  moveOutput(dataId: DataCoordinate, connectionName: string, datasetDataId: DataCoordinate): void;
  /** The data ID with its dimension records. */
  expandQuantumDataId(dataId: DataCoordinate): DataCoordinate | Promise<DataCoordinate>;
}
