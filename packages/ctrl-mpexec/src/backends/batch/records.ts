// What a campaign keeps in its folder. All of it is JSON, and none of it holds a password or a line of the site file.
import type { DatastoreRecord } from "@skybutler/daf-butler";
import type { EarlierAttempt } from "@skybutler/pipe-base";
import type { Attempt, Failure, Session, StagedFile } from "../../protocol/jobs.ts";
import type { TaskProgress } from "../../scheduler/outcomes.ts";
import type { JobSize } from "./grouping.ts";
import type { KilledWith } from "./needs.ts";

/** Written by the command that starts or resumes a campaign, and read by every job. */
export interface CampaignRecord {
  /** It is part of the name of each job. */
  readonly id: string;
  /** New for each command, so that a coordinator that an earlier one submitted knows that it is not wanted. */
  readonly command: string;
  /** The ids of the accounts that have submitted its jobs. */
  readonly users: readonly number[];
  /** The run's stored plan: its dataset's id, and its file. */
  readonly plan: { readonly id: string; readonly location: string };
  /** A job fills in the rest from its part of the plan. */
  readonly session: Omit<Session, "universe" | "pipelineGraph" | "dimensionRecords">;
  /** By label, what stands for each task's code and config in the hash of a quantum. */
  readonly taskDigests: Readonly<Record<string, string>>;
  readonly options: {
    readonly coresPerQuantum?: number | undefined;
    readonly memoryPerQuantum?: number | undefined;
    readonly timeout?: number | undefined;
    readonly retries?: number | undefined;
    readonly failFast?: boolean | undefined;
  };
  readonly pythonThreads?: number | undefined;
  readonly siteFile?: string | undefined;
  /** The folder of the jobs' output. */
  readonly logs: string;
  /** The seconds between two looks at the batch system. */
  readonly poll: number;
}

/** The dependencies that a fixup added, as the ids of the earlier and the later quantum. */
export type AddedDependencies = readonly (readonly [before: string, after: string])[];

/** One job's instructions. It exists from just before the job is submitted until its results are registered. */
export interface JobPart extends JobSize {
  readonly label: string;
  /** In milliseconds since 1970. */
  readonly submitted: number;
  /** If it finds that it would last far longer than this many seconds, the job returns the rest of its quanta. */
  readonly jobTime: number | undefined;
  readonly quanta: readonly {
    readonly id: string;
    /** The positions in this list of the quanta that must succeed first. */
    readonly after?: readonly number[] | undefined;
    /** How many of its retries earlier jobs have used. */
    readonly retried?: number | undefined;
    readonly history?: readonly EarlierAttempt[] | undefined;
  }[];
  /** Of the inputs that other jobs or runs made. */
  readonly records: readonly DatastoreRecord[];
  /** The datasets that another plan made in place of predicted inputs. */
  readonly standIns: readonly (readonly [predictedId: string, id: string, run: string])[];
}

/** The attempts that one job made at one quantum. */
export interface QuantumResult {
  readonly id: string;
  readonly attempts: readonly Attempt[];
  /** Of the last attempt. */
  readonly files: readonly StagedFile[];
  /** If the last attempt failed: what a later log is to say of those before it. */
  readonly history?: readonly EarlierAttempt[] | undefined;
  /** If the last attempt failed: the last lines that it printed. */
  readonly printed?: readonly string[] | undefined;
}

/** A job writes one of these before each quantum and at its end, so the last tells what a kill interrupted. */
export interface JobReport {
  readonly job: { readonly id: string; readonly node: string; readonly start: number };
  /** Those since the previous report. */
  readonly results: readonly QuantumResult[];
  readonly running?: { readonly id: string; readonly start: number } | undefined;
  /** Set in the last report. With `error`, the job could not go on, though no quantum is to blame. */
  readonly end?: { readonly error?: string | undefined } | undefined;
}

/** What has gone wrong with a quantum so far. A coordinator that takes over goes on from this. */
export interface Setback {
  readonly attempts: Attempt[];
  /** What its next log is to say of earlier attempts. */
  history: EarlierAttempt[];
  retried: number;
  /** How many of its jobs were lost, other than to pre-emption. */
  losses: number;
  killedWith?: KilledWith | undefined;
  /** Set once it has failed for good. */
  failure?: Failure | undefined;
}

export interface HistoryEntry {
  /** The jobs whose results are counted in it. */
  readonly jobs: readonly string[];
  readonly setbacks: readonly (readonly [quantumId: string, setback: Setback])[];
}

/** A failed quantum, with the job that it last ran in and the file of that job's output. */
export interface FailedQuantum {
  readonly task: string;
  readonly dataId: string;
  readonly error: string;
  readonly job?: string | undefined;
  readonly output?: string | undefined;
}

/** What the coordinator last wrote for `pipetask status`. */
export interface ProgressRecord {
  readonly state: "running" | "succeeded" | "failed" | "cancelled";
  /** In milliseconds since 1970. */
  readonly updated: number;
  /** The process that drives the campaign. There is none after one has left. */
  readonly coordinator?: { readonly host: string; readonly pid: number; readonly job?: string | undefined } | undefined;
  /** The id of the job that was to take over from one that left. */
  readonly successor?: string | undefined;
  readonly tasks: readonly TaskProgress[];
  /** How many jobs of quanta have been submitted. */
  readonly submitted: number;
  /** The first few. */
  readonly failures: readonly FailedQuantum[];
  /** The closing lines of a campaign that has ended. */
  readonly summary?: readonly string[] | undefined;
}
