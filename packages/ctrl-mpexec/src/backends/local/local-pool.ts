import { availableParallelism, totalmem } from "node:os";
import { checkOptions } from "@skybutler/daf-butler/internal";
import type { Job, JobResult, Session } from "../../protocol/jobs.ts";
import { CANCELLED, failedResult } from "../../protocol/jobs.ts";
import type { Demand, JobControl, Transport } from "../../scheduler/transport.ts";
import { Admission } from "../admission.ts";
import { TaskDurations } from "./task-durations.ts";
import { workerEntry } from "./worker-entry.ts";
import { WorkerProcess } from "./worker-process.ts";

const START_TRIES = 3;
const EXIT_WAIT_MS = 10_000;
/** Enough to keep a worker busy while its parent moves files and commits. */
const BACKLOG_ALONE = 32;
/** With several workers fewer jobs wait, since one that waits behind a slow quantum could have run elsewhere. */
const BACKLOG_PER_WORKER = 4;

export interface LocalPoolOptions {
  /** The most quanta to run at a time. One by default. */
  readonly processes?: number | undefined;
  /** The cores that quanta share: by default the machine's, or `processes` if that is more. */
  readonly cores?: number | undefined;
  /** The bytes that quanta share: by default the machine's, or its container's. */
  readonly memory?: number | undefined;
  /** Options of Node itself for each worker, such as `--cpu-prof`. */
  readonly nodeOptions?: readonly string[] | undefined;
  /** Variables to add to each worker's environment. */
  readonly env?: Readonly<Record<string, string>> | undefined;
}

interface Waiter {
  /** The job is brief, and may wait in a worker behind others that are. */
  readonly mayWait: boolean;
  /** Must put the worker to use at once, since the next waiter is matched by what each worker has to do. */
  take(worker: WorkerProcess): void;
  reject(error: unknown): void;
}

/** Long-lived child processes on this machine. One that dies costs its own quantum, and is replaced. */
export class LocalPool implements Transport {
  readonly slots: number;
  readonly #admission: Admission;
  readonly #durations: TaskDurations;
  readonly #nodeOptions: readonly string[];
  readonly #env: NodeJS.ProcessEnv;
  readonly #workers = new Set<WorkerProcess>();
  /** Ready for the present session, or warmed up before any. */
  readonly #idle: WorkerProcess[] = [];
  readonly #busy = new Set<WorkerProcess>();
  #waiting: Waiter[] = [];
  #starting = 0;
  #failedStarts = 0;
  readonly #killAll = (): void => {
    for (const worker of this.#workers) worker.kill();
  };
  #session: Session | undefined;

  constructor(options: LocalPoolOptions = {}) {
    checkOptions("LocalPool", options, { processes: true, cores: true, memory: true, nodeOptions: true, env: true });
    const { processes = 1, cores, memory, nodeOptions = [], env } = options;
    this.slots = processes;
    this.#durations = new TaskDurations(processes === 1);
    const backlog = processes === 1 ? BACKLOG_ALONE : BACKLOG_PER_WORKER * processes;
    this.#admission = new Admission({
      slots: processes,
      cores: cores ?? Math.max(processes, availableParallelism()),
      memory: memory ?? Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY),
      backlog: (cores ?? processes) >= processes ? backlog : 0,
      isBrief: (demand) => this.#durations.isBrief(demand),
    });
    this.#nodeOptions = nodeOptions;
    this.#env = { ...process.env, ...env };
  }

  /** Starts workers ahead of need: by default, on the cores that planning leaves free. */
  warmUp(processes: number = Math.max(1, availableParallelism() - 1)): void {
    const wanted = Math.min(this.slots, processes);
    while (this.#workers.size < wanted) this.#idle.push(this.#spawn());
  }

  open(session: Session): void {
    this.#session = session;
    this.#durations.clear();
    this.#failedStarts = 0;
    // If there are more than cores and all loaded the tasks at once, each would be ready only when the last is.
    const joining: Promise<void>[] = [];
    for (const worker of this.#idle.splice(0))
      joining.push(this.#enlist(worker, session, joining.at(-availableParallelism())));
  }

  /** Resolves once a worker has loaded the session's tasks. @throws WorkerStartError */
  ready(signal: AbortSignal): Promise<void> {
    return this.#withWorker({ signal }, async () => {});
  }

  reserve(demand: Demand): Promise<() => void> {
    return this.#admission.reserve(demand);
  }

  async execute(job: Job, control: JobControl): Promise<JobResult> {
    while (!control.signal.aborted) {
      const mayWait = this.#durations.isBrief(job);
      const result = await this.#withWorker({ signal: control.signal, mayWait }, async (worker) => {
        const result = await worker.execute(job, control, mayWait);
        // The crash may be another quantum's doing, so this one gets a fair attempt elsewhere.
        return result?.attempt.failure?.kind === "crash" && worker.leftWorkRunning ? undefined : result;
      });
      if (result) {
        this.#durations.note(job.taskLabel, result.attempt);
        return result;
      }
      // The failure that sent this job back may be about to stop the run.
      await new Promise(setImmediate);
    }
    return failedResult(CANCELLED);
  }

  async close(): Promise<void> {
    this.#session = undefined;
    // Only a tool that writes at exit, such as a profiler, is worth waiting for.
    if (this.#nodeOptions.length === 0 && !this.#env.NODE_V8_COVERAGE) this.#killAll();
    else for (const worker of this.#workers) worker.askToExit();
    const timer = setTimeout(this.#killAll, EXIT_WAIT_MS);
    await Promise.all([...this.#workers].map(({ gone }) => gone));
    clearTimeout(timer);
    this.#idle.length = 0;
    this.#busy.clear();
  }

  /** Gives nothing if `signal` comes before a worker does. */
  async #withWorker<T>(
    { signal, mayWait = false }: { signal: AbortSignal; mayWait?: boolean },
    use: (worker: WorkerProcess) => Promise<T>,
  ): Promise<T | undefined> {
    if (signal.aborted) return undefined;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        signal.removeEventListener("abort", giveUp);
        this.#waiting = this.#waiting.filter((other) => other !== waiter);
      };
      const giveUp = (): void => {
        leave();
        resolve(undefined);
      };
      const waiter: Waiter = {
        mayWait,
        take: (worker) => {
          leave();
          this.#busy.add(worker);
          use(worker).then((result) => {
            if (worker.load === 0 && this.#busy.delete(worker)) this.#idle.push(worker);
            this.#match();
            resolve(result);
          }, reject);
        },
        reject: (error) => {
          leave();
          reject(error);
        },
      };
      signal.addEventListener("abort", giveUp);
      this.#waiting.push(waiter);
      this.#match();
    });
  }

  /** A job goes to whichever worker is free first, not to the one that was started for it. */
  #match(): void {
    while (this.#waiting.length > 0 && this.#idle.length > 0) {
      const worker = this.#idle.pop()!;
      if (worker.isAlive) this.#waiting[0]!.take(worker);
    }
    const living = [...this.#busy].filter(({ isAlive }) => isAlive);
    const wanted = Math.min(this.#waiting.length, this.slots - living.length);
    // If no more can start, as after a task's file is edited, those that hold the right code finish the run alone.
    const mayStart = this.#failedStarts < START_TRIES || living.length === 0;
    while (mayStart && this.#starting < wanted) void this.#enlist(this.#spawn(), this.#session!);
    const open = living.filter((worker) => worker.load > 0 && worker.hasOnlyBriefJobs);
    while (open.length > 0 && this.#waiting[0]?.mayWait)
      this.#waiting[0].take(open.reduce((least, worker) => (worker.load < least.load ? worker : least)));
  }

  async #enlist(worker: WorkerProcess, session: Session, turn?: Promise<void>): Promise<void> {
    this.#starting++;
    if (turn) await turn;
    try {
      await worker.join(session);
      this.#failedStarts = 0;
      // Another run may have been opened while this worker was starting.
      if (session === this.#session) this.#idle.push(worker);
      else if (this.#session) void this.#enlist(worker, this.#session);
    } catch (error) {
      worker.kill();
      const hasOthers = [...this.#busy, ...this.#idle].some(({ isAlive }) => isAlive);
      if (++this.#failedStarts >= START_TRIES && !hasOthers) for (const { reject } of [...this.#waiting]) reject(error);
    }
    this.#starting--;
    this.#match();
  }

  #spawn(): WorkerProcess {
    const worker = new WorkerProcess(workerEntry(), this.#nodeOptions, this.#env);
    if (this.#workers.size === 0) process.on("exit", this.#killAll);
    this.#workers.add(worker);
    void worker.gone.then(() => {
      this.#workers.delete(worker);
      if (this.#workers.size === 0) process.off("exit", this.#killAll);
    });
    return worker;
  }
}
