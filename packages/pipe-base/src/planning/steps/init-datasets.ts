import { DataCoordinate, type DatasetType } from "@skybutler/daf-butler";
import { initEdges, type TaskNode } from "../../model/task-node.ts";
import { diagnoseAbsent } from "../context/absent-input.ts";
import type { PlanContext } from "../context/context.ts";
import { InitInputMissingError } from "../context/errors.ts";
import type { Draft } from "../skeleton/draft.ts";

function nodeOf({ store }: Draft, type: DatasetType): number {
  store.datasetTypes.set(type.name, type);
  return store.datasets.addDataId(type.name, DataCoordinate.empty(type.dimensions.universe));
}

/** An init output that the run has already keeps its id: a run holds only one, which will be compared. */
export function addInitOutput(draft: Draft, { outputRun, existing }: PlanContext, type: DatasetType): number {
  const dataset = nodeOf(draft, type);
  draft.store.refs.set(dataset, outputRun, existing.outputsInTheWay.get(type.name)?.id);
  return dataset;
}

/** Resolves a task's init inputs and outputs, or takes the task out if it has no quanta. */
export async function resolveInit(draft: Draft, context: PlanContext, task: TaskNode): Promise<void> {
  const { store } = draft;
  const { existing } = context;
  const typeOf = (name: string): DatasetType => context.pipelineGraph.datasetTypes.get(name)!.datasetType;
  const outputs = initEdges(task.init, "outputs").map((edge) => edge.parentDatasetTypeName);
  if (store.quanta.of(task.label).length === 0) {
    for (const ref of outputs.map((name) => existing.outputsForSkip.get(name))) {
      if (ref) store.refs.set(nodeOf(draft, typeOf(ref.datasetType.name)), ref.run, ref.id);
    }
    draft.removeTask(task.label);
    return;
  }
  const init = store.init(task.label);
  for (const { parentDatasetTypeName: name } of task.init.inputs.values()) {
    const dataset = nodeOf(draft, typeOf(name));
    const ref = existing.inputs.get(name);
    if (ref) store.refs.set(dataset, ref.run, ref.id);
    if (!store.refs.has(dataset)) {
      const producer = context.pipelineGraph.producerOf(name)?.label;
      const diagnosis = producer
        ? {
            cause: `${name} comes from ${producer}, which has no quanta.`,
            advice: `find out why with "pipetask explain ${producer}".`,
          }
        : await diagnoseAbsent(context, typeOf(name));
      throw new InitInputMissingError(`The task ${task.label} cannot be initialised without ${name}.`, diagnosis);
    }
    init.inputs.add(dataset);
  }
  for (const name of outputs) init.outputs.add(addInitOutput(draft, context, typeOf(name)));
}
