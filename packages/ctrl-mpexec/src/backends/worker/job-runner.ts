import { hostname } from "node:os";
import {
  type Butler,
  type ButlerLogRecord,
  DimensionUniverse,
  isButlerError,
  type Quantum,
  type QuantumBackedButler,
  QuantumButlerFactory,
} from "@skybutler/daf-butler";
import { withoutSecrets } from "@skybutler/daf-butler/internal";
import { type MemoryProbe, PipelineGraph, registerPipeBaseStorage, SingleQuantumExecutor } from "@skybutler/pipe-base";
import {
  codeDigestOf,
  EXECUTOR_LOGGER,
  exceptionInfoOf,
  isRepeatableQuantumError,
  limitTaskFolders,
  taskLanguageOf,
} from "@skybutler/pipe-base/internal";
import { storageRemedy, WorkerStartError } from "../../protocol/errors.ts";
import type { Attempt, Failure, Job, JobResult, Session } from "../../protocol/jobs.ts";
import { PROTOCOL_VERSION } from "../../protocol/jobs.ts";
import { TAIL_LINES, tailLines } from "../../protocol/messages.ts";
import { QuantumUnpacker } from "../../protocol/packing.ts";
import { holdsObjects } from "../../writing/workspace.ts";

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
function checkCode(pipeline: PipelineGraph, session: Session, labels: readonly string[]): void {
  const label = labels.find((label) => codeDigestOf(pipeline.task(label)) !== session.tasks[label]!.code);
  if (label === undefined) return;
  throw new WorkerStartError(
    session.taskFolders
      ? `Its copy of the task "${label}" differs from the submitter's. Give both the same code.`
      : `The code of the task "${label}" has changed since this command loaded it. Run the command again with --resume.`,
  );
}

export interface JobRunnerOptions {
  readonly memoryProbe?: MemoryProbe;
  /** In the scheduler's own process: its tasks, which need be in no file, and its butler. */
  readonly own?: { readonly pipeline: PipelineGraph; readonly butler: Butler };
}

/** A job's result, with what only a caller in the same process can be given. */
export interface JobOutcome {
  readonly result: JobResult;
  /** After a success: the quantum without the inputs that were never made. */
  readonly quantum?: Quantum | undefined;
  /** After a failure: what was thrown. */
  readonly error?: unknown;
}

async function loadPipeline(session: Session, universe: DimensionUniverse): Promise<PipelineGraph> {
  if (session.protocol !== PROTOCOL_VERSION)
    throw new WorkerStartError("Its script is of another release of Skybutler. Install the same one for both.");
  if (session.taskFolders) limitTaskFolders(session.taskFolders);
  const pipeline = PipelineGraph.fromJSON(session.pipelineGraph, { universe });
  // A task may read metadata or a log that ingest-graph has folded into a provenance file.
  registerPipeBaseStorage();
  // Tasks without quanta are loaded too, since a task may read a storage class that only its producer defines.
  const labels = Object.keys(session.tasks).filter((label) => session.tasks[label]!.language === "typescript");
  // A worker's aliases may differ from the submitter's, and importing a Python task here would run its config.
  const foreign = labels.find((label) => taskLanguageOf(pipeline.task(label)) !== "typescript");
  if (foreign !== undefined) {
    throw new WorkerStartError(
      `No alias file maps ${pipeline.task(foreign).taskClassName} to its port. Set SKYBUTLER_ALIASES as the submitter has.`,
    );
  }
  await pipeline.importTasks({ taskPath: session.taskPath, labels });
  checkCode(pipeline, session, labels);
  return pipeline;
}

/** Executes the TypeScript jobs of one session, one at a time. Every back end runs them through this. */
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
    { memoryProbe, own }: JobRunnerOptions,
  ) {
    this.#executor = new SingleQuantumExecutor({
      ...settings,
      enableLsstDebug: debug,
      memoryProbe,
      assumeNoExistingOutputs: true,
      // A datastore that holds objects has no files to stage, and only the butler that owns it can reach them.
      limitedButlerFactory: () => (own && holdsObjects(own.butler) ? own.butler : this.#butler!),
    });
  }

  static async open(session: Session, options: JobRunnerOptions): Promise<JobRunner> {
    const { own } = options;
    const dimensions = own?.butler.dimensions ?? DimensionUniverse.fromConfig(session.universe);
    const pipeline = own?.pipeline ?? (await loadPipeline(session, dimensions));
    const datasetTypes = Array.from(pipeline.datasetTypes.values(), ({ datasetType }) => datasetType);
    const { repository, searchPaths, dimensionRecords, settings } = session;
    const setup = { dimensions, datasetTypes, searchPaths };
    const factory = await QuantumButlerFactory.open(own?.butler.config ?? repository, setup);
    return new JobRunner(pipeline, new QuantumUnpacker(dimensions, dimensionRecords), factory, settings, options);
  }

  /** Never rejects. Every file goes under the job's staging name, so the attempt can harm nothing that is stored. */
  async run(job: Job, listener: (record: ButlerLogRecord) => void): Promise<JobOutcome> {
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
    let outcome: Omit<JobOutcome, "result">;
    try {
      const task = this.pipeline.task(job.taskLabel);
      const quantum = this.unpacker.unpack(job, task);
      butler = this.factory.forQuantum(quantum, { guess: false, stage, quantumId: job.quantumId });
      this.#butler = butler;
      const { quantumId, hash, earlierAttempts } = job;
      const resources = { numCores: job.cores, maxMemory: job.memory };
      const executed = await this.#executor.execute(task, quantum, {
        quantumId,
        hash,
        earlierAttempts,
        resources,
        onLog,
      });
      ending = { caveats: executed.caveats };
      outcome = { quantum: executed.quantum };
    } catch (error) {
      ending = { caveats: 0, failure: failureOf(error, job, log) };
      outcome = { error };
      this.isOutdated = isButlerError(error, "TASK_CODE_CHANGED");
    }
    const records = butler?.outputRecords() ?? [];
    // What changed code wrote must not be kept, as a failed quantum's outputs otherwise are.
    const kept = this.isOutdated ? records.filter(({ storageClass }) => storageClass === "ButlerLogRecords") : records;
    const files = kept.map((record) => ({ record, location: butler!.locationOf(record) }));
    return { ...outcome, result: { attempt: { worker: this.#name, start, end: Date.now(), ...ending }, files } };
  }
}
