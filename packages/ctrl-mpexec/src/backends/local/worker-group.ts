import { availableParallelism } from "node:os";
import type { Session } from "../../protocol/jobs.ts";
import type { WorkerProcess } from "./worker-process.ts";

const START_TRIES = 3;

interface Waiter {
  /** The job is brief, and may wait in a worker behind others that are. */
  readonly mayWait: boolean;
  /** Must put the worker to use at once, since the next waiter is matched by what each worker has to do. */
  take(worker: WorkerProcess): void;
  reject(error: unknown): void;
}

/** The workers of one language in a pool. It starts them as jobs need them, and replaces those that die. */
export class WorkerGroup {
  /** Ready for the present session, or started before any. */
  readonly #idle: WorkerProcess[] = [];
  readonly #busy = new Set<WorkerProcess>();
  #waiting: Waiter[] = [];
  #starting = 0;
  #failedStarts = 0;
  #session: Session | undefined;

  constructor(
    private readonly slots: number,
    private readonly spawn: () => WorkerProcess,
  ) {}

  /** Starts workers until there are so many, and gives the new ones. */
  warmUp(processes: number): WorkerProcess[] {
    const missing = Math.min(this.slots, processes) - this.#idle.length - this.#busy.size - this.#starting;
    const started = Array.from({ length: missing }, this.spawn);
    this.#idle.push(...started);
    return started;
  }

  open(session: Session): void {
    this.#session = session;
    this.#failedStarts = 0;
    // If there are more than cores and all loaded the tasks at once, each would be ready only when the last is.
    const joining: Promise<void>[] = [];
    for (const worker of this.#idle.splice(0))
      joining.push(this.#enlist(worker, session, joining.at(-availableParallelism())));
  }

  /** Forgets the workers, which the pool has told to end. */
  close(): void {
    this.#session = undefined;
    this.#idle.length = 0;
    this.#busy.clear();
  }

  /** Gives nothing if `signal` comes before a worker does. */
  async withWorker<T>(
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
    while (mayStart && this.#starting < wanted) void this.#enlist(this.spawn(), this.#session!);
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
      // A worker that has given a reason would give it again, and Python takes many seconds to get that far.
      this.#failedStarts += worker.hasRefused ? START_TRIES : 1;
      if (this.#failedStarts >= START_TRIES && !hasOthers) for (const { reject } of [...this.#waiting]) reject(error);
    }
    this.#starting--;
    this.#match();
  }
}
