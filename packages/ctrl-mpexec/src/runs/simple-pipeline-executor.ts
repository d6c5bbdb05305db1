import { Butler, InvalidArgumentError, type Quantum } from "@skybutler/daf-butler";
import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import {
  AllDimensionsQuantumGraphBuilder,
  type ExecutionResources,
  Pipeline,
  PipelineGraph,
  type PipelineTaskClass,
  type QuantumGraph,
  type TaskNode,
} from "@skybutler/pipe-base";
import { InProcess } from "../backends/in-process/in-process.ts";
import { QuantumFailedError } from "../protocol/errors.ts";
import { collectionType, resolveCollections } from "./collections.ts";
import { executeOnBackEnd } from "./execute-run.ts";
import { type LocalButlerOptions, localButlerFor } from "./local-butler.ts";

export interface SimpleExecutorOptions {
  readonly resources?: Partial<ExecutionResources> | undefined;
  /** Whether a task that fails after writing annotated outputs has failed, as it has by default. */
  readonly raiseOnPartialOutputs?: boolean | undefined;
}

export interface SimplePlanOptions extends SimpleExecutorOptions {
  /** Its `collections` are the inputs and its `run` the output. `prepButler` makes one. */
  readonly butler: Butler;
  readonly where?: string | undefined;
  readonly bind?: NonNullable<ConstructorParameters<typeof AllDimensionsQuantumGraphBuilder>[2]>["bind"];
  readonly attachDatastoreRecords?: boolean | undefined;
}

const PLAN_OPTIONS: OptionNames<SimplePlanOptions> = {
  butler: true,
  where: true,
  bind: true,
  attachDatastoreRecords: true,
  resources: true,
  raiseOnPartialOutputs: true,
};

export interface SimpleRunOptions {
  readonly registerDatasetTypes?: boolean | undefined;
  /** Whether to store software versions. True unless given. */
  readonly saveVersions?: boolean | undefined;
}

/**
 * Plans and runs a pipeline in this process, for tests and scripts. The first failure is thrown. It works with any
 * butler, one in memory too, and with tasks that are in no file. Like `runPipeline`, it holds the run's lock, registers
 * whole quanta, and stores the plan and the provenance.
 */
export class SimplePipelineExecutor implements AsyncIterable<Quantum> {
  /** The factories make sure that the graph and the butler agree. */
  constructor(
    readonly quantumGraph: QuantumGraph,
    public butler: Butler,
    private readonly options: SimpleExecutorOptions = {},
  ) {
    checkOptions("SimplePipelineExecutor", options, { resources: true, raiseOnPartialOutputs: true });
  }

  /** Opens a repository for writing, and makes the chain `output` of a run and the inputs. */
  static async prepButler(root: string, inputs: Iterable<string>, output: string, outputRun?: string): Promise<Butler> {
    const collections = [...inputs];
    // The repository stays open for as long as the clone does.
    await using opened = await Butler.open(root, { writeable: true });
    const run = outputRun ?? (await resolveCollections(opened, { output })).outputRun;
    await opened.transaction(async () => {
      await opened.registry.registerRun(run);
      await opened.registry.registerCollection(output, "CHAINED");
      await opened.registry.setCollectionChain(output, [run, ...collections]);
    });
    return await opened.clone({ collections: [output], run });
  }

  static async fromPipelineFilename(filename: string, options: SimplePlanOptions): Promise<SimplePipelineExecutor> {
    return SimplePipelineExecutor.fromPipeline(await Pipeline.fromUri(filename), options);
  }

  /** A pipeline of one task. `config` holds the fields that differ from the defaults. */
  static async fromTaskClass(
    taskClass: PipelineTaskClass,
    options: SimplePlanOptions & { readonly config?: object; readonly label?: string },
  ): Promise<SimplePipelineExecutor> {
    checkOptions("fromTaskClass", options, { ...PLAN_OPTIONS, config: true, label: true });
    const { label, config, ...planning } = options;
    const graph = new PipelineGraph();
    graph.addTask(label ?? taskClass.defaultName ?? "task", taskClass, config);
    return SimplePipelineExecutor.fromPipelineGraph(graph, planning);
  }

  static async fromPipeline(
    pipeline: Pipeline | Iterable<TaskNode>,
    options: SimplePlanOptions,
  ): Promise<SimplePipelineExecutor> {
    const graph = "toGraph" in pipeline ? await pipeline.toGraph() : new PipelineGraph({ tasks: pipeline });
    return SimplePipelineExecutor.fromPipelineGraph(graph, options);
  }

  static async fromPipelineGraph(
    pipelineGraph: PipelineGraph,
    options: SimplePlanOptions,
  ): Promise<SimplePipelineExecutor> {
    checkOptions("SimplePipelineExecutor", options, PLAN_OPTIONS);
    const { butler, where, bind, attachDatastoreRecords, ...execution } = options;
    if (!butler.run)
      throw new InvalidArgumentError("The butler has no output run. Make it with prepButler, or open it with { run }.");
    const planning = { inputCollections: butler.collections, outputRun: butler.run, where, bind };
    const graph = await new AllDimensionsQuantumGraphBuilder(pipelineGraph, butler, planning).build({
      attachDatastoreRecords,
    });
    return new SimplePipelineExecutor(graph, butler, execution);
  }

  /**
   * Copies the graph's inputs into the repository at `root`, which is made if need be, and runs there from now on. The
   * caller closes the butler that this resolves to, as well as the first one.
   */
  async useLocalButler(root: string, options: LocalButlerOptions = {}): Promise<Butler> {
    this.butler = await localButlerFor(this.quantumGraph, this.butler, root, options);
    return this.butler;
  }

  /** Executes every quantum, and gives them as they were run: without the inputs that were never made. */
  async run(options: SimpleRunOptions = {}): Promise<Quantum[]> {
    const backEnd = this.#newBackEnd();
    await this.#execute(backEnd, checked(options));
    return backEnd.executed;
  }

  /** Writes the configs and init outputs now. Each step of the iterator then executes one quantum. */
  async asGenerator(options: SimpleRunOptions = {}): Promise<AsyncGenerator<Quantum>> {
    await this.#execute(this.#newBackEnd(), { ...checked(options), initOnly: true });
    return this.#steps();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Quantum> {
    yield* await this.asGenerator();
  }

  /** The execution pauses after each quantum, until the caller asks for the next or leaves its loop. */
  async *#steps(): AsyncGenerator<Quantum> {
    const backEnd = this.#newBackEnd();
    const stop = new AbortController();
    let [paused, resume] = [(_isPaused: true): void => {}, (): void => {}];
    const pause = (): Promise<void> =>
      new Promise((resolve) => {
        resume = resolve;
        paused(true);
      });
    const finished = this.#execute(backEnd, { skipInitWrites: true, signal: stop.signal, pause });
    const nextPause = (): Promise<unknown> =>
      new Promise((resolve, reject) => {
        paused = resolve;
        finished.then(resolve, reject);
      });
    try {
      for (; await nextPause(); resume()) yield backEnd.executed.pop()!;
    } finally {
      stop.abort();
      resume();
      await finished;
    }
  }

  #newBackEnd(): InProcess {
    return new InProcess(this.quantumGraph, this.butler, this.options.resources);
  }

  async #execute(transport: InProcess, options: Parameters<typeof executeOnBackEnd>[2]): Promise<void> {
    const { quantumGraph: graph, butler } = this;
    const { outputRun } = graph.header;
    await graph.pipelineGraph.importTasks();
    const collections = { outputRun, extendRun: (await collectionType(butler, outputRun)) !== undefined };
    const prepared = { graph, collections, command: {}, resumed: undefined, reuse: undefined };
    const { raiseOnPartialOutputs } = this.options;
    const settings = { ...options, transport, raiseOnPartialOutputs, failFast: true };
    const result = await executeOnBackEnd(butler, prepared, settings).finally(() => transport.close());
    if (transport.errors.length > 0) throw transport.errors[0];
    const { node, failure } = result?.outcomes.find((outcome) => outcome.failure) ?? {};
    if (node && failure) throw new QuantumFailedError(`${node.taskLabel} ${node.dataId}`, failure);
    const error = result?.error ?? result?.provenance?.error;
    if (error) throw error;
  }
}

function checked(options: SimpleRunOptions): SimpleRunOptions {
  checkOptions("SimplePipelineExecutor.run", options, { registerDatasetTypes: true, saveVersions: true });
  return options;
}
