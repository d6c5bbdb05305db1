// The job that carries a campaign on while no command does. It is the run's one writer, and so the only job that opens
// the registry.
import { Butler, isButlerError, stringifyJson } from "@skybutler/daf-butler";
import { messageOf, withoutSecrets, writeFileAtomically } from "@skybutler/daf-butler/internal";
import { QuantumHasher } from "@skybutler/pipe-base/internal";
import { CampaignFolder } from "../backends/batch/campaign-folder.ts";
import { Needs } from "../backends/batch/needs.ts";
import { isBeingDriven } from "../backends/batch/progress-file.ts";
import type { CampaignRecord } from "../backends/batch/records.ts";
import { printLine } from "../backends/batch/run-job.ts";
import { Standby } from "../backends/batch/standby.ts";
import { ownSlurmJob, Slurm } from "../backends/slurm/slurm.ts";
import { ResumeError } from "../protocol/errors.ts";
import { makeReport } from "../reporting/report.ts";
import { summarizeExecution } from "../reporting/summary.ts";
import type { ExecutionGraphFixup } from "../scheduler/fixup.ts";
import { DETACH } from "../scheduler/options.ts";
import { measuredUsage } from "./campaign-needs.ts";
import { type CoordinatorBrief, coordinatorRequest, readCoordinatorBrief } from "./coordinator-brief.ts";
import { executeOnBackEnd } from "./execute-run.ts";
import { findCampaign } from "./find-campaign.ts";
import type { PreparedRun } from "./prepare-run.ts";
import { type Driver, HANDOVER_MS, SlurmRun } from "./slurm-run.ts";
import { loadPlan } from "./stored-plan.ts";

/** After so many coordinators in a row have come to nothing, no further one is submitted. */
const MOST_FAILED_STARTS = 5;
/** The least time between two coordinators that fail at once. */
const RESTART_SECONDS = 60;

async function storedFixup(folder: CampaignFolder): Promise<ExecutionGraphFixup> {
  const added = (await folder.read("dependencies")) ?? [];
  return {
    fixupGraph(graph, addDependency): void {
      for (const [before, after] of added)
        addDependency(graph.getQuantumNodeByNodeId(before), graph.getQuantumNodeByNodeId(after));
    },
  };
}

/** Goes on from the stored plan. This is still the one command, so what that has checked is not checked again. */
async function drive(
  record: CampaignRecord,
  brief: CoordinatorBrief,
  driver: Driver,
  signal: AbortSignal,
): Promise<void> {
  const { repository, outputRun, taskPath, settings } = record.session;
  await using butler = await Butler.open(repository, { writeable: true, onBusy: printLine });
  const found = await findCampaign(butler, outputRun);
  if (!found) throw new ResumeError(`The run "${outputRun}" has been removed, or given another plan.`);
  const graph = (await loadPlan(butler, outputRun))!;
  await graph.pipelineGraph.importTasks({ taskPath });
  const hasher = new QuantumHasher(graph);
  for (const [label, task] of graph.pipelineGraph.tasks) {
    if (hasher.taskDigest(task) === record.taskDigests[label]) continue;
    throw new ResumeError(`The code of the task "${label}" has changed since the campaign was submitted.`);
  }
  const collections = { outputRun, extendRun: true };
  const prepared: PreparedRun = { graph, resumed: "stored", collections, command: {}, reuse: undefined };
  const { raiseOnPartialOutputs, debug, logLevel } = settings;
  const options = { ...record.options, raiseOnPartialOutputs, debug, logLevel, signal };
  const needs = new Needs(graph, brief.site, options, await measuredUsage(butler, graph));
  const campaign = new SlurmRun(butler, graph, needs, { notice: printLine }, driver);
  const fixup = await storedFixup(found.folder);
  printLine(`Taking over the run "${outputRun}".`);
  const result = (await executeOnBackEnd(butler, prepared, { ...options, fixup, skipInitWrites: true, campaign }))!;
  printLine(summarizeExecution(result, { hosts: true }).join("\n"));
  if (brief.summaryFile === undefined || result.stopped === "detached") return;
  const report = makeReport(result, graph.header.command.split(" "));
  await writeFileAtomically(brief.summaryFile, `${stringifyJson(report, { indent: 2 })}\n`);
}

/** The jobs of quanta are left to finish, since a command that resumes can still use what they make. */
async function giveUp(folder: CampaignFolder, { system, standby, command }: Driver, cause: string): Promise<void> {
  const [record, progress] = await Promise.all([folder.read("campaign"), folder.read("progress")]);
  if (record?.command !== command || progress?.state !== "running") return;
  const summary = [`The coordinator could not go on. ${withoutSecrets(cause)}`];
  await folder.write("progress", {
    ...progress,
    state: "failed",
    coordinator: undefined,
    updated: Date.now(),
    summary,
  });
  await standby.dismiss(await system.status());
}

export async function runCoordinator(): Promise<void> {
  const stop = new AbortController();
  // Slurm sends this at the time limit, on pre-emption and on scancel. In each case the successor goes on.
  process.on("SIGTERM", () => stop.abort(DETACH));
  const own = ownSlurmJob();
  const { brief, submitted } = readCoordinatorBrief();
  const folder = new CampaignFolder(brief.folder);
  const [record, progress] = await Promise.all([folder.read("campaign"), folder.read("progress")]);
  if (record?.command !== brief.command || progress?.state !== "running" || (await folder.requested("cancel")))
    return printLine("The campaign no longer needs this job.");

  const { takeover } = brief.site.coordinator;
  const system = new Slurm(record, submitted);
  const standby = new Standby(system, coordinatorRequest(brief, submitted), takeover, own.id);
  const isCommandComing = Date.now() - ((await folder.requested("handover")) ?? 0) < HANDOVER_MS;
  const isAttended = isCommandComing || (isBeingDriven(progress, record.poll) && !progress.coordinator!.job);
  // The successor comes first, so that there is one whatever happens next. A job that was requeued has it already.
  if (own.restarts === 0 && !stop.signal.aborted)
    await standby.submit(isAttended ? takeover : Math.min(takeover, RESTART_SECONDS));
  if (isAttended) return printLine("A command is driving the campaign.");

  const driver = { system, standby, command: brief.command };
  const failedStarts = (await folder.read("failed-starts")) ?? 0;
  if (failedStarts >= MOST_FAILED_STARTS) {
    const advice = 'If they ran out of memory or time, give "coordinator" more in the site file.';
    return giveUp(folder, driver, `Its last ${failedStarts} jobs died. ${advice} Their output is in ${record.logs}`);
  }
  await folder.write("failed-starts", failedStarts + 1);
  try {
    await drive(record, brief, driver, stop.signal);
  } catch (error) {
    if (isButlerError(error, "RUN_LOCKED")) await folder.write("failed-starts", failedStarts);
    else if (isButlerError(error, "CANNOT_RESUME") || failedStarts + 1 >= MOST_FAILED_STARTS)
      await giveUp(folder, driver, messageOf(error));
    throw error;
  }
}
