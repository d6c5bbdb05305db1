import type { QuantumGraph, QuantumNode } from "@skybutler/pipe-base";
import type { Attempt, Failure } from "../protocol/jobs.ts";

/** `kept`: an earlier command finished it. `blocked`: one that it needs failed. `not-run`: the run stopped first. */
export type QuantumStatus = "succeeded" | "kept" | "failed" | "timed-out" | "blocked" | "not-run";

/** What became of one quantum. */
export interface QuantumOutcome {
  readonly node: QuantumNode;
  readonly status: QuantumStatus;
  /** Those of this command, oldest first. */
  readonly attempts: readonly Attempt[];
  /** Set if it failed or timed out. */
  readonly failure?: Failure | undefined;
  /** For a blocked quantum, the first failed one that it needs. */
  readonly blockedBy?: QuantumNode | undefined;
}

/** What became of a graph. */
export interface ExecutionResult {
  readonly graph: QuantumGraph;
  /** In the order of the graph's nodes. */
  readonly outcomes: readonly QuantumOutcome[];
  readonly counts: Readonly<Record<QuantumStatus, number>>;
  /** Whether every quantum is finished and recorded. */
  readonly ok: boolean;
  /** Why it ended early. `error` is then a failure to write or to start a worker. `detached`: it goes on in Slurm. */
  readonly stopped?: "interrupted" | "detached" | "fail-fast" | "invalid-quantum" | "error" | undefined;
  readonly error?: unknown;
  readonly seconds: number;
  /** For a run in a repository: how long its provenance took after the last quantum, and the error if that failed. */
  readonly provenance?: { readonly seconds: number; readonly error: unknown } | undefined;
}

/** How many quanta of a task have come how far. */
export interface TaskProgress {
  readonly label: string;
  readonly quanta: number;
  succeeded: number;
  failed: number;
  blocked: number;
}

export function newProgress(graph: QuantumGraph, label: string): TaskProgress {
  return { label, quanta: graph.getNumberOfQuantaForTask(label), succeeded: 0, failed: 0, blocked: 0 };
}

/** Counts a quantum that has come to an end. One that was kept has succeeded, and one that timed out has failed. */
export function countOutcome(progress: TaskProgress, { status, failure }: QuantumOutcome): void {
  progress[failure ? "failed" : status === "blocked" ? "blocked" : "succeeded"]++;
}

export function countStatuses(outcomes: readonly QuantumOutcome[]): Record<QuantumStatus, number> {
  const counts = { succeeded: 0, kept: 0, failed: 0, "timed-out": 0, blocked: 0, "not-run": 0 };
  for (const { status } of outcomes) counts[status]++;
  return counts;
}
