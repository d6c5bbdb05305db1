// One pass over a graph in a batch system. A job is submitted when all that it needs from other jobs is registered, so
// the batch system is told of no dependencies, and a failed quantum holds up nothing but its own descendants.
import { setTimeout as sleep } from "node:timers/promises";
import { isButlerError } from "@skybutler/daf-butler";
import { DETACH, type ExecutionOptions } from "../../scheduler/options.ts";
import type { ExecutionResult } from "../../scheduler/outcomes.ts";
import { IN_THE_WAY, type RunSetup, RunState } from "../../scheduler/run-state.ts";
import { visitDescendants } from "../../scheduler/schedule.ts";
import type { Workspace } from "../../writing/workspace.ts";
import { type BatchSystem, type JobRequest, Refusal } from "./batch-system.ts";
import { type CampaignFolder, mapInBatches } from "./campaign-folder.ts";
import { arraysOf, Grouping, type PlannedJob } from "./grouping.ts";
import { type PartSource, partOf } from "./job-part.ts";
import { JobQueue, type SubmittedJob } from "./job-queue.ts";
import { JobResults } from "./job-results.ts";
import type { Needs } from "./needs.ts";
import type { ProgressFile } from "./progress-file.ts";
import type { Setbacks } from "./setbacks.ts";
import { isCoordinator, type Standby } from "./standby.ts";
import { WaitingGroups } from "./waiting-groups.ts";

/** How often the folder is looked at for jobs that have ended. With thousands of jobs it is less often. */
const LOOK_MS = 500;
const LOOK_MS_PER_JOB = 2;
/** After this many jobs' results are taken in, further jobs are submitted before more are. */
const COLLECTED_AT_ONCE = 256;

export interface CampaignSetup extends RunSetup {
  readonly system: BatchSystem;
  readonly folder: CampaignFolder;
  readonly lock: Pick<Workspace, "assertHeld">;
  readonly needs: Needs;
  readonly setbacks: Setbacks;
  readonly standby: Standby;
  readonly progress: ProgressFile;
  /** Leave once the first jobs are submitted. */
  readonly detach: boolean;
  readonly notice: (message: string) => void;
  /** The program and arguments of the jobs of one array. */
  commandOf(tag: string): string[];
}

export class Campaign {
  readonly #state: RunState;
  readonly #grouping: Grouping;
  readonly #queue: JobQueue;
  readonly #results: JobResults;
  readonly #waiting: WaitingGroups;
  readonly #isBlocked: Uint8Array;
  #hasLeft = false;
  #lastPoll = 0;

  constructor(
    private readonly setup: CampaignSetup,
    private readonly options: ExecutionOptions,
  ) {
    const { graph, successors, needs, setbacks, system, folder, notice, progress } = setup;
    // The logs of quanta that failed under an earlier coordinator stay, since those quanta do not run again.
    const earlier = new Map([...setup.earlier].filter(([index]) => !setbacks.byIndex.get(index)?.failure));
    const provenance: RunSetup["provenance"] = {
      placed: (records) => setup.provenance?.placed(records),
      settled: (outcome) => {
        setup.provenance?.settled(outcome);
        progress.count(outcome);
      },
    };
    this.#state = new RunState({ ...setup, earlier, provenance }, options);
    this.#grouping = new Grouping(graph, successors, needs);
    this.#queue = new JobQueue(system, folder, needs.site, notice);
    this.#waiting = new WaitingGroups(successors);
    this.#isBlocked = new Uint8Array(graph.size);
    const settled = (index: number): void => this.#settled(index);
    this.#results = new JobResults({ ...setup, state: this.#state, observer: options.observer, settled });
  }

  /** If the result is `stopped` as `detached`, the jobs go on. Otherwise no job of quanta is left. */
  async run(): Promise<ExecutionResult> {
    const state = this.#state;
    const { signal } = this.options;
    let noted: Promise<void> | undefined;
    // A second Ctrl-C kills the command while it winds up. Without this note, its stand-in would submit everything again.
    const noteCancel = (): void => {
      // If it cannot be written, the campaign is still ended in the ordinary way.
      if (signal?.aborted && signal.reason !== DETACH && !this.#hasLeft)
        noted = this.setup.folder.signal("cancel").catch(() => {});
    };
    noteCancel();
    signal?.addEventListener("abort", noteCancel);
    const following = state.follow(1, async () => {
      await this.#drive().catch((error: unknown) => state.halt("error", error));
      await noted;
      try {
        if (state.signal.aborted && !this.#hasLeft && !this.#isForSuccessor) await this.#stop();
      } catch (error) {
        // The jobs now belong to the coordinator that took over while this one was suspended.
        if (!isButlerError(error, "RUN_LOCKED")) throw error;
        this.#hasLeft = true;
      }
    });
    const result = await following.finally(() => signal?.removeEventListener("abort", noteCancel));
    await noted;
    if (this.#isForSuccessor) throw state.error;
    return this.#hasLeft && !result.ok ? { ...result, stopped: "detached" } : result;
  }

  /** A registry or a disk that fails may soon be back. Nobody is there to resume, so a job leaves all to its successor. */
  get #isForSuccessor(): boolean {
    const { error } = this.#state;
    const mayPass = isButlerError(error) && ["DATABASE", "STORAGE", "WRITE_FAILED"].includes(error.code);
    return mayPass && this.setup.standby.ownJob !== undefined;
  }

  get #isOver(): boolean {
    return this.#queue.size === 0 && this.#waiting.ready.length === 0;
  }

  async #drive(): Promise<void> {
    const { folder, lock, standby, progress, detach, needs } = this.setup;
    const { signal, observer } = this.options;
    const [state, queue] = [this.#state, this.#queue];
    await this.#start();
    for (;;) {
      await lock.assertHeld();
      const signals = await folder.signals();
      if (signals.has("cancel")) return state.halt("interrupted");
      if (signal?.aborted && signal.reason === DETACH) return this.#leave();
      if (state.signal.aborted) return;
      // A job makes way for a command that resumes the campaign. Another command does not.
      if (signals.has("handover") && standby.ownJob !== undefined) return this.#leave();
      if (signals.has("handover")) await folder.withdraw("handover");
      queue.noteSignals(signals);
      const isPollDue = Date.now() - this.#lastPoll >= 1000 * needs.site.poll;
      if (isPollDue) await this.#poll();
      await this.#collect(queue.ended.slice(0, COLLECTED_AT_ONCE), true);
      await this.#submit();
      observer?.jobs?.(queue.counts);
      await progress.save(isPollDue);
      if (state.signal.aborted) continue;
      if (this.#isOver) return;
      if (detach && standby.id !== undefined) return this.#leave();
      if (queue.ended.length > 0) continue;
      const pause = Math.min(1000 * needs.site.poll, LOOK_MS + LOOK_MS_PER_JOB * queue.size);
      await sleep(pause, undefined, { signal: state.signal }).catch(() => {});
    }
  }

  /** Goes on from what earlier coordinators left, and groups the other quanta. */
  async #start(): Promise<void> {
    const { graph, setbacks, needs, standby, progress } = this.setup;
    const state = this.#state;
    for (const [index, { attempts, killedWith, failure }] of setbacks.byIndex) {
      state.setAttempts(index, attempts);
      if (killedWith) needs.raise(index, killedWith);
      if (failure) await state.fail(graph.node(index), failure);
    }
    for (const [index, { failure }] of setbacks.byIndex) if (failure) this.#settled(index);
    for (const index of state.setup.earlier.keys())
      if (state.isInTheWay(index) && !state.isSettled(index)) await this.#results.fail(index, IN_THE_WAY);
    await setbacks.save([]);
    const adopted = await this.#adopt();
    const groups = this.#grouping.plan((index) => !state.isSettled(index) && !adopted.has(index));
    this.#waiting.add(
      groups.map(({ quanta }) => quanta),
      (index) => state.isSettled(index),
    );
    await progress.save(true);
    if (standby.ownJob !== undefined) return this.#poll();
    const listed = await this.#queue.poll();
    this.#lastPoll = Date.now();
    // One that an earlier command submitted has that command's site file and environment.
    await standby.dismiss(listed ?? []);
    if (!this.#isOver) await standby.submit();
  }

  /** Takes over the jobs that have a part, and gives their quanta. */
  async #adopt(): Promise<Set<number>> {
    const { graph, folder, setbacks } = this.setup;
    const adopted = new Set<number>();
    const stale: string[] = [];
    await mapInBatches(await folder.jobKeys(), async (key) => {
      const part = setbacks.countedJobs.has(key) ? undefined : await folder.readPart(key);
      if (!part) return void stale.push(key);
      const { label, cores, memory, seconds, exclusive, submitted } = part;
      const quanta = part.quanta.map(({ id }) => graph.getQuantumNodeByNodeId(id).index);
      for (const index of quanta) adopted.add(index);
      this.#queue.add(key, { label, cores, memory, seconds, exclusive, quanta, isFixed: false }, submitted);
    });
    await folder.removeJobs(stale);
    return adopted;
  }

  async #poll(): Promise<void> {
    const listed = await this.#queue.poll();
    this.#lastPoll = Date.now();
    if (listed) await this.setup.standby.ensure(listed);
  }

  /** Follows a quantum's success or failure through to the quanta and the jobs that wait for it. */
  #settled(index: number): void {
    const state = this.#state;
    this.#waiting.settle(index);
    if (state.isDone(index) || state.signal.aborted) return;
    visitDescendants(this.setup.successors, index, this.#isBlocked, (blocked) => {
      if (state.isSettled(blocked)) return;
      state.block(blocked, index);
      this.#waiting.settle(blocked);
    });
  }

  /** Registers what some jobs have made, and puts their other quanta first in line. */
  async #collect(jobs: readonly SubmittedJob[], isFinal: boolean): Promise<void> {
    const { writer, setbacks, progress } = this.setup;
    const othersRun = this.#queue.counts.running > 0;
    const collected: SubmittedJob[] = [];
    await mapInBatches(jobs, async (job) => {
      if (isFinal && this.#state.signal.aborted) return;
      await this.#results.collect(job, { isFinal, othersRun }).catch((error: unknown) => {
        // What a job made stays staged if the writer has failed, for the command that resumes.
        if (!isButlerError(error, "BATCH_SYSTEM")) throw error;
        this.#state.halt("error", error);
      });
      collected.push(job);
    });
    if (collected.length === 0) return;
    // In this order, a kill at any point leaves nothing that the next coordinator would count twice or miss. And a job
    // is given only inputs that are registered, which no later coordinator would take for strays.
    await writer.flush();
    await setbacks.save(collected.map(({ key }) => key));
    await this.#queue.forget(collected);
    await progress.noteHeadway();
    this.#waiting.putFirst(collected.map((job) => this.#results.leftOf(job)));
  }

  async #submit(): Promise<void> {
    const { setbacks, progress, standby } = this.setup;
    const queue = this.#queue;
    // Where the site's limit has kept the stand-in out, it has the first claim on the room that comes free.
    if (standby.wasCrowdedOut && this.#waiting.ready.length > 0 && queue.roomFor(1) > 0) await standby.submit();
    for (const array of arraysOf(await this.#takeReady())) {
      let rest = array;
      try {
        while (rest.length > 0 && queue.roomFor(1) > 0 && !this.#state.signal.aborted) {
          const count = await queue.submit(rest, (job) => partOf(job, this.#partSource), this.#requestFor(rest[0]!));
          progress.noteSubmitted(count);
          rest = rest.slice(count);
        }
      } catch (error) {
        const resource = error instanceof Refusal && (error.kind === "memory" || error.kind === "time") && error.kind;
        const { quanta, memory, seconds } = rest[0]!;
        if (!resource || !this.setup.needs.lowerCap(quanta, resource, resource === "time" ? seconds : memory))
          throw error;
      }
      this.#waiting.putFirst(rest.map(({ quanta }) => quanta));
    }
    await setbacks.save([]);
  }

  /** As many jobs as there is room for, packed anew by what is known now. */
  async #takeReady(): Promise<PlannedJob[]> {
    const { ready } = this.#waiting;
    const state = this.#state;
    const room = this.#queue.jobs.some(({ planned }) => planned.exclusive) ? 0 : this.#queue.roomFor(ready.length);
    const jobs: PlannedJob[] = [];
    while (jobs.length < room && ready.length > 0 && !state.signal.aborted) {
      const group = ready.shift()!;
      for (const index of group) if (!state.isSettled(index)) await this.#results.failIfExhausted(index);
      const packed = this.#grouping.pack(group.filter((index) => !state.isSettled(index)));
      const isExclusive = packed.some(({ exclusive }) => exclusive);
      const taken = isExclusive ? Number(jobs.length + this.#queue.size === 0) : room - jobs.length;
      jobs.push(...packed.slice(0, taken));
      this.#waiting.putFirst(packed.slice(taken).map(({ quanta }) => quanta));
      if (isExclusive) break;
    }
    return jobs;
  }

  get #partSource(): PartSource {
    const { graph, successors, setbacks, needs } = this.setup;
    const { inputs, history } = this.#state;
    const earlierTries: PartSource["earlierTries"] = (index) => {
      const setback = setbacks.byIndex.get(index);
      return { retried: setback?.retried, history: setback?.history.length ? setback.history : history.get(index) };
    };
    return { graph, successors, inputs, jobTime: needs.site.jobTime, earlierTries };
  }

  #requestFor({ label, cores, memory, seconds, quanta }: PlannedJob): (tag: string, count: number) => JobRequest {
    const { placement } = this.setup.needs.taskOf(quanta[0]!).settings;
    return (tag, count) => ({
      label,
      tag,
      count,
      placement,
      cores,
      memory,
      seconds,
      command: this.setup.commandOf(tag),
    });
  }

  /** Leaves the jobs as they are, for the next coordinator. */
  async #leave(): Promise<void> {
    const { standby, progress, notice } = this.setup;
    this.#hasLeft = true;
    await progress.noteHeadway();
    await progress.leave(standby.id);
    // A job's successor starts when the job ends, and a command's would wait for minutes.
    if (standby.ownJob !== undefined) return;
    await standby.startNow().catch((error: Error) => notice(error.message));
    if (standby.id === undefined)
      notice("No job could be queued to carry the campaign on, so it will stall. Go on with it with --resume.");
    await progress.leave(standby.id);
  }

  /** Cancels the jobs, and keeps what they had finished. */
  async #stop(): Promise<void> {
    await this.setup.lock.assertHeld();
    if (this.#queue.size === 0) return;
    await this.#queue.cancelAll((job) => !isCoordinator(job));
    await this.#collect(this.#queue.jobs, false);
  }
}
