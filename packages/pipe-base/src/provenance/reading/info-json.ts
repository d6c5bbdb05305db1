import { DataCoordinate } from "@skybutler/daf-butler";
import { checkedValues } from "../../graphs/archive/shapes.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { mapValues } from "../../support/maps.ts";
import {
  type AttemptModel,
  CONFIG_CONNECTION,
  type DatasetModel,
  type InitQuantumModel,
  LOG_CONNECTION,
  METADATA_CONNECTION,
  type QuantumModel,
  type UsageModel,
} from "../files/models.ts";
import { QuantumAttemptStatus, statusOf } from "../files/status.ts";
import type {
  ProvenanceDatasetInfo,
  ProvenanceInitQuantumInfo,
  ProvenanceQuantumInfo,
  QuantumAttempt,
  QuantumResourceUsage,
} from "./info.ts";

function attemptOf(json: AttemptModel): QuantumAttempt {
  const { exception, resource_usage: usage, skybutler: own } = json;
  const start = usage ? Date.parse(usage.start) : own?.start;
  return {
    attempt: json.attempt ?? 0,
    status: statusOf(json.status ?? QuantumAttemptStatus.UNKNOWN),
    caveats: json.caveats ?? undefined,
    exception: exception
      ? { typeName: exception.type_name, message: exception.message, metadata: exception.metadata }
      : undefined,
    resourceUsage: usage
      ? {
          memory: usage.memory,
          start: usage.start,
          prepTime: usage.prep_time,
          initTime: usage.init_time,
          runTime: usage.run_time,
          runTimeCpu: usage.run_time_cpu,
        }
      : undefined,
    previousProcessQuanta: json.previous_process_quanta ?? [],
    worker: own?.worker,
    start,
    end: usage ? start! + 1000 * (usage.prep_time + usage.init_time + usage.run_time) : own?.end,
    job: own?.job,
    problem: own?.problem,
  };
}

export function usageToJson({
  memory,
  start,
  prepTime,
  initTime,
  runTime,
  runTimeCpu,
}: QuantumResourceUsage): UsageModel {
  return { memory, start, prep_time: prepTime, init_time: initTime, run_time: runTime, run_time_cpu: runTimeCpu };
}

/** An attempt under Python's names, without what only we record. */
export function attemptToJson(attempt: QuantumAttempt): Omit<AttemptModel, "skybutler"> {
  const { exception, resourceUsage: usage } = attempt;
  return {
    attempt: attempt.attempt,
    status: QuantumAttemptStatus[attempt.status],
    caveats: attempt.caveats ?? null,
    exception: exception
      ? { type_name: exception.typeName, message: exception.message, metadata: exception.metadata }
      : null,
    resource_usage: usage ? usageToJson(usage) : null,
    previous_process_quanta: attempt.previousProcessQuanta,
  };
}

export function quantumInfoOf(json: QuantumModel, pipeline: PipelineGraph): ProvenanceQuantumInfo {
  const task = pipeline.task(json.task_label);
  const attempts = (json.attempts ?? []).map(attemptOf);
  const last = attempts.at(-1);
  const { inputs = {}, outputs = {} } = json;
  return {
    kind: "quantum",
    id: json.quantum_id,
    taskLabel: task.label,
    pipelineNode: task,
    dataId: DataCoordinate.fromValues(task.dimensions, checkedValues(task.dimensions, json.data_coordinate)),
    status: last?.status ?? "BLOCKED",
    caveats: last?.caveats,
    exception: last?.exception,
    resourceUsage: last?.resourceUsage,
    attempts,
    inputs,
    outputs,
    metadataId: outputs[METADATA_CONNECTION]?.[0],
    logId: outputs[LOG_CONNECTION]?.[0],
  };
}

export function initInfoOf(json: InitQuantumModel, pipeline: PipelineGraph): ProvenanceInitQuantumInfo {
  return {
    kind: "init",
    id: json.quantum_id,
    taskLabel: json.task_label,
    pipelineNode: pipeline.task(json.task_label).init,
    dataId: DataCoordinate.fromValues(pipeline.universe.empty, []),
    inputs: mapValues(json.inputs ?? {}, (id) => [id]),
    outputs: mapValues(json.outputs ?? {}, (id) => [id]),
    configId: json.outputs?.[CONFIG_CONNECTION],
  };
}

export function datasetInfoOf(json: DatasetModel, pipeline: PipelineGraph): ProvenanceDatasetInfo {
  const type = pipeline.datasetTypes.get(json.dataset_type_name);
  if (!type) throw new Error(`its pipeline has no dataset type "${json.dataset_type_name}"`);
  return {
    kind: "dataset",
    id: json.dataset_id,
    datasetTypeName: type.name,
    pipelineNode: type,
    dataId: DataCoordinate.fromValues(type.dimensions, checkedValues(type.dimensions, json.data_coordinate)),
    run: json.run,
    produced: json.produced,
    producer: json.producer ?? undefined,
    consumers: json.consumers ?? [],
  };
}
