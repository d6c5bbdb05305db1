import { hostname } from "node:os";
import {
  type ButlerLogRecord,
  DimensionUniverse,
  isButlerError,
  type QuantumBackedButler,
  QuantumButlerFactory,
  withoutSecrets,
} from "@skybutler/daf-butler";
import {
  EXECUTOR_LOGGER,
  exceptionInfoOf,
  isRepeatableQuantumError,
  limitTaskFolders,
  type MemoryProbe,
  PipelineGraph,
  SingleQuantumExecutor,
} from "@skybutler/pipe-base";
import { storageRemedy, WorkerStartError } from "../errors.ts";
import { TAIL_LINES, tailLines } from "./messages.ts";
import { QuantumUnpacker } from "./packing.ts";
import { codeDigests } from "./session.ts";
import type { Attempt, Failure, Job, JobResult, Session } from "./transport.ts";

export const stackOf = (error: unknown): string | undefined =>
  error instanceof Error && error.stack ? withoutSecrets(error.stack) : undefined;

function failureOf(error: unknown, job: Job, log: readonly ButlerLogRecord[]): Failure {
  const { className, message } = exceptionInfoOf(error);
  const details = { className, message, logTail: log.slice(-TAIL_LINES).flatMap(tailLines).slice(-TAIL_LINES) };
  const remedy = message.includes(job.staging) ? storageRemedy(error) : undefined;
  if (remedy) return { ...details, kind: "storage", message: `${message} ${remedy}, then resume.` };
  const stack = stackOf(error);
  if (isButlerError(error, "INVALID_QUANTUM")) return { ...details, kind: "invalid", stack };
  return { ...details, kind: isRepeatableQuantumError(error) ? "repeatable" : "error", stack };
}

/** Results are filed under the submitter's code, and `--reuse` trusts that. */
function checkCode(pipeline: PipelineGraph, session: Session): void {
  const own = codeDigests(pipeline);
  const [label] = Object.entries(session.codeDigests).find(([label, digest]) => own[label] !== digest) ?? [];
  if (label === undefined) return;
  throw new WorkerStartError(
    session.taskFolders
      ? `Its copy of the task "${label}" differs from the submitter's. Give both the same code.`
      : `The code of the task "${label}" has changed since this command loaded it. Run the command again with --resume.`,
  );
}

/** Executes the jobs of one session, one at a time. It is the worker's side of every transport. */
export class JobRunner {
  /** A task's code has changed on disk, and this process may hold a mixture of the old and the new. */
  isOutdated = false;
  readonly #executor: SingleQuantumExecutor;
  readonly #name = `${hostname()}:${process.pid}`;
  #butler: QuantumBackedButler | undefined;

  private constructor(
    private readonly pipeline: PipelineGraph,
    private readonly unpacker: QuantumUnpacker,
    private readonly factory: QuantumButlerFactory,
    { debug, ...settings }: Session["settings"],
    memoryProbe: MemoryProbe | undefined,
  ) {
    this.#executor = new SingleQuantumExecutor({
      ...settings,
      enableLsstDebug: debug,
      memoryProbe,
      assumeNoExistingOutputs: true,
      limitedButlerFactory: () => this.#butler!,
    });
  }

  static async open(session: Session, memoryProbe?: MemoryProbe): Promise<JobRunner> {
    if (session.taskFolders) limitTaskFolders(session.taskFolders);
    const universe = DimensionUniverse.fromConfig(session.universe);
    const pipeline = PipelineGraph.fromJSON(session.pipelineGraph, { universe });
    // All of them, since a task may read a storage class that only its producer defines.
    await pipeline.importTasks({ taskPath: session.taskPath });
    checkCode(pipeline, session);
    const datasetTypes = Array.from(pipeline.datasetTypes.values(), ({ datasetType }) => datasetType);
    const { repository, searchPaths, dimensionRecords, settings } = session;
    const factory = await QuantumButlerFactory.open(repository, { dimensions: universe, datasetTypes, searchPaths });
    return new JobRunner(pipeline, new QuantumUnpacker(universe, dimensionRecords), factory, settings, memoryProbe);
  }

  /** Never rejects. Every file goes under the job's staging name, so the attempt can harm nothing that is stored. */
  async run(job: Job, listener: (record: ButlerLogRecord) => void): Promise<JobResult> {
    const start = Date.now();
    const log: ButlerLogRecord[] = [];
    const onLog = (record: ButlerLogRecord): void => {
      if (record.name === EXECUTOR_LOGGER) return;
      log.push(record);
      listener(record);
    };
    let written = 0;
    const stage = (location: string): string =>
      `${job.staging}${written++}${/(\.\w+){1,2}$/.exec(location)?.[0] ?? ""}`;
    let butler: QuantumBackedButler | undefined;
    let ending: Pick<Attempt, "caveats" | "failure">;
    try {
      const task = this.pipeline.task(job.taskLabel);
      const quantum = this.unpacker.unpack(job, task);
      butler = this.factory.forQuantum(quantum, { guess: false, stage });
      this.#butler = butler;
      const { quantumId, hash, earlierAttempts } = job;
      const resources = { numCores: job.cores, maxMemory: job.memory };
      const { caveats } = await this.#executor.execute(task, quantum, {
        quantumId,
        hash,
        earlierAttempts,
        resources,
        onLog,
      });
      ending = { caveats };
    } catch (error) {
      ending = { caveats: 0, failure: failureOf(error, job, log) };
      this.isOutdated = isButlerError(error, "TASK_CODE_CHANGED");
    }
    const records = butler?.outputRecords() ?? [];
    // What changed code wrote must not be kept, as a failed quantum's outputs otherwise are.
    const kept = this.isOutdated ? records.filter(({ storageClass }) => storageClass === "ButlerLogRecords") : records;
    const files = kept.map((record) => ({ record, location: butler!.locationOf(record) }));
    return { attempt: { worker: this.#name, start, end: Date.now(), ...ending }, files };
  }
}
