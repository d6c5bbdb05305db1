import type { DatasetRef, DatasetType, DimensionGroup } from "@skybutler/daf-butler";
import { Edge } from "../../model/edge.ts";
import { TaskNode } from "../../model/task-node.ts";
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
  const edge = (
    connectionName: string,
    type: Pick<DatasetType, "name" | "storageClass"> & Partial<DatasetType>,
    isInit: boolean,
  ): Edge =>
    new Edge({
      taskLabel: label,
      connectionName,
      datasetTypeName: type.name,
      storageClass: type.storageClass,
      rawDimensions: isInit ? [] : (type.dimensions ?? task.dimensions).required,
      isCalibration: type.isCalibration,
      isInit,
    });
  const automatic = ["_config", "_metadata", "_log"].map((suffix) => label + suffix);
  const edges = (types: readonly DatasetType[], isInit = false): Map<string, Edge> =>
    new Map(
      types.filter(({ name }) => !automatic.includes(name)).map((type) => [type.name, edge(type.name, type, isInit)]),
    );
  const output = (suffix: string): DatasetType | undefined => task.outputs.find(({ name }) => name === label + suffix);
  const log = output("_log");
  return new TaskNode({
    label,
    taskClassName: task.taskName,
    configText: task.config,
    rawDimensions: task.dimensions.required,
    init: {
      inputs: edges(
        task.initInputs.map((ref) => ref.datasetType),
        true,
      ),
      outputs: edges(
        task.initOutputs.map((ref) => ref.datasetType),
        true,
      ),
      configOutput: edge("_config", { name: `${label}_config`, storageClass: "Config" }, true),
    },
    inputs: edges(task.inputs),
    prerequisiteInputs: new Map(),
    outputs: edges(task.outputs),
    metadataOutput: edge(
      "_metadata",
      output("_metadata") ?? { name: `${label}_metadata`, storageClass: "TaskMetadata" },
      false,
    ),
    logOutput: log && edge("_log", log, false),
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
