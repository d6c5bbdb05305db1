import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { checkOptions, messageOf, type OptionNames, parseJson, withoutSecrets } from "@skybutler/daf-butler";
import { LocalPool, type LocalPoolOptions } from "../workers/local-pool.ts";
import type { Session } from "../workers/transport.ts";
import { Board, type RunStatus, type WorkerStatus } from "./board.ts";
import { atMost, Link } from "./link.ts";
import { BEAT_MS, PROTOCOL, RUN_LEASE_MS, sessionKey } from "./protocol.ts";
import { adviceFor, reasonOf } from "./refusals.ts";
import { Shift } from "./shift.ts";

const IDLE_BEAT_MS = 200;
/** How long a run may be missing from the board, as it is after a restart of Redis. */
const ABSENCE_MS = RUN_LEASE_MS / 2;

export interface QueueWorkerOptions extends LocalPoolOptions {
  /** Folders whose files may be loaded as tasks. Without any, only the packages of this installation may. */
  readonly taskFolders?: readonly string[] | undefined;
  /** Where this machine keeps the tasks that a pipeline names by relative path. It is allowed too. */
  readonly taskPath?: string | undefined;
  /** Take no more quanta, finish those that are running, and return. */
  readonly drain?: AbortSignal | undefined;
  /** Stop those that are running, and return. Other workers take them over. */
  readonly signal?: AbortSignal | undefined;
  readonly notice?: ((message: string) => void) | undefined;
}

const OPTION_NAMES: OptionNames<QueueWorkerOptions> = {
  ...{ processes: true, cores: true, memory: true, nodeOptions: true, env: true },
  ...{ taskFolders: true, taskPath: true, drain: true, signal: true, notice: true },
};

class QueueWorker {
  readonly #id = randomUUID();
  readonly #since = Date.now();
  readonly #board: Board;
  readonly #refusals = new Map<string, string>();
  #pool: LocalPool;
  #shift: Shift | undefined;
  #shiftEnded: Promise<void> = Promise.resolve();
  #absentSince: number | undefined;
  #finished = 0;
  #isLeaving = false;
  #trouble = "";

  constructor(
    private readonly link: Link,
    private readonly options: QueueWorkerOptions,
    private readonly notice: (message: string) => void,
  ) {
    this.#board = new Board(link.redis);
    this.#pool = this.#newPool();
  }

  async serve(): Promise<number> {
    const { drain, signal } = this.options;
    this.notice(`Serving ${this.link.name} with ${this.#pool.slots} slot${this.#pool.slots === 1 ? "" : "s"}.`);
    // A beat waits for as long as Redis is away, and must not keep the worker from leaving.
    void this.#beatOn();
    while (!signal?.aborted) {
      if (drain?.aborted) this.#shift?.drain();
      await sleep(IDLE_BEAT_MS / 2);
      if (drain?.aborted && !this.#shift?.held.size) break;
    }
    this.#isLeaving = true;
    await Promise.all([this.#endShift(), this.#pool.close()]);
    await atMost(2_000, this.#board.removeWorker(this.#id));
    return this.#finished;
  }

  #newPool(): LocalPool {
    const { taskFolders, taskPath, drain, signal, notice, ...poolOptions } = this.options;
    // A task has no use for the queue's password, and one that logs its environment would store it.
    const pool = new LocalPool({ ...poolOptions, env: { REDISCLI_AUTH: "", SKYBUTLER_QUEUE: "", ...poolOptions.env } });
    pool.warmUp(pool.slots);
    return pool;
  }

  async #beatOn(): Promise<void> {
    while (!this.#isLeaving) {
      await this.#beat().catch((error) => {
        const advice = adviceFor(messageOf(error)) ?? "";
        const trouble =
          `The queue at ${this.link.name} failed a command (${reasonOf(error)}); trying again. ${advice}`.trim();
        if (!this.#isLeaving && trouble !== this.#trouble) this.notice(trouble);
        this.#trouble = trouble;
      });
      await sleep(this.#shift?.isServing ? BEAT_MS : IDLE_BEAT_MS, undefined, { ref: false });
    }
  }

  async #beat(): Promise<void> {
    const runs = await this.#board.runs();
    const shift = this.#shift;
    if (shift && (await this.#isOver(shift, runs)) && !this.#isLeaving) {
      const { id, outputRun } = shift.run;
      if (shift.refusal !== undefined) this.#refuse(shift.run, shift.refusal);
      else this.notice(`Left the run "${outputRun}" after ${shift.finished} quanta.`);
      await this.#endShift();
      if (!this.#isLeaving) this.#pool = this.#newPool();
      // Closing a taker may have written some of the run's keys again.
      if (!runs.some((run) => run.id === id)) await this.#board.clear(id);
      return;
    }
    if (runs.length > 0) {
      for (const id of this.#refusals.keys()) if (!runs.some((run) => run.id === id)) this.#refusals.delete(id);
    }
    if (!shift && !this.options.drain?.aborted) await this.#choose(runs.filter(({ id }) => !this.#refusals.has(id)));
    if (!this.#isLeaving) await this.#board.postWorker(this.#status());
  }

  async #isOver(shift: Shift, runs: readonly RunStatus[]): Promise<boolean> {
    if (shift.refusal !== undefined && shift.held.size === 0) return true;
    this.#absentSince = runs.some(({ id }) => id === shift.run.id) ? undefined : (this.#absentSince ?? Date.now());
    if (this.#absentSince === undefined) return false;
    return Date.now() - this.#absentSince > ABSENCE_MS || this.#board.hasEnded(shift.run.id);
  }

  /** The run with the fewest slots so far, and of those the oldest. */
  async #choose(runs: readonly RunStatus[]): Promise<void> {
    const workers = runs.length > 1 ? await this.#board.workers() : [];
    const slotsOf = ({ id }: RunStatus): number => workers.reduce((sum, w) => sum + (w.run === id ? w.slots : 0), 0);
    for (const run of runs.toSorted((a, b) => slotsOf(a) - slotsOf(b))) {
      if (run.protocol !== PROTOCOL) {
        this.#refuse(run, "It is of another release of Skybutler. Install the same one on both machines.");
        continue;
      }
      const text = await this.link.redis.get(sessionKey(run.id));
      if (text === null || this.#isLeaving || this.options.drain?.aborted) continue;
      const session = parseJson(text) as Session;
      const taskPath = this.options.taskPath && resolve(this.options.taskPath);
      const taskFolders = [...(this.options.taskFolders ?? []), ...(taskPath ? [taskPath] : [])].map((path) =>
        resolve(path),
      );
      const local = { ...session, taskFolders, taskPath: taskPath ?? session.taskPath };
      this.notice(`Joining the run "${run.outputRun}" of ${run.submitter}.`);
      this.#absentSince = undefined;
      this.#shift = new Shift(this.link, run, local, this.#pool);
      return;
    }
  }

  #refuse({ id, outputRun }: RunStatus, reason: string): void {
    this.#refusals.set(id, withoutSecrets(reason));
    this.notice(`Cannot serve the run "${outputRun}". ${reason}`);
  }

  async #endShift(): Promise<void> {
    const shift = this.#shift;
    this.#shift = undefined;
    this.#finished += shift?.finished ?? 0;
    // A signal may come while a shift is still ending, and the worker must wait for that one too.
    if (shift) this.#shiftEnded = shift.end();
    await this.#shiftEnded;
  }

  #status(): WorkerStatus {
    const shift = this.#shift;
    return {
      id: this.#id,
      host: hostname(),
      pid: process.pid,
      slots: this.#pool.slots,
      since: this.#since,
      isDraining: this.options.drain?.aborted ?? false,
      run: shift?.run.id,
      jobs: [...(shift?.held.values() ?? [])],
      finished: this.#finished + (shift?.finished ?? 0),
      refusals: Object.fromEntries(this.#refusals),
    };
  }
}

/**
 * All that `pipetask worker` does: serves the runs of a queue, one after another, until it is drained or stopped.
 * It opens no registry. Gives the number of attempts that it ended.
 *
 * @throws QueueError if the server cannot be used at the start. Later outages are waited out.
 */
export async function serveQueue(queue: string, options: QueueWorkerOptions = {}): Promise<number> {
  checkOptions("serveQueue", options, OPTION_NAMES);
  const { notice = (): void => {} } = options;
  const link = await Link.open(queue, "write", notice);
  try {
    return await new QueueWorker(link, options, notice).serve();
  } finally {
    link.close();
  }
}
