import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { parseJson, stringifyJson } from "@skybutler/daf-butler";
import { urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { QueueError, WorkerStartError } from "../../protocol/errors.ts";
import { type Job, type JobResult, PROTOCOL_VERSION, type Session } from "../../protocol/jobs.ts";
import type { JobControl } from "../../scheduler/transport.ts";
import { QueueDirectory, type WorkerStatus } from "./directory.ts";
import { type PendingJob, PendingJobs } from "./pending-jobs.ts";
import {
  HEARTBEAT_MS,
  inboxKey,
  type Message,
  QUEUE_NAME,
  type QueuedJob,
  RUN_LEASE_MS,
  runPrefix,
  sessionKey,
} from "./protocol.ts";
import { atMost, type RedisConnection } from "./redis-connection.ts";
import { describeRefusal, reasonOf, toleratedMs } from "./refusals.ts";

/** After a restart of Redis, workers need a moment to say again what they hold. */
const BEATS_BEFORE_RESENDING = 6;
const LONGEST_OUTAGE_MS = 300_000;
const CLOSING_MS = 3_000;

type Activity = "beating" | "reading" | "sending";

/**
 * One run on a queue. Only this process knows for sure which quanta are out; whatever Redis loses of them is sent
 * again, so the server needs no persistence.
 */
export class Submission {
  /** Of the workers that serve this run. */
  workerSlots = 0;
  readonly #id = randomUUID();
  readonly #since = Date.now();
  readonly #directory: QueueDirectory;
  readonly #queue: Queue<string>;
  readonly #inbox: Redis;
  readonly #pending: PendingJobs;
  readonly #outageWatch: NodeJS.Timeout;
  readonly #told = new Set<string>();
  readonly #ended = new AbortController();
  readonly #beating: Promise<void>;
  /** Since when each activity has failed every time. */
  readonly #failingSince = new Map<Activity, number>();
  #unsent: PendingJob[] = [];
  #failure: unknown;
  #waitingBeats = 0;

  constructor(
    private readonly connection: RedisConnection,
    private readonly session: Session,
    private readonly notice: (message: string) => void,
    private readonly onWorkerSlots: (slots: number) => void,
  ) {
    this.#directory = new QueueDirectory(connection.redis);
    this.#pending = new PendingJobs(notice);
    this.#queue = new connection.bull.Queue<string>(QUEUE_NAME, {
      connection: connection.redis,
      prefix: runPrefix(this.#id),
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      // BullMQ would ask with INFO, which many users may not send. The connection has checked the server.
      skipVersionCheck: true,
      streams: { events: { maxLen: 1 } },
    }).on("error", () => {});
    this.#inbox = connection.redis.duplicate({ lazyConnect: false }).on("error", () => {});
    this.#outageWatch = setInterval(() => this.#checkOutage(), 1000);
    this.#beating = this.#repeat("beating", () => this.#beat().then(() => this.#pause()));
    void this.#repeat("reading", () => this.#readInbox());
  }

  execute(job: Job, control: JobControl): Promise<JobResult> {
    if (this.#failure) return Promise.reject(this.#failure);
    const [pending, result] = this.#pending.add(job, control);
    this.#send(pending);
    return result;
  }

  async end(): Promise<void> {
    this.#ended.abort();
    clearInterval(this.#outageWatch);
    this.#inbox.disconnect();
    const withdraw = async (): Promise<void> => {
      await this.#beating;
      await this.#queue.close();
      await this.#directory.endRun(this.#id);
    };
    await atMost(this.connection.downSince === undefined ? CLOSING_MS : 0, withdraw());
  }

  #pause(): Promise<void> {
    return sleep(HEARTBEAT_MS, undefined, { signal: this.#ended.signal }).catch(() => {});
  }

  async #repeat(activity: Activity, step: () => Promise<void>): Promise<void> {
    while (!this.#ended.signal.aborted) if (!(await this.#succeeds(activity, step()))) await this.#pause();
  }

  /** A refusal that waiting will not cure ends the run, and so does any error that goes on for too long. */
  async #succeeds(activity: Activity, work: Promise<unknown>): Promise<boolean> {
    try {
      await work;
      this.#failingSince.delete(activity);
      return true;
    } catch (error) {
      if (this.#ended.signal.aborted) return false;
      const since = this.#failingSince.get(activity) ?? Date.now();
      this.#failingSince.set(activity, since);
      if (Date.now() - since >= toleratedMs(error, LONGEST_OUTAGE_MS)) {
        this.#fail(new QueueError(`${describeRefusal(this.connection.name, error)} Then resume the run.`));
      } else
        this.#tellOnce(`The queue at ${this.connection.name} failed a command (${reasonOf(error)}); trying again.`);
      return false;
    }
  }

  #tellOnce(message: string): void {
    if (!this.#told.has(message)) this.notice(message);
    this.#told.add(message);
  }

  #send(pending: PendingJob): void {
    pending.missed = 0;
    if (this.#unsent.push(pending) > 1) return;
    setImmediate(() => {
      const jobs = this.#unsent.splice(0).flatMap(({ id, job, control: { timeout } }) => {
        const data = stringifyJson({ job, timeout } satisfies QueuedJob);
        return this.#pending.all.has(id) ? [{ name: job.taskLabel, data, opts: { jobId: id } }] : [];
      });
      if (jobs.length > 0) void this.#succeeds("sending", this.#queue.addBulk(jobs));
    });
  }

  async #readInbox(): Promise<void> {
    const key = inboxKey(this.#id);
    const answers = await this.#inbox.pipeline().blpop(key, 5).lpop(key, 1000).exec();
    const [first, more] = (answers ?? []).map(([error, batches]) => {
      if (error) throw error;
      return batches as string[] | null;
    });
    for (const batch of [...(first?.slice(1) ?? []), ...(more ?? [])]) {
      for (const message of parseJson(batch) as Message[]) this.#pending.receive(message);
    }
  }

  async #beat(): Promise<void> {
    const { redis } = this.connection;
    const { outputRun, quanta } = this.session;
    const repository = urlWithoutSecrets(this.session.repository);
    // With a lease, the pipeline and the dimension records of a killed submitter do not stay in Redis.
    if (!(await redis.pexpire(sessionKey(this.#id), 2 * RUN_LEASE_MS))) {
      const searchPaths = this.session.searchPaths.map(urlWithoutSecrets);
      const session = stringifyJson({ ...this.session, repository, searchPaths });
      await redis.set(sessionKey(this.#id), session, "PX", 2 * RUN_LEASE_MS);
      await this.#replaceKilled(repository);
    }
    const { all, succeeded, failedAttempts } = this.#pending;
    const workers = await this.#directory.workers();
    const serving = workers.filter(({ run }) => run === this.#id);
    const held = new Set(serving.flatMap(({ jobs }) => jobs));
    const unheld = [...all.values()].filter(({ id }) => !held.has(id));
    const running = Math.min(
      all.size,
      serving.reduce((sum, { jobs, slots }) => sum + Math.min(jobs.length, slots), 0),
    );
    await this.#directory.postRun({
      ...{ id: this.#id, repository, outputRun, submitter: `${hostname()}:${process.pid}`, since: this.#since },
      ...{ quanta, queued: all.size - running, running, succeeded, failedAttempts, protocol: PROTOCOL_VERSION },
    });
    this.workerSlots = serving.reduce((sum, { slots }) => sum + slots, 0);
    this.onWorkerSlots(this.workerSlots);
    this.#explainWaiting(workers, serving.length > 0);
    for (const id of held) if (all.has(id)) all.get(id)!.missed = 0;
    await this.#resendLost(unheld);
  }

  /**
   * A job is lost if Redis lists it nowhere, since a full server may evict a list and keep its jobs. If it evicts a job
   * that is still listed, the worker that takes it finds it empty, and it leaves the list that way.
   */
  async #resendLost(unheld: readonly PendingJob[]): Promise<void> {
    if (unheld.length === 0) return;
    const listed = new Set(await this.#queue.getRanges(["waiting", "active"], 0, -1));
    for (const pending of unheld) pending.missed = listed.has(pending.id) ? 0 : pending.missed + 1;
    const lost = unheld.filter(({ missed }) => missed >= BEATS_BEFORE_RESENDING);
    // BullMQ ignores a new job while anything is left of one with the same id.
    await Promise.all(lost.map(({ id }) => this.#queue.remove(id)));
    for (const pending of lost) this.#send(pending);
  }

  /** This command holds the output run, so any other entry for it is a killed one's, and its workers are wanted here. */
  async #replaceKilled(repository: string): Promise<void> {
    const { outputRun } = this.session;
    for (const run of await this.#directory.runs()) {
      if (run.id !== this.#id && run.repository === repository && run.outputRun === outputRun) {
        await this.#directory.endRun(run.id);
      }
    }
  }

  #explainWaiting(workers: readonly WorkerStatus[], isServed: boolean): void {
    const present = workers.filter(({ isDraining }) => !isDraining);
    const refusals = present.flatMap(({ host, pid, refusals }) =>
      refusals[this.#id] ? [`The worker ${host}:${pid} cannot serve this run. ${refusals[this.#id]}`] : [],
    );
    if (!isServed && refusals.length > 0 && refusals.length === present.length) {
      this.#fail(new WorkerStartError(refusals[0]));
      return;
    }
    for (const refusal of refusals) this.#tellOnce(refusal);
    this.#waitingBeats = isServed || this.#pending.all.size === 0 ? 0 : this.#waitingBeats + 1;
    // After a restart of Redis, the workers may be a little slower to return than we were.
    if (this.#waitingBeats !== 4) return;
    this.notice(
      present.length > refusals.length
        ? "Waiting for a worker: all of them serve other runs."
        : `Waiting for a worker. Start one with "pipetask worker --queue ${this.connection.name}".`,
    );
  }

  #checkOutage(): void {
    const { downSince, name } = this.connection;
    if (downSince === undefined || Date.now() - downSince < LONGEST_OUTAGE_MS) return;
    const minutes = LONGEST_OUTAGE_MS / 60_000;
    this.#fail(new QueueError(`The queue at ${name} has been down for ${minutes} minutes. Restart it, then resume.`));
  }

  #fail(error: unknown): void {
    this.#failure ??= error;
    for (const pending of [...this.#pending.all.values()]) pending.reject(this.#failure);
  }
}
