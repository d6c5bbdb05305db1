import { randomBytes } from "node:crypto";
import { messageOf } from "@skybutler/daf-butler/internal";
import type { JobCounts } from "../../scheduler/options.ts";
import {
  type BatchSystem,
  isLiving,
  type JobEnding,
  type JobRequest,
  type QueuedJob,
  Refusal,
} from "./batch-system.ts";
import { type CampaignFolder, jobKey } from "./campaign-folder.ts";
import type { PlannedJob } from "./grouping.ts";
import type { JobPart } from "./records.ts";
import { COORDINATOR_JOBS, type Site } from "./site.ts";

/** The share by which a limit that the site has shown is tried higher at each poll, since other jobs count towards it. */
const LIMIT_GROWTH = 0.05;
/** At the limit, jobs wait until this share of it is free, so that they go out as arrays and not one by one. */
const REFILL_SHARE = 0.1;

/** A job that has been submitted, and whose results are not yet registered. */
export interface SubmittedJob {
  readonly key: string;
  readonly planned: PlannedJob;
  /** In milliseconds since 1970. */
  readonly submitted: number;
  /** Unknown if the batch system's answer was lost, or went to an earlier coordinator. */
  id: string | undefined;
  /** `too-long`, `too-large`: with such time or memory it would never have started, and has been cancelled. */
  state: "pending" | "running" | "too-long" | "too-large" | JobEnding;
  reason: string;
  node: string;
  /** It has said so itself. It may have been requeued since. */
  hasStarted: boolean;
}

const hasEnded = ({ state }: SubmittedJob): boolean => state !== "pending" && state !== "running";

/** The jobs that a campaign has out. It submits them within the site's limits, and learns when they end. */
export class JobQueue {
  readonly #jobs = new Map<string, SubmittedJob>();
  /** No other coordinator gives the same tags. */
  readonly #prefix = randomBytes(4).toString("hex");
  #arrays = 0;
  #limit: number;
  #arraySize: number;
  #isPaused = false;
  #lastNotice = "";

  constructor(
    private readonly system: BatchSystem,
    private readonly folder: CampaignFolder,
    private readonly site: Site,
    private readonly notice: (message: string) => void,
  ) {
    this.#limit = site.maxJobs - COORDINATOR_JOBS;
    this.#arraySize = site.maxArraySize;
  }

  get jobs(): SubmittedJob[] {
    return [...this.#jobs.values()];
  }

  get size(): number {
    return this.#jobs.size;
  }

  get ended(): SubmittedJob[] {
    return this.jobs.filter(hasEnded);
  }

  get counts(): JobCounts {
    const pending = this.jobs.filter(({ state }) => state === "pending");
    const running = this.jobs.filter(({ state }) => state === "running").length;
    return { pending: pending.length, running, reasons: [...new Set(pending.flatMap(({ reason }) => reason || []))] };
  }

  /** How many jobs may be submitted now, of some that are ready. */
  roomFor(ready: number): number {
    const room = this.#isPaused ? 0 : this.#limit - this.size;
    return room >= Math.min(ready, this.#limit * REFILL_SHARE) ? room : 0;
  }

  add(key: string, planned: PlannedJob, submitted: number, id?: string): void {
    this.#jobs.set(key, { key, planned, submitted, id, state: "pending", reason: "", node: "", hasStarted: false });
  }

  async forget(jobs: readonly SubmittedJob[]): Promise<void> {
    await this.folder.removeJobs(jobs.map(({ key }) => key));
    for (const { key } of jobs) this.#jobs.delete(key);
  }

  /** Learns what the jobs themselves have said. */
  noteSignals(signals: ReadonlySet<string>): void {
    for (const job of this.#jobs.values()) {
      if (signals.has(`${job.key}.ended`)) job.state = "completed";
      if (job.hasStarted || !signals.has(`${job.key}.started`)) continue;
      job.hasStarted = true;
      if (job.state === "pending") job.state = "running";
    }
  }

  /** Asks the batch system, once for all jobs. If it does not answer, the jobs are taken to be as they were. */
  async poll(): Promise<QueuedJob[] | undefined> {
    this.#isPaused = false;
    this.#limit = Math.min(this.site.maxJobs - COORDINATOR_JOBS, Math.ceil(this.#limit * (1 + LIMIT_GROWTH)));
    const listed = await this.system
      .status()
      .catch((error: unknown) => this.#tell(`${messageOf(error)} The campaign goes on.`));
    if (listed) await this.#noteListing(listed);
    return listed ?? undefined;
  }

  async #noteListing(listed: readonly QueuedJob[]): Promise<void> {
    const byKey = new Map(listed.map((job) => [jobKey(job.tag, job.element), job]));
    const hopeless: string[] = [];
    const forgotten: SubmittedJob[] = [];
    for (const job of this.jobs.filter((own) => !hasEnded(own))) {
      const found = byKey.get(job.key);
      if (!found) forgotten.push(job);
      else Object.assign(job, { id: found.id, state: found.state, reason: found.reason, node: found.node || job.node });
      if (!found?.exceeds) continue;
      job.state = found.exceeds === "time" ? "too-long" : "too-large";
      hopeless.push(found.id);
    }
    await this.system.cancel(hopeless);
    const recalled = await this.system.recall(forgotten.flatMap(({ id }) => id ?? []));
    for (const job of forgotten) job.state = recalled.get(job.id ?? "") ?? "unknown";
  }

  /**
   * Submits the first of some like jobs as one array, and gives how many those were. That is none if the site has no
   * room for now, or has shown that its arrays are smaller.
   * @throws Refusal for any other cause.
   */
  async submit(
    alike: readonly PlannedJob[],
    partOf: (job: PlannedJob) => JobPart,
    requestOf: (tag: string, count: number) => JobRequest,
  ): Promise<number> {
    const jobs = alike.slice(0, Math.min(this.#arraySize, this.#limit - this.size));
    const tag = `${this.#prefix}x${this.#arrays++}`;
    const keys = jobs.map((_, element) => jobKey(tag, element));
    // The parts are written first. Whoever takes over after a kill finds the jobs by their tag, if they were submitted.
    await this.folder.writeParts(keys, (element) => partOf(jobs[element]!));
    const submitted = Date.now();
    let ids: string[] = [];
    try {
      ids = await this.system.submit(requestOf(tag, jobs.length));
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind !== "no-answer") {
        await this.folder.removeJobs(keys);
        this.#learnLimit(error, jobs.length);
        return 0;
      }
      // The next poll shows whether they were submitted after all.
      this.#tell(`${error.message} The campaign goes on.`);
      this.#isPaused = true;
    }
    for (const [element, job] of jobs.entries()) this.add(keys[element]!, job, submitted, ids[element]);
    return jobs.length;
  }

  /** Cancels every job of quanta. If the batch system cannot list them, those are the ones that this coordinator knows. */
  async cancelAll(isOwn: (job: QueuedJob) => boolean): Promise<void> {
    const ids = await this.system.status().then(
      (listed) => listed.filter((job) => isLiving(job) && isOwn(job)).map(({ id }) => id),
      () => this.jobs.flatMap(({ id }) => id ?? []),
    );
    await this.system.cancel(ids);
  }

  #learnLimit(error: unknown, count: number): void {
    if (!(error instanceof Refusal)) throw error;
    if (error.kind === "array" && count > 1) this.#arraySize = count >> 1;
    else if (error.kind === "full") {
      this.#limit = Math.max(1, this.size + (count >> 1));
      this.#isPaused = count === 1;
      // Sites also shut an account out by allowing it no jobs, which only their own words reveal.
      this.#tell(`${error.message}\nIt takes no more jobs for now, so the rest go out as room comes free.`);
    } else throw error;
  }

  /** A lasting trouble is told of once. */
  #tell(message: string): void {
    if (message !== this.#lastNotice) this.notice(message);
    this.#lastNotice = message;
  }
}
