import { urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import type { ExceptionInfo, ExecutionStatus, QgraphSummary, QuantumReport } from "@skybutler/pipe-base";
import { exceptionInfoOf } from "@skybutler/pipe-base/internal";
import type { ExecutionResult, QuantumOutcome } from "../scheduler/outcomes.ts";

/** The contents of a `--summary` file, as Python's `Report` reads it. */
export interface Report {
  readonly qgraphSummary: QgraphSummary;
  readonly status: ExecutionStatus;
  readonly cmdLine: readonly string[];
  readonly exceptionInfo?: ExceptionInfo | undefined;
  readonly quantaReports: readonly QuantumReport[];
}

const STATUSES = {
  succeeded: "success",
  kept: "success",
  failed: "failure",
  "timed-out": "timeout",
  blocked: "skipped",
} as const;

function reportOn({ node, status, failure }: QuantumOutcome): QuantumReport[] {
  if (status === "not-run") return [];
  const exceptionInfo = failure && { className: failure.className, message: failure.message };
  const identity = { dataId: node.dataId.required, taskLabel: node.taskLabel, quantumId: node.nodeId };
  return [{ status: STATUSES[status], ...identity, exitCode: failure?.exitCode, exceptionInfo }];
}

/** A report of every quantum that came to an end. */
export function makeReport(result: ExecutionResult, cmdLine: readonly string[] = process.argv.slice(1)): Report {
  const { graph, outcomes, counts, ok, error } = result;
  return {
    qgraphSummary: graph.getSummary(),
    status: ok ? "success" : counts["timed-out"] > 0 && counts.failed === 0 ? "timeout" : "failure",
    cmdLine: cmdLine.map(urlWithoutSecrets),
    exceptionInfo: error === undefined ? undefined : exceptionInfoOf(error),
    quantaReports: outcomes.flatMap(reportOn),
  };
}

/**
 * The exit status of a command. As in Python, a job of one process passes on why its quantum failed: 21 if it was
 * invalid, and 20 if a repeatable error stopped the job.
 */
export function exitStatus({ ok, stopped, outcomes }: ExecutionResult, processes: number): number {
  if (ok || stopped === "detached") return 0;
  if (stopped === "interrupted") return 130;
  if (processes > 1) return 1;
  if (stopped === "invalid-quantum") return 21;
  return stopped === "fail-fast" && outcomes.some(({ failure }) => failure?.kind === "repeatable") ? 20 : 1;
}
