import type { Redis } from "ioredis";
import { RUN_LEASE_MS, runPrefix, WORKER_LEASE_MS } from "./protocol.ts";

/** A run that a submitter has put on a queue. */
export interface RunStatus {
  readonly id: string;
  readonly repository: string;
  readonly outputRun: string;
  /** The submitter's host and process. */
  readonly submitter: string;
  /** Milliseconds since 1970. */
  readonly since: number;
  /** In the graph, including any that an earlier command finished. */
  readonly quanta: number;
  readonly queued: number;
  readonly running: number;
  readonly succeeded: number;
  readonly failedAttempts: number;
  readonly protocol: number;
}

/** One `pipetask worker`. */
export interface WorkerStatus {
  readonly id: string;
  readonly host: string;
  readonly pid: number;
  readonly slots: number;
  readonly since: number;
  readonly isDraining: boolean;
  /** The id of the run that it serves. */
  readonly run: string | undefined;
  /** The jobs of that run that it holds. */
  readonly jobs: readonly string[];
  /** How many attempts it has ended. */
  readonly finished: number;
  /** Why it will not serve a run, by the run's id. */
  readonly refusals: Readonly<Record<string, string>>;
}

export interface QueueStatus {
  /** The server's URL, without its password. */
  readonly server: string;
  /** Oldest first, as are the workers. */
  readonly runs: readonly RunStatus[];
  readonly workers: readonly WorkerStatus[];
}

type Kind = "run" | "worker";
const indexKey = (kind: Kind): string => `skybutler:${kind}s`;
const entryKey = (kind: Kind, id: string): string => `skybutler:${kind}:${id}`;
const endedKey = (run: string): string => `skybutler:ended:${run}`;

/**
 * The list of a queue's runs and workers. An entry lasts while its owner renews it, by the server's clock alone.
 *
 * @internal It is left out of the package's types, which would otherwise need `ioredis`, which is optional.
 */
export class QueueDirectory {
  constructor(private readonly redis: Redis) {}

  postRun(run: RunStatus): Promise<void> {
    return this.#post("run", run, RUN_LEASE_MS);
  }

  postWorker(worker: WorkerStatus): Promise<void> {
    return this.#post("worker", worker, WORKER_LEASE_MS);
  }

  runs(): Promise<RunStatus[]> {
    return this.#read("run");
  }

  workers(): Promise<WorkerStatus[]> {
    return this.#read("worker");
  }

  async removeWorker(id: string): Promise<void> {
    await Promise.all([this.redis.del(entryKey("worker", id)), this.redis.srem(indexKey("worker"), id)]);
  }

  /** A run that is merely absent may be back in a moment, after a restart of Redis. */
  async hasEnded(run: string): Promise<boolean> {
    return (await this.redis.exists(endedKey(run))) > 0;
  }

  /** Tells workers to leave a run, and removes all that Redis holds of it. */
  async endRun(run: string): Promise<void> {
    await this.redis.set(endedKey(run), "", "PX", RUN_LEASE_MS);
    await Promise.all([this.redis.del(entryKey("run", run)), this.redis.srem(indexKey("run"), run)]);
    await this.clear(run);
  }

  async clear(run: string): Promise<void> {
    for await (const keys of this.redis.scanStream({ match: `${runPrefix(run)}:*`, count: 1000 })) {
      if (keys.length > 0) await this.redis.unlink(keys);
    }
  }

  async #post(kind: Kind, entry: { readonly id: string }, lease: number): Promise<void> {
    const { redis } = this;
    await Promise.all([
      redis.set(entryKey(kind, entry.id), JSON.stringify(entry), "PX", lease),
      redis.sadd(indexKey(kind), entry.id),
    ]);
  }

  async #read<T extends { readonly since: number }>(kind: Kind): Promise<T[]> {
    const ids = await this.redis.smembers(indexKey(kind));
    const entries = ids.length > 0 ? await this.redis.mget(ids.map((id) => entryKey(kind, id))) : [];
    for (const id of ids.filter((_, index) => entries[index] === null)) {
      // Whoever first misses a killed submitter clears up after it, unless it may only read.
      const removed = await this.redis.srem(indexKey(kind), id).catch(() => 0);
      if (removed > 0 && kind === "run") await this.clear(id);
    }
    return entries
      .flatMap((entry) => (entry === null ? [] : [JSON.parse(entry) as T]))
      .sort((a, b) => a.since - b.since);
  }
}
