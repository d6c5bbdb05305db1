import { checkOptions, type DimensionGroup, type DimensionUniverse } from "@skybutler/daf-butler";
import { writeConfigText } from "../../configs/config-text.ts";
import { StoredConfig } from "../../configs/stored-config.ts";
import type { TaskConfig } from "../../configs/task-config.ts";
import { configLacksSecrets } from "../../secrets.ts";
import type { Connection } from "../../tasks/connection-types.ts";
import type { PipelineTaskConnections } from "../../tasks/connections.ts";
import { TaskDefinitionError } from "../../tasks/errors.ts";
import { codeVersionOf } from "../../tasks/loading/code-version.ts";
import type { PipelineTask, PipelineTaskClass, PipelineTaskOptions } from "../../tasks/pipeline-task.ts";
import { PipelineGraphError } from "../errors.ts";
import { Edge } from "./edge.ts";

/** Edges by connection name. */
export type Edges = ReadonlyMap<string, Edge>;

/** What a task reads and writes once for each run. */
export interface TaskInitNode {
  readonly inputs: Edges;
  readonly outputs: Edges;
  readonly configOutput: Edge;
}

/** One side of a task's initialisation. Its config is the last of the outputs. */
export function initEdges({ inputs, outputs, configOutput }: TaskInitNode, side: "inputs" | "outputs"): Edge[] {
  return side === "inputs" ? [...inputs.values()] : [...outputs.values(), configOutput];
}

export interface TaskNodeDefinition {
  readonly label: string;
  readonly taskClassName: string;
  readonly configText: string;
  /** Where its class is sought from, relative to the graph's `taskPath`. */
  readonly folder?: string | undefined;
  readonly rawDimensions: readonly string[];
  readonly init: TaskInitNode;
  readonly inputs: Edges;
  readonly prerequisiteInputs: Edges;
  readonly outputs: Edges;
  readonly metadataOutput: Edge;
  readonly logOutput: Edge | undefined;
}

/** A task in a pipeline graph. Its edges are always known; its class and config only once it is imported. */
export class TaskNode {
  readonly label: string;
  readonly taskClassName: string;
  /** The config in its stored form. */
  readonly configText: string;
  readonly folder: string | undefined;
  readonly rawDimensions: readonly string[];
  readonly init: TaskInitNode;
  readonly inputs: Edges;
  readonly prerequisiteInputs: Edges;
  readonly outputs: Edges;
  readonly metadataOutput: Edge;
  readonly logOutput: Edge | undefined;
  /** Prerequisite and regular inputs. */
  readonly allInputs: readonly Edge[];
  /** The outputs with the metadata and the log. */
  readonly allOutputs: readonly Edge[];
  #connections: PipelineTaskConnections | undefined;
  #dimensions: DimensionGroup | undefined;
  #codeVersion: string | undefined;

  constructor(definition: TaskNodeDefinition, connections?: PipelineTaskConnections) {
    this.label = definition.label;
    this.taskClassName = definition.taskClassName;
    this.configText = definition.configText;
    this.folder = definition.folder;
    this.rawDimensions = [...definition.rawDimensions].sort();
    this.init = definition.init;
    this.inputs = definition.inputs;
    this.prerequisiteInputs = definition.prerequisiteInputs;
    this.outputs = definition.outputs;
    this.metadataOutput = definition.metadataOutput;
    this.logOutput = definition.logOutput;
    this.allInputs = [...this.prerequisiteInputs.values(), ...this.inputs.values()];
    this.allOutputs = [...this.outputs.values(), this.metadataOutput, ...(this.logOutput ? [this.logOutput] : [])];
    this.#connections = connections;
  }

  /** The node of a configured task. Throws `ConfigError` or `TaskDefinitionError`. */
  static fromConfig(label: string, config: TaskConfig, folder?: string): TaskNode {
    config.validate();
    const connections = (config.taskClass as PipelineTaskClass).makeConnections(config);
    const edge = (connectionName: string, connection: Connection): Edge => {
      const { kind, name, storageClass, dimensions, isCalibration, deferGraphConstraint, minimum } = connection;
      if (name.includes(".") && /output/i.test(kind)) {
        throw new TaskDefinitionError(`The task "${label}" cannot write the component "${name}": only whole datasets.`);
      }
      const traits = { isCalibration, isInit: kind.startsWith("init"), isPrerequisite: kind === "prerequisiteInput" };
      const names = { taskLabel: label, connectionName, datasetTypeName: name, storageClass };
      // Data IDs that lack an optional input still count, so it must not constrain them.
      const deferQueryConstraint =
        deferGraphConstraint || (minimum === 0 && (kind === "input" || traits.isPrerequisite));
      return new Edge({ ...names, ...traits, rawDimensions: dimensions, deferQueryConstraint });
    };
    const edges = (group: ReadonlyMap<string, Connection>): Edges =>
      new Map([...group].map(([name, connection]) => [name, edge(name, connection)]));
    const automatic = (connectionName: string, storageClass: string, isInit = false): Edge => {
      const names = { taskLabel: label, connectionName, datasetTypeName: label + connectionName, storageClass };
      return new Edge({ ...names, isInit, rawDimensions: isInit ? [] : connections.dimensions });
    };
    const definition = {
      label,
      taskClassName: config.names?.className ?? config.taskClass.name,
      configText: writeConfigText(config),
      folder,
      rawDimensions: connections.dimensions,
      init: {
        inputs: edges(connections.initInputs),
        outputs: edges(connections.initOutputs),
        configOutput: automatic("_config", "Config", true),
      },
      inputs: edges(connections.inputs),
      prerequisiteInputs: edges(connections.prerequisiteInputs),
      outputs: edges(connections.outputs),
      metadataOutput: automatic("_metadata", "TaskMetadata"),
      logOutput: config.saveLogOutput ? automatic("_log", "ButlerLogRecords") : undefined,
    };
    return new TaskNode(definition, connections);
  }

  /** Everything that it reads, init inputs included. */
  get readEdges(): Edge[] {
    return [...this.init.inputs.values(), ...this.allInputs];
  }

  /** Everything that it writes, init outputs and the config included. */
  get writeEdges(): Edge[] {
    return [...this.init.outputs.values(), this.init.configOutput, ...this.allOutputs];
  }

  /** The dimensions of a quantum. The graph must be resolved. */
  get dimensions(): DimensionGroup {
    if (this.#dimensions) return this.#dimensions;
    throw new PipelineGraphError("UNRESOLVED_PIPELINE", `The dimensions of "${this.label}" need a resolved graph.`);
  }

  get storedConfig(): StoredConfig {
    return new StoredConfig(this.configText);
  }

  /** Whether it comes from a file, which does not hold the password that one of its config's URLs had. */
  get lacksSecrets(): boolean {
    return configLacksSecrets(this.configText);
  }

  get isImported(): boolean {
    return this.#connections !== undefined;
  }

  get connections(): PipelineTaskConnections {
    if (this.#connections) return this.#connections;
    const message = `The task "${this.label}" is not imported. Call importTasks on its pipeline graph first.`;
    throw new PipelineGraphError("UNRESOLVED_PIPELINE", message, this.label);
  }

  get config(): TaskConfig {
    return this.connections.config;
  }

  get taskClass(): PipelineTaskClass {
    return this.config.taskClass as PipelineTaskClass;
  }

  /** Text that changes when the task's code does: its declared version or else its files, and the packages that it uses. */
  get codeVersion(): string {
    this.#codeVersion ??= codeVersionOf(this.config);
    return this.#codeVersion;
  }

  /** Makes the task under its label, ready for `runQuantum`. It gets a copy of the config, which it may change. */
  async instantiate(options: Pick<PipelineTaskOptions, "initInputs" | "log"> = {}): Promise<PipelineTask> {
    checkOptions("instantiate", options, { initInputs: true, log: true });
    const task = new this.taskClass({ ...options, config: this.config.clone(), name: this.label });
    await task.initialize();
    return task;
  }

  /** This node with its dimensions in a universe. */
  resolved(universe: DimensionUniverse): TaskNode {
    if (this.#dimensions?.universe === universe) return this;
    const copy = new TaskNode(this, this.#connections);
    copy.#dimensions = universe.conform(this.rawDimensions);
    return copy;
  }

  /** One line for each connection that differs in `other`. */
  diffEdges(other: TaskNode): string[] {
    // Dimensions may be spelled with or without those that they imply.
    const universe = this.#dimensions?.universe;
    const spell = (edge: Edge): string =>
      universe && edge.rawDimensions.every((name) => universe.has(name))
        ? String(new Edge({ ...edge, rawDimensions: universe.conform(edge.rawDimensions).required }))
        : String(edge);
    const describe = (node: TaskNode): Map<string, string> =>
      new Map([
        ...node.readEdges.map((edge) => [`input "${edge.connectionName}"`, spell(edge)] as const),
        ...node.writeEdges.map((edge) => [`output "${edge.connectionName}"`, spell(edge)] as const),
      ]);
    const [mine, theirs] = [describe(this), describe(other)];
    return [...new Set([...mine.keys(), ...theirs.keys()])]
      .filter((key) => mine.get(key) !== theirs.get(key))
      .map((key) => `${key}: ${mine.get(key) ?? "absent"}, then ${theirs.get(key) ?? "absent"}`);
  }

  /**
   * Takes the class and config of a node that was freshly made from this one's text. It changes this node, so that
   * quantum graphs and subgraphs that hold it see the task too.
   */
  adopt(fresh: TaskNode): void {
    const differences = this.diffEdges(fresh);
    if (differences.length > 0) {
      const message = `The task "${this.label}" has changed since the graph was made (${differences.join("; ")}).`;
      throw new PipelineGraphError("EDGES_CHANGED", `${message} Plan again.`, this.label);
    }
    this.#connections = fresh.connections;
  }
}
