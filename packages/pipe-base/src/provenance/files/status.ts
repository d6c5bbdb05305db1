import { QuantumSuccessCaveats as Caveats } from "../../execution/caveats.ts";

/**
 * How an attempt at a quantum ended, with the number that files hold for it.
 *
 * `ABORTED`: its worker died or timed out. `UNKNOWN`: it never started, or its metadata cannot be read.
 * `ABORTED_SUCCESS`: it has metadata but no log. `BLOCKED`: a quantum that it needs failed.
 */
export const QuantumAttemptStatus = {
  ABORTED: -4,
  UNKNOWN: -3,
  ABORTED_SUCCESS: -2,
  FAILED: -1,
  BLOCKED: 0,
  SUCCESSFUL: 1,
} as const;

export type QuantumAttemptStatus = keyof typeof QuantumAttemptStatus;

export const STATUSES = /* @__PURE__ */ Object.keys(QuantumAttemptStatus) as QuantumAttemptStatus[];

export function statusOf(code: number): QuantumAttemptStatus {
  return STATUSES[code - QuantumAttemptStatus.ABORTED] ?? "UNKNOWN";
}

/** What an attempt left of one of its files. A task that saves no log is not expected to leave one. */
export type FileState = "readable" | "unreadable" | "absent" | "not expected";

/**
 * The one rule for a quantum's status. A quantum writes its log and then its metadata, so the metadata marks its
 * success, and a log alone marks its failure. `isBlocked` tells whether a quantum that it needs has failed.
 */
export function statusFromFiles(metadata: FileState, log: FileState, isBlocked = false): QuantumAttemptStatus {
  if (metadata === "readable") return log === "readable" || log === "not expected" ? "SUCCESSFUL" : "ABORTED_SUCCESS";
  if (metadata === "unreadable") return "UNKNOWN";
  if (log === "readable" || log === "unreadable") return "FAILED";
  return isBlocked ? "BLOCKED" : "UNKNOWN";
}

export function hasMetadata(status: QuantumAttemptStatus): boolean {
  return status === "SUCCESSFUL" || status === "ABORTED_SUCCESS";
}

export function hasLog(status: QuantumAttemptStatus): boolean {
  return status === "SUCCESSFUL" || status === "FAILED";
}

/** What each character of `conciseCaveats` stands for. */
export const CAVEAT_LEGEND: Readonly<Record<string, string>> = {
  "+": "some predicted outputs were not written",
  "*": "no predicted output was written, besides the log and the metadata",
  A: "too few inputs were left, so the task never started",
  D: "the task judged its data too poor to process",
  U: "a failure upstream left an input incomplete",
  P: "the task failed after writing partial outputs, which counted as a success",
  N: "the task found no work",
};

/** `QuantumSuccessCaveats` bits as tables show them: how much is missing, then why, such as `*N`. */
export function conciseCaveats(caveats: number): string {
  const first = (...choices: [bit: number, mark: string][]): string =>
    choices.find(([bit]) => caveats & bit)?.[1] ?? "";
  return (
    first([Caveats.ALL_OUTPUTS_MISSING, "*"], [Caveats.ANY_OUTPUTS_MISSING, "+"]) +
    first(
      [Caveats.ADJUST_QUANTUM_RAISED, "A"],
      [Caveats.UNPROCESSABLE_DATA, "D"],
      [Caveats.UPSTREAM_FAILURE_NO_WORK, "U"],
      [Caveats.PARTIAL_OUTPUTS_ERROR, "P"],
      [Caveats.NO_WORK, "N"],
    )
  );
}

/** The cell of a table for the caveats of a task, from a count for each concise form. */
export function caveatCell(counts: readonly (readonly [code: string, count: number])[]): string {
  return counts.length > 1 ? "(multiple)" : counts.map(([code, count]) => `${code}(${count})`).join("");
}
