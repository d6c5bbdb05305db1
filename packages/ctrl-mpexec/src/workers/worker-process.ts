import { type ChildProcess, fork } from "node:child_process";
import { constants, hostname } from "node:os";
import { WorkerStartError } from "../errors.ts";
import { endedCleanly, type FromWorker, TAIL_LINES, type ToWorker, tailLines } from "./messages.ts";
import type { Failure, Job, JobControl, JobResult, Session } from "./transport.ts";

const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long to wait for a dead worker's last words, since a process that it started may hold its pipes open. */
const LAST_WORDS_MS = 200;
const KEPT_STDERR = 16_384;

type Cause = Omit<Failure, "logTail">;

export const CANCELLED: Cause = { kind: "cancelled", className: "Cancelled", message: "The run stopped." };

/** A job that has been sent. */
interface Sent {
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
  hasLeftovers = false;
  readonly #child: ChildProcess;
  #joined: { session: Session; ready: Promise<void> } | undefined;
  #starting: { ready(): void; fail(reason: string): void } | undefined;
  /** The first is running, and the others wait in the worker. */
  readonly #jobs: Sent[] = [];
  #lastControl: JobControl | undefined;
  #stderr = "";
  #printed = 0;
  #uncaught: Cause | undefined;

  constructor(entry: string, nodeOptions: readonly string[], env: NodeJS.ProcessEnv) {
    const child = fork(entry, [], {
      execArgv: [...nodeOptions],
      env,
      serialization: "advanced",
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    this.#child = child;
    child.on("message", (message) => this.#receive(message as FromWorker));
    child.stdout?.setEncoding("utf8").on("data", (text: string) => this.#lastControl?.output(text, "stdout"));
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.#stderr = (this.#stderr + text).slice(-KEPT_STDERR);
      this.#printed += text.length;
      // V8's dump of a full heap fills a screen, and the failure says the same in a line.
      if (!this.#stderr.includes("<--- Last few GCs")) this.#lastControl?.output(text, "stderr");
    });
    this.gone = new Promise<void>((resolve) => {
      child.once("close", () => resolve());
      child.once("exit", () => {
        this.isAlive = false;
        setTimeout(resolve, LAST_WORDS_MS).unref();
      });
      child.on("error", (error) => {
        this.#stderr += error.message;
        if (child.pid === undefined) resolve();
      });
    }).then(() => this.#died());
  }

  /** Resolves when the worker can take the session's jobs. */
  join(session: Session): Promise<void> {
    if (this.#joined?.session === session) return this.#joined.ready;
    const ready = new Promise<void>((resolve, reject) => {
      const fail = (reason: string): void => reject(new WorkerStartError(`A worker could not start: ${reason}`));
      this.#starting = { ready: resolve, fail };
      this.#send({ kind: "session", session });
    });
    this.#joined = { session, ready };
    return ready;
  }

  /** How many jobs it has been given and has not finished. */
  get load(): number {
    return this.#jobs.length;
  }

  get hasOnlyBriefJobs(): boolean {
    return this.#jobs.every(({ control }) => control.mayWait);
  }

  /** Gives nothing if the job never started, because one ahead of it ended badly. */
  execute(job: Job, control: JobControl): Promise<JobResult | undefined> {
    const { signal } = control;
    return new Promise((resolve) => {
      const cancel = (): void => this.#stop(CANCELLED);
      const finish = (result: JobResult | undefined): void => {
        clearTimeout(sent.timer);
        signal.removeEventListener("abort", cancel);
        resolve(result);
      };
      const sent: Sent = { control, start: 0, tail: [], printedBefore: this.#printed, finish };
      const follows = this.#jobs.push(sent) > 1;
      if (!follows) this.#begin(sent);
      signal.addEventListener("abort", cancel);
      if (signal.aborted) cancel();
      else this.#send({ kind: "job", job, follows });
    });
  }

  #begin(sent: Sent): void {
    const { timeout } = sent.control;
    const expire = (): void =>
      this.#stop({ kind: "timeout", className: "Timeout", message: `Stopped after ${timeout} s (--timeout).` });
    if (timeout !== undefined) sent.timer = setTimeout(expire, Math.min(timeout * 1000, LONGEST_TIMER_MS));
    sent.start = Date.now();
    this.#lastControl = sent.control;
    this.#stderr = this.#stderr.slice(Math.max(0, this.#stderr.length - (this.#printed - sent.printedBefore)));
    if (sent.control.mayWait) sent.control.started?.();
  }

  #finish(result: JobResult, goesOn: boolean): void {
    this.#jobs.shift()?.finish(result);
    if (!goesOn) for (const waiting of this.#jobs.splice(0)) waiting.finish(undefined);
    else if (this.#jobs[0]) this.#begin(this.#jobs[0]);
  }

  /** Lets an idle worker exit by itself, which is when Node writes profiles and coverage. */
  dismiss(): void {
    if (this.load > 0) this.kill();
    else if (this.#child.connected) this.#child.disconnect();
  }

  kill(): void {
    this.isAlive = false;
    this.#child.kill("SIGKILL");
  }

  #stop(cause: Cause): void {
    if (this.#jobs[0]) this.#jobs[0].stoppedFor ??= cause;
    this.kill();
  }

  #send(message: ToWorker): void {
    // A failure to send means that the process is going, and `#died` reports that.
    if (this.#child.connected) this.#child.send(message, () => {});
    else void this.gone.then(() => this.#died());
  }

  #receive(message: FromWorker | null): void {
    const [running] = this.#jobs;
    if (message?.skybutler === "ready") this.#starting?.ready();
    else if (message?.skybutler === "unusable") this.#starting?.fail(message.reason);
    else if (message?.skybutler === "dying") this.#uncaught = message.cause;
    else if (message?.skybutler === "result") {
      this.hasLeftovers = message.hasLeftovers;
      // If this side has killed the process meanwhile, the next job is not to blame.
      this.#finish(message.result, !this.#child.killed && endedCleanly(message));
    } else if (message?.skybutler === "log" && running) {
      running.tail.push(...tailLines(message.record));
      running.tail.splice(0, running.tail.length - TAIL_LINES);
      running.control.log(message.record);
    }
  }

  #died(): void {
    this.isAlive = false;
    this.#child.stdout?.destroy();
    this.#child.stderr?.destroy();
    const cause = this.#uncaught ?? causeOfDeath(this.#child.exitCode, this.#child.signalCode, this.#stderr);
    this.#starting?.fail(`${cause.message}\n${this.#stderr.slice(-2000)}`.trim());
    const [running] = this.#jobs;
    if (!running) return;
    const printed = cause.className === "OutOfMemory" ? [] : this.#stderr.split("\n").filter((line) => line.trim());
    const failure = { ...(running.stoppedFor ?? cause), logTail: [...running.tail, ...printed].slice(-TAIL_LINES) };
    const worker = `${hostname()}:${this.#child.pid}`;
    this.#finish({ attempt: { worker, start: running.start, end: Date.now(), caveats: 0, failure }, files: [] }, false);
  }
}
