import { type Butler, DataCoordinate, type DatasetRef } from "@skybutler/daf-butler";
import { globMatcher } from "@skybutler/daf-butler/internal";
import {
  type BuildOptions,
  type Diagnosis,
  PipelineGraph,
  type PipelineTaskClass,
  type QuantumGraph,
  QuantumGraphBuilder,
  type QuantumGraphBuilderOptions,
  QuantumGraphSkeleton,
  TaskConfig,
} from "@skybutler/pipe-base";
import type { Command } from "commander";
import { ConsolidateResourceUsageTask } from "./consolidate.ts";
import { GatherResourceUsageTask } from "./gather.ts";

export interface ResourceUsageBuilderOptions extends QuantumGraphBuilderOptions {
  /** Names or shell patterns of metadata dataset types; by default all that end in `_metadata`. */
  readonly datasetTypeNames?: Iterable<string> | undefined;
  /** Limits the quanta that are counted. */
  readonly where?: string | undefined;
}

/** Where the program writes; by default, to the streams of the process. */
export interface ProgramOutput {
  out(text: string): void;
  err(text: string): void;
}

const GATHER_SUFFIX = "_gatherResourceUsage";
const CONSOLIDATE = "consolidateResourceUsage";

function configOf(taskClass: PipelineTaskClass, exportName: string, values: object): TaskConfig {
  return new TaskConfig(taskClass, values).clone({ className: `@skybutler/analysis-tools#${exportName}` });
}

/**
 * Plans the resource usage tables of whatever has run in some collections: one gather quantum for each task that left
 * metadata there, and one quantum that consolidates them. Its `pipelineGraph` gets its tasks when planning begins.
 *
 * @example
 * const builder = new ResourceUsageQuantumGraphBuilder(butler, { inputCollections: ["u/me/try"], outputRun: "usage" });
 * await (await builder.build()).saveUri("usage.qg");
 */
export class ResourceUsageQuantumGraphBuilder extends QuantumGraphBuilder {
  readonly #patterns: readonly string[];
  readonly #where: string;
  readonly #metadata = new Map<string, DatasetRef[]>();
  #found: Promise<void> | undefined;

  constructor(butler: Butler, options: ResourceUsageBuilderOptions = {}) {
    super(new PipelineGraph({ description: "The time and memory that each task took." }), butler, options);
    const patterns = [...(options.datasetTypeNames ?? [])];
    this.#patterns = patterns.length > 0 ? patterns : ["*_metadata"];
    this.#where = options.where ?? "";
  }

  /** The parser of the program `build-gather-resource-usage-qg`. */
  static async makeArgumentParser(): Promise<Command> {
    return (await import("./program.ts")).makeArgumentParser();
  }

  /** Runs that program on the words after its name, and gives the exit status. */
  static async main(words: readonly string[] = process.argv.slice(2), output?: ProgramOutput): Promise<number> {
    return (await import("./program.ts")).main(words, output);
  }

  override async build(options?: BuildOptions): Promise<QuantumGraph> {
    await this.#findTasks();
    return super.build(options);
  }

  override async explain(
    ...query: Parameters<QuantumGraphBuilder["explain"]>
  ): ReturnType<QuantumGraphBuilder["explain"]> {
    await this.#findTasks();
    return super.explain(...query);
  }

  override async explainEmpty(): Promise<Diagnosis | undefined> {
    await this.#findTasks();
    if (this.#metadata.size > 0) return super.explainEmpty();
    const limit = this.#where ? ` where ${this.#where}` : "";
    return {
      cause: `${this.inputCollections.join(", ")} has no task metadata that matches ${this.#patterns.join(", ")}${limit}.`,
      advice: "name the output collection of a pipeline that has run, and check --dataset-types and --where.",
    };
  }

  override async processSubgraph(subgraph: PipelineGraph): Promise<QuantumGraphSkeleton> {
    await this.#findTasks();
    const skeleton = new QuantumGraphSkeleton(subgraph.tasks.keys());
    const empty = DataCoordinate.fromValues(this.universe.empty, []);
    const { outputsForSkip, outputsInTheWay } = this.emptyDimensionsDatasets;
    for (const task of subgraph.tasks.values()) {
      const quantum = skeleton.addQuantumNode(task.label, empty);
      for (const { parentDatasetTypeName: name } of task.allInputs) {
        const refs = this.#metadata.get(name);
        if (!refs) skeleton.addInputEdge(quantum, skeleton.addDatasetNode(name, empty));
        for (const ref of refs ?? []) {
          skeleton.addInputEdge(quantum, skeleton.addDatasetNode(name, ref.dataId));
          skeleton.setDatasetRef(ref);
        }
      }
      for (const { parentDatasetTypeName: name } of task.allOutputs) {
        skeleton.addOutputEdge(quantum, skeleton.addDatasetNode(name, empty));
        if (outputsForSkip.has(name)) skeleton.setOutputForSkip(outputsForSkip.get(name)!);
        if (outputsInTheWay.has(name)) skeleton.setOutputInTheWay(outputsInTheWay.get(name)!);
      }
    }
    return skeleton;
  }

  #findTasks(): Promise<void> {
    this.#found ??= this.#addTasks();
    return this.#found;
  }

  async #addTasks(): Promise<void> {
    const { registry } = this.butler;
    const matchers = this.#patterns.map((pattern) => globMatcher(pattern));
    const collections = (await registry.flattenCollections(this.inputCollections)).map(({ name }) => name);
    const tables: string[] = [];
    for (const type of await registry.queryDatasetTypes()) {
      const label = /^(.+)_metadata$/.exec(type.name)?.[1];
      if (label === undefined || label === CONSOLIDATE || label.endsWith(GATHER_SUFFIX)) continue;
      if (type.storageClass !== "TaskMetadata" || !matchers.some((matches) => matches(type.name))) continue;
      const everything = registry.query().datasets(type, collections, { findFirst: true });
      if (!(await everything.any())) continue;
      const query = this.#where
        ? registry.query().where(this.#where).datasets(type, collections, { findFirst: true })
        : everything;
      const refs = await query.toArray();
      if (refs.length === 0) continue;
      this.#metadata.set(type.name, refs);
      const config = configOf(GatherResourceUsageTask, "GatherResourceUsageTask", {
        dimensions: [...type.dimensions.required],
      });
      this.pipelineGraph.addTask(
        label + GATHER_SUFFIX,
        GatherResourceUsageTask,
        config.set("connections.input_task_label", label),
      );
      tables.push(`${label}_resource_usage`);
    }
    if (tables.length === 0) return;
    const config = configOf(ConsolidateResourceUsageTask, "ConsolidateResourceUsageTask", { input_names: tables });
    this.pipelineGraph.addTask(CONSOLIDATE, ConsolidateResourceUsageTask, config);
  }
}
