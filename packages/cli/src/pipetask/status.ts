import { type QueueStatus, queueStatus } from "@skybutler/ctrl-mpexec";
import { formatTable } from "@skybutler/daf-butler";
import { defineCommand, option } from "../framework/index.ts";
import { queueOption } from "./queue-flags.ts";

const spellTime = (time: number): string => new Date(time).toISOString().replace(/\.\d+/, "");

function runTable({ runs, workers }: QueueStatus): string {
  const columns = ["Run", "Submitter", "Since", "Quanta", "Succeeded", "Failures", "Running", "Queued", "Workers"];
  const rows = runs.map((run) => [
    ...[run.outputRun, run.submitter, spellTime(run.since)],
    ...[run.quanta, run.succeeded, run.failedAttempts, run.running, run.queued].map(String),
    String(workers.filter((worker) => worker.run === run.id).length),
  ]);
  return formatTable(columns, rows);
}

function workerTable({ runs, workers }: QueueStatus): string {
  const rows = workers.map(({ host, pid, since, slots, jobs, finished, isDraining, run }) => [
    ...[`${host}:${pid}`, spellTime(since)],
    ...[slots, Math.min(slots, jobs.length), finished].map(String),
    isDraining ? "draining" : run === undefined ? "idle" : "serving",
    runs.find(({ id }) => id === run)?.outputRun ?? "",
  ]);
  return formatTable(["Worker", "Since", "Slots", "Busy", "Finished", "State", "Run"], rows);
}

export default defineCommand({
  description: "Show the runs and the workers of a queue.",
  examples: ["pipetask status --queue redis://head-node"],
  options: { queue: queueOption, json: option.flag("--json", "Print JSON instead of tables.") },
  async run({ queue, json }, context) {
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
