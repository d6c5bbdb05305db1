// What travels between the scheduler and a worker. All of it is JSON, which docs/worker-protocol.md describes.
import type { DataIdValue, DatastoreRecord, DimensionUniverse } from "@skybutler/daf-butler";
import type { EarlierAttempt, PipelineGraph, TaskLanguage } from "@skybutler/pipe-base";

/** Raised whenever an older worker would misread what it is sent, or be misread. */
export const PROTOCOL_VERSION = 2;

/** How every quantum of a run is to be executed. */
export interface QuantumSettings {
  readonly raiseOnPartialOutputs: boolean;
  readonly debug: boolean;
  /** Python's number for the least severe level that a log keeps. */
  readonly logLevel: number;
  readonly jobMetadata?: Readonly<Record<string, string | number>> | undefined;
}

export interface SessionTask {
  readonly language: TaskLanguage;
  /** How many quanta it has in the graph. */
  readonly quanta: number;
  /** Stands for the submitter's copy of its code. A worker whose own copy differs takes no job. */
  readonly code: string;
}

/** What a worker is told once for each run. */
export interface Session {
  readonly protocol: number;
  /** The repository, for its datastore's configuration. A worker never opens the registry. */
  readonly repository: string;
  readonly outputRun: string;
  readonly quanta: number;
  readonly searchPaths: readonly string[];
  readonly universe: DimensionUniverse["config"];
  readonly pipelineGraph: ReturnType<PipelineGraph["toJSON"]>;
  readonly taskPath: string | undefined;
  /** By label. */
  readonly tasks: Readonly<Record<string, SessionTask>>;
  /** Set by a queue's worker: the only folders that tasks may come from. */
  readonly taskFolders?: readonly string[] | undefined;
  /** Set by a queue's worker: the only Python packages that tasks and their configs may use. */
  readonly pythonPackages?: readonly string[] | undefined;
  /** Set by a pool: a Python worker opens its debugger when a quantum fails. */
  readonly postMortem?: boolean | undefined;
  /** The dimension records of the graph's data IDs, by element, each a list of field values. */
  readonly dimensionRecords: Readonly<Record<string, readonly (readonly unknown[])[]>>;
  readonly settings: QuantumSettings;
}

export interface PackedType {
  readonly name: string;
  readonly dimensions: readonly string[];
  readonly storageClass: string;
  readonly isCalibration: boolean;
  readonly parentStorageClass?: string | undefined;
}

export type PackedRef = readonly [id: string, run: string, dataId: readonly DataIdValue[]];

/** The datasets of one connection. An empty one has no type. */
export type PackedRefs = readonly [name: string, type: PackedType | null, refs: readonly PackedRef[]];

/** One attempt at one quantum. */
export interface Job {
  readonly quantumId: string;
  readonly taskLabel: string;
  readonly language: TaskLanguage;
  readonly dataId: readonly DataIdValue[];
  readonly initInputs: readonly PackedRefs[];
  readonly inputs: readonly PackedRefs[];
  readonly outputs: readonly PackedRefs[];
  /** Of the inputs that exist. One without a record was predicted and never made. */
  readonly records: readonly DatastoreRecord[];
  /** Starts the name of each file that this attempt writes, and of no other. */
  readonly staging: string;
  readonly hash: string;
  readonly cores: number;
  /** In bytes, if it is known. */
  readonly memory?: number | undefined;
  readonly earlierAttempts: readonly EarlierAttempt[];
}

/** A file that a worker wrote, and the record that it gets once the writer has moved it into place. */
export interface StagedFile {
  readonly location: string;
  readonly record: DatastoreRecord;
}

/** Why an attempt failed. */
export interface Failure {
  /** `crash`: the worker died. `storage`: the disk is full or unwritable. `repeatable`, `invalid`: the task says so. */
  readonly kind: "error" | "repeatable" | "invalid" | "storage" | "crash" | "timeout" | "cancelled";
  readonly className: string;
  readonly message: string;
  readonly stack?: string | undefined;
  /** Of a worker that died: its exit status, or minus the number of the signal. */
  readonly exitCode?: number | undefined;
  /** The last lines that the attempt logged. */
  readonly logTail: readonly string[];
}

/** The batch job that an attempt ran in. */
export interface AttemptJob {
  readonly id: string;
  readonly node: string;
  /** The seconds from its submission to its start. */
  readonly waited: number;
  /** The file that holds its output. */
  readonly output: string;
  /** For a failure: the last lines that the attempt printed, or the last of all if the job was killed. */
  readonly tail?: readonly string[] | undefined;
}

/** What became of one attempt. */
export interface Attempt {
  /** The host and the process. */
  readonly worker: string;
  /** Milliseconds since 1970. */
  readonly start: number;
  readonly end: number;
  /** `QuantumSuccessCaveats` bits. */
  readonly caveats: number;
  readonly failure?: Failure | undefined;
  /** Set by a campaign, never by a worker. */
  readonly job?: AttemptJob | undefined;
}

export interface JobResult {
  readonly attempt: Attempt;
  /** In the order of writing: outputs, then the log, then the metadata. */
  readonly files: readonly StagedFile[];
}

/** The result of an attempt whose worker gave none. */
export function failedResult(failure: Failure, worker = "", start: number = Date.now()): JobResult {
  return { attempt: { worker, start, end: Date.now(), caveats: 0, failure }, files: [] };
}

export const CANCELLED: Failure = {
  kind: "cancelled",
  className: "Cancelled",
  message: "The run stopped.",
  logTail: [],
};

/** How many quanta of a session need workers of one language. */
export function quantaIn({ tasks }: Session, language: TaskLanguage): number {
  return Object.values(tasks).reduce((sum, task) => sum + (task.language === language ? task.quanta : 0), 0);
}
