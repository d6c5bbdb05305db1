import {
  type ExecutionOptions,
  type ExecutionResult,
  executeRun,
  groupFailures,
  type PlanOptions,
  prepareRun,
  type SlurmOptions,
} from "@skybutler/ctrl-mpexec";
import { Butler, InvalidArgumentError } from "@skybutler/daf-butler";
import { counted, didYouMean } from "@skybutler/daf-butler/internal";
import { AllDimensionsQuantumGraphBuilder, EmptyGraphError, Pipeline } from "@skybutler/pipe-base";
import { StepFailedError } from "./errors.ts";
import { WorkerPool } from "./worker-pool.ts";

/** Importing any one of the shipped tasks imports them all. */
const SHIPPED_TASK = "@skybutler/analysis-tools#calibrate";

/** Follows a reduction or a mosaic as it goes. Without one, the work is silent. */
export interface WorkObserver {
  /** The command line that would do the step which begins now. */
  command?(words: readonly string[]): void;
  /** A line on what a step did. */
  message?(text: string): void;
  warning?(text: string): void;
  /** Wraps the execution of each pipeline, so that it can show the progress of the quanta or stop them. */
  execution?(
    execute: (watch: Pick<ExecutionOptions, "observer" | "signal">) => Promise<ExecutionResult | undefined>,
  ): Promise<unknown>;
}

/** The options that a reduction and a mosaic share. */
export interface WorkOptions {
  /** How many worker processes to use. One by default. */
  readonly processes?: number | undefined;
  /** Changes to the tasks' settings, each as `label:field=value`. */
  readonly config?: readonly string[] | undefined;
  /** Whether to keep the results whose inputs and settings have not changed. True by default. */
  readonly reuse?: boolean | undefined;
  /** Stops the pipeline that is running. What has finished is kept. */
  readonly signal?: AbortSignal | undefined;
  readonly observer?: WorkObserver | undefined;
}

/** The options of work that may be too large for one machine. */
export interface LargeWorkOptions extends WorkOptions {
  /** Runs each pipeline's quanta as Slurm jobs, in place of local workers. */
  readonly slurm?: Pick<SlurmOptions, "site" | "notice"> | undefined;
}

/** The names of those options, for `checkOptions`. */
export const WORK_OPTIONS = {
  processes: true,
  slurm: true,
  config: true,
  reuse: true,
  signal: true,
  observer: true,
} as const;

/** The collections of a step: it searches `inputs`, and adds a run to the chain `output`. */
export interface StepCollections {
  readonly inputs: readonly string[];
  readonly output: string;
}

export interface PipelineStep extends StepCollections {
  /** The path of the pipeline's YAML. */
  readonly pipeline: string;
  readonly where: string;
  /** Settings as `label:field=value`. The user's own come after them, and so win. */
  readonly config?: readonly string[] | undefined;
}

/** The words for an option of a command, or none if it has no value. */
export const flag = (name: string, value: string | undefined): string[] => (value === undefined ? [] : [name, value]);

function parseOverride(text: string): [label: string, field: string, value: string] {
  const parts = /^([^:=]+):([^=]+)=(.*)$/s.exec(text);
  if (!parts) throw new InvalidArgumentError(`A setting has the form LABEL:NAME=VALUE, and "${text}" does not.`);
  return [parts[1]!, parts[2]!.trim(), parts[3]!];
}

/**
 * Carries out the steps of a job such as a reduction, in one repository and on one pool of workers. Before each step
 * it tells the observer the ordinary command that would do the same. Close it with `await using`.
 */
export class Steps implements AsyncDisposable {
  readonly repo: string;
  readonly #job: string;
  readonly #labels: readonly string[];
  readonly #options: LargeWorkOptions;
  readonly #pool: WorkerPool;
  #butler: Butler | undefined;

  /**
   * `job` names the whole in messages, and `labels` are the tasks of all its pipelines.
   * @throws InvalidArgumentError if a setting is for none of those tasks.
   */
  constructor(repo: string, job: string, labels: readonly string[], options: LargeWorkOptions) {
    for (const text of options.config ?? []) {
      const [label] = parseOverride(text);
      if (labels.includes(label)) continue;
      const advice = didYouMean(label, labels) || ` They are ${labels.join(", ")}.`;
      throw new InvalidArgumentError(`The setting ${text} names no task of the ${job}.${advice}`);
    }
    [this.repo, this.#job, this.#labels, this.#options] = [repo, job, labels, options];
    this.#pool = new WorkerPool({ processes: options.processes });
    // Workers load while the first run is planned, on the cores which that leaves free.
    if (!options.slurm) this.#pool.warmUp(undefined, [SHIPPED_TASK]);
  }

  /** Starts the rest of the workers. The first run does that, but a job that reads files before it can do so sooner. */
  startWorkers(): void {
    if (!this.#options.slurm) this.#pool.warmUp(this.#pool.slots, [SHIPPED_TASK]);
  }

  /** Lets the workers end while the results are read, once nothing is left to run. */
  stopWorkers(): void {
    void this.#pool.close();
  }

  /** Tells the observer the command that would do what the caller does next. */
  announce(...words: string[]): void {
    this.#options.observer?.command?.(words);
  }

  say(text: string): void {
    this.#options.observer?.message?.(text);
  }

  /** Notes the datasets that this command has just copied into the repository, so that its workers need not verify them. */
  noteCopied(ids: Iterable<string>): void {
    for (const id of ids) this.#pool.justCopied.add(id);
  }

  /** The repository, open for writing. It is created if need be, and is closed with the steps. */
  async butler(): Promise<Butler> {
    if (this.#butler) return this.#butler;
    if (!(await Butler.exists(this.repo))) {
      this.announce("butler", "create", this.repo);
      await (await Butler.create(this.repo)).close();
    }
    this.#butler = await Butler.open(this.repo, { writeable: true, onBusy: (message) => this.say(message) });
    return this.#butler;
  }

  /** Removes a CHAINED, TAGGED or CALIBRATION collection, if it exists, and takes it out of the chains that list it. */
  async removeCollection(name: string): Promise<void> {
    const butler = await this.butler();
    if (!(await butler.registry.findCollection(name))) return;
    this.announce("butler", "remove-collections", this.repo, name, "--remove-from-parents", "--no-confirm");
    await butler.transaction(async ({ registry }) => {
      for (const parent of await registry.getCollectionParentChains(name))
        await registry.setCollectionChain(parent, name, { mode: "remove" });
      await registry.removeCollection(name);
    });
  }

  /** Loads a pipeline with `settings`, then the user's settings for its tasks. `flags` are the `-c` of both. */
  async loadPipeline(file: string, settings: readonly string[] = []): Promise<{ pipeline: Pipeline; flags: string[] }> {
    const pipeline = await Pipeline.fromUri(file);
    const own = (this.#options.config ?? []).filter((text) => pipeline.tasks.has(parseOverride(text)[0]));
    const overrides = [...settings, ...own];
    for (const text of overrides) pipeline.addConfigOverride(...parseOverride(text), { file: "config" });
    return { pipeline, flags: overrides.flatMap((text) => ["-c", text]) };
  }

  /**
   * Does what `pipetask run -p` does, and registers the dataset types.
   * @throws StepFailedError if a quantum fails, and EmptyGraphError if `where` selects nothing.
   */
  async runPipeline(step: PipelineStep): Promise<void> {
    const { pipeline, flags } = await this.loadPipeline(step.pipeline, step.config);
    const { output, where } = step;
    const butler = await this.butler();
    await this.runGraph(step, ["-p", step.pipeline, "-d", where, ...flags], async (collections, command) => {
      const pipelineGraph = await pipeline.toGraph();
      await pipelineGraph.resolve(butler.registry);
      const { inputCollections, outputRun } = collections;
      const builder = new AllDimensionsQuantumGraphBuilder(pipelineGraph, butler, {
        inputCollections,
        outputRun,
        where,
      });
      const graph = await builder.build({ output, command, metadata: { data_query: where } });
      if (graph.size === 0) throw new EmptyGraphError((await builder.explainEmpty())!);
      return graph;
    });
  }

  /**
   * Runs the graph that `plan` builds. `source` is the words that tell `pipetask run` of it, such as `-g FILE`.
   * @throws StepFailedError if a quantum fails.
   */
  async runGraph(
    { inputs, output }: StepCollections,
    source: readonly string[],
    plan: (collections: Parameters<Planner>[0], command: string) => ReturnType<Planner>,
  ): Promise<void> {
    const { reuse = true, signal, observer, slurm } = this.#options;
    const butler = await this.butler();
    const words = [
      ...["pipetask", "run", "-b", this.repo, "-i", inputs.join(","), "-o", output, ...source],
      ...["--rebase", "--register-dataset-types", ...flag("--reuse", reuse ? output : undefined)],
      ...flag("-j", this.#pool.slots > 1 && !slurm ? String(this.#pool.slots) : undefined),
      ...(slurm ? ["--slurm", ...flag("--slurm-config", slurm.site?.file)] : []),
    ];
    this.announce(...words);
    const prepared = await prepareRun(butler, {
      inputs,
      output,
      rebase: true,
      reuse: reuse ? [output] : [],
      plan: (collections) => plan(collections, words.join(" ")),
      notice: (text) => observer?.warning?.(text),
    });
    const reused = [...(prepared.reuse?.reused.values() ?? [])].reduce((sum, quanta) => sum + quanta, 0);
    const { size } = prepared.graph;
    if (size === 0)
      this.say(`Nothing to do: everything is reused from ${output} (${counted(reused, "quantum", "quanta")}).`);
    else if (reused > 0) this.say(`Reusing ${reused} of ${reused + size} quanta from ${output}.`);

    let result: ExecutionResult | undefined;
    const execute: Parameters<NonNullable<WorkObserver["execution"]>>[0] = async (watch) => {
      if (size > 0) this.startWorkers();
      const options = { signal, ...watch, transport: this.#pool, registerDatasetTypes: true };
      result = await executeRun(butler, prepared, {
        ...options,
        slurm: slurm && { ...slurm, taskLabels: this.#labels },
      });
      return result;
    };
    await (observer?.execution ? observer.execution(execute) : execute({}));
    if (result && !result.ok) throw this.#failure(output, result);
  }

  #failure(output: string, result: ExecutionResult): StepFailedError {
    const first = groupFailures(result)[0]?.outcomes[0];
    const cause = first ? ` The task ${first.node.taskLabel} failed: ${first.failure!.message.split("\n")[0]}` : "";
    const wasStopped = result.stopped === "interrupted" || result.stopped === "detached";
    const advice = wasStopped ? "Run it again to go on" : "Remove the cause and run it again";
    return new StepFailedError(
      `The ${this.#job} stopped while it made "${output}".${cause} ${advice}: finished work is kept.`,
      result,
    );
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([this.#pool.close(), this.#butler?.close()]);
  }
}

type Planner = NonNullable<PlanOptions["plan"]>;
