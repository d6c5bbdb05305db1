// The documents of a provenance file, under Python's names.
import type { ButlerLogRecord, DataIdValue } from "@skybutler/daf-butler";
import type { TaskMetadataJson } from "../../model/metadata.ts";

/** The multi-block members, in the order of the index's columns. */
export const MEMBERS = ["datasets", "quanta", "logs", "metadata"] as const;
export type Member = (typeof MEMBERS)[number];

export const METADATA_CONNECTION = "_metadata";
export const LOG_CONNECTION = "_log";
export const CONFIG_CONNECTION = "_config";

/** The key in the header's metadata for the version of each task's code. */
export const TASK_VERSIONS_KEY = "skybutler_task_versions";

/** The key there for the dataset types of which some predicted output was not written. */
export const UNWRITTEN_KEY = "skybutler_unwritten_types";
/** The key, in a plan too, for the older datasets whose replacements the tasks declined while it was planned. */
export const NO_WORK_KEY = "skybutler_no_work";
/** The required values of data IDs, by dataset type. */
export type NoWorkOutputs = Readonly<Record<string, readonly (readonly DataIdValue[])[]>>;

export interface ExceptionModel {
  readonly type_name: string;
  readonly message: string;
  readonly metadata: Readonly<Record<string, number | string | boolean | null>>;
}

export interface UsageModel {
  readonly memory: number;
  readonly start: string;
  readonly prep_time: number;
  readonly init_time: number;
  readonly run_time: number;
  readonly run_time_cpu: number;
}

/** A job of a batch system such as Slurm. */
export interface BatchJobModel {
  readonly id: string;
  readonly node: string;
  /** The seconds from its submission to its start. */
  readonly waited: number;
}

export interface AttemptModel {
  attempt: number;
  status: number;
  caveats: number | null;
  exception: ExceptionModel | null;
  resource_usage: UsageModel | null;
  previous_process_quanta: readonly string[];
  /** Ours alone: Python skips it. Times are given only where there is no resource usage. */
  skybutler?: { worker?: string; start?: number; end?: number; problem?: string; job?: BatchJobModel | undefined };
}

export interface QuantumModel {
  readonly quantum_id: string;
  readonly task_label: string;
  readonly data_coordinate: readonly DataIdValue[];
  readonly inputs: Readonly<Record<string, readonly string[]>>;
  readonly outputs: Readonly<Record<string, readonly string[]>>;
  readonly attempts: readonly AttemptModel[];
}

export interface InitQuantumModel {
  readonly quantum_id: string;
  readonly task_label: string;
  readonly inputs: Readonly<Record<string, string>>;
  readonly outputs: Readonly<Record<string, string>>;
}

export interface DatasetModel {
  readonly dataset_id: string;
  readonly dataset_type_name: string;
  readonly data_coordinate: readonly DataIdValue[];
  readonly run: string;
  produced: boolean;
  producer: string | null;
  readonly consumers: string[];
}

export interface LogsModel {
  readonly attempts: readonly (readonly ButlerLogRecord[] | null)[];
}

export interface MetadataModel {
  readonly attempts: readonly (TaskMetadataJson | null)[];
}
