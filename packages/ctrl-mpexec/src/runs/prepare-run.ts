import type { Butler } from "@skybutler/daf-butler";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { OutputCollectionError, ResumeError } from "../errors.ts";
import {
  type CollectionOptions,
  collectionType,
  flatten,
  type ResolvedCollections,
  resolveCollections,
} from "./collections.ts";
import { findResumable } from "./resume.ts";
import { type ReusePlan, reuseResults } from "./reuse.ts";
import type { CommandFingerprint } from "./stored-plan.ts";

/** How to come by the graph of a run. */
export interface PlanOptions extends CollectionOptions {
  /**
   * Gives the graph; not called if a stored one is resumed. When `finishing`, the run may hold some of the outputs,
   * and the graph must predict them all the same. Without it, the run's stored plan is resumed whatever made it.
   */
  readonly plan?: ((collections: ResolvedCollections, finishing: boolean) => Promise<QuantumGraph>) | undefined;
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

async function reuseSearch(
  butler: Butler,
  names: readonly string[],
  { output, outputRun, replaced }: ResolvedCollections,
): Promise<string[]> {
  const existing: string[] = [];
  for (const name of names) {
    // A command that reuses its own output must work the first time too; any other absent name is a slip.
    if ((name !== output && name !== outputRun) || (await collectionType(butler, name))) existing.push(name);
  }
  return (await flatten(butler, existing)).filter((name) => name !== replaced && name !== outputRun);
}

/** Decides which run to write and which quanta to execute. It only reads, so it also serves for a dry run. */
export async function prepareRun(butler: Butler, options: PlanOptions): Promise<PreparedRun> {
  const { plan, command = {}, taskPath, notice = () => {} } = options;
  const begun = options.resume ? await findResumable(butler, options, plan && command, notice) : undefined;
  const collections: CollectionOptions = begun
    ? { ...options, outputRun: begun.run, extendRun: true, replaceRun: false, pruneReplaced: undefined }
    : options;
  if (begun?.plan) {
    await begun.plan.pipelineGraph.importTasks({ taskPath });
    return { graph: begun.plan, resumed: "stored", collections, command, reuse: undefined };
  }
  if (!plan) {
    const name = options.outputRun ?? options.output;
    throw new ResumeError(
      `There is no stored plan${name ? ` in "${name}"` : ""} to resume. Give the pipeline or the graph too.`,
    );
  }
  const resolved = await resolveCollections(butler, collections);
  const search = options.reuse?.length ? await reuseSearch(butler, options.reuse, resolved) : undefined;
  const graph = await plan(resolved, begun !== undefined);
  if (graph.header.outputRun !== resolved.outputRun) {
    throw new OutputCollectionError(
      `The graph writes to the run "${graph.header.outputRun}", not "${resolved.outputRun}". ` +
        'Leave out --output-run, or change the graph with "pipetask update-graph-run".',
    );
  }
  await graph.pipelineGraph.importTasks({ taskPath });
  const reuse = search && (await reuseResults(graph, butler, search));
  return { graph: reuse?.graph ?? graph, resumed: begun && "replanned", collections, command, reuse };
}
