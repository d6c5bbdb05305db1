import type { DataCoordinate } from "@skybutler/daf-butler";
import type { TaskInitNode, TaskNode } from "../../model/task-node.ts";
import type { DatasetTypeNode } from "../../pipelines/graph/dataset-type-node.ts";
import type { QuantumAttemptStatus } from "../files/status.ts";

/** What a quantum threw. */
export interface QuantumException {
  readonly typeName: string;
  readonly message: string;
  /** The figures that the error carried. */
  readonly metadata: Readonly<Record<string, number | string | boolean | null>>;
}

/** What an attempt cost. Times are in seconds, by the clock unless they say CPU. */
export interface QuantumResourceUsage {
  /** The peak resident size of its process, in bytes. */
  readonly memory: number;
  /** In ISO 8601. */
  readonly start: string;
  /** Checking inputs and outputs. */
  readonly prepTime: number;
  /** Constructing the task. */
  readonly initTime: number;
  readonly runTime: number;
  readonly runTimeCpu: number;
}

/** One attempt at a quantum. */
export interface QuantumAttempt {
  /** Counted from 0. */
  readonly attempt: number;
  readonly status: QuantumAttemptStatus;
  /** `QuantumSuccessCaveats` bits, for a success. */
  readonly caveats: number | undefined;
  readonly exception: QuantumException | undefined;
  readonly resourceUsage: QuantumResourceUsage | undefined;
  /** The quanta that its process ran before it. Our workers list only the last. */
  readonly previousProcessQuanta: readonly string[];
  /** Its host and process. A file that Python wrote does not say. */
  readonly worker: string | undefined;
  /** In milliseconds since 1970. */
  readonly start: number | undefined;
  readonly end: number | undefined;
  /** The batch job that it ran in, if any, with its node and the seconds that the job waited to start. */
  readonly job: { readonly id: string; readonly node: string; readonly waited: number } | undefined;
  /** What is wrong with its log or metadata file. */
  readonly problem: string | undefined;
}

/** A quantum. Its status, caveats, exception and resource usage are those of its last attempt. */
export interface ProvenanceQuantumInfo
  extends Pick<QuantumAttempt, "status" | "caveats" | "exception" | "resourceUsage"> {
  readonly kind: "quantum";
  readonly id: string;
  readonly taskLabel: string;
  readonly pipelineNode: TaskNode;
  readonly dataId: DataCoordinate;
  /** Oldest first. A blocked quantum has none, and one that was never reached has one, `UNKNOWN`, with no worker. */
  readonly attempts: readonly QuantumAttempt[];
  /** The ids of the datasets that were predicted, by connection name. */
  readonly inputs: Readonly<Record<string, readonly string[]>>;
  readonly outputs: Readonly<Record<string, readonly string[]>>;
  readonly metadataId: string | undefined;
  readonly logId: string | undefined;
}

/** The construction of a task, which writes its config and its init outputs. */
export interface ProvenanceInitQuantumInfo
  extends Pick<ProvenanceQuantumInfo, "id" | "taskLabel" | "dataId" | "inputs" | "outputs"> {
  readonly kind: "init";
  readonly pipelineNode: TaskInitNode;
  readonly configId: string | undefined;
}

/** A dataset that was read, written or only predicted. */
export interface ProvenanceDatasetInfo {
  readonly kind: "dataset";
  readonly id: string;
  readonly datasetTypeName: string;
  readonly pipelineNode: DatasetTypeNode;
  readonly dataId: DataCoordinate;
  readonly run: string;
  /** False for an output that was never written. */
  readonly produced: boolean;
  /** The ids of quanta or init quanta. An input from another run has no producer here. */
  readonly producer: string | undefined;
  readonly consumers: readonly string[];
}

export type ProvenanceNodeInfo = ProvenanceQuantumInfo | ProvenanceInitQuantumInfo | ProvenanceDatasetInfo;
