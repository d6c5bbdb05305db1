import { type Butler, DatasetRef } from "@skybutler/daf-butler";
import { checkOptions, datastoreOf } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { provenanceType, RECORDED_PROVENANCE } from "@skybutler/pipe-base/internal";
import { LocalPool } from "../backends/local/local-pool.ts";
import { storageRemedy, WriteFailedError } from "../protocol/errors.ts";
import { type EarlierOutputs, findEarlierOutputs } from "../scheduler/earlier-work.ts";
import { type ExecutionSetup, executeGraph } from "../scheduler/execution.ts";
import { dependents } from "../scheduler/fixup.ts";
import type { ExecutionOptions } from "../scheduler/options.ts";
import type { ExecutionResult } from "../scheduler/outcomes.ts";
import { RegistryWriter } from "../writing/registry-writer.ts";
import { removeStrayRunFiles, removeUnregistered } from "../writing/strays.ts";
import { checkReachableByWorkers, holdsObjects, Workspace } from "../writing/workspace.ts";
import { discardCampaign, refuseRunOnTopOfCampaign } from "./find-campaign.ts";
import { finderIn } from "./find-datasets.ts";
import { repositoryOf } from "./graph-butler.ts";
import { LiveProvenance } from "./live-provenance.ts";
import { ensureDatasetTypes, openRun } from "./open-run.ts";
import { type PlanOptions, type PreparedRun, prepareRun } from "./prepare-run.ts";
import { initOutputsOf, recordKilledCommand, recordRun, refuseFinalRun } from "./record-run.ts";
import { RUN_OPTIONS } from "./run-options.ts";
import { makeSession } from "./session.ts";
import type { SlurmOptions } from "./slurm-options.ts";
import type { SlurmRun } from "./slurm-run.ts";
import { encodePlan, planType } from "./stored-plan.ts";

export interface RunOptions extends ExecutionOptions {
  readonly registerDatasetTypes?: boolean | undefined;
  /** Replace what failed quanta left in a run that is extended. Resuming always does. */
  readonly clobberOutputs?: boolean | undefined;
  /** Make the run and write its plan, configs and init outputs, and execute nothing. */
  readonly initOnly?: boolean | undefined;
  /** Write and compare no configs, versions or init outputs. */
  readonly skipInitWrites?: boolean | undefined;
  /** Whether to write and compare software versions. True unless given. */
  readonly saveVersions?: boolean | undefined;
  /** Called once no more quanta will run, so that workers can end while the provenance is stored. */
  readonly onExecuted?: (() => void) | undefined;
  /** Runs the quanta as Slurm jobs, in place of `transport` and `processes`. */
  readonly slurm?: SlurmOptions | undefined;
}

/** What earlier commands left of a prepared run's quanta, by index. */
export async function earlierOutputsOf(
  butler: Butler,
  { graph, collections }: PreparedRun,
): Promise<Map<number, EarlierOutputs>> {
  return collections.extendRun
    ? findEarlierOutputs(graph, finderIn(butler, [graph.header.outputRun]), butler)
    : new Map();
}

/** Clears away the files of a command that was killed, and finishes any deletion that it began. */
async function removeStrayFiles(
  butler: Butler,
  graph: QuantumGraph,
  earlier: ReadonlyMap<number, EarlierOutputs>,
): Promise<void> {
  await datastoreOf(butler).emptyTrash();
  const provenance = provenanceType(butler, RECORDED_PROVENANCE);
  const run = graph.header.outputRun;
  const own = [planType(butler), provenance].map((datasetType) => new DatasetRef({ datasetType, dataId: {}, run }));
  await removeStrayRunFiles(butler, [...own, ...initOutputsOf(graph)]);
  for (const label of graph.taskLabels) {
    const unfinished = graph.getNodesForTask(label).filter(({ index }) => !earlier.get(index)?.isFinished);
    await removeUnregistered(
      butler,
      unfinished.flatMap(({ quantum }) => quantum.outputRefs),
    );
  }
}

/** Stores the plan and what is written once for each run, or compares it with what is there: all or nothing. */
async function initialize(
  butler: Butler,
  { graph, resumed, command, reuse }: PreparedRun,
  options: RunOptions,
): Promise<void> {
  const storePlan = resumed === "stored" ? undefined : await encodePlan(butler, graph, command, reuse);
  await butler.transaction(async () => {
    if (!options.skipInitWrites) {
      await graph.writeConfigs(butler);
      if (options.saveVersions ?? true) await graph.writePackages(butler);
      await graph.writeInitOutputs(butler);
    }
    await storePlan?.();
  });
}

/**
 * Makes or reopens the output run and executes the graph in worker processes. A quantum that fails is told of in the
 * result, not thrown. There is no result if there was nothing to execute, or with `initOnly`.
 *
 * @throws RunLockedError if another command holds the run.
 */
export async function executeRun(
  butler: Butler,
  prepared: PreparedRun,
  options: RunOptions = {},
): Promise<ExecutionResult | undefined> {
  checkOptions("executeRun", options, RUN_OPTIONS);
  checkReachableByWorkers(butler);
  if (!prepared.collections.extendRun) await refuseRunOnTopOfCampaign(butler, prepared.collections.output);
  const { slurm, initOnly } = options;
  if (!slurm || initOnly || prepared.graph.size === 0) return executeOnBackEnd(butler, prepared, options);
  const campaign = await (await import("./slurm-run.ts")).SlurmRun.forCommand(butler, prepared.graph, options, slurm);
  return executeOnBackEnd(butler, prepared, { ...options, campaign });
}

/** Gathers or completes the provenance of an execution, and stores it. */
async function withProvenance(
  butler: Butler,
  result: ExecutionResult,
  live: LiveProvenance | undefined,
  writer: RegistryWriter,
): Promise<ExecutionResult> {
  // Provenance is gathered from the records of files, which a datastore of objects alone does not have.
  if (datastoreOf(butler).fileStores.length === 0) return result;
  const started = performance.now();
  const gathered = await live?.finish(result);
  // The outputs are safe by now, so a failure to record them must not hide the result.
  const error = await recordRun(butler, result, writer.isComplete ? gathered : undefined).catch(
    (cause: unknown) => cause,
  );
  return { ...result, provenance: { seconds: (performance.now() - started) / 1000, error } };
}

/** `executeRun` for any back end, the one in this process too. */
export async function executeOnBackEnd(
  butler: Butler,
  prepared: PreparedRun,
  { pause, campaign, ...options }: RunOptions & Pick<ExecutionSetup, "pause"> & { readonly campaign?: SlurmRun },
): Promise<ExecutionResult | undefined> {
  const { graph, collections, resumed, reuse } = prepared;
  if (collections.extendRun && graph.size > 0) await refuseFinalRun(butler, graph.header.outputRun);
  const successors = dependents(graph, options.fixup);
  const claim = (): Promise<Workspace> => Workspace.claim(butler, graph.header.outputRun, { exclusive: true });
  const workspace = await (campaign?.claim(claim, resumed === "stored", options.signal) ?? claim());
  const transport = options.transport ?? new LocalPool({ processes: options.processes });
  try {
    if (collections.extendRun && graph.size > 0 && !(campaign && resumed === "stored"))
      await discardCampaign(butler, graph.header.outputRun);
    // Early, so that workers load their tasks while the run is made.
    if (graph.size > 0 && !options.initOnly && !campaign)
      transport.open(makeSession(graph, { location: repositoryOf(butler) }, options));
    // The run is registered before any file is written, so that a kill leaves none that a resume would not find.
    await butler.transaction(async () => {
      if (graph.size > 0) {
        const packages = (options.saveVersions ?? true) && !options.skipInitWrites;
        await ensureDatasetTypes(butler, graph.pipelineGraph, {
          register: options.registerDatasetTypes ?? false,
          packages,
        });
        await butler.registerDatasetType(planType(butler));
      }
      await openRun(butler, graph, collections, reuse?.chainHead ?? []);
    });
    if (graph.size === 0) return undefined;
    const earlier = await earlierOutputsOf(butler, prepared);
    if (collections.extendRun) await removeStrayFiles(butler, graph, earlier);
    if (collections.extendRun && resumed !== "stored") await recordKilledCommand(butler, graph.header.outputRun);
    await initialize(butler, prepared, options);
    if (options.initOnly) return undefined;
    const writer = new RegistryWriter(butler, workspace, graph.pipelineGraph);
    const clobber = resumed !== undefined || options.clobberOutputs === true;
    const provenance = collections.extendRun || holdsObjects(butler) ? undefined : new LiveProvenance(butler, graph);
    const setup = { graph, successors, writer, earlier, clobber, provenance };
    const executed = await (campaign?.execute(setup, workspace, options) ??
      executeGraph({ ...setup, transport, pause }, options));
    options.onExecuted?.();
    // Whoever drives a campaign to its end stores its provenance.
    if (executed.stopped === "detached") return executed;
    const result = await withProvenance(butler, executed, provenance, writer);
    await campaign?.end(result);
    return result;
  } catch (error) {
    throw storageRemedy(error) ? new WriteFailedError(`the run "${graph.header.outputRun}"`, error) : error;
  } finally {
    if (!options.transport) await transport.close();
    await workspace.release();
  }
}

/** All that `pipetask run` does: `prepareRun`, then `executeRun`. */
export async function runPipeline(
  butler: Butler,
  options: PlanOptions & RunOptions,
): Promise<ExecutionResult | undefined> {
  checkOptions("runPipeline", options, RUN_OPTIONS);
  return executeRun(butler, await prepareRun(butler, options), options);
}
