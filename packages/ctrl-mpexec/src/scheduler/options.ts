import type { ButlerLogRecord } from "@skybutler/daf-butler";
import type { OptionNames } from "@skybutler/daf-butler/internal";
import type { QuantumGraph, QuantumNode } from "@skybutler/pipe-base";
import type { Attempt } from "../protocol/jobs.ts";
import type { ExecutionGraphFixup } from "./fixup.ts";
import type { QuantumOutcome } from "./outcomes.ts";
import type { Transport } from "./transport.ts";

/** As the reason of an aborted `signal`, it leaves a campaign on Slurm to go on without this process. */
export const DETACH = "detach";

/** How many of a campaign's jobs the batch system holds. */
export interface JobCounts {
  readonly pending: number;
  readonly running: number;
  /** Why jobs are pending, in the system's words. */
  readonly reasons: readonly string[];
}

/** Follows an execution as it goes. */
export interface ExecutionObserver {
  began?(graph: QuantumGraph, slots: number): void;
  attemptStarted?(node: QuantumNode): void;
  attemptEnded?(node: QuantumNode, attempt: Attempt, willRetry: boolean): void;
  /** Once for each quantum that is kept, run to an end or blocked. */
  settled?(outcome: QuantumOutcome): void;
  log?(node: QuantumNode, record: ButlerLogRecord): void;
  /** What tasks print. Without this, it goes to this process's own streams. */
  output?(text: string, stream: "stdout" | "stderr"): void;
  /** In a campaign, after each look at its jobs. Its attempts are told of only when their job has ended. */
  jobs?(counts: JobCounts): void;
  /** A line on how the back end will work. */
  note?(message: string): void;
}

/** How to execute the quanta of a graph. */
export interface ExecutionOptions {
  /** Where quanta run; its owner closes it. By default, a `LocalPool` of `processes` workers. */
  readonly transport?: Transport | undefined;
  readonly processes?: number | undefined;
  /** For tasks that do not declare their own `resources`. */
  readonly coresPerQuantum?: number | undefined;
  /** In bytes. It limits how many quanta run together, and is not enforced on each. */
  readonly memoryPerQuantum?: number | undefined;
  /** Seconds that one attempt may take. */
  readonly timeout?: number | undefined;
  /** Further attempts after a failure that may not repeat. */
  readonly retries?: number | undefined;
  readonly failFast?: boolean | undefined;
  /** Whether a task that fails after writing annotated outputs has failed, as it has by default. */
  readonly raiseOnPartialOutputs?: boolean | undefined;
  readonly debug?: boolean | undefined;
  /** Python's number for the least severe level that a quantum's log keeps. */
  readonly logLevel?: number | undefined;
  readonly fixup?: ExecutionGraphFixup | undefined;
  /** Replaces the folder that the graph's relative task classes come from. */
  readonly taskPath?: string | undefined;
  /** Gives up the quanta that are running, records those that have finished, and stops. */
  readonly signal?: AbortSignal | undefined;
  readonly observer?: ExecutionObserver | undefined;
}

export const EXECUTION_OPTIONS: OptionNames<ExecutionOptions> = {
  transport: true,
  processes: true,
  coresPerQuantum: true,
  memoryPerQuantum: true,
  timeout: true,
  retries: true,
  failFast: true,
  raiseOnPartialOutputs: true,
  debug: true,
  logLevel: true,
  fixup: true,
  taskPath: true,
  signal: true,
  observer: true,
};
