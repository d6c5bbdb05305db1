import type { DatasetRef, LimitedButler, Quantum, RefsByType } from "@skybutler/daf-butler";
import { InvalidQuantumError } from "../model/errors/outcomes.ts";
import type { Edges, TaskNode } from "../model/task-node.ts";
import { connectionsOf } from "../runtimes/typescript/runtime.ts";

/** The one ref of a quantum's log or metadata. */
export function automaticOutput(quantum: Quantum, datasetTypeName: string): DatasetRef {
  const ref = quantum.outputs.get(datasetTypeName)?.[0];
  if (ref) return ref;
  throw new InvalidQuantumError(`The quantum ${quantum} has no "${datasetTypeName}" output. Plan it again.`);
}

/** The ids of the inputs that were predicted and never made. One that came with its record is taken on trust. */
export async function missingInputs(quantum: Quantum, butler: LimitedButler): Promise<Set<string>> {
  const recorded = new Set(quantum.datastoreRecords.map(({ datasetId }) => datasetId));
  const doubtful = quantum.inputRefs.filter(({ id }) => !recorded.has(id));
  if (doubtful.length === 0) return new Set();
  return new Set([...(await butler.storedMany(doubtful))].flatMap(([{ id }, isStored]) => (isStored ? [] : [id])));
}

/**
 * The quantum without some inputs, as its task adjusts it.
 * @throws NoWorkFound if too few are left.
 */
export function withoutInputs(quantum: Quantum, task: TaskNode, missing: ReadonlySet<string>): Quantum {
  if (missing.size === 0) return quantum;
  const left = new Map([...quantum.inputs].map(([name, refs]) => [name, refs.filter(({ id }) => !missing.has(id))]));
  const inputEdges: Edges = new Map([...task.inputs, ...task.prerequisiteInputs]);
  const byConnection = (edges: Edges, refs: RefsByType): RefsByType =>
    new Map([...edges].map(([name, edge]) => [name, refs.get(edge.datasetTypeName) ?? []]));
  const byType = (edges: Edges, changed: RefsByType): [string, readonly DatasetRef[]][] =>
    [...changed].map(([name, refs]) => [edges.get(name)!.datasetTypeName, refs]);
  const { inputs, outputs } = connectionsOf(task).adjustQuantum(
    byConnection(inputEdges, left),
    byConnection(task.outputs, quantum.outputs),
    task.label,
    quantum.dataId,
  );
  return quantum.with({
    inputs: new Map([...left, ...byType(inputEdges, inputs)]),
    outputs: new Map([...quantum.outputs, ...byType(task.outputs, outputs)]),
  });
}

/** The values of a task's init inputs, by connection name. */
export async function readInitInputs(
  quantum: Quantum,
  task: TaskNode,
  butler: LimitedButler,
): Promise<Record<string, unknown>> {
  const values: Record<string, unknown> = {};
  for (const [connection, edge] of task.init.inputs) {
    const ref = quantum.initInputs.find(({ datasetType }) => datasetType.name === edge.datasetTypeName);
    if (!ref)
      throw new InvalidQuantumError(
        `The quantum ${quantum} has no "${edge.datasetTypeName}" init input. Plan it again.`,
      );
    values[connection] = await butler.get(ref, { storageClass: edge.storageClass });
  }
  return values;
}
