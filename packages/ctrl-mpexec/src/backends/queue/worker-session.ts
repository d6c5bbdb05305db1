import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { parseJson } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import type { Worker } from "bullmq";
import type { Session } from "../../protocol/jobs.ts";
import { discardFiles } from "../../writing/staged-files.ts";
import type { LocalPool } from "../local/local-pool.ts";
import type { RunStatus } from "./directory.ts";
import { Outbox } from "./outbox.ts";
import { QUEUE_NAME, type QueuedJob, runPrefix, WORKER_LEASE_MS } from "./protocol.ts";
import { atMost, type RedisConnection } from "./redis-connection.ts";
import { describeRefusal, isForbidden } from "./refusals.ts";

const CLOSING_MS = 3_000;

/**
 * What a task printed comes by other pipes than its result, and the submitter takes nothing after the result. Every pipe
 * is read once between two turns of the event loop.
 */
async function readPipes(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

/** A worker's service of one run. Its processes serve no other, so no run ever meets the task code of an earlier one. */
export class WorkerSession {
  /** The id of each delivery's job, until its result is in Redis. */
  readonly held = new Map<string, string>();
  finished = 0;
  /** Why this worker cannot serve the run. */
  refusal: string | undefined;
  /** Whether quanta are being taken. */
  isServing = false;
  readonly #stop = new AbortController();
  readonly #outbox: Outbox;
  readonly #nonce = randomBytes(6).toString("hex");
  readonly #host = `${hostname()}:${process.pid}`;
  #deliveries = 0;
  #consumer: Worker<string> | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly connection: RedisConnection,
    readonly run: RunStatus,
    session: Session,
    private readonly pool: LocalPool,
  ) {
    setMaxListeners(0, this.#stop.signal);
    this.#outbox = new Outbox(connection.redis, run.id, this.#stop.signal, (error) => this.#onError(error));
    pool.open(session);
    // No quantum is taken before the tasks are known to load here.
    pool.ready(this.#stop.signal).then(
      () => this.#begin(),
      (error) => this.#refuse(error),
    );
  }

  /** Takes no more quanta. Those that it holds run to their end. */
  drain(): void {
    this.#closing ??= this.#consumer?.close().catch(() => {}) ?? Promise.resolve();
  }

  /** Stops whatever still runs. */
  async end(): Promise<void> {
    if (this.#closing && this.held.size === 0)
      await atMost(
        CLOSING_MS,
        this.#closing.then(() => this.#outbox.sent()),
      );
    this.#stop.abort();
    this.drain();
    await Promise.all([this.pool.close(), atMost(CLOSING_MS, this.#closing!)]);
    // Closing waits for a server that may never be back.
    await atMost(CLOSING_MS, this.#consumer?.disconnect() ?? Promise.resolve());
  }

  #refuse(error: unknown): void {
    this.refusal ??= messageOf(error).replace(/^A worker could not start: /, "");
    this.drain();
  }

  /** Lost locks and jobs end in a second delivery at worst, and the connection tells of a lost server. */
  #onError(error: unknown): void {
    if (isForbidden(error)) this.#refuse(describeRefusal(this.connection.name, error));
  }

  #begin(): void {
    if (this.#closing) return;
    this.isServing = true;
    this.#consumer = new this.connection.bull.Worker<string>(QUEUE_NAME, ({ id, data }) => this.#serve(id!, data), {
      // A connection of its own, since `end` cuts it.
      connection: this.connection.redis.duplicate({ lazyConnect: false }).on("error", () => {}),
      prefix: runPrefix(this.run.id),
      // BullMQ would ask with INFO, which many users may not send. The connection has checked the server.
      skipVersionCheck: true,
      concurrency: this.pool.slots,
      lockDuration: WORKER_LEASE_MS,
      stalledInterval: WORKER_LEASE_MS / 10,
      // The submitter decides when a quantum has been lost too often.
      maxStalledCount: 1000,
      runRetryDelay: 500,
    });
    this.#consumer.on("error", (error) => this.#onError(error));
  }

  /** A job that ends without a result just leaves Redis, and the submitter sends it again. */
  async #serve(id: string, data: unknown): Promise<void> {
    // Redis has evicted the job's data.
    if (typeof data !== "string") return;
    const { job, timeout } = parseJson(data) as QueuedJob;
    const delivery = `${this.#nonce}${this.#deliveries++}`;
    const outbox = this.#outbox;
    const { signal } = this.#stop;
    let sent: Promise<void> = Promise.resolve();
    this.held.set(delivery, id);
    const release = await this.pool.reserve(job);
    try {
      // Each delivery writes under names of its own, so a duplicate cannot touch the files of the one that counts.
      const result = await this.pool.execute(
        { ...job, staging: `${job.staging}${delivery}-` },
        {
          timeout,
          signal,
          started: () => void outbox.send({ id, kind: "started", delivery, host: this.#host }),
          log: (record) => void outbox.send({ id, kind: "log", record }),
          output: (text, stream) => {
            const through = outbox.send({ id, kind: "output", text, stream });
            return outbox.isFull ? through : undefined;
          },
        },
      );
      await readPipes();
      if (signal.aborted) return await discardFiles(result.files);
      this.finished++;
      sent = outbox.send({ id, kind: "result", result });
    } catch (error) {
      this.#refuse(error);
    } finally {
      release();
      // The slot does not wait for the result to travel.
      void sent.then(() => this.held.delete(delivery));
    }
  }
}
