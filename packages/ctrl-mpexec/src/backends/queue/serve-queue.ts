import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseJson } from "@skybutler/daf-butler";
import { checkOptions, counted, messageOf, type OptionNames, withoutSecrets } from "@skybutler/daf-butler/internal";
import { PROTOCOL_VERSION, type Session } from "../../protocol/jobs.ts";
import { LocalPool, type LocalPoolOptions } from "../local/local-pool.ts";
import { QueueDirectory, type RunStatus, type WorkerStatus } from "./directory.ts";
import { HEARTBEAT_MS, RUN_LEASE_MS, sessionKey } from "./protocol.ts";
import { atMost, RedisConnection } from "./redis-connection.ts";
import { adviceFor, reasonOf } from "./refusals.ts";
import { WorkerSession } from "./worker-session.ts";

const IDLE_HEARTBEAT_MS = 200;
/** How long a run may be missing from the directory, as it is after a restart of Redis. */
const ABSENCE_MS = RUN_LEASE_MS / 2;

export interface QueueWorkerOptions extends Omit<LocalPoolOptions, "postMortem"> {
  /** Folders whose files may be loaded as tasks. Without any, only the packages of this installation may. */
  readonly taskFolders?: readonly string[] | undefined;
  /** The Python packages, such as `lsst`, that tasks and their configs may use. Without any, no Python task runs. */
  readonly pythonPackages?: readonly string[] | undefined;
  /** Where this machine keeps the tasks that a pipeline names by relative path. It is allowed too. */
  readonly taskPath?: string | undefined;
  /** Take no more quanta, finish those that are running, and return. */
  readonly drain?: AbortSignal | undefined;
  /** Stop those that are running, and return. Other workers take them over. */
  readonly signal?: AbortSignal | undefined;
  readonly notice?: ((message: string) => void) | undefined;
}

const OPTION_NAMES: OptionNames<QueueWorkerOptions> = {
  ...{ processes: true, cores: true, memory: true, nodeOptions: true, env: true, pythonThreads: true },
  ...{ taskFolders: true, pythonPackages: true, taskPath: true, drain: true, signal: true, notice: true },
};

class QueueWorker {
  readonly #id = randomUUID();
  readonly #since = Date.now();
  readonly #directory: QueueDirectory;
  readonly #refusals = new Map<string, string>();
  #pool: LocalPool;
  #current: WorkerSession | undefined;
  #sessionEnded: Promise<void> = Promise.resolve();
  #absentSince: number | undefined;
  #finished = 0;
  #isLeaving = false;
  #lastWarning = "";

  constructor(
    private readonly connection: RedisConnection,
    private readonly options: QueueWorkerOptions,
    private readonly notice: (message: string) => void,
  ) {
    this.#directory = new QueueDirectory(connection.redis);
    this.#pool = this.#newPool();
  }

  async serve(): Promise<number> {
    const { drain, signal } = this.options;
    this.notice(`Serving ${this.connection.name} with ${counted(this.#pool.slots, "slot")}.`);
    // A beat waits for as long as Redis is away, and must not keep the worker from leaving.
    void this.#keepBeating();
    while (!signal?.aborted) {
      if (drain?.aborted) this.#current?.drain();
      await sleep(IDLE_HEARTBEAT_MS / 2);
      if (drain?.aborted && !this.#current?.held.size) break;
    }
    this.#isLeaving = true;
    await Promise.all([this.#endSession(), this.#pool.close()]);
    await atMost(2_000, this.#directory.removeWorker(this.#id));
    return this.#finished;
  }

  #newPool(): LocalPool {
    const { taskFolders, pythonPackages, taskPath, drain, signal, notice, ...poolOptions } = this.options;
    // A task has no use for the queue's password, and one that logs its environment would store it.
    const pool = new LocalPool({ ...poolOptions, env: { REDISCLI_AUTH: "", SKYBUTLER_QUEUE: "", ...poolOptions.env } });
    pool.warmUp(pool.slots);
    return pool;
  }

  async #keepBeating(): Promise<void> {
    while (!this.#isLeaving) {
      await this.#beat().catch((error) => {
        const advice = adviceFor(messageOf(error)) ?? "";
        const trouble =
          `The queue at ${this.connection.name} failed a command (${reasonOf(error)}); trying again. ${advice}`.trim();
        if (!this.#isLeaving && trouble !== this.#lastWarning) this.notice(trouble);
        this.#lastWarning = trouble;
      });
      await sleep(this.#current?.isServing ? HEARTBEAT_MS : IDLE_HEARTBEAT_MS, undefined, { ref: false });
    }
  }

  async #beat(): Promise<void> {
    const runs = await this.#directory.runs();
    const current = this.#current;
    if (current && (await this.#isOver(current, runs)) && !this.#isLeaving) {
      const { id, outputRun } = current.run;
      if (current.refusal !== undefined) this.#refuse(current.run, current.refusal);
      else this.notice(`Left the run "${outputRun}" after ${current.finished} quanta.`);
      await this.#endSession();
      if (!this.#isLeaving) this.#pool = this.#newPool();
      // Closing a consumer may have written some of the run's keys again.
      if (!runs.some((run) => run.id === id)) await this.#directory.clear(id);
      return;
    }
    if (runs.length > 0) {
      for (const id of this.#refusals.keys()) if (!runs.some((run) => run.id === id)) this.#refusals.delete(id);
    }
    if (!current && !this.options.drain?.aborted) await this.#choose(runs.filter(({ id }) => !this.#refusals.has(id)));
    if (!this.#isLeaving) await this.#directory.postWorker(this.#status());
  }

  async #isOver(current: WorkerSession, runs: readonly RunStatus[]): Promise<boolean> {
    if (current.refusal !== undefined && current.held.size === 0) return true;
    this.#absentSince = runs.some(({ id }) => id === current.run.id) ? undefined : (this.#absentSince ?? Date.now());
    if (this.#absentSince === undefined) return false;
    return Date.now() - this.#absentSince > ABSENCE_MS || this.#directory.hasEnded(current.run.id);
  }

  /** The run with the fewest slots so far, and of those the oldest. */
  async #choose(runs: readonly RunStatus[]): Promise<void> {
    const workers = runs.length > 1 ? await this.#directory.workers() : [];
    const slotsOf = ({ id }: RunStatus): number => workers.reduce((sum, w) => sum + (w.run === id ? w.slots : 0), 0);
    for (const run of runs.toSorted((a, b) => slotsOf(a) - slotsOf(b))) {
      if (run.protocol !== PROTOCOL_VERSION) {
        this.#refuse(run, "It is of another release of Skybutler. Install the same one on both machines.");
        continue;
      }
      const text = await this.connection.redis.get(sessionKey(run.id));
      if (text === null || this.#isLeaving || this.options.drain?.aborted) continue;
      const session = parseJson(text) as Session;
      const taskPath = this.options.taskPath && resolve(this.options.taskPath);
      const taskFolders = [...(this.options.taskFolders ?? []), ...(taskPath ? [taskPath] : [])].map((path) =>
        resolve(path),
      );
      const { pythonPackages = [] } = this.options;
      const local = { ...session, taskFolders, pythonPackages, taskPath: taskPath ?? session.taskPath };
      this.notice(`Joining the run "${run.outputRun}" of ${run.submitter}.`);
      this.#absentSince = undefined;
      this.#current = new WorkerSession(this.connection, run, local, this.#pool);
      return;
    }
  }

  #refuse({ id, outputRun }: RunStatus, reason: string): void {
    this.#refusals.set(id, withoutSecrets(reason));
    this.notice(`Cannot serve the run "${outputRun}". ${reason}`);
  }

  async #endSession(): Promise<void> {
    const current = this.#current;
    this.#current = undefined;
    this.#finished += current?.finished ?? 0;
    // A signal may come while a session is still ending, and the worker must wait for that one too.
    if (current) this.#sessionEnded = current.end();
    await this.#sessionEnded;
  }

  #status(): WorkerStatus {
    const current = this.#current;
    return {
      id: this.#id,
      host: hostname(),
      pid: process.pid,
      slots: this.#pool.slots,
      since: this.#since,
      isDraining: this.options.drain?.aborted ?? false,
      run: current?.run.id,
      jobs: [...(current?.held.values() ?? [])],
      finished: this.#finished + (current?.finished ?? 0),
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
  const connection = await RedisConnection.open(queue, "write", notice);
  try {
    return await new QueueWorker(connection, options, notice).serve();
  } finally {
    connection.close();
  }
}
