import { type DatasetRef, isButlerError } from "@skybutler/daf-butler";
import type { Edge } from "../../model/edge.ts";
import { isNoWorkFound } from "../../model/errors/outcomes.ts";
import { tooManyDatasets } from "../../model/errors/tasks.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type { QuantumAdjustment, QuantumDatasets, RefsByConnection } from "../../model/task-runtime.ts";
import type { PlanContext } from "../context/context.ts";
import { QuantumGraphBuilderError } from "../context/errors.ts";
import type { Draft, RemovalReason } from "../skeleton/draft.ts";
import { DraftAdjuster } from "./quanta-adjuster.ts";

/** Checks a quantum's numbers of datasets against its connections, regular inputs first. No ref is made. */
function countChecker({ store }: Draft, task: TaskNode): (quantum: number) => RemovalReason | undefined {
  const counts = new Int32Array(store.datasets.families.length);
  const connections = [...task.inputs.values(), ...task.prerequisiteInputs.values(), ...task.outputs.values()];
  const checks = connections.map((edge) => {
    const { minimum, multiple } = task.traits.connections[edge.connectionName]!;
    const datasetType = edge.parentDatasetTypeName;
    const reason: RemovalReason = { kind: edge.isPrerequisite ? "no-prerequisite" : "too-few", datasetType, minimum };
    return {
      edge,
      multiple,
      reason,
      minimum: task.outputs.has(edge.connectionName) ? 0 : minimum,
      family: store.datasets.family(datasetType)?.index,
    };
  });
  return (quantum) => {
    counts.fill(0);
    for (const edges of [store.inputs, store.outputs]) {
      for (const dataset of store.linked(edges, quantum)) counts[store.datasets.familyOf(dataset).index]!++;
    }
    for (const { edge, multiple, reason, minimum, family } of checks) {
      const count = family === undefined ? 0 : counts[family]!;
      if (count < minimum) return reason;
      if (count > 1 && !multiple) {
        const name = `${task.label} ${store.quanta.dataId(quantum)}`;
        throw tooManyDatasets(name, edge.connectionName, edge.datasetTypeName, count);
      }
    }
    return undefined;
  };
}

/** The quanta in groups for a task's hooks: large enough to spare round trips, small enough to hold all their refs. */
export function* hookBatches(quanta: Int32Array): Generator<number[]> {
  const size = 250;
  for (let first = 0; first < quanta.length; first += size) yield [...quanta.subarray(first, first + size)];
}

function datasetsOf(draft: Draft, { records }: PlanContext, task: TaskNode, quantum: number): QuantumDatasets {
  const { store } = draft;
  const refOf = (dataset: number): DatasetRef =>
    store.ref(dataset, store.refs, store.datasets.dataId(dataset).withRecords(records));
  const byConnection = (edges: Iterable<Edge>, datasets: number[]): RefsByConnection => {
    datasets.sort(store.datasets.compare);
    const refsOf = (edge: Edge): DatasetRef[] =>
      store.ofType(datasets, edge.parentDatasetTypeName).map((dataset) => edge.adaptDatasetRef(refOf(dataset)));
    return new Map(Array.from(edges, (edge) => [edge.connectionName, refsOf(edge)]));
  };
  return {
    dataId: store.quanta.dataId(quantum).withRecords(records),
    inputs: byConnection(task.allInputs, draft.inputsOf(quantum)),
    outputs: byConnection(task.outputs.values(), draft.outputsOf(quantum)),
  };
}

/** Applies what `adjustQuantum` answered for one quantum. If the quantum has to go, it gives the reason. */
function applyAdjustment(
  draft: Draft,
  task: TaskNode,
  quantum: number,
  offered: QuantumDatasets,
  answer: QuantumAdjustment,
): RemovalReason | undefined {
  if ("error" in answer) {
    const { error } = answer;
    const isMissing = isButlerError(error, "MISSING_PREREQUISITE");
    const reason = isMissing ? lacking(draft, task, quantum, task.prerequisiteInputs) : undefined;
    if (reason) return reason;
    if (!isNoWorkFound(error)) throw error;
    return lacking(draft, task, quantum, task.inputs) ?? { kind: "no-work", detail: error.message };
  }
  const { store } = draft;
  const dropped = (side: "inputs" | "outputs", datasets: number[]): Set<number> => {
    if (answer[side].size === 0) return new Set();
    const ids = (refs: RefsByConnection): Set<string> => new Set([...refs.values()].flat().map(({ id }) => id));
    const [before, after] = [ids(offered[side]), ids(new Map([...offered[side], ...answer[side]]))];
    return new Set(datasets.filter((d) => before.has(store.refs.ids.get(d)) && !after.has(store.refs.ids.get(d))));
  };
  const inputs = draft.inputsOf(quantum);
  const lostInputs = dropped("inputs", inputs);
  if (lostInputs.size > 0 && lostInputs.size === inputs.length) {
    throw new QuantumGraphBuilderError(
      `adjustQuantum of ${task.label}@${offered.dataId} removed every input. To drop a quantum, throw NoWorkFound.`,
    );
  }
  store.inputs.remove(quantum, (dataset) => lostInputs.has(dataset));
  for (const dataset of dropped("outputs", draft.outputsOf(quantum))) store.datasets.remove(dataset);
  return undefined;
}

/** Lets a task edit its quanta, then removes those that lack inputs, together with their outputs. */
export async function adjustTask(draft: Draft, context: PlanContext, task: TaskNode): Promise<void> {
  const { traits, runtime } = task;
  if (traits.hasAdjustAllQuanta) await runtime.adjustAllQuanta(new DraftAdjuster(draft, context, task));
  const quanta = draft.store.quanta.of(task.label);
  // All are judged before any is removed, so that the outcome does not depend on their order.
  const removals: [number, RemovalReason][] = [];
  const note = (quantum: number, reason: RemovalReason | undefined): void => {
    if (reason) removals.push([quantum, reason]);
  };
  if (traits.hasAdjustQuantum) {
    for (const batch of hookBatches(quanta)) {
      const offered = batch.map((quantum) => datasetsOf(draft, context, task, quantum));
      for (const [at, answer] of (await runtime.adjustQuanta(offered)).entries())
        note(batch[at]!, applyAdjustment(draft, task, batch[at]!, offered[at]!, answer));
    }
  } else {
    const check = countChecker(draft, task);
    for (const quantum of quanta) note(quantum, check(quantum));
  }
  for (const [quantum, reason] of removals) draft.removeQuantum(quantum, reason, true);
}

/** The first of some connections for which a quantum had too few datasets even before its task's hook ran. */
function lacking(
  draft: Draft,
  task: TaskNode,
  quantum: number,
  edges: ReadonlyMap<string, Edge>,
): RemovalReason | undefined {
  const inputs = draft.inputsOf(quantum);
  for (const [connection, { parentDatasetTypeName: datasetType, isPrerequisite }] of edges) {
    const { minimum } = task.traits.connections[connection]!;
    if (draft.store.ofType(inputs, datasetType).length >= minimum) continue;
    return { kind: isPrerequisite ? "no-prerequisite" : "too-few", datasetType, minimum };
  }
  return undefined;
}
