import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf, parseJson } from "@skybutler/daf-butler";
import type { Worker } from "bullmq";
import type { LocalPool } from "../workers/local-pool.ts";
import type { Session } from "../workers/transport.ts";
import { discardFiles } from "../writing/staged-files.ts";
import { Admission } from "./admission.ts";
import type { RunStatus } from "./board.ts";
import { atMost, type Link } from "./link.ts";
import { Outbox } from "./outbox.ts";
import { type Order, QUEUE_NAME, runPrefix, WORKER_LEASE_MS } from "./protocol.ts";
import { describeRefusal, isForbidden } from "./refusals.ts";

const FAREWELL_MS = 3_000;

/**
 * What a task printed comes by other pipes than its result, and the submitter takes nothing after the result. Two turns
 * of the event loop have one look at every pipe between them.
 */
async function readPipes(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

/** A worker's service of one run. Its processes serve no other, so no run ever meets the task code of an earlier one. */
export class Shift {
  /** The id of each delivery's job, until its result is in Redis. */
  readonly held = new Map<string, string>();
  finished = 0;
  /** Why this worker cannot serve the run. */
  refusal: string | undefined;
  /** Whether quanta are being taken. */
  isServing = false;
  readonly #stop = new AbortController();
  readonly #outbox: Outbox;
  readonly #admission: Admission;
  readonly #nonce = randomBytes(6).toString("hex");
  readonly #host = `${hostname()}:${process.pid}`;
  #deliveries = 0;
  #taker: Worker<string> | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly link: Link,
    readonly run: RunStatus,
    session: Session,
    private readonly pool: LocalPool,
  ) {
    setMaxListeners(0, this.#stop.signal);
    this.#outbox = new Outbox(link.redis, run.id, this.#stop.signal, (error) => this.#trouble(error));
    this.#admission = new Admission(pool);
    pool.open(session);
    // No quantum is taken before the tasks are known to load here.
    pool.ready(this.#stop.signal).then(
      () => this.#begin(),
      (error) => this.#refuse(error),
    );
  }

  /** Takes no more quanta. Those that it holds run to their end. */
  drain(): void {
    this.#closing ??= this.#taker?.close().catch(() => {}) ?? Promise.resolve();
  }

  /** Stops whatever still runs. */
  async end(): Promise<void> {
    if (this.#closing && this.held.size === 0)
      await atMost(
        FAREWELL_MS,
        this.#closing.then(() => this.#outbox.sent()),
      );
    this.#stop.abort();
    this.drain();
    await Promise.all([this.pool.close(), atMost(FAREWELL_MS, this.#closing!)]);
    // Closing waits for a server that may never be back.
    await atMost(FAREWELL_MS, this.#taker?.disconnect() ?? Promise.resolve());
  }

  #refuse(error: unknown): void {
    this.refusal ??= messageOf(error).replace(/^A worker could not start: /, "");
    this.drain();
  }

  /** Lost locks and jobs end in a second delivery at worst, and the link tells of a lost server. */
  #trouble(error: unknown): void {
    if (isForbidden(error)) this.#refuse(describeRefusal(this.link.name, error));
  }

  #begin(): void {
    if (this.#closing) return;
    this.isServing = true;
    this.#taker = new this.link.bull.Worker<string>(QUEUE_NAME, ({ id, data }) => this.#serve(id!, data), {
      // A connection of its own, since `end` cuts it.
      connection: this.link.redis.duplicate({ lazyConnect: false }).on("error", () => {}),
      prefix: runPrefix(this.run.id),
      // BullMQ would ask with INFO, which many users may not send. The link has checked the server.
      skipVersionCheck: true,
      concurrency: this.pool.slots,
      lockDuration: WORKER_LEASE_MS,
      stalledInterval: WORKER_LEASE_MS / 10,
      // The submitter decides when a quantum has been lost too often.
      maxStalledCount: 1000,
      runRetryDelay: 500,
    });
    this.#taker.on("error", (error) => this.#trouble(error));
  }

  /** A job that ends without a result just leaves Redis, and the submitter sends it again. */
  async #serve(id: string, data: unknown): Promise<void> {
    // Redis has evicted the job's data.
    if (typeof data !== "string") return;
    const { job, timeout } = parseJson(data) as Order;
    const delivery = `${this.#nonce}${this.#deliveries++}`;
    const outbox = this.#outbox;
    const { signal } = this.#stop;
    let sent: Promise<void> = Promise.resolve();
    this.held.set(delivery, id);
    try {
      const result = await this.#admission.run(job, async () => {
        void outbox.send({ id, kind: "started", delivery, host: this.#host });
        // Each delivery writes under names of its own, so a duplicate cannot touch the files of the one that counts.
        const ended = await this.pool.execute(
          { ...job, staging: `${job.staging}${delivery}-` },
          {
            timeout,
            signal,
            log: (record) => void outbox.send({ id, kind: "log", record }),
            output: (text, stream) => {
              const through = outbox.send({ id, kind: "output", text, stream });
              return outbox.isFull ? through : undefined;
            },
          },
        );
        await readPipes();
        return ended;
      });
      if (signal.aborted) return await discardFiles(result.files);
      this.finished++;
      sent = outbox.send({ id, kind: "result", result });
    } catch (error) {
      this.#refuse(error);
    } finally {
      // The slot does not wait for the result to travel.
      void sent.then(() => this.held.delete(delivery));
    }
  }
}
