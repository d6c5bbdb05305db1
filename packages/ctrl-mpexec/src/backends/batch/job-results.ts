// Takes in what a job has left, and decides what becomes of each quantum that it did not finish.
import { openSource } from "@skybutler/daf-butler";
import { withoutSecrets } from "@skybutler/daf-butler/internal";
import type { QuantumNode } from "@skybutler/pipe-base";
import { BatchSystemError } from "../../protocol/errors.ts";
import type { Attempt, AttemptJob, Failure, StagedFile } from "../../protocol/jobs.ts";
import { TAIL_LINES } from "../../protocol/messages.ts";
import { formatDuration } from "../../reporting/wording.ts";
import type { ExecutionObserver } from "../../scheduler/options.ts";
import type { RunState } from "../../scheduler/run-state.ts";
import { stagedAttempts } from "../../writing/staged-files.ts";
import type { BatchSystem } from "./batch-system.ts";
import { baseName, type CampaignFolder } from "./campaign-folder.ts";
import type { SubmittedJob } from "./job-queue.ts";
import type { KilledWith, Needs, Resource } from "./needs.ts";
import type { JobReport, QuantumResult, Setback } from "./records.ts";
import { isOutOfMemory } from "./run-job.ts";
import type { Setbacks } from "./setbacks.ts";
import { formatMemory } from "./site.ts";

/** A quantum fails once it has lost this many jobs. Pre-emption is not counted, since it says nothing of the quantum. */
const MOST_LOSSES = 10;
/** If the jobs of a quantum fail this often before their work begins, while no other job runs, all jobs would. */
const FALSE_STARTS = 3;
/** A bad node or a slip with scancel can cost thousands of jobs at once. */
const LOSSES_TOLD = 10;
const TAIL_BYTES = 8192;

const KILLS = {
  memory: { kind: "crash", className: "OutOfMemory" },
  time: { kind: "timeout", className: "Timeout" },
} as const;
const LOSSES = {
  preempted: "was pre-empted",
  node: "lost its node",
  cancelled: "was cancelled",
  failed: "failed",
  completed: "ended without finishing its work",
  unknown: "has gone without a trace",
} as const;

/** The last lines of a job's output. The job may have ended before it had any. */
export async function outputTail(file: string): Promise<string[]> {
  try {
    const source = await openSource(file);
    const text = new TextDecoder().decode(await source.read(Math.max(0, source.size - TAIL_BYTES)));
    return withoutSecrets(text).split("\n").filter(Boolean).slice(-TAIL_LINES);
  } catch {
    return [];
  }
}

function killedFor(resource: Resource, { memory, seconds }: SubmittedJob["planned"]): Failure {
  const message =
    resource === "memory"
      ? `It needed more than its job's ${formatMemory(memory)}.`
      : `Its job reached its limit of ${formatDuration(seconds)}.`;
  return { ...KILLS[resource], message, logTail: [] };
}

export interface ResultsSetup {
  readonly state: RunState;
  readonly needs: Needs;
  readonly setbacks: Setbacks;
  readonly system: BatchSystem;
  readonly folder: CampaignFolder;
  readonly observer: ExecutionObserver | undefined;
  readonly notice: (message: string) => void;
  /** Told of each quantum that has succeeded or failed. */
  settled(index: number): void;
}

/** A job that has ended, and what it reported. */
interface EndedJob {
  readonly job: SubmittedJob;
  readonly report: JobReport | undefined;
  /** Unknown for one that was never submitted, or that was forgotten before it started. */
  readonly identity: AttemptJob | undefined;
}

export class JobResults {
  #lossesTold = 0;

  constructor(private readonly setup: ResultsSetup) {}

  /**
   * Hands a job's finished quanta to the writer. With `isFinal` the job has ended by itself, so if it was cut short
   * the cause is dealt with. `othersRun` tells whether any other job of the campaign is at work.
   */
  async collect(job: SubmittedJob, { isFinal, othersRun }: { isFinal: boolean; othersRun: boolean }): Promise<void> {
    const { folder, system, state } = this.setup;
    const { report, files } = await folder.readReport(job.key);
    const id = report?.job.id ?? job.id;
    const waited = Math.max(0, (report?.job.start ?? Date.now()) - job.submitted) / 1000;
    const node = report?.job.node ?? job.node;
    const ended = {
      job,
      report,
      identity: id === undefined ? undefined : { id, node, waited, output: system.outputOf(id) },
    };
    for (const result of report?.results ?? []) {
      const node = state.setup.graph.getQuantumNodeByNodeId(result.id);
      // A coordinator that was killed may have moved files without registering them. What was made from them goes too.
      const isWhole = result.files.every(({ location }) => files.has(baseName(location)));
      const hasInputs = state.setup.graph.predecessors(node.index).every((before) => state.isDone(before));
      if (isWhole && hasInputs && !state.isSettled(node.index)) await this.#take(node, result, ended);
    }
    if (isFinal && (!report?.end || report.end.error !== undefined)) await this.#explain(ended, othersRun);
  }

  /** The quanta of a job that are still to run. */
  leftOf({ planned }: SubmittedJob): number[] {
    return planned.quanta.filter((index) => !this.setup.state.isSettled(index));
  }

  async fail(index: number, failure: Failure, files?: readonly StagedFile[]): Promise<void> {
    const { state } = this.setup;
    // A full disk says nothing of the quantum, and stops the whole campaign.
    if (failure.kind !== "storage") this.#edit(index).failure = failure;
    await state.fail(state.setup.graph.node(index), failure, files);
    this.setup.settled(index);
  }

  /** Fails a quantum that was killed although it had all that it can get. It tells whether it did. */
  async failIfExhausted(index: number, files?: readonly StagedFile[]): Promise<boolean> {
    const { needs, state } = this.setup;
    const resource = needs.exhausted(index);
    if (!resource) return false;
    const { caps, settings } = needs.taskOf(index);
    const [key, allowed, cap] =
      resource === "memory"
        ? ["maxMemory", settings.maxMemory, formatMemory(caps.memory)]
        : ["maxTime", settings.maxTime, formatDuration(caps.time)];
    const advice =
      caps[resource] < allowed
        ? "The site refused it more: give the task another partition."
        : `Raise ${key} in the site file to give it more.`;
    const logTail = state.outcomes[index]!.attempts.at(-1)?.failure?.logTail ?? [];
    const message = `It needed more ${resource} than ${cap}. ${advice}`;
    await this.fail(index, { ...KILLS[resource], message, logTail }, files);
    return true;
  }

  #edit(index: number): Setback {
    const setback = this.setup.setbacks.edit(index);
    if (setback.history.length === 0) setback.history = this.setup.state.history.get(index) ?? [];
    return setback;
  }

  /** Adds attempts to a quantum's record, and tells the observer of them. */
  #noteAttempts(node: QuantumNode, attempts: readonly Attempt[], willRetry: boolean): void {
    const { state, setbacks, observer } = this.setup;
    const { index } = node;
    if (setbacks.byIndex.has(index) || attempts.some(({ failure }) => failure))
      this.#edit(index).attempts.push(...attempts);
    state.setAttempts(index, setbacks.byIndex.get(index)?.attempts ?? attempts);
    for (const attempt of attempts) {
      observer?.attemptStarted?.(node);
      observer?.attemptEnded?.(node, attempt, attempt !== attempts.at(-1) || willRetry);
    }
  }

  async #take(node: QuantumNode, result: QuantumResult, { job, identity }: EndedJob): Promise<void> {
    const { state, needs } = this.setup;
    const { index } = node;
    const attempts = result.attempts.map((attempt): Attempt => ({ ...attempt, job: identity }));
    const last = attempts.pop()!;
    if (!last.failure) {
      this.#noteAttempts(node, [...attempts, last], false);
      needs.noteTime(index, (last.end - last.start) / 1000);
      await state.succeed(node, node.quantum, result.files);
      return this.setup.settled(index);
    }
    const isKill = isOutOfMemory(last.failure);
    const failure = isKill ? { ...killedFor("memory", job.planned), logTail: last.failure.logTail } : last.failure;
    if (isKill) this.#raise(index, { memory: job.planned.memory }, job);
    const willRetry = isKill && !needs.exhausted(index);
    this.#noteAttempts(
      node,
      [...attempts, { ...last, failure, job: { ...identity!, tail: result.printed } }],
      willRetry,
    );
    if (!isKill) return this.fail(index, failure, result.files);
    if (await this.failIfExhausted(index, result.files)) return;
    const setback = this.#edit(index);
    setback.retried += attempts.length;
    setback.history = [...(result.history ?? []), ...(await stagedAttempts(result.files, failure))];
  }

  #raise(index: number, killedWith: KilledWith, job: SubmittedJob): void {
    const { needs } = this.setup;
    needs.raise(index, killedWith);
    this.#edit(index).killedWith = needs.killedWith(index);
    if (killedWith.memory !== undefined) needs.inherit(this.leftOf(job), index);
  }

  /** Deals with a job that did not get to its end. Only the quantum that it had reached is charged with that. */
  async #explain({ job, report, identity }: EndedJob, othersRun: boolean): Promise<void> {
    const { state, needs, system, notice } = this.setup;
    const { planned } = job;
    const left = this.leftOf(job);
    if (!identity || left.length === 0 || job.state === "pending" || job.state === "running") return;
    if (job.state === "too-long" || job.state === "too-large") {
      const [resource, asked, amount] =
        job.state === "too-long"
          ? (["time", planned.seconds, formatDuration(planned.seconds)] as const)
          : (["memory", planned.memory, formatMemory(planned.memory)] as const);
      if (needs.lowerCap(left, resource, asked)) return;
      throw new BatchSystemError(
        `${system.name} will never start the jobs of ${planned.label}, which ask for ${amount}: ` +
          `${job.reason}. In the site file, give the task less ${resource} or another partition.`,
      );
    }
    const tail = await outputTail(identity.output);
    const isVague = ["completed", "failed", "cancelled", "unknown"].includes(job.state);
    const ending = (isVague && system.endingIn(tail)) || job.state;
    const reached = report?.running && state.setup.graph.getQuantumNodeByNodeId(report.running.id).index;
    const index = reached !== undefined && left.includes(reached) ? reached : left[0]!;
    const setback = this.#edit(index);
    const [jobStart, start] = [report?.job.start ?? Date.now(), report?.running?.start ?? Date.now()];
    const end = Math.max(start, Math.min(Date.now(), jobStart + 1000 * planned.seconds));
    let failure: Failure;
    if (ending === "memory" || ending === "time") {
      // A quantum that others ran before had only the rest of the job's time.
      const time = report?.results.length ? Math.min((end - start) / 1000, planned.seconds - 1) : planned.seconds;
      this.#raise(index, ending === "memory" ? { memory: planned.memory } : { time }, job);
      failure = killedFor(ending, planned);
    } else {
      const error = report?.end?.error;
      const message = `The job ${identity.id} ${error === undefined ? `${LOSSES[ending]}.` : `could not go on. ${error}`}`;
      failure = { kind: "crash", className: "JobLost", message, logTail: [] };
      if (ending !== "preempted") setback.losses++;
      const isFalseStart = !report?.running && !report?.results.length && ["failed", "completed"].includes(ending);
      if (isFalseStart && setback.losses >= FALSE_STARTS && !othersRun) {
        const output =
          tail.length > 0
            ? ["The end of its output:", ...tail]
            : [`It wrote no output. Can the node write ${identity.output}?`];
        throw new BatchSystemError([`The jobs cannot start their work. ${message}`, ...output].join("\n  "));
      }
      // No quantum had begun, so none has an attempt to record.
      if (!report?.running && setback.losses < MOST_LOSSES) {
        if (this.#lossesTold++ < LOSSES_TOLD) notice(`${message} Its quanta are submitted again.`);
        return;
      }
    }
    const isOver = setback.losses >= MOST_LOSSES;
    const attempt = { worker: identity.node, start, end, caveats: 0, failure, job: { ...identity, tail } };
    this.#noteAttempts(state.setup.graph.node(index), [attempt], !isOver && !needs.exhausted(index));
    setback.history = [...setback.history, ...(await stagedAttempts([], failure))];
    if (isOver) await this.fail(index, { ...failure, message: `It has lost ${MOST_LOSSES} jobs. ${failure.message}` });
    else await this.failIfExhausted(index);
  }
}
