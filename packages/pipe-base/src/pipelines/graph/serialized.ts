// The JSON of a pipeline graph, as Python's graph files hold it. Keys that start with `skybutler_` are ours.
import { type DataIdValue, DatasetType, type DimensionConfig, DimensionUniverse } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import type { Edge } from "../../model/edge.ts";
import { PipelineGraphError } from "../../model/errors/pipelines.ts";
import { readTask, type SerializedEdge, type SerializedEdges, type SerializedTask } from "../../model/task-json.ts";
import type { Edges, TaskNode } from "../../model/task-node.ts";
import type { PipelineGraph, PipelineGraphParts } from "./pipeline-graph.ts";

interface SerializedDatasetType {
  dimensions?: readonly string[] | null;
  storage_class?: string | null;
  is_calibration?: boolean;
  is_initial_query_constraint?: boolean;
  is_prerequisite?: boolean;
  index?: number | null;
}

export interface SerializedPipelineGraph {
  version?: string;
  description: string;
  tasks?: Record<string, SerializedTask>;
  dataset_types?: Record<string, SerializedDatasetType>;
  task_subsets?: Record<string, { description: string; tasks: readonly string[]; dimensions: readonly string[] }>;
  dimensions?: DimensionConfig | null;
  data_id?: Record<string, DataIdValue>;
  step_labels?: readonly string[];
  steps_verified: boolean;
  skybutler_task_path?: string;
}

function writeEdge(edge: Edge): SerializedEdge {
  return {
    dataset_type_name: edge.datasetTypeName,
    storage_class: edge.storageClass,
    raw_dimensions: edge.rawDimensions,
    ...(edge.isCalibration && { is_calibration: true }),
    ...(edge.deferQueryConstraint && { defer_query_constraint: true }),
  };
}

function writeEdges(edges: Edges): SerializedEdges {
  return Object.fromEntries([...edges.keys()].sort().map((name) => [name, writeEdge(edges.get(name)!)]));
}

export function serialize(graph: PipelineGraph): SerializedPipelineGraph {
  const indices = new Map(graph.nodes.map(({ kind, name }, index) => [`${kind} ${name}`, index]));
  const writeTask = (task: TaskNode): SerializedTask => ({
    task_class: task.taskClassName,
    init: {
      inputs: writeEdges(task.init.inputs),
      outputs: writeEdges(task.init.outputs),
      config_output: writeEdge(task.init.configOutput),
      index: indices.get(`taskInit ${task.label}`)!,
    },
    config_str: task.configText,
    prerequisite_inputs: writeEdges(task.prerequisiteInputs),
    inputs: writeEdges(task.inputs),
    outputs: writeEdges(task.outputs),
    metadata_output: writeEdge(task.metadataOutput),
    ...(task.logOutput && { log_output: writeEdge(task.logOutput) }),
    dimensions: graph.isResolved ? task.dimensions.names.toSorted() : task.rawDimensions,
    index: indices.get(`task ${task.label}`)!,
    ...(task.folder && { skybutler_folder: task.folder }),
  });
  const writeType = (name: string): SerializedDatasetType => {
    const node = graph.isResolved ? graph.datasetTypes.get(name) : undefined;
    return {
      ...(node && { dimensions: node.dimensions.names, storage_class: node.datasetType.storageClass }),
      ...(node?.datasetType.isCalibration && { is_calibration: true }),
      ...(node?.isInitialQueryConstraint && { is_initial_query_constraint: true }),
      ...(node?.isPrerequisite && { is_prerequisite: true }),
      index: indices.get(`datasetType ${name}`)!,
    };
  };
  const subsets = [...graph.subsets].map(([label, { description, tasks }]) => {
    const dimensions = graph.steps.find((step) => step.label === label)?.dimensions ?? [];
    return [label, { description, tasks: [...tasks].sort(), dimensions: dimensions.toSorted() }];
  });
  return {
    description: graph.description,
    tasks: Object.fromEntries([...graph.tasks].map(([label, task]) => [label, writeTask(task)])),
    dataset_types: Object.fromEntries(graph.datasetTypeNames.map((name) => [name, writeType(name)])),
    task_subsets: Object.fromEntries(subsets),
    ...(graph.isResolved && { dimensions: graph.universe.config }),
    data_id: { ...graph.dataId },
    step_labels: graph.steps.map(({ label }) => label),
    steps_verified: graph.isResolved || graph.steps.length === 0,
    ...(graph.taskPath && { skybutler_task_path: graph.taskPath }),
  };
}

function readParts(json: SerializedPipelineGraph, given: DimensionUniverse | undefined): PipelineGraphParts {
  if (typeof json.description !== "string") throw new TypeError("it has no description");
  if (json.version && !json.version.startsWith("0.")) throw new TypeError(`its version is ${json.version}`);
  const types = Object.entries(json.dataset_types ?? {});
  const isResolved = json.dimensions && types.every(([, { dimensions }]) => dimensions);
  const universe = isResolved ? (given ?? DimensionUniverse.fromConfig(json.dimensions!)) : undefined;
  const readType = ([name, type]: [string, SerializedDatasetType]): [string, DatasetType] => {
    const dimensions = universe!.conform(type.dimensions!);
    return [
      name,
      new DatasetType({ name, dimensions, storageClass: type.storage_class!, isCalibration: type.is_calibration }),
    ];
  };
  const subsets = Object.entries(json.task_subsets ?? {});
  return {
    description: json.description,
    dataId: json.data_id,
    taskPath: json.skybutler_task_path,
    tasks: Object.entries(json.tasks ?? {}).map(([label, task]) => readTask(label, task)),
    subsets: new Map(subsets.map(([label, { description, tasks }]) => [label, { description, tasks: new Set(tasks) }])),
    steps: json.step_labels?.map((label) => ({ label, dimensions: json.task_subsets?.[label]?.dimensions ?? [] })),
    resolved: universe && { universe, datasetTypes: new Map(types.map(readType)) },
  };
}

export function deserialize(
  json: SerializedPipelineGraph,
  universe: DimensionUniverse | undefined,
): PipelineGraphParts {
  try {
    return readParts(json, universe);
  } catch (error) {
    const message = `This is not a pipeline graph that can be read here: ${messageOf(error)}`;
    throw new PipelineGraphError("UNREADABLE_PIPELINE_GRAPH", message, undefined, { cause: error });
  }
}
