// The part of executing a run that is particular to a campaign: who drives it, and how it begins and ends.
import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { userInfo } from "node:os";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Butler, isButlerError } from "@skybutler/daf-butler";
import { checkOptions, messageOf, ProcessLock, urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { configWithoutSecrets, QuantumHasher } from "@skybutler/pipe-base/internal";
import type { BatchSystem } from "../backends/batch/batch-system.ts";
import { Campaign } from "../backends/batch/campaign.ts";
import { CampaignFolder } from "../backends/batch/campaign-folder.ts";
import { LEAST_MEMORY, type Needs } from "../backends/batch/needs.ts";
import { ProgressFile } from "../backends/batch/progress-file.ts";
import type { AddedDependencies, CampaignRecord } from "../backends/batch/records.ts";
import { heapOptions } from "../backends/batch/run-job.ts";
import { Setbacks } from "../backends/batch/setbacks.ts";
import { GIBIBYTE, type Site } from "../backends/batch/site.ts";
import { COORDINATOR_TAG, Standby } from "../backends/batch/standby.ts";
import { workerEntry } from "../backends/local/worker-entry.ts";
import { Slurm } from "../backends/slurm/slurm.ts";
import { BatchSystemError, RunLockedError } from "../protocol/errors.ts";
import { summarizeExecution } from "../reporting/summary.ts";
import { formatDuration } from "../reporting/wording.ts";
import type { ExecutionOptions } from "../scheduler/options.ts";
import type { ExecutionResult } from "../scheduler/outcomes.ts";
import type { RunSetup } from "../scheduler/run-state.ts";
import { isUrl } from "../writing/files.ts";
import type { Workspace } from "../writing/workspace.ts";
import { needsOf } from "./campaign-needs.ts";
import { type CoordinatorBrief, coordinatorRequest } from "./coordinator-brief.ts";
import { findCampaign } from "./find-campaign.ts";
import { repositoryOf } from "./graph-butler.ts";
import { makeSession } from "./session.ts";
import { COORDINATOR_ROLE, JOB_ROLE, SLURM_OPTIONS, type SlurmOptions } from "./slurm-options.ts";
import { findPlan } from "./stored-plan.ts";

/** A command that has just left needs a moment to let go of the run. */
const RELEASE_MS = 15_000;
/** A command that resumes waits until even a coordinator that died on another machine counts as dead. */
export const HANDOVER_MS: number = ProcessLock.SILENCE_MS + 60_000;
const RETRY_MS = 500;
/** The coordinator holds the graph, every outcome and the provenance, and imports the tasks. */
const COORDINATOR_MEMORY = 2 * GIBIBYTE;
const COORDINATOR_BYTES_PER_QUANTUM = 8000;

/** A coordinator's hold on the batch system. */
export interface Driver {
  readonly system: BatchSystem;
  readonly standby: Standby;
  /** The command that began it, as the campaign's record names that. */
  readonly command: string;
}

const newId = (): string => randomBytes(6).toString("hex");

function coordinatorJob({ coordinator }: Site, graph: QuantumGraph): CoordinatorBrief["request"] {
  const { placement, time: seconds } = coordinator;
  const memory = coordinator.memory ?? COORDINATOR_MEMORY + COORDINATOR_BYTES_PER_QUANTUM * graph.size;
  const command = [process.execPath, ...heapOptions(memory), workerEntry(), COORDINATOR_ROLE];
  return { label: "skybutler", tag: COORDINATOR_TAG, count: 1, placement, cores: 1, memory, seconds, command };
}

/** Has Slurm look at each kind of job, so that what it would refuse hours from now is refused before anything is written. */
async function checkWithSlurm(needs: Needs, graph: QuantumGraph): Promise<void> {
  const system = new Slurm({ id: newId(), users: [], logs: "." }, process.env);
  const coordinator = coordinatorJob(needs.site, graph);
  const seen = new Set<string>();
  for (const { label, settings, cores, given } of needs.tasks) {
    // What is only estimated is lowered if the site refuses it.
    const size = {
      placement: settings.placement,
      cores,
      memory: given.memory ?? LEAST_MEMORY,
      seconds: given.time ?? 60,
    };
    if (!seen.has(JSON.stringify(size))) await system.check({ ...coordinator, ...size, label, tag: "test" });
    seen.add(JSON.stringify(size));
  }
  await system.check({ ...coordinator, label: "the coordinator" });
}

/** The dependencies that a fixup has added to the graph's own. */
function addedDependencies({ graph, successors }: RunSetup): AddedDependencies {
  return successors.flatMap((all, index) =>
    all
      .slice(graph.successors(index).length)
      .map((next) => [graph.node(index).nodeId, graph.node(next).nodeId] as const),
  );
}

export class SlurmRun {
  readonly #folder: CampaignFolder;
  #driver: Driver | undefined;
  #progress: ProgressFile | undefined;

  /** `asJob` is given by a coordinator's job, which goes on with a campaign exactly as it finds it. */
  constructor(
    private readonly butler: Butler,
    private readonly graph: QuantumGraph,
    private readonly needs: Needs,
    private readonly slurm: SlurmOptions,
    private readonly asJob?: Driver,
  ) {
    this.#folder = CampaignFolder.of(butler, graph.header.outputRun)!;
  }

  /** Checks all that can be checked before anything is written. @throws BatchSystemError */
  static async forCommand(
    butler: Butler,
    graph: QuantumGraph,
    options: ExecutionOptions,
    slurm: SlurmOptions,
  ): Promise<SlurmRun> {
    checkOptions("The option slurm", slurm, SLURM_OPTIONS);
    for (const { label, configText } of graph.pipelineGraph.tasks.values()) {
      if (configWithoutSecrets(configText) === configText) continue;
      throw new BatchSystemError(
        `The config of "${label}" has a URL with a password, which the stored plan leaves out and so no job would get. ` +
          "Have the task read the password from the environment.",
      );
    }
    const needs = await needsOf(butler, graph, options, slurm);
    await checkWithSlurm(needs, graph);
    return new SlurmRun(butler, graph, needs, slurm);
  }

  /** Takes the run's lock with `claim`. A command that `resumes` the stored plan asks a coordinator's job to make way. */
  async claim(claim: () => Promise<Workspace>, resumes: boolean, signal: AbortSignal | undefined): Promise<Workspace> {
    const { asJob, butler } = this;
    const run = this.graph.header.outputRun;
    const isAsking = !asJob && resumes && (await findCampaign(butler, run))?.isUnderWay === true;
    const deadline = Date.now() + (asJob ? RELEASE_MS : isAsking ? HANDOVER_MS : 0);
    if (isAsking) await this.#folder.signal("handover");
    let lock: Workspace | undefined;
    try {
      for (let tries = 0; !lock; tries++) {
        lock = await claim().catch(async (error: unknown) => {
          if (!isButlerError(error, "RUN_LOCKED") || Date.now() > deadline || signal?.aborted) throw error;
          // A command in another terminal declines by withdrawing the request.
          if (isAsking && (await this.#folder.requested("handover")) === undefined) throw error;
          if (tries === 10)
            this.slurm.notice?.("Waiting for the campaign's coordinator to make way, which may take two minutes.");
          return sleep(RETRY_MS, undefined);
        });
      }
    } finally {
      if (isAsking) await this.#folder.withdraw("handover");
    }
    const found = asJob && (await findCampaign(butler, run));
    if (!asJob || (found?.isUnderWay && found.record.command === asJob.command)) return lock;
    await lock.release();
    throw new RunLockedError(run, "which has taken over its campaign");
  }

  /** Runs the quanta. The run must be open, with its plan stored. */
  async execute(setup: RunSetup, lock: Workspace, options: ExecutionOptions): Promise<ExecutionResult> {
    const { graph, needs, asJob } = this;
    const { detach = false, notice = (): void => {} } = this.slurm;
    const folder = this.#folder;
    const earlier = await findCampaign(this.butler, graph.header.outputRun);
    if (!earlier) await folder.forget();
    const progress = new ProgressFile(graph, folder, earlier?.progress?.submitted ?? 0, asJob?.standby.ownJob);
    this.#progress = progress;
    this.#driver = asJob ?? (await this.#begin(setup, options, earlier?.record));
    // Until the finished quanta are counted again, the earlier counts stand.
    if (earlier?.isUnderWay !== true) await progress.save(true);
    const setbacks = await Setbacks.load(graph, folder, !asJob);
    const commandOf = (tag: string): string[] => [process.execPath, workerEntry(), JOB_ROLE, folder.location, tag];
    const campaign = { ...setup, ...this.#driver, folder, lock, needs, setbacks, progress, detach, notice, commandOf };
    return new Campaign(campaign, options).run();
  }

  /** Writes the campaign's record, as a new one or to go on with the `earlier` one. */
  async #begin(setup: RunSetup, options: ExecutionOptions, earlier: CampaignRecord | undefined): Promise<Driver> {
    const { butler, graph } = this;
    const { site } = this.needs;
    const folder = this.#folder;
    const plan = (await findPlan(butler, graph.header.outputRun))!;
    const repository = { location: urlWithoutSecrets(repositoryOf(butler)) };
    const {
      universe: _,
      pipelineGraph: __,
      dimensionRecords: ___,
      ...session
    } = makeSession(graph, repository, options);
    const { coresPerQuantum, memoryPerQuantum, timeout, retries, failFast } = options;
    const hasher = new QuantumHasher(graph);
    const id = earlier?.id ?? newId();
    const isOnDisk = !isUrl(folder.location);
    const record: CampaignRecord = {
      id,
      command: newId(),
      users: [...new Set([...(earlier?.users ?? []), process.getuid?.() ?? userInfo().uid])],
      plan: { id: plan.id, location: urlWithoutSecrets(butler.locationOf((await butler.exportRecords([plan]))[0]!)) },
      session,
      taskDigests: Object.fromEntries(
        Array.from(graph.pipelineGraph.tasks, ([label, task]) => [label, hasher.taskDigest(task)]),
      ),
      options: { coresPerQuantum, memoryPerQuantum, timeout, retries, failFast },
      pythonThreads: this.slurm.pythonThreads,
      siteFile: site.file && urlWithoutSecrets(site.file),
      // A folder that the nodes could not write is put right in the site file, so that comes before the earlier one.
      logs: site.logs
        ? resolve(site.logs, id)
        : (earlier?.logs ?? (isOnDisk ? `${folder.location}/output` : resolve("slurm-output", id))),
      poll: site.poll,
    };
    // Slurm makes no folder for a job's output, and a job that cannot open it fails without a word.
    mkdirSync(record.logs, { recursive: true });
    await folder.write("dependencies", options.fixup ? addedDependencies(setup) : []);
    await folder.write("failed-starts", 0);
    await folder.write("campaign", record);
    await folder.withdraw("cancel");
    const system = new Slurm(record, process.env);
    const { command } = record;
    const summaryFile =
      this.slurm.summaryFile &&
      (isUrl(this.slurm.summaryFile) ? this.slurm.summaryFile : resolve(this.slurm.summaryFile));
    const brief = { folder: folder.location, command, site, summaryFile, request: coordinatorJob(site, graph) };
    const standby = new Standby(system, coordinatorRequest(brief, process.env), site.coordinator.takeover, undefined);
    options.observer?.note?.(
      `Slurm is asked about the jobs every ${formatDuration(site.poll)}. Their output goes to ${record.logs}`,
    );
    return { system, standby, command };
  }

  /** Call it once the provenance is stored. If this process is killed before then, the standby still stores it. */
  async end(result: ExecutionResult): Promise<void> {
    const { system, standby } = this.#driver!;
    const folder = this.#folder;
    const error = result.provenance?.error;
    const summary = summarizeExecution(result, { hosts: true });
    if (error) summary.push(`The provenance was not stored; --resume tries again. ${messageOf(error)}`);
    await this.#progress!.end(
      result.stopped === "interrupted" ? "cancelled" : result.ok && !error ? "succeeded" : "failed",
      summary,
    );
    // Jobs whose results could not be taken keep them for the command that resumes.
    if ((await folder.jobKeys()).length === 0) await folder.removeWork();
    try {
      await standby.dismiss(await system.status());
    } catch (cause) {
      this.slurm.notice?.(`${messageOf(cause)} A job of the campaign may still be pending. It will do nothing.`);
    }
  }
}
