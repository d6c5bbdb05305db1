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

// The one rule for a quantum's status has three steps: its files tell, else what was seen of its worker, else the quanta
// that it needs. Whatever records or reports on a run goes through these.

/** A quantum writes its log and then its metadata, so the metadata marks its success, and a log alone its failure. */
export function statusFromFiles(metadata: FileState, log: FileState): QuantumAttemptStatus | undefined {
  if (metadata === "readable") return log === "readable" || log === "not expected" ? "SUCCESSFUL" : "ABORTED_SUCCESS";
  if (metadata === "unreadable") return "UNKNOWN";
  return log === "readable" || log === "unreadable" ? "FAILED" : undefined;
}

/** The status of an attempt that left no files. It was aborted, unless the whole run was stopped. */
export function statusWithoutFiles(failure: { readonly kind: string } | undefined): QuantumAttemptStatus {
  return failure && failure.kind !== "cancelled" ? "ABORTED" : "UNKNOWN";
}

/** The status of a quantum that left nothing and was not blocked: `FAILED` if every job has ended, else `UNKNOWN`. */
export type UnseenStatus = "FAILED" | "UNKNOWN";

/** Settles the statuses of a graph's quanta, which must come in the graph's order. */
export class GraphStatuses {
  readonly #blocks: Uint8Array;

  constructor(
    size: number,
    private readonly predecessors: (index: number) => Iterable<number>,
    private readonly unseen: UnseenStatus,
  ) {
    this.#blocks = new Uint8Array(size);
  }

  /** `attempted` is the status of the quantum's last attempt, if it has any. */
  settle(index: number, attempted: QuantumAttemptStatus | undefined): QuantumAttemptStatus {
    const isBlocked = (): boolean => [...this.predecessors(index)].some((other) => this.#blocks[other]);
    const status = attempted ?? (isBlocked() ? "BLOCKED" : this.unseen);
    this.#blocks[index] = Number(ENDINGS[status] === "failed" || status === "BLOCKED");
    return status;
  }
}

/** What each status comes to, for whoever needs no finer distinction. */
export const ENDINGS = {
  SUCCESSFUL: "succeeded",
  ABORTED_SUCCESS: "succeeded",
  FAILED: "failed",
  ABORTED: "failed",
  BLOCKED: "blocked",
  UNKNOWN: "unfinished",
} as const satisfies Record<QuantumAttemptStatus, string>;

export function hasMetadata(status: QuantumAttemptStatus): boolean {
  return ENDINGS[status] === "succeeded";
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

/** The cell of a table for the caveats of a task, from a count for each concise form. */
export function caveatCell(counts: readonly (readonly [code: string, count: number])[]): string {
  return counts.length > 1 ? "(multiple)" : counts.map(([code, count]) => `${code}(${count})`).join("");
}
