import type { ButlerLogRecords, Quantum } from "@skybutler/daf-butler";
import { urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import { TaskMetadata } from "../model/metadata.ts";
import type { TaskNode } from "../model/task-node.ts";
import type { PipelineTask } from "../runtimes/typescript/pipeline-task.ts";
import { jsonWithoutSecrets } from "../support/secrets.ts";
import type { QuantumOptions, SingleQuantumExecutorOptions } from "./executor-options.ts";
import { LATE_IMPORTS_KEY, QUANTUM_HASH_KEY } from "./quantum-hash.ts";
import { automaticOutput } from "./quantum-inputs.ts";
import { type EarlierAttempt, QuantumLog } from "./quantum-log.ts";
import { exceptionInfoOf } from "./reports.ts";
import { hostName, UsageRecorder } from "./usage.ts";

/** What one attempt at a quantum gathers for its log and its metadata. */
export class AttemptRecord {
  readonly log: QuantumLog;
  readonly usage: UsageRecorder;
  readonly earlierAttempts: EarlierAttempt[];
  task: PipelineTask | undefined;
  /** The ids of the datasets that the task wrote. */
  outputs: ReadonlySet<string> = new Set();
  /** What the task has loaded under computed names. */
  lateImports: readonly string[] = [];
  readonly #own = new TaskMetadata();

  constructor(
    private readonly taskNode: TaskNode,
    quantum: Quantum,
    private readonly settings: SingleQuantumExecutorOptions,
    readonly options: QuantumOptions,
    /** Only the last one: a list of all would make a worker's logs grow with the square of its work. */
    private readonly previousQuantum: string | undefined,
  ) {
    const { run } = automaticOutput(quantum, taskNode.metadataOutput.datasetTypeName);
    const threshold = settings.enableLsstDebug ? 10 : (settings.logLevel ?? 20);
    this.log = new QuantumLog({ LABEL: `${taskNode.label}:${quantum.dataId}`, RUN: run }, threshold, options.onLog);
    this.usage = new UsageRecorder(this.#own, settings.memoryProbe);
    this.earlierAttempts = [...(options.earlierAttempts ?? [])];
  }

  /** Ends the attempt's clock and gives its metadata. Only a success has caveats and a hash. */
  finish(success?: { readonly caveats: number; readonly hash: string }): TaskMetadata {
    this.usage.mark("end");
    this.#own.set("outputs", [...this.outputs]).set("skybutler_worker", `${hostName()}:${process.pid}`);
    const metadata = this.task?.getFullMetadata() ?? new TaskMetadata().set(this.taskNode.label, new TaskMetadata());
    removeSecrets(metadata);
    metadata.set("quantum", this.#own);
    if (success) metadata.set("quantum.caveats", success.caveats).set(QUANTUM_HASH_KEY, success.hash);
    if (success && this.lateImports.length > 0) metadata.set(LATE_IMPORTS_KEY, [...this.lateImports]);
    if (this.settings.jobMetadata) metadata.set("job", this.settings.jobMetadata);
    return metadata;
  }

  /** The log dataset. A failure has no metadata dataset, so its log carries the metadata. */
  logRecords(failure?: { readonly error: unknown }): ButlerLogRecords {
    const info = failure && exceptionInfoOf(failure.error);
    const extra = {
      exception: info
        ? { type_name: info.className, message: info.message, metadata: jsonWithoutSecrets(figuresOf(failure.error)) }
        : null,
      metadata: failure ? this.finish().toJSON() : null,
      previous_process_quanta: this.previousQuantum === undefined ? [] : [this.previousQuantum],
      logs: [],
      previous_attempts: this.earlierAttempts,
    };
    return { records: this.log.records, extra };
  }
}

function removeSecrets(metadata: TaskMetadata): void {
  for (const [key, item] of metadata) {
    if (typeof item === "string") metadata.set(key, urlWithoutSecrets(item));
    else if (TaskMetadata.is(item)) removeSecrets(item);
    else if (Array.isArray(item) && typeof item[0] === "string")
      metadata.set(key, (item as string[]).map(urlWithoutSecrets));
  }
}

/** The plain values among those that an `AlgorithmError` carries. */
function figuresOf(error: unknown): Record<string, unknown> {
  const figures = error instanceof Error && "metadata" in error ? Object(error.metadata) : {};
  return Object.fromEntries(Object.entries(figures).filter(([, value]) => /string|number|boolean/.test(typeof value)));
}
