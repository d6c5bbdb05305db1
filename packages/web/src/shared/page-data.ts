// The data that a report embeds for its script. Node and the browser both use this file, so it imports only types.
import type { FindingPlot } from "@skybutler/pipe-base";

export const OUTCOMES = ["succeeded", "idle", "caveat", "failed", "blocked", "unknown"] as const;
export type Outcome = (typeof OUTCOMES)[number];

export const OUTCOME_NAMES: Readonly<Record<Outcome, string>> = {
  succeeded: "Succeeded",
  idle: "No work",
  caveat: "With caveats",
  failed: "Failed",
  blocked: "Blocked",
  unknown: "Unfinished",
};

/** Details are packed in blocks of this many quanta, and unpacked only when one is opened. */
export const QUANTA_PER_BLOCK = 256;

/** A plot of a finding, or of one metric across some quanta, which are then given point by point. */
export type Chart = FindingPlot & { readonly quanta?: readonly number[] };

/** Each quantum is identified by its index in the columns of `quanta`. */
export interface PageIndex {
  readonly tasks: readonly string[];
  /** The names of the dimensions in any data ID. */
  readonly dimensions: readonly string[];
  readonly quanta: {
    readonly id: readonly string[];
    readonly task: readonly number[];
    /** A position in `OUTCOMES`. */
    readonly outcome: readonly number[];
    readonly dataId: readonly string[];
    readonly note: readonly string[];
    /** What a search also looks in: the values that the data ID implies, and the text of the error. */
    readonly unlisted: readonly string[];
    readonly seconds: readonly (number | null)[];
    readonly memory: readonly (number | null)[];
  };
  readonly timeline: Timeline;
  readonly charts: readonly Chart[];
}

/** Times are in seconds from the first start, with the pauses between commands taken out. */
export interface Timeline {
  readonly lanes: readonly string[];
  /** Sorted by lane, and within a lane by time. */
  readonly bars: readonly (readonly [lane: number, start: number, end: number, quantum: number, failed: 0 | 1])[];
  /** The critical path: the longest chain of quanta that depend on one another, in order. */
  readonly criticalPath: readonly number[];
  readonly pauses: readonly (readonly [at: number, seconds: number])[];
}

export interface DatasetDetail {
  readonly type: string;
  readonly dataId: string;
  readonly run: string;
  readonly id: string;
  readonly produced: boolean;
  /** For an input, the quantum that wrote it. For an output, the quanta that read it. */
  readonly quanta: readonly number[];
}

export interface AttemptDetail {
  readonly facts: readonly (readonly [name: string, value: string])[];
  readonly error: string | undefined;
  readonly log: readonly (readonly [level: string, text: string])[];
  /** What the task itself recorded. */
  readonly metadata: readonly (readonly [key: string, value: string])[];
}

export interface QuantumDetail {
  readonly run: string;
  readonly inputs: readonly DatasetDetail[];
  readonly outputs: readonly DatasetDetail[];
  /** Only those that really began. */
  readonly attempts: readonly AttemptDetail[];
  /** For a blocked quantum, the failures that kept it from running, each with its error. */
  readonly blockedBy: readonly (readonly [quantum: number, error: string])[];
  /** The verdicts and metrics that it published. */
  readonly findings: readonly (readonly [name: string, value: string])[];
}
