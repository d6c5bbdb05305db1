import { dirname, resolve } from "node:path";
import type { Registry } from "@skybutler/daf-butler";
import { checkOptions, didYouMean, writeFileAtomically } from "@skybutler/daf-butler/internal";
import type { SourceLocation } from "../model/errors/configs.ts";
import { PipelineError } from "../model/errors/pipelines.ts";
import type { PlannerProcess } from "../runtimes/python/planner-process.ts";
import { configurePipeline, type Report } from "./configure.ts";
import { PipelineGraph, type Step, type TaskSubset } from "./graph/pipeline-graph.ts";
import { checkLabels, combine, expandLabels, keepTasks, type SubsetMode } from "./yaml/combine.ts";
import {
  type ConfigBlock,
  emptyDefinition,
  type PipelineDefinition,
  type PipelineWarning,
  parameterValues,
  type TaskEntry,
  withBlock,
} from "./yaml/definition.ts";
import { folderOf, locateWithFragment } from "./yaml/locations.ts";
import { parseDefinition, readDefinition } from "./yaml/read.ts";
import { writeDefinition } from "./yaml/write.ts";

const throwError: Report = (error) => {
  throw error;
};

/** The graph of a pipeline's tasks. Each mistake in them is passed to `report`, which by default throws it. */
export async function graphOf(
  pipeline: Pipeline,
  { report = throwError, python }: { report?: Report; python?: PlannerProcess } = {},
): Promise<PipelineGraph> {
  const { description, folder: taskPath, subsets, steps } = pipeline;
  const { tasks, instrument } = await configurePipeline(pipeline.definition, taskPath, report, python);
  const dataId = instrument && { instrument: instrument.getName() };
  return new PipelineGraph({ description, dataId, taskPath, tasks, subsets, steps });
}

/**
 * A pipeline as its YAML describes it. It loads, subsets, lists and saves without importing any task; `toGraph`
 * imports and configures them. Mistakes are thrown as `PipelineError`, `ConfigError` or `ContractError`.
 */
export class Pipeline {
  /** The folder of the pipeline's file. */
  readonly folder: string;
  #own: PipelineDefinition;

  constructor(description = "anonymous", options: { folder?: string } = {}) {
    checkOptions("Pipeline", options, { folder: true });
    const { folder = "." } = options;
    this.folder = resolve(folder);
    this.#own = emptyDefinition(description);
  }

  /** @internal The parts of the pipeline, with their places in its files. */
  get definition(): PipelineDefinition {
    return this.#own;
  }

  /** Reads a file and its imports. `file.yaml#a,b` keeps those tasks or subsets, and `#a..b` the tasks between two. */
  static async fromUri(uri: string | URL): Promise<Pipeline> {
    const origin = { folder: resolve(), location: undefined };
    const { file, fragment } = locateWithFragment(String(uri), origin);
    const pipeline = Pipeline.#from(await readDefinition(file, origin), folderOf(file));
    if (!fragment) return pipeline;
    const range = /^([^.,]*)\.\.([^.,]*)$/.exec(fragment);
    if (range) return pipeline.subsetFromLabels(await pipeline.#between(range[1]!, range[2]!));
    return pipeline.subsetFromLabels(
      fragment
        .split(/,|%2C/i)
        .map((label) => label.trim())
        .filter(Boolean),
    );
  }

  /** Reads YAML text. Its relative paths start from `folder`. */
  static async fromString(text: string, options: { folder?: string } = {}): Promise<Pipeline> {
    checkOptions("Pipeline.fromString", options, { folder: true });
    const { folder = "." } = options;
    return Pipeline.#from(await parseDefinition(text, "pipeline", resolve(folder)), folder);
  }

  get description(): string {
    return this.#own.description;
  }

  /** The class name of the instrument. */
  get instrument(): string | undefined {
    return this.#own.instrument?.className;
  }

  /** The class name of each task, by label, in the order of the file. */
  get tasks(): ReadonlyMap<string, string> {
    return new Map([...this.#own.tasks].map(([label, task]) => [label, task.className]));
  }

  get parameters(): ReadonlyMap<string, unknown> {
    return parameterValues(this.#own);
  }

  get subsets(): ReadonlyMap<string, TaskSubset> {
    const subsets = [...this.#own.subsets];
    return new Map(
      subsets.map(([label, each]) => [
        label,
        { description: each.description ?? "", tasks: new Set(each.tasks.keys()) },
      ]),
    );
  }

  /** The steps that still have tasks. */
  get steps(): Step[] {
    const { steps, subsets } = this.#own;
    return steps
      .filter(({ label }) => subsets.get(label)?.tasks.size)
      .map(({ label, dimensions }) => ({ label, dimensions }));
  }

  get warnings(): readonly PipelineWarning[] {
    return this.#own.warnings;
  }

  /** A pipeline of some tasks and subsets. Contracts that mention any other task are left out. */
  subsetFromLabels(labels: Iterable<string>, mode: SubsetMode = "DROP"): Pipeline {
    const wanted = [...labels];
    const known = [...this.#own.tasks.keys(), ...this.#own.subsets.keys()];
    const unknown = wanted.find((label) => !known.includes(label));
    if (unknown !== undefined) {
      const hint = didYouMean(unknown, known) || " List them with --show pipeline.";
      throw new PipelineError(`The pipeline has no task or subset "${unknown}".${hint}`);
    }
    const part = keepTasks(this.#own, expandLabels(this.#own, wanted), mode);
    // Steps must cover every task, which a choice that cuts through one of them cannot do.
    const stepLabels = part.steps.map(({ label }) => label);
    if (expandLabels(part, stepLabels).size < part.tasks.size) part.steps = [];
    return Pipeline.#from(part, this.folder);
  }

  /** Adds the tasks of another pipeline, as an import would. */
  mergePipeline(other: Pipeline): void {
    this.#own = combine(this.#own, [[other.#own, undefined]]);
  }

  /** Sets the instrument. Here and below, a relative path starts from the current folder. */
  addInstrument(className: string, location?: SourceLocation): void {
    this.#own.instrument = { className, location, folder: resolve() };
  }

  /** Adds a task, or replaces the one with that label. The default label is the last part of the class name. */
  addTask(className: string, label: string = className.replace(/^.*[#.]/, ""), location?: SourceLocation): void {
    if (label === "parameters" || this.#own.subsets.has(label))
      throw new PipelineError(`The label "${label}" is taken.`, location);
    this.#own.tasks.set(label, { className, blocks: [], location, folder: resolve() });
  }

  /** Removes a task, from subsets too, with the contracts that mention it. */
  removeTask(label: string, location?: SourceLocation): void {
    this.#task(label, location);
    this.#own = keepTasks(this.#own, new Set([...this.#own.tasks.keys()].filter((each) => each !== label)), "EDIT");
  }

  /** Sets a config field of a task or, with the label `parameters`, a parameter. Text is read as in YAML config. */
  addConfigOverride(label: string, field: string, value: unknown, location?: SourceLocation): void {
    if (label === "parameters") this.#own.parameters.set(field, { value });
    else this.#addBlock(label, { files: [], settings: [{ field, value, location, folder: resolve() }] }, location);
  }

  addConfigFile(label: string, path: string, location?: SourceLocation): void {
    this.#addBlock(label, { files: [{ path, location, folder: resolve() }], settings: [] }, location);
  }

  /** Adds a subset, or replaces the one with that label. */
  addLabeledSubset(label: string, tasks: Iterable<string>, description?: string): void {
    const subset = { tasks: new Map([...tasks].map((task) => [task, undefined])), description, location: undefined };
    checkLabels({ ...this.#own, subsets: new Map(this.#own.subsets).set(label, subset) });
    this.#own.subsets.set(label, subset);
  }

  /** Imports and configures the tasks and checks the contracts. With a registry, the graph is also resolved. */
  async toGraph(registry?: Registry): Promise<PipelineGraph> {
    const graph = await graphOf(this);
    if (registry) await graph.resolve(registry);
    return graph;
  }

  /** Writes the pipeline as one file, with its imports expanded and its relative paths adjusted. */
  async writeToUri(path: string): Promise<void> {
    await writeFileAtomically(resolve(path), this.#toYaml(dirname(resolve(path))));
  }

  /** The pipeline as YAML, with its imports expanded. */
  toString(): string {
    return this.#toYaml(this.folder);
  }

  static #from(definition: PipelineDefinition, folder: string): Pipeline {
    const pipeline = new Pipeline(definition.description, { folder });
    pipeline.#own = definition;
    return pipeline;
  }

  #toYaml(folder: string): string {
    const steps = this.steps.map((step) => ({ ...step, location: undefined }));
    return writeDefinition({ ...this.#own, steps }, folder);
  }

  #task(label: string, location?: SourceLocation): TaskEntry {
    const task = this.#own.tasks.get(label);
    if (task) return task;
    throw new PipelineError(
      `The pipeline has no task "${label}".${didYouMean(label, this.#own.tasks.keys())}`,
      location,
    );
  }

  #addBlock(label: string, block: ConfigBlock, location: SourceLocation | undefined): void {
    this.#own.tasks.set(label, withBlock(this.#task(label, location), block));
  }

  /** The tasks on any path from one to the other; an empty label leaves that end open. Only the graph can tell. */
  async #between(first: string, last: string): Promise<string[]> {
    for (const label of [first, last].filter(Boolean)) this.#task(label);
    const graph = await Pipeline.#from({ ...this.#own, contracts: [] }, this.folder).toGraph();
    const after = first ? graph.descendantsOf([first], { init: true }).add(first) : graph.tasks;
    const before = last ? graph.ancestorsOf([last], { init: true }).add(last) : graph.tasks;
    return [...graph.tasks.keys()].filter((label) => after.has(label) && before.has(label));
  }
}
