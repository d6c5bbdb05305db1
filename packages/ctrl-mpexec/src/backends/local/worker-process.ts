import type { ChildProcess } from "node:child_process";
import { constants, hostname } from "node:os";
import type { Duplex } from "node:stream";
import { withoutSecrets } from "@skybutler/daf-butler/internal";
import { pythonUnusable } from "@skybutler/pipe-base/internal";
import { WorkerStartError } from "../../protocol/errors.ts";
import { CANCELLED, type Failure, failedResult, type Job, type JobResult, type Session } from "../../protocol/jobs.ts";
import {
  ANSWER_DESCRIPTOR,
  encodeMessage,
  endedCleanly,
  type FromWorker,
  REQUEST_DESCRIPTOR,
  readMessages,
  TAIL_LINES,
  type ToWorker,
  tailLines,
} from "../../protocol/messages.ts";
import type { JobControl } from "../../scheduler/transport.ts";
import { descendantsOf, signalGroup } from "../worker/process-tree.ts";
import type { StartedWorker } from "./start-worker.ts";

const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long to wait for the last output of a dead worker, since a process that it started may hold its pipes open. */
const LAST_OUTPUT_MS = 200;
const KEPT_STDERR = 16_384;
/** How V8's dump of a full heap begins. It fills a screen, and the failure says the same in a line. */
const HEAP_DUMP = "<--- Last few GCs";

/** How Python begins the dump of its stack at a crash. */
const PYTHON_CRASH = "Fatal Python error:";

/** The time that this process has spent in passing on what workers print. It serves no worker meanwhile. */
let printingMs = 0;

type Cause = Omit<Failure, "logTail">;

/** A job that has been sent. */
interface Sent {
  readonly isBrief: boolean;
  readonly control: JobControl;
  readonly tail: string[];
  /** How much the worker had printed by then. */
  readonly printedBefore: number;
  start: number;
  timer?: NodeJS.Timeout;
  finish(result: JobResult | undefined): void;
  /** Set when this side ends the process. */
  stoppedFor?: Cause;
}

function causeOfDeath(code: number | null, signal: NodeJS.Signals | null, stderr: string): Cause {
  const exitCode = signal ? -constants.signals[signal] : (code ?? -1);
  if (/heap out of memory|Allocation failed|Fatal (JavaScript|process) (invalid size|out of memory)/.test(stderr)) {
    const message = "The task ran out of JavaScript heap. NODE_OPTIONS=--max-old-space-size=MB gives it more.";
    return { kind: "crash", className: "OutOfMemory", message, exitCode };
  }
  const hint = signal === "SIGKILL" ? " The system does that when memory runs out; try a lower -j." : "";
  const message = signal ? `The worker was killed by ${signal}.${hint}` : `The worker exited with status ${code}.`;
  return { kind: "crash", className: "WorkerDied", message, exitCode };
}

/** One child process, which runs one job at a time for as long as it lives. */
export class WorkerProcess {
  /** Settles when the process has gone. */
  readonly gone: Promise<void>;
  isAlive = true;
  /** An earlier task left something running, which may be what ends the process. */
  leftWorkRunning = false;
  readonly #child: ChildProcess;
  readonly #interpreter: string | undefined;
  /** Why it takes no job, if it has said so. */
  #refusal: string | undefined;
  #starting: { ready(): void; fail(reason: string): void } | undefined;
  /** The first is running, and the others wait in the worker. */
  readonly #jobs: Sent[] = [];
  #lastControl: JobControl | undefined;
  #stderr = "";
  #printed = 0;
  #sessions = 0;
  #uncaught: Cause | undefined;
  /** This worker's share of `printingMs`. */
  #ownPrintingMs = 0;
  /** The leaders of the process groups that its tasks have started beside its own. */
  #groups: readonly number[] = [];

  constructor({ child, interpreter }: StartedWorker) {
    this.#interpreter = interpreter;
    this.#child = child;
    // A failure of either pipe means that the process is going, and `#died` reports that.
    this.#pipe(REQUEST_DESCRIPTOR)?.on("error", () => {});
    const answers = this.#pipe(ANSWER_DESCRIPTOR)?.on("error", () => {});
    if (answers) readMessages<FromWorker>(answers, (message) => this.#receive(message));
    child.stdout?.setEncoding("utf8").on("data", (text: string) => this.#print(text, "stdout"));
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      if (!this.#stderr.includes(HEAP_DUMP)) this.#print(text.split(HEAP_DUMP, 1)[0]!, "stderr");
      this.#stderr = (this.#stderr + text).slice(-KEPT_STDERR);
      this.#printed += text.length;
    });
    this.gone = new Promise<void>((resolve) => {
      child.once("close", () => resolve());
      child.once("exit", () => {
        this.isAlive = false;
        this.#killGroups();
        this.#resumePrinting();
        // If this process was busy until the timer fell due, the pipes get one more turn to be read.
        setTimeout(() => setImmediate(resolve), LAST_OUTPUT_MS).unref();
      });
      child.on("error", (error) => {
        this.#stderr += error.message;
        if (interpreter && child.pid === undefined) this.#refusal = pythonUnusable(interpreter, error).message;
        if (child.pid === undefined) resolve();
      });
    }).then(() => this.#died());
  }

  /** A process that could not be started may have no pipes. */
  #pipe(descriptor: number): Duplex | undefined {
    return this.#child.stdio?.[descriptor] as Duplex | undefined;
  }

  /** Resolves when the worker can take the session's jobs. */
  join(session: Session): Promise<void> {
    this.#sessions++;
    return new Promise<void>((resolve, reject) => {
      const fail = (reason: string): void => reject(new WorkerStartError(`A worker could not start: ${reason}`));
      this.#starting = { ready: resolve, fail };
      this.#send({ kind: "session", session });
    });
  }

  /** It has refused its first session, as any other new worker would. */
  get hasRefused(): boolean {
    return this.#refusal !== undefined && this.#sessions === 1;
  }

  preload(classes: readonly string[]): void {
    this.#send({ kind: "preload", classes });
  }

  /** How many jobs it has been given and has not finished. */
  get load(): number {
    return this.#jobs.length;
  }

  get hasOnlyBriefJobs(): boolean {
    return this.#jobs.every(({ isBrief }) => isBrief);
  }

  /** Gives nothing if the job never started, because one ahead of it ended badly. */
  execute(job: Job, control: JobControl, isBrief: boolean): Promise<JobResult | undefined> {
    const { signal } = control;
    return new Promise((resolve) => {
      const cancel = (): void => this.#stop(CANCELLED);
      const finish = (result: JobResult | undefined): void => {
        clearTimeout(sent.timer);
        signal.removeEventListener("abort", cancel);
        resolve(result);
      };
      const sent: Sent = { control, isBrief, start: 0, tail: [], printedBefore: this.#printed, finish };
      const follows = this.#jobs.push(sent) > 1;
      if (!follows) this.#begin(sent);
      signal.addEventListener("abort", cancel);
      if (signal.aborted) cancel();
      else this.#send({ kind: "job", job, follows });
    });
  }

  #begin(sent: Sent): void {
    const { timeout } = sent.control;
    if (timeout !== undefined) this.#limit(sent, timeout * 1000);
    sent.start = Date.now();
    this.#lastControl = sent.control;
    this.#stderr = this.#stderr.slice(Math.max(0, this.#stderr.length - (this.#printed - sent.printedBefore)));
    sent.control.started();
  }

  /** The time for which another worker's printing held this process up is not counted against the job. */
  #limit(sent: Sent, milliseconds: number): void {
    const othersPrinting = (): number => printingMs - this.#ownPrintingMs;
    const before = othersPrinting();
    const expire = (): void => {
      const owed = othersPrinting() - before;
      const message = `Stopped after ${sent.control.timeout} s (--timeout).`;
      if (owed >= 1) this.#limit(sent, owed);
      else this.#stop({ kind: "timeout", className: "Timeout", message });
    };
    sent.timer = setTimeout(expire, Math.min(milliseconds, LONGEST_TIMER_MS));
  }

  #print(text: string, stream: "stdout" | "stderr"): void {
    const started = performance.now();
    const taken = this.#lastControl?.output(text, stream);
    const spent = performance.now() - started;
    printingMs += spent;
    this.#ownPrintingMs += spent;
    // Once a job has ended, no more than a pipe's worth of its text is left, and that must not be held back.
    if (!(taken instanceof Promise) || !this.isAlive || this.load === 0) return;
    const pipe = this.#child[stream]!.pause();
    const resume = (): void => void pipe.resume();
    taken.then(resume, resume);
  }

  #resumePrinting(): void {
    this.#child.stdout?.resume();
    this.#child.stderr?.resume();
  }

  #finish(result: JobResult, goesOn: boolean): void {
    this.#jobs.shift()?.finish(result);
    if (!goesOn) for (const waiting of this.#jobs.splice(0)) waiting.finish(undefined);
    else if (this.#jobs[0]) this.#begin(this.#jobs[0]);
  }

  /** Lets an idle worker exit by itself, which is when Node writes profiles and coverage. */
  askToExit(): void {
    if (this.load > 0 || this.#interpreter) this.kill();
    else this.#send({ kind: "exit" });
  }

  /** Ends the worker and every program that its tasks have started. */
  kill(): void {
    const { pid, exitCode, signalCode } = this.#child;
    this.isAlive = false;
    // Once the process has been collected, its id may be another's.
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    // A task that never yields has had no chance to tell of the groups that it started.
    for (const descendant of descendantsOf(pid)) signalGroup(descendant, "SIGKILL");
    this.#child.kill("SIGKILL");
    this.#killGroups();
  }

  #killGroups(): void {
    for (const leader of [this.#child.pid!, ...this.#groups]) signalGroup(leader, "SIGKILL");
  }

  #stop(cause: Cause): void {
    if (this.#jobs[0]) this.#jobs[0].stoppedFor ??= cause;
    this.kill();
  }

  #send(message: ToWorker): void {
    if (this.isAlive) this.#pipe(REQUEST_DESCRIPTOR)?.write(encodeMessage(message));
    else void this.gone.then(() => this.#died());
  }

  #receive(message: FromWorker): void {
    const [running] = this.#jobs;
    if (message.kind === "ready") this.#starting?.ready();
    else if (message.kind === "unusable") {
      this.#refusal =
        "reason" in message ? message.reason : pythonUnusable(this.#interpreter!, message.problem).message;
      this.#starting?.fail(this.#refusal);
    } else if (message.kind === "dying") this.#uncaught = message.cause;
    else if (message.kind === "groups") {
      this.#groups = message.leaders;
      if (!this.isAlive) this.#killGroups();
    } else if (message.kind === "result") {
      this.leftWorkRunning = message.leftWorkRunning;
      this.#resumePrinting();
      if (message.mustRetire) this.kill();
      // If this side has killed the process meanwhile, the next job is not to blame.
      this.#finish(message.result, !this.#child.killed && endedCleanly(message));
    } else if (running) {
      running.tail.push(...tailLines(message.record));
      running.tail.splice(0, running.tail.length - TAIL_LINES);
      running.control.log(message.record);
    }
  }

  #died(): void {
    this.isAlive = false;
    for (const pipe of this.#child.stdio ?? []) pipe?.destroy();
    const { exitCode, signalCode } = this.#child;
    const [stderr = "", pythonStack] = withoutSecrets(this.#stderr).split(PYTHON_CRASH);
    const cause = this.#uncaught ?? causeOfDeath(exitCode, signalCode, this.#interpreter ? "" : stderr);
    this.#starting?.fail(this.#refusal ?? `${cause.message}\n${this.#stderr.slice(-2000)}`.trim());
    const [running] = this.#jobs;
    if (!running) return;
    const printed = cause.className === "OutOfMemory" ? [] : stderr.split("\n").filter((line) => line.trim());
    // Unlike a traceback, the dump of a crash begins with the innermost call.
    const stack = pythonStack?.split("\n").reverse().join("\n");
    const failure = {
      ...(stack && { stack }),
      ...(running.stoppedFor ?? cause),
      logTail: [...running.tail, ...printed].slice(-TAIL_LINES),
    };
    const worker = `${hostname()}:${this.#child.pid}`;
    this.#finish(failedResult(failure, worker, running.start), false);
  }
}
