import {
  type DataIdValue,
  DatasetType,
  type DimensionGroup,
  type DimensionUniverse,
  type Registry,
} from "@skybutler/daf-butler";
import { checkOptions, didYouMean, messageOf } from "@skybutler/daf-butler/internal";
import type { Edge } from "../../model/edge.ts";
import { PipelineGraphError } from "../../model/errors/pipelines.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type { TaskLanguage } from "../../model/task-runtime.ts";
import type { PipelineTaskClass } from "../../runtimes/typescript/pipeline-task.ts";
import { taskNodeOf } from "../../runtimes/typescript/runtime.ts";
import { TaskConfig } from "../../runtimes/typescript/task-config.ts";
import { DatasetTypeNode, type Resolution, resolveDatasetType } from "./dataset-type-node.ts";
import { selectTasks } from "./select.ts";
import { deserialize, type SerializedPipelineGraph, serialize } from "./serialized.ts";
import { checkSteps } from "./steps.ts";
import { type NodeKey, Wiring } from "./wiring.ts";

/** A named group of tasks. */
export interface TaskSubset {
  readonly description: string;
  readonly tasks: ReadonlySet<string>;
}

/** A subset that runs as one stage, and the dimensions by which its work can be divided. */
export interface Step {
  readonly label: string;
  readonly dimensions: readonly string[];
}

export interface PipelineGraphParts {
  readonly description?: string | undefined;
  /** Values that hold for the whole pipeline, such as its instrument. */
  readonly dataId?: Readonly<Record<string, DataIdValue>> | undefined;
  /** The folder that relative task classes come from. */
  readonly taskPath?: string | undefined;
  readonly tasks?: Iterable<TaskNode> | undefined;
  readonly subsets?: ReadonlyMap<string, TaskSubset> | undefined;
  readonly steps?: readonly Step[] | undefined;
  /** Dataset types that were resolved before, and are taken without a check. */
  readonly resolved?: { universe: DimensionUniverse; datasetTypes: ReadonlyMap<string, DatasetType> } | undefined;
}

/**
 * Tasks and dataset types as a directed acyclic graph, always in topological order. Dimensions and dataset type
 * nodes are known once it is resolved; adding or removing a task undoes that.
 */
export class PipelineGraph {
  description: string;
  readonly dataId: Readonly<Record<string, DataIdValue>>;
  taskPath: string | undefined;
  readonly steps: readonly Step[];
  #subsets: Map<string, TaskSubset>;
  #tasks = new Map<string, TaskNode>();
  #wiring!: Wiring;
  #resolved: { universe: DimensionUniverse; nodes: Map<string, DatasetTypeNode> } | undefined;

  /** Throws `PipelineGraphError` at a cycle, or a dataset type with two producers. */
  constructor(options: PipelineGraphParts = {}) {
    checkOptions("PipelineGraph", options, {
      description: true,
      dataId: true,
      taskPath: true,
      tasks: true,
      subsets: true,
      steps: true,
      resolved: true,
    });
    const { description = "", dataId = {}, taskPath, tasks = [], subsets, steps = [], resolved } = options;
    this.description = description;
    this.dataId = dataId;
    this.taskPath = taskPath;
    this.steps = steps;
    this.#subsets = new Map(subsets);
    this.#wire([...tasks]);
    if (!resolved) return;
    this.#settle(
      resolved.universe,
      (name, ...edges) => new DatasetTypeNode(resolved.datasetTypes.get(name)!, ...edges),
    );
  }

  /** Reads what `toJSON` or Python wrote. No task is imported. `universe` replaces the stored one. */
  static fromJSON(
    json: SerializedPipelineGraph,
    options: { universe?: DimensionUniverse | undefined } = {},
  ): PipelineGraph {
    checkOptions("PipelineGraph.fromJSON", options, { universe: true });
    const { universe } = options;
    return new PipelineGraph(deserialize(json, universe));
  }

  /** An unresolved graph from class names and stored configs alone, which imports the tasks to learn their edges. */
  static async fromStoredTasks(
    stored: Iterable<Pick<TaskNode, "label" | "taskClassName" | "configText">>,
    parts: Omit<PipelineGraphParts, "tasks" | "resolved"> = {},
  ): Promise<PipelineGraph> {
    const { importTaskNodes } = await import("../../runtimes/import-tasks.ts");
    const tasks = await importTaskNodes(stored, parts.taskPath);
    return new PipelineGraph({ ...parts, tasks });
  }

  get tasks(): ReadonlyMap<string, TaskNode> {
    return this.#tasks;
  }

  get subsets(): ReadonlyMap<string, TaskSubset> {
    return this.#subsets;
  }

  /** Tasks, their init stages and dataset types together. */
  get nodes(): readonly NodeKey[] {
    return this.#wiring.order;
  }

  /** Unlike `datasetTypes`, known before resolution. */
  get datasetTypeNames(): string[] {
    return this.nodes.flatMap(({ kind, name }) => (kind === "datasetType" ? name : []));
  }

  get isResolved(): boolean {
    return this.#resolved !== undefined;
  }

  get universe(): DimensionUniverse {
    return this.#resolution().universe;
  }

  get datasetTypes(): ReadonlyMap<string, DatasetTypeNode> {
    return this.#resolution().nodes;
  }

  /** The dataset type of the software versions that every run records. */
  get packagesDatasetType(): DatasetType {
    return new DatasetType({ name: "packages", dimensions: this.universe.empty, storageClass: "Packages" });
  }

  /** The node of a task. Throws if there is none, with the nearest label. */
  task(label: string): TaskNode {
    const node = this.#tasks.get(label);
    if (node) return node;
    throw new PipelineGraphError(
      "UNKNOWN_LABEL",
      `The pipeline has no task "${label}".${didYouMean(label, this.#tasks.keys())}`,
    );
  }

  /** Adds a task, or replaces the one with that label. `config` is a whole config, or the fields that differ. */
  addTask(label: string, taskClass: PipelineTaskClass, config: TaskConfig | object = {}): TaskNode {
    const node = taskNodeOf(label, config instanceof TaskConfig ? config : new TaskConfig(taskClass, config));
    this.#wire([...new Map(this.#tasks).set(label, node).values()]);
    return node;
  }

  /** Removes tasks, from the subsets too. */
  removeTasks(labels: Iterable<string>): void {
    const gone = new Set([...labels].map((label) => this.task(label).label));
    for (const [label, subset] of this.#subsets) {
      this.#subsets.set(label, { ...subset, tasks: new Set([...subset.tasks].filter((task) => !gone.has(task))) });
    }
    this.#wire([...this.#tasks.values()].filter(({ label }) => !gone.has(label)));
  }

  addTaskSubset(label: string, tasks: Iterable<string>, description = ""): void {
    this.#subsets.set(label, { description, tasks: new Set([...tasks].map((task) => this.task(task).label)) });
  }

  /** The label of the step that holds a task, if the pipeline has steps. */
  getTaskStep(label: string): string | undefined {
    return this.steps.find((step) => this.#subsets.get(step.label)?.tasks.has(label))?.label;
  }

  /** Resolves dimensions and dataset types against a repository, and checks the steps. */
  async resolve(registry: Registry, options: Pick<Resolution, "visualizationOnly"> = {}): Promise<void> {
    checkOptions("resolve", options, { visualizationOnly: true });
    const datasetTypes = new Map((await registry.queryDatasetTypes()).map((type) => [type.name, type]));
    this.resolveWith({ ...options, universe: registry.universe, datasetTypes });
  }

  /** Like `resolve`, with no repository. On failure the graph is left unresolved. */
  resolveWith(resolution: Resolution): void {
    try {
      this.#settle(resolution.universe, (name, ...edges) => resolveDatasetType(name, ...edges, resolution));
      checkSteps(this);
    } catch (error) {
      this.#resolved = undefined;
      throw error;
    }
  }

  /**
   * Imports the classes of tasks that were read from a file, all or some, and rebuilds their configs. Throws if a
   * task no longer has the connections that the graph records.
   */
  async importTasks(
    options: {
      taskPath?: string | undefined;
      labels?: Iterable<string> | undefined;
      /** Leave the tasks of the other language as they are. */
      language?: TaskLanguage | undefined;
    } = {},
  ): Promise<void> {
    checkOptions("importTasks", options, { taskPath: true, labels: true, language: true });
    this.taskPath = options.taskPath ?? this.taskPath;
    const chosen = Array.from(options.labels ?? this.#tasks.keys(), (label) => this.task(label));
    const pending = chosen.filter(({ isImported }) => !isImported);
    if (pending.length === 0) return;
    const { importTaskNodes } = await import("../../runtimes/import-tasks.ts");
    for (const fresh of await importTaskNodes(pending, this.taskPath, options.language))
      this.task(fresh.label).adopt(fresh);
  }

  producingEdgeOf(datasetType: string): Edge | undefined {
    return this.#wiring.producers.get(datasetType);
  }

  consumingEdgesOf(datasetType: string): readonly Edge[] {
    return this.#wiring.consumers.get(datasetType) ?? [];
  }

  producerOf(datasetType: string): TaskNode | undefined {
    const edge = this.producingEdgeOf(datasetType);
    return edge && this.#tasks.get(edge.taskLabel);
  }

  consumersOf(datasetType: string): TaskNode[] {
    return [...new Set(this.consumingEdgesOf(datasetType).map((edge) => this.task(edge.taskLabel)))];
  }

  /** The dataset types that no task produces, prerequisites and init inputs included. */
  overallInputs(): string[] {
    return this.datasetTypeNames.filter((name) => !this.#wiring.producers.has(name));
  }

  /** The tasks whose quanta feed those of the given ones, at any distance. `init` follows init outputs too. */
  ancestorsOf(labels: Iterable<string>, options: { init?: boolean } = {}): Set<string> {
    checkOptions("ancestorsOf", options, { init: true });
    const { init = false } = options;
    return this.#reach(labels, (task) => this.#feeders(task, init));
  }

  descendantsOf(labels: Iterable<string>, options: { init?: boolean } = {}): Set<string> {
    checkOptions("descendantsOf", options, { init: true });
    const { init = false } = options;
    return this.#reach(labels, (task) => this.#readers(task, init));
  }

  /** The labels that a `--select-tasks` expression matches. */
  selectTasks(expression: string): Set<string> {
    return selectTasks(this, expression);
  }

  select(expression: string): PipelineGraph {
    return this.subgraph(this.selectTasks(expression));
  }

  /** A graph of some of the tasks, without subsets or steps. If this one is resolved, it keeps those definitions. */
  subgraph(labels: Iterable<string>): PipelineGraph {
    return new PipelineGraph({ ...this.#parts(), tasks: [...new Set(labels)].map((label) => this.task(label)) });
  }

  copy(): PipelineGraph {
    return new PipelineGraph({
      ...this.#parts(),
      tasks: this.#tasks.values(),
      subsets: this.#subsets,
      steps: this.steps,
    });
  }

  /** Groups of tasks between which no quantum's output passes, so that each can be planned alone. */
  splitIndependent(): PipelineGraph[] {
    const left = new Set(this.#tasks.keys());
    const groups: Set<string>[] = [];
    for (const label of left) {
      const group = this.#reach([label], (task) => [...this.#feeders(task, false), ...this.#readers(task, false)]);
      for (const member of group) left.delete(member);
      groups.push(group.add(label));
    }
    return groups.length === 1 ? [this] : groups.map((group) => this.subgraph(group));
  }

  /** The union of the dimensions of all tasks and dataset types. */
  getAllDimensions(options: { prerequisites?: boolean } = {}): DimensionGroup {
    checkOptions("getAllDimensions", options, { prerequisites: true });
    const { prerequisites = true } = options;
    const types = [...this.datasetTypes.values()].filter((node) => prerequisites || !node.isPrerequisite);
    return this.universe.conform([...this.#tasks.values(), ...types].flatMap((node) => node.dimensions.names));
  }

  toJSON(): SerializedPipelineGraph {
    return serialize(this);
  }

  #resolution(): { universe: DimensionUniverse; nodes: Map<string, DatasetTypeNode> } {
    if (this.#resolved) return this.#resolved;
    throw new PipelineGraphError("UNRESOLVED_PIPELINE", "The pipeline graph is not resolved. Call resolve first.");
  }

  #parts(): PipelineGraphParts {
    const { description, dataId, taskPath } = this;
    if (!this.#resolved) return { description, dataId, taskPath };
    const datasetTypes = new Map([...this.datasetTypes].map(([name, node]) => [name, node.datasetType]));
    return { description, dataId, taskPath, resolved: { universe: this.universe, datasetTypes } };
  }

  #wire(tasks: readonly TaskNode[]): void {
    const stepOf = (label: string): number => this.steps.findIndex((step) => step.label === this.getTaskStep(label));
    const steps = new Map(tasks.map(({ label }) => [label, stepOf(label)]));
    this.#wiring = new Wiring(tasks, (label) => steps.get(label)!);
    const byLabel = new Map(tasks.map((task) => [task.label, task]));
    this.#tasks = new Map(
      this.nodes.flatMap(({ kind, name }) => (kind === "task" ? [[name, byLabel.get(name)!]] : [])),
    );
    this.#resolved = undefined;
  }

  #settle(
    universe: DimensionUniverse,
    makeNode: (name: string, producer: Edge | undefined, consumers: readonly Edge[]) => DatasetTypeNode,
  ): void {
    for (const [label, task] of this.#tasks) {
      try {
        this.#tasks.set(label, task.resolved(universe));
      } catch (error) {
        const message = `The dimensions of the task "${label}" are not valid. ${messageOf(error)}`;
        throw new PipelineGraphError("INCOMPATIBLE_DATASET_TYPE", message, label, { cause: error });
      }
    }
    const nodes = this.datasetTypeNames.map((name) =>
      makeNode(name, this.producingEdgeOf(name), this.consumingEdgesOf(name)),
    );
    this.#resolved = { universe, nodes: new Map(nodes.map((node) => [node.name, node])) };
  }

  #feeders(task: TaskNode, init: boolean): Edge[] {
    const edges = (init ? task.readEdges : task.allInputs).flatMap(
      (e) => this.producingEdgeOf(e.parentDatasetTypeName) ?? [],
    );
    return edges.filter((edge) => init || !edge.isInit);
  }

  #readers(task: TaskNode, init: boolean): Edge[] {
    const edges = (init ? task.writeEdges : task.allOutputs).flatMap((e) => this.consumingEdgesOf(e.datasetTypeName));
    return edges.filter((edge) => init || !edge.isInit);
  }

  #reach(start: Iterable<string>, neighbours: (task: TaskNode) => Edge[]): Set<string> {
    const next = (label: string): string[] => neighbours(this.task(label)).map((edge) => edge.taskLabel);
    const found = new Set([...start].flatMap(next));
    for (const label of found) for (const neighbour of next(label)) found.add(neighbour);
    return found;
  }
}
