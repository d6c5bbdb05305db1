import { availableParallelism, totalmem } from "node:os";
import type { Job, JobControl, JobResult, Session, Transport } from "./transport.ts";
import { workerEntry } from "./worker-entry.ts";
import { WorkerProcess } from "./worker-process.ts";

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
  readonly #idle: WorkerProcess[] = [];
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

  /** Starts workers ahead of need on the cores that planning leaves free. */
  warmUp(): void {
    const wanted = Math.min(this.slots, Math.max(1, availableParallelism() - 1));
    while (this.#workers.size < wanted) this.#idle.push(this.#spawn());
  }

  open(session: Session): void {
    this.#session = session;
    // A failure shows when the worker is taken.
    for (const worker of this.#idle) worker.join(session).catch(() => {});
  }

  async execute(job: Job, control: JobControl): Promise<JobResult> {
    const worker = await this.#take();
    const result = await worker.execute(job, control);
    this.#idle.push(worker);
    return result;
  }

  async close(): Promise<void> {
    // Only a tool that writes at exit, such as a profiler, is worth waiting for.
    if (this.#nodeOptions.length === 0 && !this.#env.NODE_V8_COVERAGE) this.#killAll();
    else for (const worker of this.#workers) worker.dismiss();
    const timer = setTimeout(this.#killAll, DISMISSAL_MS);
    await Promise.all([...this.#workers].map(({ gone }) => gone));
    clearTimeout(timer);
    this.#idle.length = 0;
  }

  async #take(): Promise<WorkerProcess> {
    for (let tries = 1; ; tries++) {
      let worker = this.#idle.pop();
      while (worker && !worker.isAlive) worker = this.#idle.pop();
      worker ??= this.#spawn();
      try {
        await worker.join(this.#session!);
        return worker;
      } catch (error) {
        worker.kill();
        if (tries === START_TRIES) throw error;
      }
    }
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
