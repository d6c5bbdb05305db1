import { availableParallelism, totalmem } from "node:os";
import type { Job, JobControl, JobResult, Session, Transport } from "./transport.ts";
import { workerEntry } from "./worker-entry.ts";
import { CANCELLED, WorkerProcess } from "./worker-process.ts";

const START_TRIES = 3;
const DISMISSAL_MS = 10_000;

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

/** Long-lived child processes on this machine. One that dies costs its own quantum, and is replaced. */
export class LocalPool implements Transport {
  readonly slots: number;
  readonly cores: number;
  readonly memory: number;
  readonly #nodeOptions: readonly string[];
  readonly #env: NodeJS.ProcessEnv;
  readonly #workers = new Set<WorkerProcess>();
  /** Ready for the present session, or warmed up before any. */
  readonly #idle: WorkerProcess[] = [];
  #waiting: { resolve(worker: WorkerProcess): void; reject(error: unknown): void }[] = [];
  #starting = 0;
  #failedStarts = 0;
  readonly #killAll = (): void => {
    for (const worker of this.#workers) worker.kill();
  };
  #session: Session | undefined;

  constructor({ processes = 1, cores, memory, nodeOptions = [], env }: LocalPoolOptions = {}) {
    this.slots = processes;
    this.cores = cores ?? Math.max(processes, availableParallelism());
    this.memory = memory ?? Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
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
    this.#failedStarts = 0;
    for (const worker of this.#idle.splice(0)) void this.#enlist(worker, session);
  }

  /** Resolves once a worker has loaded the session's tasks. @throws WorkerStartError */
  async ready(signal: AbortSignal): Promise<void> {
    const worker = await this.#take(signal);
    if (worker) this.#idle.push(worker);
  }

  async execute(job: Job, control: JobControl): Promise<JobResult> {
    const worker = await this.#take(control.signal);
    if (!worker) {
      const failure = { ...CANCELLED, logTail: [] };
      return { attempt: { worker: "", start: Date.now(), end: Date.now(), caveats: 0, failure }, files: [] };
    }
    const result = await worker.execute(job, control);
    this.#idle.push(worker);
    this.#match();
    // The crash may be another quantum's doing, so this one gets a fair attempt elsewhere.
    return result.attempt.failure?.kind === "crash" && worker.hasLeftovers ? this.execute(job, control) : result;
  }

  async close(): Promise<void> {
    this.#session = undefined;
    // Only a tool that writes at exit, such as a profiler, is worth waiting for.
    if (this.#nodeOptions.length === 0 && !this.#env.NODE_V8_COVERAGE) this.#killAll();
    else for (const worker of this.#workers) worker.dismiss();
    const timer = setTimeout(this.#killAll, DISMISSAL_MS);
    await Promise.all([...this.#workers].map(({ gone }) => gone));
    clearTimeout(timer);
    this.#idle.length = 0;
  }

  async #take(signal: AbortSignal): Promise<WorkerProcess | undefined> {
    if (signal.aborted) return undefined;
    let giveUp = (): void => {};
    return new Promise<WorkerProcess | undefined>((resolve, reject) => {
      const waiter = { resolve, reject };
      giveUp = (): void => {
        this.#waiting = this.#waiting.filter((other) => other !== waiter);
        resolve(undefined);
      };
      signal.addEventListener("abort", giveUp);
      this.#waiting.push(waiter);
      this.#match();
    }).finally(() => signal.removeEventListener("abort", giveUp));
  }

  /** A job goes to whichever worker is free first, not to the one that was started for it. */
  #match(): void {
    while (this.#waiting.length > 0 && this.#idle.length > 0) {
      const worker = this.#idle.pop()!;
      if (worker.isAlive) this.#waiting.shift()!.resolve(worker);
    }
    while (this.#starting < this.#waiting.length) void this.#enlist(this.#spawn(), this.#session!);
  }

  async #enlist(worker: WorkerProcess, session: Session): Promise<void> {
    this.#starting++;
    try {
      await worker.join(session);
      this.#failedStarts = 0;
      // Another run may have been opened while this worker was starting.
      if (session === this.#session) this.#idle.push(worker);
      else if (this.#session) void this.#enlist(worker, this.#session);
    } catch (error) {
      worker.kill();
      if (++this.#failedStarts >= START_TRIES) for (const { reject } of this.#waiting.splice(0)) reject(error);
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
