import { type Butler, isButlerError } from "@skybutler/daf-butler";
import { checkOptions, messageOf } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { OutputCollectionError, ResumeError } from "../protocol/errors.ts";
import { adviceOnChange, findChangedResult, findCodeChange, sinceBegun } from "./changes.ts";
import {
  type CollectionOptions,
  collectionOptionsOf,
  collectionType,
  flatten,
  type ResolvedCollections,
  resolveCollections,
} from "./collections.ts";
import { finderIn } from "./find-datasets.ts";
import { coversChange, findBegunRun, findChangeSincePlan } from "./resume.ts";
import { type ReusePlan, type ReuseSearch, reuseResults } from "./reuse.ts";
import { RUN_OPTIONS } from "./run-options.ts";
import { type CommandFingerprint, commandDifferences, loadPlan, originOf, taskDifferences } from "./stored-plan.ts";

/** How to come by the graph of a run. */
export interface PlanOptions extends CollectionOptions {
  /**
   * Gives the graph, unless a stored one is resumed. When `finishing`, the run may hold some of the outputs,
   * and the graph must predict them all the same. With `isCheck`, the graph serves only to compare finished quanta with,
   * and should not be shown or saved. Without this function, the run's stored plan is resumed whatever made it.
   */
  readonly plan?:
    | ((collections: ResolvedCollections, finishing: boolean, isCheck?: boolean) => Promise<QuantumGraph>)
    | undefined;
  /** Stored with the plan, so that `resume` finishes only what the same command began. */
  readonly command?: CommandFingerprint | undefined;
  /** Finish the run that this command began, or start it if it never did. */
  readonly resume?: boolean | undefined;
  /** Collections whose results stand in for quanta that would give the same. */
  readonly reuse?: readonly string[] | undefined;
  readonly taskPath?: string | undefined;
  /** Told of decisions that a person should hear of. */
  readonly notice?: ((message: string) => void) | undefined;
}

/** What a command is about to do. Nothing has been written yet. */
export interface PreparedRun {
  readonly graph: QuantumGraph;
  /** `stored`: from the plan in the run. `replanned`: the run exists, and this command's plan is not in it. */
  readonly resumed: "stored" | "replanned" | undefined;
  readonly collections: CollectionOptions;
  readonly command: CommandFingerprint;
  readonly reuse: ReusePlan | undefined;
}

async function reuseSearch(butler: Butler, options: PlanOptions, resolved: ResolvedCollections): Promise<ReuseSearch> {
  const { output, outputRun, replaced, chain } = resolved;
  const existing: string[] = [];
  for (const name of options.reuse ?? []) {
    // A command that reuses its own output must work the first time too; any other absent name is a slip.
    if ((name !== output && name !== outputRun) || (await collectionType(butler, name))) existing.push(name);
  }
  return {
    collections: (await flatten(butler, existing)).filter((name) => name !== replaced && name !== outputRun),
    chain: output === undefined || options.extendRun ? undefined : chain.filter((name) => name !== outputRun),
    inputs: await flatten(butler, options.inputs ?? []),
  };
}

/** The options for adding to a run that exists. */
function extending(options: PlanOptions, run: string): PlanOptions {
  return { ...options, outputRun: run, extendRun: true, replaceRun: false, pruneReplaced: undefined };
}

/** Plans every quantum of a command, the finished ones too. Those may no longer be possible, which stops nothing. */
async function planToCheck(butler: Butler, options: PlanOptions): Promise<QuantumGraph | undefined> {
  try {
    const graph = await options.plan!(await resolveCollections(butler, collectionOptionsOf(options)), true, true);
    await graph.pipelineGraph.importTasks({ taskPath: options.taskPath });
    return graph;
  } catch (error) {
    if (!isButlerError(error)) throw error;
    const reason = messageOf(error);
    options.notice?.(`The finished quanta cannot be planned again, so they are kept unchecked. ${reason}`);
    return undefined;
  }
}

/** @throws ResumeError if what a run holds was made by other code, or from other inputs, than it would be now. */
async function refuseMixing(
  butler: Butler,
  options: PlanOptions,
  graph: QuantumGraph,
  isWhole: boolean,
): Promise<void> {
  const run = graph.header.outputRun;
  const stored = await loadPlan(butler, run, { nodes: [] }).catch(() => undefined);
  const hasInitOutputs = (label: string): boolean => graph.pipelineGraph.task(label).init.outputs.size > 0;
  const whole = isWhole ? graph : await planToCheck(butler, options);
  const kinds = ["code", "imports", "inputs", "records", "content"] as const;
  const change =
    (whole && (await findChangedResult(whole, butler, finderIn(butler, [run]), kinds))) ??
    // If the finished quanta could not be checked one by one, all the code must be the same.
    (stored && findCodeChange(stored, graph, whole && hasInitOutputs));
  if (change) throw new ResumeError(`${sinceBegun(run, change)}. ${adviceOnChange(run)}`);
}

/** `isFinishing`: the run exists, and its finished quanta are to be planned too. */
async function planRun(butler: Butler, options: PlanOptions, isFinishing: boolean): Promise<PreparedRun> {
  const { plan, command = {}, taskPath } = options;
  if (!plan) {
    const name = options.outputRun ?? options.output;
    throw new ResumeError(
      `There is no stored plan${name ? ` in "${name}"` : ""} to resume. Give the pipeline or the graph too.`,
    );
  }
  const resolved = await resolveCollections(butler, collectionOptionsOf(options));
  const search = options.reuse?.length ? await reuseSearch(butler, options, resolved) : undefined;
  const graph = await plan(resolved, isFinishing).catch(async (error: unknown) => {
    // That everything is done already is not the whole truth if it was done by other code.
    const whole =
      options.extendRun &&
      isButlerError(error, "EMPTY_GRAPH") &&
      (await planToCheck(butler, { ...options, notice: undefined }));
    if (whole) await refuseMixing(butler, options, whole, true);
    throw error;
  });
  if (graph.header.outputRun !== resolved.outputRun) {
    throw new OutputCollectionError(
      `The graph writes to the run "${graph.header.outputRun}", not "${resolved.outputRun}". ` +
        'Leave out --output-run, or change the graph with "pipetask update-graph-run".',
    );
  }
  await graph.pipelineGraph.importTasks({ taskPath });
  if (options.extendRun) await refuseMixing(butler, options, graph, isFinishing);
  const reuse = search && (await reuseResults(graph, butler, search));
  const resumed = isFinishing ? "replanned" : undefined;
  return { graph: reuse?.graph ?? graph, resumed, collections: collectionOptionsOf(options), command, reuse };
}

/** Leaves a run as it is, and starts another that reuses whatever the output chain holds that is still right. */
function startAnew(butler: Butler, options: PlanOptions, problem: string): Promise<PreparedRun> {
  options.notice?.(`${problem}, so this command starts a new run, and reuses what is unaffected.`);
  return planRun(butler, { ...options, reuse: [options.output!, ...(options.reuse ?? [])] }, false);
}

async function resumeRun(
  butler: Butler,
  options: PlanOptions,
  run: string,
  stored: QuantumGraph,
): Promise<PreparedRun> {
  const { plan, command = {}, taskPath } = options;
  const inPlace = extending(options, run);
  const isRunNamed = options.outputRun !== undefined || options.extendRun === true;
  // Without a fingerprint, only planning can tell which tasks and configs this command has.
  const whole = plan && !options.command ? await planToCheck(butler, inPlace) : undefined;
  const differing = whole
    ? taskDifferences(stored, whole)
    : plan && options.command
      ? commandDifferences(stored, command)
      : [];
  const differences = differing.join(", ");
  if (differences) {
    const problem = `The run "${run}" was begun by a command that differs in ${differences}`;
    if (options.extendRun) return planRun(butler, inPlace, true);
    if (!isRunNamed) return startAnew(butler, options, problem);
    throw new ResumeError(
      `${problem}. To finish it as it was planned, give only the repository, the output and --resume. ` +
        `To go on with the changes, write to a new run with --reuse ${run}.`,
    );
  }
  // A stored config lacks the passwords of its URLs, which only the command's own pipeline can supply.
  if (plan && [...stored.pipelineGraph.tasks.values()].some(({ lacksSecrets }) => lacksSecrets))
    return planRun(butler, inPlace, true).catch((error: unknown) => {
      if (isRunNamed || !isButlerError(error, "CANNOT_RESUME")) throw error;
      return startAnew(butler, options, messageOf(error).split(". To go on", 1)[0]!);
    });
  const planWhole = plan && (async (): Promise<QuantumGraph | undefined> => whole ?? planToCheck(butler, inPlace));
  const change = await findChangeSincePlan(butler, stored, taskPath, planWhole);
  if (!change)
    return { graph: stored, resumed: "stored", collections: collectionOptionsOf(inPlace), command, reuse: undefined };
  const problem = sinceBegun(run, change);
  if (isRunNamed) throw new ResumeError(`${problem}. ${adviceOnChange(run)}`);
  if (plan) return startAnew(butler, options, problem);
  if (!coversChange(stored, change)) {
    throw new ResumeError(
      `${problem}, and its stored plan does not cover all that this affects. Give the pipeline too, ` +
        `by adding --resume to the command that began it: ${stored.header.command}`,
    );
  }
  const moved = async ({ outputRun }: ResolvedCollections): Promise<QuantumGraph> => {
    stored.updateRun(outputRun, { updateGraphId: true });
    return stored;
  };
  return startAnew(butler, { ...options, plan: moved, command: originOf(stored).command }, problem);
}

/**
 * Decides which run to write and which quanta to execute. It only reads, so it also serves for a dry run.
 * @throws ResumeError if the run that was named cannot take this command's results.
 */
export async function prepareRun(butler: Butler, options: PlanOptions): Promise<PreparedRun> {
  checkOptions("prepareRun", options, RUN_OPTIONS);
  const begun = options.resume ? await findBegunRun(butler, options) : undefined;
  if (!begun) return planRun(butler, options, false);
  return begun.plan
    ? resumeRun(butler, options, begun.run, begun.plan)
    : planRun(butler, extending(options, begun.run), true);
}
