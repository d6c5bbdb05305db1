import type { DatasetRef, DatasetType, DimensionGroup } from "@skybutler/daf-butler";
import { plainEdge, readTask, type SerializedEdge, type SerializedEdges } from "../../model/task-json.ts";
import type { TaskNode } from "../../model/task-node.ts";
import { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";

/** What a `.qgraph` file tells of a task. */
export interface OldTask {
  readonly taskName: string;
  readonly config: string;
  readonly initInputs: readonly DatasetRef[];
  readonly initOutputs: readonly DatasetRef[];
  dimensions: DimensionGroup;
  inputs: readonly DatasetType[];
  outputs: readonly DatasetType[];
}

function guessTask(label: string, task: OldTask): TaskNode {
  const edge = ({ name, storageClass, dimensions, isCalibration }: DatasetType): SerializedEdge => ({
    ...plainEdge(name, storageClass, dimensions.required),
    is_calibration: isCalibration,
  });
  const automatic = ["_config", "_metadata", "_log"].map((suffix) => label + suffix);
  const edges = (types: readonly DatasetType[]): SerializedEdges =>
    Object.fromEntries(types.filter(({ name }) => !automatic.includes(name)).map((type) => [type.name, edge(type)]));
  const initEdges = (refs: readonly DatasetRef[]): SerializedEdges => edges(refs.map((ref) => ref.datasetType));
  const output = (suffix: string): DatasetType | undefined => task.outputs.find(({ name }) => name === label + suffix);
  const [metadata, log, dimensions] = [output("_metadata"), output("_log"), task.dimensions.required];
  return readTask(label, {
    task_class: task.taskName,
    config_str: task.config,
    dimensions,
    init: {
      inputs: initEdges(task.initInputs),
      outputs: initEdges(task.initOutputs),
      config_output: plainEdge(`${label}_config`, "Config", []),
    },
    inputs: edges(task.inputs),
    prerequisite_inputs: {},
    outputs: edges(task.outputs),
    metadata_output: metadata ? edge(metadata) : plainEdge(`${label}_metadata`, "TaskMetadata", dimensions),
    log_output: log && edge(log),
  });
}

/**
 * The format stores no connections. Unless the tasks may be imported, each dataset type stands for a connection of
 * its own name and every input counts as a regular one, which is enough to inspect a graph but not to run it.
 */
export async function pipelineOfOldGraph(
  tasks: readonly (readonly [string, OldTask])[],
  options: { importTasks?: boolean; taskPath?: string },
): Promise<PipelineGraph> {
  if (!options.importTasks) return new PipelineGraph({ tasks: tasks.map(([label, task]) => guessTask(label, task)) });
  const stored = tasks.map(([label, { taskName, config }]) => ({ label, taskClassName: taskName, configText: config }));
  return PipelineGraph.fromStoredTasks(stored, { taskPath: options.taskPath });
}
