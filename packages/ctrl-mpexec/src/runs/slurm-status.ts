// Looking at a campaign, and ending it, from any machine. Neither needs the run's lock or its tasks.
import { setTimeout as sleep } from "node:timers/promises";
import type { Butler } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { isLiving, type QueuedJob } from "../backends/batch/batch-system.ts";
import { outputTail } from "../backends/batch/job-results.ts";
import { isBeingDriven } from "../backends/batch/progress-file.ts";
import type { FailedQuantum, ProgressRecord } from "../backends/batch/records.ts";
import { isCoordinator } from "../backends/batch/standby.ts";
import { Slurm } from "../backends/slurm/slurm.ts";
import { BatchSystemError } from "../protocol/errors.ts";
import type { TaskProgress } from "../scheduler/outcomes.ts";
import { type FoundCampaign, findCampaign } from "./find-campaign.ts";
import { isOwnRun } from "./own-runs.ts";

/** How long `cancelCampaigns` waits for a coordinator to register what was finished. */
const WIND_UP_MS = 30_000;
const LOOK_MS = 250;

/** How a campaign stands. */
export interface CampaignStatus {
  readonly run: string;
  /** `stalled`: it has not ended, but nothing drives it or is queued to. */
  readonly state: ProgressRecord["state"] | "stalled";
  /** When its counts were written, in milliseconds since 1970. */
  readonly updated: number;
  /** The process that drives it, with its job's id unless it is a command in a terminal. */
  readonly coordinator?: ProgressRecord["coordinator"];
  /** The seconds between the coordinator's questions to Slurm. */
  readonly poll: number;
  readonly quanta: Readonly<Record<"total" | "succeeded" | "failed" | "blocked" | "left", number>>;
  readonly tasks: readonly TaskProgress[];
  /** How many jobs of quanta it has submitted in all. */
  readonly submitted: number;
  /** Those that are pending or running now. `tasks` is empty for a coordinator's job. */
  readonly jobs: readonly {
    readonly id: string;
    readonly tasks: string;
    readonly state: string;
    readonly node: string;
    readonly reason: string;
  }[];
  /** The first 20. */
  readonly failures: readonly FailedQuantum[];
  /** The folder of the jobs' output. */
  readonly logs: string;
  /** The closing lines of one that has ended, or what is known of why it has stalled. */
  readonly summary: readonly string[];
  /** Why Slurm could not be asked, in which case `jobs` is empty. */
  readonly problem?: string | undefined;
}

/** The campaigns of a run, or of a chain's own runs with the newest first. Those of its inputs are not its own. */
async function campaignsIn(butler: Butler, collection: string): Promise<FoundCampaign[]> {
  const campaigns: FoundCampaign[] = [];
  for (const { name, type } of await butler.registry.flattenCollections([collection])) {
    const found = type === "RUN" ? await findCampaign(butler, name) : undefined;
    if (found?.progress && (name === collection || (await isOwnRun(butler, collection, name)))) campaigns.push(found);
  }
  if (campaigns.length > 0) return campaigns;
  throw new BatchSystemError(
    `No run of "${collection}" is a campaign on Slurm. "butler provenance-report" tells how any run has gone.`,
  );
}

async function statusOf({ run, record, progress: written, isUnderWay }: FoundCampaign): Promise<CampaignStatus> {
  const progress = written!;
  const system = new Slurm(record, process.env);
  let problem: string | undefined;
  const listed = await system.status().catch((error: unknown): QueuedJob[] => {
    problem = messageOf(error);
    return [];
  });
  const living = listed.filter(isLiving);
  const { coordinator, successor, tasks } = progress;
  const isDriven =
    coordinator?.job && !problem
      ? living.some(({ id }) => id === coordinator.job)
      : isBeingDriven(progress, record.poll);
  const isStalled = isUnderWay && !problem && !isDriven && !living.some(isCoordinator);
  const lastJob = isStalled ? (coordinator?.job ?? successor) : undefined;
  const tail = lastJob === undefined ? [] : await outputTail(system.outputOf(lastJob));
  const sum = (key: Exclude<keyof TaskProgress, "label">): number =>
    tasks.reduce((total, task) => total + task[key], 0);
  const [total, succeeded, failed, blocked] = [sum("quanta"), sum("succeeded"), sum("failed"), sum("blocked")];
  return {
    run,
    state: isStalled ? "stalled" : progress.state === "running" && !isUnderWay ? "cancelled" : progress.state,
    updated: progress.updated,
    coordinator: isUnderWay && isDriven ? coordinator : undefined,
    poll: record.poll,
    quanta: { total, succeeded, failed, blocked, left: total - succeeded - failed - blocked },
    tasks,
    submitted: progress.submitted,
    jobs: living.map((job) => ({
      id: job.id,
      tasks: isCoordinator(job) ? "" : job.label,
      state: job.state,
      node: job.node,
      reason: job.reason,
    })),
    failures: progress.failures,
    logs: record.logs,
    summary:
      tail.length > 0
        ? [`The end of the output of its last coordinator, job ${lastJob}:`, ...tail.map((line) => `  ${line}`)]
        : (progress.summary ?? []),
    problem,
  };
}

/**
 * How the newest campaign of an output chain stands, or that of a run. It asks Slurm once.
 * @throws BatchSystemError if there is none.
 */
export async function campaignStatus(butler: Butler, collection: string): Promise<CampaignStatus> {
  const [found] = await campaignsIn(butler, collection);
  const status = await statusOf(found!);
  // Its coordinator may have ended it between our look at the folder and Slurm's answer.
  const again = status.state === "stalled" ? await findCampaign(butler, status.run) : undefined;
  return again?.progress && again.progress.updated !== status.updated ? statusOf(again) : status;
}

/** Gives how many jobs of quanta it cancelled, or nothing if the campaign had ended and had no job left. */
async function cancelOne({ folder, record, progress, isUnderWay }: FoundCampaign): Promise<number | undefined> {
  const system = new Slurm(record, process.env);
  const living = async (): Promise<QueuedJob[]> => (await system.status()).filter(isLiving);
  const found = await living();
  if (!isUnderWay && found.length === 0) return undefined;
  // The request comes first, so that no coordinator takes these jobs for lost and submits them again.
  if (isUnderWay) await folder.signal("cancel");
  // A coordinator that is running is left to register what was finished, and then ends by itself.
  const cancel = (jobs: readonly QueuedJob[]): Promise<void> =>
    system.cancel(jobs.filter((job) => !isCoordinator(job) || job.state === "pending").map(({ id }) => id));
  await cancel(found);
  const deadline = Date.now() + (isBeingDriven(progress, record.poll) ? WIND_UP_MS : 0);
  while (Date.now() < deadline && (await folder.read("progress"))?.state === "running") await sleep(LOOK_MS);
  // The coordinator may have been submitting just then.
  await cancel(await living());
  return found.filter((job) => !isCoordinator(job)).length;
}

/**
 * Ends the campaigns of an output chain, or that of a run, and cancels their jobs. Finished quanta are kept, and each
 * run can be resumed. It tells of those that had not ended, with how many jobs each had out.
 * @throws BatchSystemError if there is none, or Slurm cannot be reached.
 */
export async function cancelCampaigns(butler: Butler, collection: string): Promise<{ run: string; jobs: number }[]> {
  const cancelled: { run: string; jobs: number }[] = [];
  for (const [position, found] of (await campaignsIn(butler, collection)).entries()) {
    // Slurm is not asked about each of a chain's many old campaigns.
    const mayHaveJobs = position === 0 || found.isUnderWay || (await found.folder.jobKeys()).length > 0;
    const jobs = mayHaveJobs ? await cancelOne(found) : undefined;
    if (jobs !== undefined) cancelled.push({ run: found.run, jobs });
  }
  return cancelled;
}
