// One task as Python's graph files hold it. Keys that start with `skybutler_` are ours.

import { Edge, type EdgeDefinition } from "./edge.ts";
import { type Edges, TaskNode } from "./task-node.ts";
import type { TaskRuntime } from "./task-runtime.ts";

export interface SerializedEdge {
  dataset_type_name: string;
  storage_class: string;
  raw_dimensions: readonly string[];
  is_calibration?: boolean;
  defer_query_constraint?: boolean;
}

export type SerializedEdges = Record<string, SerializedEdge>;

export interface SerializedTask {
  task_class: string;
  init: { inputs: SerializedEdges; outputs: SerializedEdges; config_output: SerializedEdge; index?: number | null };
  config_str: string;
  prerequisite_inputs: SerializedEdges;
  inputs: SerializedEdges;
  outputs: SerializedEdges;
  metadata_output: SerializedEdge;
  log_output?: SerializedEdge | null;
  dimensions: readonly string[];
  index?: number | null;
  skybutler_folder?: string;
}

export function plainEdge(name: string, storageClass: string, dimensions: readonly string[]): SerializedEdge {
  return { dataset_type_name: name, storage_class: storageClass, raw_dimensions: dimensions };
}

export function readTask(label: string, json: SerializedTask, runtime?: TaskRuntime): TaskNode {
  const edge = (connectionName: string, from: SerializedEdge, traits?: Partial<EdgeDefinition>): Edge =>
    new Edge({
      taskLabel: label,
      connectionName,
      datasetTypeName: from.dataset_type_name,
      storageClass: from.storage_class,
      rawDimensions: from.raw_dimensions,
      isCalibration: from.is_calibration,
      deferQueryConstraint: from.defer_query_constraint,
      isInit: false,
      ...traits,
    });
  const edges = (from: SerializedEdges, traits?: Partial<EdgeDefinition>): Edges =>
    new Map(Object.entries(from).map(([name, item]) => [name, edge(name, item, traits)]));
  return new TaskNode(
    {
      label,
      taskClassName: json.task_class,
      configText: json.config_str,
      folder: json.skybutler_folder,
      rawDimensions: json.dimensions,
      init: {
        inputs: edges(json.init.inputs, { isInit: true }),
        outputs: edges(json.init.outputs, { isInit: true }),
        configOutput: edge("_config", json.init.config_output, { isInit: true }),
      },
      inputs: edges(json.inputs),
      prerequisiteInputs: edges(json.prerequisite_inputs, { isPrerequisite: true }),
      outputs: edges(json.outputs),
      metadataOutput: edge("_metadata", json.metadata_output),
      logOutput: json.log_output ? edge("_log", json.log_output) : undefined,
    },
    runtime,
  );
}
