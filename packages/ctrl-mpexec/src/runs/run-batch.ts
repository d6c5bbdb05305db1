import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { LocalPool } from "../backends/local/local-pool.ts";
import { findEarlierOutputs, type OutputFinder } from "../scheduler/earlier-work.ts";
import { executeGraph } from "../scheduler/execution.ts";
import { dependents } from "../scheduler/fixup.ts";
import { EXECUTION_OPTIONS, type ExecutionOptions } from "../scheduler/options.ts";
import type { ExecutionResult } from "../scheduler/outcomes.ts";
import { outputsWritten } from "../writing/batch-metadata.ts";
import { FileWriter } from "../writing/file-writer.ts";
import { checkReachableByWorkers, Workspace } from "../writing/workspace.ts";
import { metadataOf, storedAmong } from "./batch-outputs.ts";
import { refuseChangedBatch } from "./changes.ts";
import { openGraphButler } from "./graph-butler.ts";
import { makeSession } from "./session.ts";
import { noteSharingPaths } from "./shared-paths.ts";

export interface BatchOptions extends ExecutionOptions {
  readonly configSearchPaths?: readonly string[] | undefined;
  /** Do not look for what earlier jobs left of these quanta. */
  readonly assumeNoExistingOutputs?: boolean | undefined;
  /** Stored under `job` in every quantum's metadata. */
  readonly jobMetadata?: Readonly<Record<string, string | number>> | undefined;
  /** If the graph is a part of a larger one, loads that. It is called only if `initBatch` has not prepared the run. */
  readonly wholeGraph?: (() => Promise<QuantumGraph>) | undefined;
}

const BATCH_OPTIONS: OptionNames<BatchOptions> = {
  ...EXECUTION_OPTIONS,
  configSearchPaths: true,
  assumeNoExistingOutputs: true,
  jobMetadata: true,
  wholeGraph: true,
};

/** Writes a graph's configs, software versions and init outputs without opening the registry, once before any job. */
export async function initBatch(
  graph: QuantumGraph,
  repository: string,
  options: Pick<BatchOptions, "configSearchPaths"> = {},
): Promise<void> {
  checkOptions("initBatch", options, { configSearchPaths: true });
  const butler = await graph.makeInitQbb(repository, options);
  await graph.initOutputRun(butler);
  await noteSharingPaths(graph, butler);
}

/**
 * Executes a graph without ever opening the registry, as one job of a batch system does. Finished quanta are kept and
 * partial outputs replaced. `initBatch` comes before it, and `transferFromGraph` after.
 */
export async function runBatch(
  graph: QuantumGraph,
  repository: string,
  options: BatchOptions = {},
): Promise<ExecutionResult> {
  checkOptions("runBatch", options, BATCH_OPTIONS);
  const searchPaths = options.configSearchPaths;
  await graph.pipelineGraph.importTasks({ taskPath: options.taskPath });
  const successors = dependents(graph, options.fixup);
  const butler = await openGraphButler(graph, repository, { searchPaths, wholeGraph: options.wholeGraph });
  checkReachableByWorkers(butler);
  const workspace = await Workspace.claim(butler, graph.header.outputRun, { exclusive: false });
  const transport = options.transport ?? new LocalPool({ processes: options.processes });
  try {
    transport.open(makeSession(graph, { location: repository, searchPaths }, options, options.jobMetadata));
    const find: OutputFinder = async (refs) => new Map((await storedAmong(butler, refs)).map((ref) => [ref.id, ref]));
    const earlier = options.assumeNoExistingOutputs ? new Map() : await findEarlierOutputs(graph, find, butler);
    for (const [index, { isFinished }] of earlier)
      if (isFinished) await outputsWritten(butler, graph.node(index).quantum, metadataOf(graph.node(index)));
    if ([...earlier.values()].some(({ isFinished }) => isFinished)) await refuseChangedBatch(graph, butler, find);
    const writer = new FileWriter(butler, workspace);
    return await executeGraph({ graph, successors, transport, writer, earlier, clobber: true }, options);
  } finally {
    if (!options.transport) await transport.close();
    await workspace.release();
  }
}
