import { type DataCoordinate, type DatasetRef, InvalidArgumentError, type Packages } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { TaskDefinitionError } from "../../model/errors/tasks.ts";
import type { QuantaAdjuster } from "../../model/quanta-adjuster.ts";
import { plainEdge, readTask, type SerializedEdge, type SerializedEdges } from "../../model/task-json.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type {
  ConfigReport,
  InitDatasets,
  PrerequisiteSearch,
  QuantumAdjustment,
  QuantumDatasets,
  TaskRuntime,
  TaskTraits,
} from "../../model/task-runtime.ts";
import { codeVersionOf } from "./code-version.ts";
import { writeConfigText } from "./config-text.ts";
import type { Connection } from "./connection-types.ts";
import type { PipelineTaskConnections } from "./connections.ts";
import { describeConfig } from "./describe-config.ts";
import type { PipelineTask, PipelineTaskClass, PipelineTaskOptions } from "./pipeline-task.ts";
import { withProcessStateRestored } from "./process-state.ts";
import type { TaskConfig } from "./task-config.ts";

function traitsOf(connections: PipelineTaskConnections): TaskTraits {
  const { canMultiprocess, resources, version } = connections.config.taskClass as PipelineTaskClass;
  const described = Array.from(connections.allConnections, ([name, { multiple, minimum, lookupFunction }]) => [
    name,
    { multiple, minimum, hasLookupFunction: lookupFunction !== undefined },
  ]);
  return {
    language: "typescript",
    connections: Object.fromEntries(described),
    spatialBounds: connections.getSpatialBoundsConnections(),
    temporalBounds: connections.getTemporalBoundsConnections(),
    hasAdjustQuantum: connections.hasAdjustQuantum,
    hasAdjustAllQuanta: connections.hasAdjustAllQuanta,
    canMultiprocess,
    resources,
    version,
    codeVersion: codeVersionOf(connections.config),
  };
}

function subtaskClasses(config: TaskConfig, prefix: string): [field: string, className: string][] {
  return [...config.subtasks].flatMap(([name, subtask]) => [
    [prefix + name, subtask.names?.className ?? subtask.taskClass.name],
    ...subtaskClasses(subtask, `${prefix}${name}.`),
  ]);
}

/** Runs the code of a TypeScript task in this process. */
class TypeScriptRuntime implements TaskRuntime {
  readonly traits: TaskTraits;

  constructor(
    readonly label: string,
    readonly connections: PipelineTaskConnections,
  ) {
    this.traits = traitsOf(connections);
  }

  async instantiate(options: PipelineTaskOptions): Promise<PipelineTask> {
    const { config } = this.connections;
    const task = new (config.taskClass as PipelineTaskClass)({ ...options, config: config.clone(), name: this.label });
    await task.initialize();
    return task;
  }

  async adjustQuanta(quanta: readonly QuantumDatasets[]): Promise<QuantumAdjustment[]> {
    return quanta.map(({ inputs, outputs, dataId }) => {
      try {
        return this.connections.adjustQuantum(inputs, outputs, this.label, dataId);
      } catch (error) {
        return { error };
      }
    });
  }

  adjustAllQuanta(adjuster: QuantaAdjuster): Promise<void> {
    return this.connections.adjustAllQuanta(adjuster);
  }

  async lookUpPrerequisites(search: PrerequisiteSearch, dataIds: readonly DataCoordinate[]): Promise<DatasetRef[][]> {
    const lookUp = this.connections.prerequisiteInputs.get(search.connectionName)!.lookupFunction!;
    const found: DatasetRef[][] = [];
    for (const dataId of dataIds) {
      const refs = await lookUp(search.datasetType, search.butler.registry, dataId, search.collections);
      found.push([...refs].filter(Boolean));
    }
    return found;
  }

  async writeInitOutputs({ butler, inputs, outputs }: InitDatasets): Promise<void> {
    const initInputs: Record<string, unknown> = {};
    for (const [connection, ref] of inputs) initInputs[connection] = await butler.get(ref);
    const task = await withProcessStateRestored(() => this.instantiate({ initInputs }));
    for (const [connection, ref] of outputs) await butler.put(task.initOutputs[connection], ref);
  }

  async packageVersions(): Promise<Packages> {
    return {};
  }

  async describeConfig(): Promise<ConfigReport> {
    const { config } = this.connections;
    return { fields: describeConfig(config), subtasks: Object.fromEntries(subtaskClasses(config, "")) };
  }
}

export const isTypeScriptTask = (node: TaskNode): boolean => node.traits.language === "typescript";

function typeScriptRuntimeOf(node: TaskNode): TypeScriptRuntime {
  const { runtime, label, taskClassName } = node;
  if (isTypeScriptTask(node)) return runtime as TypeScriptRuntime;
  throw new InvalidArgumentError(
    `The task "${label}" (${taskClassName}) is written in Python, and only a TypeScript task can be used here.`,
  );
}

/** The connections of an imported TypeScript task. Their `config` is the task's, and its `taskClass` is the class. */
export function connectionsOf(node: TaskNode): PipelineTaskConnections {
  return typeScriptRuntimeOf(node).connections;
}

/** Makes an imported TypeScript task under its label. It gets a copy of the config, which it may change. */
export async function instantiateTask(
  node: TaskNode,
  options: Pick<PipelineTaskOptions, "initInputs" | "log"> = {},
): Promise<PipelineTask> {
  checkOptions("instantiateTask", options, { initInputs: true, log: true });
  return typeScriptRuntimeOf(node).instantiate(options);
}

/** The node of a configured task. Throws `ConfigError` or `TaskDefinitionError`. */
export function taskNodeOf(label: string, config: TaskConfig, folder?: string): TaskNode {
  config.validate();
  const connections = (config.taskClass as PipelineTaskClass).makeConnections(config);
  const edge = (connection: Connection): SerializedEdge => {
    const { kind, name, storageClass, dimensions, isCalibration, deferGraphConstraint, minimum } = connection;
    if (name.includes(".") && /output/i.test(kind)) {
      throw new TaskDefinitionError(`The task "${label}" cannot write the component "${name}": only whole datasets.`);
    }
    // Data IDs that lack an optional input still count, so it must not constrain them.
    const isOptional = minimum === 0 && (kind === "input" || kind === "prerequisiteInput");
    const flags = { is_calibration: isCalibration, defer_query_constraint: deferGraphConstraint || isOptional };
    return { ...plainEdge(name, storageClass, dimensions), ...flags };
  };
  const edges = (group: ReadonlyMap<string, Connection>): SerializedEdges =>
    Object.fromEntries([...group].map(([name, connection]) => [name, edge(connection)]));
  const { dimensions } = connections;
  const task = {
    task_class: config.names?.className ?? config.taskClass.name,
    config_str: writeConfigText(config),
    skybutler_folder: folder,
    dimensions,
    init: {
      inputs: edges(connections.initInputs),
      outputs: edges(connections.initOutputs),
      config_output: plainEdge(`${label}_config`, "Config", []),
    },
    inputs: edges(connections.inputs),
    prerequisite_inputs: edges(connections.prerequisiteInputs),
    outputs: edges(connections.outputs),
    metadata_output: plainEdge(`${label}_metadata`, "TaskMetadata", dimensions),
    log_output: config.saveLogOutput ? plainEdge(`${label}_log`, "ButlerLogRecords", dimensions) : undefined,
  };
  return readTask(label, task, new TypeScriptRuntime(label, connections));
}
