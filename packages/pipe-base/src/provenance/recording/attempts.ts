import { type ButlerLogRecord, type ButlerLogRecords, stringifyJson } from "@skybutler/daf-butler";
import type { TaskMetadataJson } from "../../model/metadata.ts";
import type { AttemptModel, BatchJobModel, ExceptionModel, UsageModel } from "../files/models.ts";
import { type FileState, QuantumAttemptStatus as Status, statusFromFiles } from "../files/status.ts";

/** An attempt, with its messages and the JSON text of its metadata. */
export interface AttemptEntry {
  readonly model: AttemptModel;
  log: readonly ButlerLogRecord[] | null;
  readonly metadata: string | null;
}

/** A file as it was found: its content, or why it cannot be read. An absent one is `undefined`. */
export type Found<T> = { readonly value: T; readonly problem?: never } | { value?: never; readonly problem: string };

export interface StoredMetadata {
  readonly json: TaskMetadataJson;
  readonly text: string;
}

/** What a log holds besides its messages. */
interface LogExtra {
  readonly exception?: ExceptionModel | null;
  readonly metadata?: TaskMetadataJson | null;
  readonly previous_process_quanta?: readonly string[];
  readonly logs?: readonly ButlerLogRecord[];
  readonly previous_attempts?: readonly LogExtra[];
}

function valueIn(metadata: TaskMetadataJson | undefined, key: string): unknown {
  return metadata?.scalars?.[key] ?? metadata?.arrays?.[key]?.at(-1);
}

/** Microseconds since 1970, which `Date` alone would round away. A time without a zone is in UTC. */
function microseconds(text: string): number {
  const [, whole, fraction = "", zone] = /^(.*?:\d\d:\d\d)(\.\d+)?(.*)$/.exec(text) ?? [];
  return Date.parse(whole + (zone || "Z")) * 1000 + Math.round(Number(`0${fraction}`) * 1e6);
}

function usageOf(quantum: TaskMetadataJson | undefined): UsageModel | null {
  const [prep, init, start, end] = ["prepUtc", "initUtc", "startUtc", "endUtc"].map((key) => {
    const text = valueIn(quantum, key);
    return typeof text === "string" ? microseconds(text) : undefined;
  });
  if (!prep || !end) return null;
  const cpu = Number(valueIn(quantum, "endCpuTime")) - Number(valueIn(quantum, "startCpuTime"));
  return {
    memory: Number(valueIn(quantum, "endMaxResidentSetSize")) || 0,
    start: `${new Date(prep / 1000).toISOString().slice(0, 20)}${String(prep % 1e6).padStart(6, "0")}Z`,
    prep_time: ((init || end) - prep) / 1e6,
    init_time: ((start || end) - (init || end)) / 1e6,
    run_time: (end - (start || end)) / 1e6,
    run_time_cpu: Math.round(cpu * 1e6) / 1e6 || 0,
  };
}

function batchJobOf(job: TaskMetadataJson | undefined): BatchJobModel | undefined {
  const [id, node = "", waited] = ["batch_job_id", "batch_node", "batch_wait_time"].map((key) => valueIn(job, key));
  return id === undefined ? undefined : { id: String(id), node: String(node), waited: Number(waited) || 0 };
}

/** The error that a task noted before it went on to write partial outputs. */
export function notedException(task: TaskMetadataJson | undefined): ExceptionModel | null {
  const failure = task?.metadata?.failure;
  if (valueIn(failure, "type") === undefined) return null;
  return {
    type_name: String(valueIn(failure, "type")),
    message: String(valueIn(failure, "message") ?? ""),
    metadata: (failure?.metadata?.metadata?.scalars ?? {}) as ExceptionModel["metadata"],
  };
}

export function bareAttempt(status: number): AttemptEntry {
  return {
    model: { attempt: 0, status, caveats: null, exception: null, resource_usage: null, previous_process_quanta: [] },
    log: null,
    metadata: null,
  };
}

function attemptFrom(
  status: number,
  log: readonly ButlerLogRecord[] | undefined,
  extra: LogExtra,
  metadata: StoredMetadata | undefined,
): AttemptEntry {
  const json = metadata?.json ?? extra.metadata;
  const quantum = json?.metadata?.quantum;
  const [node, process] = [valueIn(quantum, "nodeName"), log?.[0]?.process];
  const worker = valueIn(quantum, "skybutler_worker") ?? (process && `${node ?? "process"}:${process}`);
  return {
    model: {
      attempt: 0,
      status,
      caveats: null,
      exception: extra.exception ?? null,
      resource_usage: usageOf(quantum),
      previous_process_quanta: extra.previous_process_quanta ?? [],
      skybutler: { worker: worker ? String(worker) : undefined, job: batchJobOf(json?.metadata?.job) },
    },
    log: log ?? null,
    metadata: metadata?.text ?? (json ? stringifyJson(json) : null),
  };
}

function earlierAttempts(extra: LogExtra): AttemptEntry[] {
  return (Array.isArray(extra.previous_attempts) ? extra.previous_attempts : []).flatMap((earlier: LogExtra) => [
    ...earlierAttempts(earlier ?? {}),
    attemptFrom(Status.FAILED, earlier?.logs, earlier ?? {}, undefined),
  ]);
}

/** Every attempt that a quantum's two files tell of. The metadata marks the success of the last. */
export function attemptsInFiles(
  task: { readonly label: string; readonly logOutput?: unknown },
  log: Found<ButlerLogRecords> | undefined,
  metadata: Found<StoredMetadata> | undefined,
): AttemptEntry[] {
  if (!log && !metadata) return [];
  const extra: LogExtra = log?.value?.extra ?? {};
  const lacksLog = task.logOutput !== undefined && !log?.value;
  const stateOf = (file: Found<unknown> | undefined): FileState =>
    !file ? "absent" : file.value ? "readable" : "unreadable";
  const status = Status[statusFromFiles(stateOf(metadata), task.logOutput ? stateOf(log) : "not expected")!];
  const last = attemptFrom(status, log?.value?.records, extra, metadata?.value);
  if (metadata?.value) {
    const parts = metadata.value.json.metadata;
    const caveats = valueIn(parts?.quantum, "caveats");
    last.model.caveats = typeof caveats === "number" ? caveats : null;
    last.model.exception ??= notedException(parts?.[task.label]);
  }
  const problems = [
    lacksLog && (log ? `Its log cannot be read: ${log.problem}` : "Its log is missing."),
    metadata?.problem && `Its metadata cannot be read: ${metadata.problem}`,
    !metadata && log?.value && !extra.exception && "Its metadata is missing, and its log names no error.",
  ].filter(Boolean);
  if (problems.length > 0) last.model.skybutler!.problem = problems.join(" ");
  return [...earlierAttempts(extra), last];
}
