import { campaignStatus, type QueueStatus, queueStatus } from "@skybutler/ctrl-mpexec";
import { formatTable } from "@skybutler/daf-butler";
import { defineCommand, option, UsageError } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { campaignFlags, campaignOf } from "./campaign-flags.ts";
import { describeCampaign } from "./campaign-text.ts";
import { queueOption } from "./queue-flags.ts";

const formatUtc = (time: number): string => new Date(time).toISOString().replace(/\.\d+/, "");

function runTable({ runs, workers }: QueueStatus): string {
  const columns = ["Run", "Submitter", "Since", "Quanta", "Succeeded", "Failures", "Running", "Queued", "Workers"];
  const rows = runs.map((run) => [
    ...[run.outputRun, run.submitter, formatUtc(run.since)],
    ...[run.quanta, run.succeeded, run.failedAttempts, run.running, run.queued],
    workers.filter((worker) => worker.run === run.id).length,
  ]);
  return formatTable(columns, rows);
}

function workerTable({ runs, workers }: QueueStatus): string {
  const rows = workers.map(({ host, pid, since, slots, jobs, finished, isDraining, run }) => [
    ...[`${host}:${pid}`, formatUtc(since)],
    ...[slots, Math.min(slots, jobs.length), finished],
    isDraining ? "draining" : run === undefined ? "idle" : "serving",
    runs.find(({ id }) => id === run)?.outputRun ?? "",
  ]);
  return formatTable(["Worker", "Since", "Slots", "Busy", "Finished", "State", "Run"], rows);
}

export default defineCommand({
  description: "Show how a campaign on Slurm stands, or the runs and the workers of a queue.",
  examples: ["pipetask status -b repo -o u/me/try", "pipetask status --queue redis://head-node"],
  options: { ...campaignFlags, queue: queueOption, json: option.flag("--json", "Print JSON instead of tables.") },
  async run({ queue, json, ...named }, context) {
    // The queue may come from the environment, so a campaign that is named comes first.
    if (Object.values(named).some((value) => value !== undefined)) {
      const { repo, collection } = campaignOf(named);
      await using butler = await openButler(repo, context);
      const status = await campaignStatus(butler, collection);
      return context.print(json ? JSON.stringify(status, undefined, 2) : describeCampaign(status, repo));
    }
    if (queue === undefined)
      throw new UsageError("Name a campaign with -b REPO and -o OUTPUT, or a queue with --queue.");
    const status = await queueStatus(queue);
    if (json) return context.print(JSON.stringify(status, undefined, 2));
    const { server, runs, workers } = status;
    context.print(runs.length > 0 ? runTable(status) : `No runs on ${server}.`);
    context.print("");
    context.print(
      workers.length > 0 ? workerTable(status) : `No workers. Start one with "pipetask worker --queue ${server}".`,
    );
    for (const { id, outputRun } of runs) {
      for (const { host, pid, refusals } of workers) {
        if (refusals[id]) context.print(`${host}:${pid} cannot serve "${outputRun}". ${refusals[id]}`);
      }
    }
  },
});
