import type { DimensionGroup, DimensionUniverse } from "@skybutler/daf-butler";
import { configLacksSecrets } from "../support/secrets.ts";
import { Edge } from "./edge.ts";
import { PipelineGraphError } from "./errors/pipelines.ts";
import { StoredConfig } from "./stored-config.ts";
import type { TaskRuntime, TaskTraits } from "./task-runtime.ts";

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

/** A task in a pipeline graph. Its edges are always known; its traits and runtime only once it is imported. */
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
  #runtime: TaskRuntime | undefined;
  #dimensions: DimensionGroup | undefined;

  constructor(definition: TaskNodeDefinition, runtime?: TaskRuntime) {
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
    this.#runtime = runtime;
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
    return this.#runtime !== undefined;
  }

  /** What runs the task's own code. The task must be imported. */
  get runtime(): TaskRuntime {
    if (this.#runtime) return this.#runtime;
    const message = `The task "${this.label}" is not imported. Call importTasks on its pipeline graph first.`;
    throw new PipelineGraphError("UNRESOLVED_PIPELINE", message, this.label);
  }

  /** The task must be imported. */
  get traits(): TaskTraits {
    return this.runtime.traits;
  }

  /** This node with its dimensions in a universe. */
  resolved(universe: DimensionUniverse): TaskNode {
    if (this.#dimensions?.universe === universe) return this;
    const copy = new TaskNode(this, this.#runtime);
    copy.#dimensions = universe.conform(this.rawDimensions);
    return copy;
  }

  /** One line for each connection that differs in `other`. */
  diffEdges(other: TaskNode): string[] {
    // Dimensions may be spelled with or without those that they imply.
    const universe = this.#dimensions?.universe;
    const formatEdge = (edge: Edge): string =>
      universe && edge.rawDimensions.every((name) => universe.has(name))
        ? String(new Edge({ ...edge, rawDimensions: universe.conform(edge.rawDimensions).required }))
        : String(edge);
    const describe = (node: TaskNode): Map<string, string> =>
      new Map([
        ...node.readEdges.map((edge) => [`input "${edge.connectionName}"`, formatEdge(edge)] as const),
        ...node.writeEdges.map((edge) => [`output "${edge.connectionName}"`, formatEdge(edge)] as const),
      ]);
    const [mine, theirs] = [describe(this), describe(other)];
    return [...new Set([...mine.keys(), ...theirs.keys()])]
      .filter((key) => mine.get(key) !== theirs.get(key))
      .map((key) => `${key}: ${mine.get(key) ?? "absent"}, then ${theirs.get(key) ?? "absent"}`);
  }

  /**
   * Takes the runtime of a node that was freshly made from this one's text. It changes this node, so that
   * quantum graphs and subgraphs that hold it see the task too.
   */
  adopt(fresh: TaskNode): void {
    const differences = this.diffEdges(fresh);
    if (differences.length > 0) {
      const message = `The task "${this.label}" has changed since the graph was made (${differences.join("; ")}).`;
      throw new PipelineGraphError("EDGES_CHANGED", `${message} Plan again.`, this.label);
    }
    this.#runtime = fresh.runtime;
  }
}
