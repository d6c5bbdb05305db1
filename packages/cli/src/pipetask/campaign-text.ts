// How `pipetask status` shows a campaign on Slurm.
import type { CampaignStatus } from "@skybutler/ctrl-mpexec";
import { formatDuration, printable } from "@skybutler/ctrl-mpexec/internal";
import { formatTable } from "@skybutler/daf-butler";
import { resumeCommand } from "./campaign-flags.ts";

const STATES = {
  running: "is under way",
  stalled: "has stalled: nothing drives it, and no job is queued to",
  succeeded: "has succeeded",
  failed: "has failed",
  cancelled: "was cancelled",
} as const;

function describeCoordinator({ coordinator, jobs, poll }: CampaignStatus): string {
  const next = jobs.find(({ tasks }) => tasks === "");
  if (!coordinator && !next) return "Its coordinator is not known.";
  if (!coordinator)
    return `Job ${next!.id} takes it over, and is ${next!.state}${next!.reason && ` (${next!.reason})`}.`;
  const who = coordinator.job === undefined ? `A command (process ${coordinator.pid})` : `Job ${coordinator.job}`;
  return `${who} on ${coordinator.host} drives it, and asks Slurm every ${formatDuration(poll)}.`;
}

function describeJobs({ jobs, submitted, logs }: CampaignStatus): string {
  const own = jobs.filter(({ tasks }) => tasks !== "");
  const pending = own.filter(({ state }) => state === "pending");
  const reasons = [...new Set(pending.flatMap(({ reason }) => reason || []))].join(", ");
  const now = `${pending.length} pending${reasons && ` (${reasons})`}, ${own.length - pending.length} running`;
  return `Jobs: ${now}, ${submitted} submitted in all. Their output is in ${logs}`;
}

export function describeCampaign(status: CampaignStatus, repo: string): string {
  const { run, state, tasks, quanta, failures, summary, problem } = status;
  const rows = [...tasks, { ...quanta, label: "all", quanta: quanta.total }].map((task) => {
    const left = task.quanta - task.succeeded - task.failed - task.blocked;
    return [task.label, task.quanta, task.succeeded, task.failed, task.blocked, left];
  });
  const columns = ["Task", "Quanta", "Succeeded", "Failed", "Blocked", "Left"];
  const lines = [
    `The run "${run}" ${STATES[state]}.${state === "running" ? ` ${describeCoordinator(status)}` : ""}`,
    "",
    formatTable(columns, rows, { align: columns.map((_, at) => (at === 0 ? "left" : "right")) }),
    "",
    problem ? `Slurm could not be asked about the jobs. ${problem}` : describeJobs(status),
  ];
  for (const { task, dataId, error, job } of summary.length > 0 ? [] : failures)
    lines.push(`${task} ${dataId} failed${job ? ` in job ${job}` : ""}: ${error}`);
  lines.push(...summary);
  if (state !== "running" && state !== "succeeded") lines.push("To finish it:", `  ${resumeCommand(repo, run)}`);
  return printable(lines.join("\n"));
}
