import { type Butler, type DataIdMapping, type DimensionUniverse, InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions, didYouMean, type OptionNames, someOf } from "@skybutler/daf-butler/internal";
import { makeHeader } from "../../graphs/contents/header.ts";
import { graphOf, type QuantumGraph } from "../../graphs/quantum-graph.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { NO_WORK_KEY } from "../../provenance/files/models.ts";
import type { EmptyDimensionsDatasets, PlanContext, PlanningLog } from "../context/context.ts";
import { type Diagnosis, mergeDiagnoses, QuantumGraphBuilderError } from "../context/errors.ts";
import { findDeclinedOutputs, refuseUnreplacedInputs } from "../context/superseded-inputs.ts";
import { typedDataId } from "../context/typed-data-id.ts";
import { explainQuantum, type QuantumExplanation } from "../explain/quantum.ts";
import { diagnoseQuantum } from "../explain/removals.ts";
import type { Draft } from "../skeleton/draft.ts";
import { QuantumGraphSkeleton } from "../skeleton/skeleton.ts";
import { findExistingDatasets } from "../steps/existing-datasets.ts";
import { type Anchoring, pruneUnanchored } from "../steps/unanchored.ts";
import { PhaseClock, type PhaseTimes } from "./phases.ts";
import { freeze, makeContext, prune, resolveRefs } from "./plan.ts";

export interface QuantumGraphBuilderOptions {
  /** Searched in order; by default the butler's collections. */
  readonly inputCollections?: readonly string[];
  /** By default the butler's run. It need not exist. */
  readonly outputRun?: string;
  /** A quantum whose metadata is in one of these is left out, and its outputs there serve as inputs. */
  readonly skipExistingIn?: readonly string[];
  /** Names or patterns of the only types whose skipped outputs can be trusted to be stored; others are made again. */
  readonly retainedDatasetTypes?: readonly string[];
  readonly pruneUnanchoredQuanta?: Anchoring;
  /** Whether execution will replace outputs that the run holds. If not, planning refuses them. */
  readonly clobber?: boolean;
  /** Use an older run's output where a newer run failed, or has not finished. If not, planning refuses such inputs. */
  readonly acceptOlderOutputs?: boolean;
  readonly log?: PlanningLog;
}

export const BUILDER_OPTIONS: OptionNames<QuantumGraphBuilderOptions> = {
  inputCollections: true,
  outputRun: true,
  skipExistingIn: true,
  retainedDatasetTypes: true,
  pruneUnanchoredQuanta: true,
  clobber: true,
  acceptOlderOutputs: true,
  log: true,
};

export interface BuildOptions {
  /** The CHAINED collection that will hold the output run. */
  readonly output?: string;
  /** The command line to note in the header; by default that of this process. */
  readonly command?: string;
  readonly metadata?: Readonly<Record<string, unknown>>;
  /**
   * Whether to note where the inputs are stored, which execution without a registry needs. True by default, unless
   * the repository is on a Butler server.
   */
  readonly attachDatastoreRecords?: boolean;
}

/**
 * Plans a pipeline, only reading the repository. A subclass says which quanta and datasets there might be, in
 * `processSubgraph`. This class then skips what is done, finds prerequisites, drops the quanta that lack inputs,
 * and makes the graph. A builder plans once.
 */
export abstract class QuantumGraphBuilder {
  readonly inputCollections: readonly string[];
  readonly outputRun: string;
  readonly clobber: boolean;
  readonly log: PlanningLog;
  readonly #options: QuantumGraphBuilderOptions;
  readonly #clock = new PhaseClock();
  #context: PlanContext | undefined;
  #draft: Draft | undefined;
  #subgraphs: PipelineGraph[] = [];

  constructor(
    readonly pipelineGraph: PipelineGraph,
    readonly butler: Butler,
    options: QuantumGraphBuilderOptions = {},
  ) {
    // A subclass may pass its own options along with these, so only a near miss of one of these can be refused.
    const isMisspelt = (name: string): boolean => didYouMean(name, Object.keys(BUILDER_OPTIONS)) !== "";
    const suspects = Object.fromEntries(Object.entries(options).filter(([name]) => isMisspelt(name)));
    checkOptions<QuantumGraphBuilderOptions>(new.target.name, suspects, BUILDER_OPTIONS);
    this.#options = options;
    this.inputCollections = options.inputCollections ?? butler.collections;
    this.outputRun = options.outputRun ?? butler.run ?? "";
    this.clobber = options.clobber ?? false;
    this.log = options.log ?? { info(): void {}, warning(): void {} };
    if (this.inputCollections.length === 0)
      throw new InvalidArgumentError("Planning needs input collections. Name at least one.");
    if (this.outputRun === "")
      throw new InvalidArgumentError("Planning needs an output run. Name one; it need not exist yet.");
    if (options.retainedDatasetTypes && !options.skipExistingIn?.length) {
      throw new InvalidArgumentError(
        "Retained dataset types matter only when skipping. Add --skip-existing-in, or leave them out.",
      );
    }
  }

  /** @internal What the steps of the current build share. */
  get planContext(): PlanContext {
    if (this.#context) return this.#context;
    throw new QuantumGraphBuilderError("This is known only once planning has begun. Call build first.");
  }

  get universe(): DimensionUniverse {
    return this.butler.dimensions;
  }

  /** The time spent so far. */
  get phaseTimes(): PhaseTimes {
    return { ...this.#clock.times };
  }

  /** Those of the option's collections that exist. Like the next two, it is known once planning has begun. */
  get skipExistingIn(): readonly string[] {
    return this.planContext.skipExistingIn;
  }

  get outputRunExists(): boolean {
    return this.planContext.outputRunExists;
  }

  get emptyDimensionsDatasets(): EmptyDimensionsDatasets {
    return this.planContext.existing;
  }

  /**
   * Gives the quanta, datasets and edges of tasks that exchange no data with the rest of the pipeline. Existing
   * inputs and outputs must be marked, one by one or with `findExistingDatasets`. Prerequisites may be left out,
   * and init inputs and outputs should be.
   */
  abstract processSubgraph(subgraph: PipelineGraph): Promise<QuantumGraphSkeleton>;

  /** Marks the overall inputs of a skeleton that exist, and its outputs that could be skipped or are in the way. */
  protected findExistingDatasets(skeleton: QuantumGraphSkeleton): Promise<void> {
    const context = this.planContext;
    return this.#clock.during("resolveDatasetRefs", () => findExistingDatasets(skeleton.draft, context));
  }

  /** Why `processSubgraph` gave no quantum at all, or none of one task with the given values. */
  protected async diagnoseAbsence(
    subgraph: PipelineGraph,
    wanted?: { taskLabel: string; dataId: DataIdMapping },
  ): Promise<Diagnosis> {
    const tasks = wanted?.taskLabel ?? someOf([...subgraph.tasks.keys()]);
    return {
      cause: `the builder found no such data ID for ${tasks}.`,
      advice: "check the input collections and the builder's constraints.",
    };
  }

  /**
   * Plans. The graph may be empty, and `explainEmpty` then says why.
   * @throws OutputExistsError, PrerequisiteMissingError, InitInputMissingError, SupersededInputError
   */
  async build(options: BuildOptions = {}): Promise<QuantumGraph> {
    checkOptions("build", options, { output: true, command: true, metadata: true, attachDatastoreRecords: true });
    const { output, command, metadata, attachDatastoreRecords = this.butler.config.server === undefined } = options;
    const draft = await this.#plan(false);
    const graph = await this.#clock.during("makeQuantumGraph", async () => {
      const header = makeHeader({
        inputs: this.inputCollections,
        outputRun: this.outputRun,
        output,
        command,
        metadata,
      });
      const graph = graphOf(freeze(draft, this.planContext, header));
      const declined = await findDeclinedOutputs(draft, this.planContext);
      if (Object.keys(declined).length > 0) graph.metadata[NO_WORK_KEY] = declined;
      if (attachDatastoreRecords) await graph.attachDatastoreRecords(this.butler);
      return graph;
    });
    graph.metadata.skybutler_phase_seconds = this.phaseTimes;
    this.log.info(`Planning phases: ${this.#clock}.`);
    return graph;
  }

  /** Why the plan has no quanta, or nothing if it has some. It plans first unless `build` has. */
  async explainEmpty(): Promise<Diagnosis | undefined> {
    const draft = this.#draft ?? (await this.#plan(true));
    const context = this.planContext;
    const { quanta } = draft.store;
    if ([...draft.labels].some((label) => quanta.of(label).length > 0)) return undefined;
    if (this.pipelineGraph.tasks.size === 0)
      return { cause: "the pipeline has no tasks.", advice: "give one with -p or -t, or select fewer away." };
    const found: Diagnosis[] = [];
    for (const subgraph of this.#subgraphs) {
      const all = [...subgraph.tasks.keys()].flatMap((label) => [
        ...quanta.of(label, { removedToo: true }).sort(quanta.compare),
      ]);
      const undone = all.find((quantum) => draft.removalReasonOf(quantum)?.kind !== "skipped");
      if (all.length === 0) found.push(await this.diagnoseAbsence(subgraph));
      else if (undone !== undefined && !all.some((quantum) => draft.removalReasonOf(quantum)?.kind === "skipped")) {
        found.push(await diagnoseQuantum(draft, context, undone));
      } else {
        const cause = `every quantum that has work has succeeded already, in ${someOf(context.skipExistingIn)}.`;
        found.push({
          cause,
          advice: "to run them again, write to a new run without --skip-existing-in or --extend-run.",
          isAllDone: true,
        });
      }
    }
    return mergeDiagnoses(found);
  }

  /**
   * Says why each quantum of a task that has the given values is in the plan or not, and where its inputs come
   * from. It plans first unless `build` has, letting missing prerequisites pass.
   */
  async explain(
    taskLabel: string,
    dataId: DataIdMapping = {},
    options: { limit?: number } = {},
  ): Promise<{ matches: number; quanta: QuantumExplanation[] }> {
    checkOptions("explain", options, { limit: true });
    const { limit = 20 } = options;
    this.pipelineGraph.task(taskLabel);
    const draft = this.#draft ?? (await this.#plan(true));
    const { dimensions } = this.pipelineGraph.task(taskLabel);
    for (const name of Object.keys(dataId).filter((key) => !dimensions.has(key))) {
      const hint = didYouMean(name, dimensions.names) || ` It has ${dimensions.names.join(", ") || "none"}.`;
      throw new InvalidArgumentError(`The task ${taskLabel} has no dimension "${name}".${hint}`);
    }
    const { quanta } = draft.store;
    const values = Object.entries(typedDataId(this.universe, dataId));
    const matches = quanta.of(taskLabel, { removedToo: true }).filter((quantum) => {
      const own = quanta.dataId(quantum);
      return values.every(([name, value]) => own.get(name) === value);
    });
    if (matches.length === 0) {
      const diagnosis = await this.diagnoseAbsence(this.#subgraphs.find(({ tasks }) => tasks.has(taskLabel))!, {
        taskLabel,
        dataId: Object.fromEntries(values),
      });
      return {
        matches: 0,
        quanta: [{ taskLabel, dataId: undefined, isInGraph: false, diagnosis, inputs: [], outputs: [] }],
      };
    }
    const explained: QuantumExplanation[] = [];
    for (const quantum of matches.sort(quanta.compare).slice(0, limit)) {
      explained.push(await explainQuantum(draft, this.planContext, quantum));
    }
    return { matches: matches.length, quanta: explained };
  }

  async #plan(explain: boolean): Promise<Draft> {
    if (this.#context)
      throw new QuantumGraphBuilderError("This builder has planned already. Make a new one to plan again.");
    const {
      skipExistingIn = [],
      acceptOlderOutputs = false,
      retainedDatasetTypes,
      pruneUnanchoredQuanta,
    } = this.#options;
    const { butler, pipelineGraph, inputCollections, outputRun, log } = this;
    // Outputs in the way would stop a run, but should not stop an explanation.
    const clobber = this.clobber || explain;
    const context = await this.#clock.during("categorize", () =>
      makeContext({
        butler,
        pipelineGraph,
        inputCollections,
        outputRun,
        log,
        skipExistingIn,
        clobber,
        acceptOlderOutputs,
      }),
    );
    this.#context = context;
    this.#subgraphs = pipelineGraph.splitIndependent();
    const draft = await this.#clock.during("connectDataIds", async () => {
      let whole: Draft | undefined;
      for (const subgraph of this.#subgraphs) {
        const part = (await this.processSubgraph(subgraph)).draft;
        if (whole) whole.absorb(part);
        else whole = part;
      }
      whole ??= new QuantumGraphSkeleton([]).draft;
      whole.labels.clear();
      for (const label of pipelineGraph.tasks.keys()) whole.addTask(label);
      return whole;
    });
    await this.#clock.during("resolveDatasetRefs", () => resolveRefs(draft, context, retainedDatasetTypes));
    await this.#clock.during("makeQuantumGraph", async () => {
      await prune(draft, context, explain);
      if (pruneUnanchoredQuanta) pruneUnanchored(draft, context, pruneUnanchoredQuanta);
      if (!explain) refuseUnreplacedInputs(draft, context);
    });
    this.#draft = draft;
    return draft;
  }
}
