import { type DatasetRef, isButlerError } from "@skybutler/daf-butler";
import type { Edge, TaskNode } from "../../pipelines/index.ts";
import { isNoWorkFound } from "../../tasks/outcomes.ts";
import type { PlanContext } from "../context.ts";
import { QuantumGraphBuilderError } from "../errors.ts";
import type { Draft, Fate } from "../skeleton/draft.ts";
import { DraftAdjuster } from "./quanta-adjuster.ts";

/** Checks a quantum's numbers of datasets against its connections, regular inputs first. No ref is made. */
function countChecker({ store }: Draft, task: TaskNode): (quantum: number) => Fate | undefined {
  const counts = new Int32Array(store.datasets.families.length);
  const checks = [...task.inputs.values(), ...task.prerequisiteInputs.values(), ...task.outputs.values()].map(
    (edge) => {
      const { kind, minimum, multiple } = task.connections.allConnections.get(edge.connectionName)!;
      const datasetType = edge.parentDatasetTypeName;
      const fate: Fate = { kind: edge.isPrerequisite ? "no-prerequisite" : "too-few", datasetType, minimum };
      return {
        edge,
        multiple,
        fate,
        minimum: kind === "output" ? 0 : minimum,
        family: store.datasets.family(datasetType)?.index,
      };
    },
  );
  return (quantum) => {
    counts.fill(0);
    for (const edges of [store.inputs, store.outputs]) {
      for (const dataset of store.linked(edges, quantum)) counts[store.datasets.familyOf(dataset).index]!++;
    }
    for (const { edge, multiple, fate, minimum, family } of checks) {
      const count = family === undefined ? 0 : counts[family]!;
      if (count < minimum) return fate;
      if (count > 1 && !multiple)
        task.connections.checkCount(edge.connectionName, count, task.label, () => store.quanta.dataId(quantum));
    }
    return undefined;
  };
}

/** Runs the task's own `adjustQuantum` and applies what it removed. */
function runHook(draft: Draft, { records }: PlanContext, task: TaskNode, quantum: number): void {
  const { store } = draft;
  const datasets = { inputs: draft.inputsOf(quantum), outputs: draft.outputsOf(quantum) };
  const edges = { inputs: task.allInputs, outputs: [...task.outputs.values()] };
  const refsOf = (edge: Edge, members: number[]): DatasetRef[] =>
    members
      .filter((dataset) => store.typeNameOf(dataset) === edge.parentDatasetTypeName)
      .sort(store.datasets.compare)
      .map((dataset) =>
        edge.adaptDatasetRef(store.ref(dataset, store.refs, store.datasets.dataId(dataset).withRecords(records))),
      );
  const offer = (side: "inputs" | "outputs"): Map<string, DatasetRef[]> =>
    new Map(edges[side].map((edge) => [edge.connectionName, refsOf(edge, datasets[side])]));
  const offered = { inputs: offer("inputs"), outputs: offer("outputs") };
  const dataId = store.quanta.dataId(quantum).withRecords(records);
  const changed = task.connections.adjustQuantum(offered.inputs, offered.outputs, task.label, dataId);
  const dropped = (side: "inputs" | "outputs"): Set<number> => {
    const ids = (refs: Iterable<readonly DatasetRef[]>): Set<string> => new Set([...refs].flat().map(({ id }) => id));
    const [before, after] = [ids(offered[side].values()), ids(new Map([...offered[side], ...changed[side]]).values())];
    return new Set(
      datasets[side].filter(
        (dataset) => before.has(store.refs.ids.get(dataset)) && !after.has(store.refs.ids.get(dataset)),
      ),
    );
  };
  const lostInputs = dropped("inputs");
  if (lostInputs.size > 0 && lostInputs.size === datasets.inputs.length) {
    throw new QuantumGraphBuilderError(
      `adjustQuantum of ${task.label}@${dataId} removed every input. To drop a quantum, throw NoWorkFound.`,
    );
  }
  store.inputs.remove(quantum, (dataset) => lostInputs.has(dataset));
  for (const dataset of dropped("outputs")) store.datasets.remove(dataset);
}

/** Lets a task edit its quanta, then removes those that lack inputs, together with their outputs. */
export async function adjustTask(draft: Draft, context: PlanContext, task: TaskNode): Promise<void> {
  const { connections } = task;
  if (connections.hasAdjustAllQuanta) await connections.adjustAllQuanta(new DraftAdjuster(draft, context, task));
  const check = countChecker(draft, task);
  const judge = (quantum: number): Fate | undefined => {
    if (!connections.hasAdjustQuantum) return check(quantum);
    try {
      runHook(draft, context, task, quantum);
      return undefined;
    } catch (error) {
      if (isButlerError(error, "MISSING_PREREQUISITE")) {
        const fate = lacking(draft, task, quantum, task.prerequisiteInputs);
        if (fate) return fate;
      }
      if (!isNoWorkFound(error)) throw error;
      return lacking(draft, task, quantum, task.inputs) ?? { kind: "no-work", detail: error.message };
    }
  };
  // All are judged before any is removed, so that the outcome does not depend on their order.
  const doomed: [number, Fate][] = [];
  for (const quantum of draft.store.quanta.of(task.label)) {
    const fate = judge(quantum);
    if (fate) doomed.push([quantum, fate]);
  }
  for (const [quantum, fate] of doomed) draft.removeQuantum(quantum, fate, true);
}

/** The first of some connections for which a quantum had too few datasets even before its task's hook ran. */
function lacking(draft: Draft, task: TaskNode, quantum: number, edges: ReadonlyMap<string, Edge>): Fate | undefined {
  const names = draft.inputsOf(quantum).map((dataset) => draft.store.typeNameOf(dataset));
  for (const [connection, { parentDatasetTypeName: datasetType, isPrerequisite }] of edges) {
    const { minimum } = task.connections.allConnections.get(connection)!;
    if (names.filter((name) => name === datasetType).length >= minimum) continue;
    return { kind: isPrerequisite ? "no-prerequisite" : "too-few", datasetType, minimum };
  }
  return undefined;
}
