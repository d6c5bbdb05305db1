import type { DataCoordinate, DatasetRef } from "@skybutler/daf-butler";
import { NONE } from "../../graphs/store/int-list.ts";
import type { PlanContext } from "../context/context.ts";
import type { Diagnosis } from "../context/errors.ts";
import type { Draft } from "../skeleton/draft.ts";
import { timespanOf } from "../steps/bounds.ts";
import { CalibrationIndex } from "../steps/calibrations.ts";
import { diagnoseDataset, diagnoseQuantum, formatQuantum, formatValidity } from "./removals.ts";

/** One dataset that a quantum would read, or the lack of one. */
export interface InputExplanation {
  readonly datasetType: string;
  /** Absent if not even a data ID was found for the connection. */
  readonly dataId: DataCoordinate | undefined;
  /** Absent if the dataset neither exists nor will be made. */
  readonly ref: DatasetRef | undefined;
  /** Where it comes from, or why it is missing, in words. */
  readonly origin: string;
}

/** Why a quantum is in a plan or not. */
export interface QuantumExplanation {
  readonly taskLabel: string;
  /** Absent if no quantum came near to matching what was asked. */
  readonly dataId: DataCoordinate | undefined;
  readonly isInGraph: boolean;
  /** Given when it is not. */
  readonly diagnosis: Diagnosis | undefined;
  readonly inputs: readonly InputExplanation[];
  readonly outputs: readonly DatasetRef[];
}

/** Each missing input costs a few queries, and the first few tell the story. */
const MOST_DIAGNOSED = 5;

export async function explainQuantum(draft: Draft, context: PlanContext, quantum: number): Promise<QuantumExplanation> {
  const { store } = draft;
  const task = context.pipelineGraph.task(store.quanta.familyOf(quantum).name);
  const reason = draft.removalReasonOf(quantum);
  const linked = [...new Set(store.inputs.all(quantum))].sort(store.datasets.compare);
  const inputs: InputExplanation[] = [];
  for (const datasetType of new Set(
    [...task.inputs.values(), ...task.prerequisiteInputs.values()].map((edge) => edge.parentDatasetTypeName),
  )) {
    const type = context.pipelineGraph.datasetTypes.get(datasetType)!;
    const own = store.ofType(linked, datasetType);
    if (own.length === 0) {
      const origin = reason?.kind === "skipped" ? "not looked up" : "none found";
      inputs.push({ datasetType, dataId: undefined, ref: undefined, origin });
    }
    const calibrations =
      own.length > 0 && type.datasetType.isCalibration && type.isPrerequisite
        ? await CalibrationIndex.fetch(context, type.datasetType)
        : undefined;
    let diagnosed = 0;
    for (const dataset of own) {
      const [dataId, producer] = [store.datasets.dataId(dataset), draft.plannedProducerOf(dataset)];
      const ref = store.datasets.has(dataset) && store.refs.has(dataset) ? store.ref(dataset) : undefined;
      let origin = `exists in run ${ref?.run}`;
      if (!ref)
        origin =
          diagnosed++ < MOST_DIAGNOSED
            ? `missing: ${(await diagnoseDataset(draft, context, dataset)).cause}`
            : "missing";
      else if (producer !== NONE)
        origin = `${store.quanta.has(producer) ? "to be made" : `${origin}, made`} by ${formatQuantum(draft, producer)}`;
      const older = ref && context.inputFilter.unreplaced.get(ref.id);
      if (older) origin += `, which the newer ${older.run} did not replace; using it needs --accept-older-outputs`;
      const match = calibrations
        ?.matches(dataId, timespanOf(draft, context, task, quantum))
        .find((m) => m.ref.id === ref?.id);
      if (match?.validity) origin += `, valid ${formatValidity(match.validity)} in ${match.collection}`;
      inputs.push({ datasetType, dataId, ref, origin });
    }
  }
  return {
    taskLabel: task.label,
    dataId: store.quanta.dataId(quantum),
    isInGraph: !reason,
    diagnosis: reason && (await diagnoseQuantum(draft, context, quantum)),
    inputs,
    outputs: draft
      .outputsOf(quantum)
      .sort(store.datasets.compare)
      .map((dataset) => store.ref(dataset)),
  };
}
