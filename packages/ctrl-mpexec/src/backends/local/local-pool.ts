import { availableParallelism, totalmem } from "node:os";
import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import type { TaskLanguage } from "@skybutler/pipe-base";
import { CANCELLED, failedResult, type Job, type JobResult, quantaIn, type Session } from "../../protocol/jobs.ts";
import type { Demand, JobControl, Transport } from "../../scheduler/transport.ts";
import { Admission } from "../admission.ts";
import { startWorker, type WorkerOptions } from "./start-worker.ts";
import { TaskDurations } from "./task-durations.ts";
import { WorkerGroup } from "./worker-group.ts";
import { WorkerProcess } from "./worker-process.ts";

const EXIT_WAIT_MS = 10_000;
/** Enough to keep a worker busy while its parent moves files and commits. */
const BACKLOG_ALONE = 32;
/** With several workers fewer jobs wait, since one that waits behind a slow quantum could have run elsewhere. */
const BACKLOG_PER_WORKER = 4;

const spareCores = (): number => Math.max(1, availableParallelism() - 1);

export interface LocalPoolOptions extends WorkerOptions {
  /** The most quanta to run at a time. One by default. */
  readonly processes?: number | undefined;
  /** The cores that quanta share: by default the machine's, or `processes` if that is more. */
  readonly cores?: number | undefined;
  /** The bytes that quanta share: by default the machine's, or its container's. */
  readonly memory?: number | undefined;
}

const POOL_OPTIONS: OptionNames<LocalPoolOptions> = {
  ...{ processes: true, cores: true, memory: true },
  ...{ nodeOptions: true, env: true, pythonThreads: true, postMortem: true },
};

/** Long-lived child processes on this machine. One that dies costs its own quantum, and is replaced. */
export class LocalPool implements Transport {
  readonly slots: number;
  readonly #admission: Admission;
  readonly #durations: TaskDurations;
  readonly #options: LocalPoolOptions;
  readonly #groups: Readonly<Record<TaskLanguage, WorkerGroup>>;
  readonly #workers = new Set<WorkerProcess>();
  /** The groups that have quanta to run in the present session. */
  #inUse: WorkerGroup[] = [];
  readonly #killAll = (): void => {
    for (const worker of this.#workers) worker.kill();
  };

  constructor(options: LocalPoolOptions = {}) {
    checkOptions("LocalPool", options, POOL_OPTIONS);
    const { processes = 1, cores, memory } = options;
    this.slots = processes;
    this.#durations = new TaskDurations(processes === 1);
    const backlog = processes === 1 ? BACKLOG_ALONE : BACKLOG_PER_WORKER * processes;
    this.#admission = new Admission({
      slots: processes,
      cores: cores ?? Math.max(processes, availableParallelism()),
      memory: memory ?? Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY),
      backlog: (cores ?? processes) >= processes ? backlog : 0,
      isBrief: (demand) => this.#durations.isBrief(demand),
    });
    this.#options = options;
    this.#groups = {
      typescript: new WorkerGroup(processes, () => this.#spawn("typescript")),
      // Only one debugger can have the terminal.
      python: new WorkerGroup(options.postMortem ? 1 : processes, () => this.#spawn("python")),
    };
  }

  /** Starts workers ahead of need: by default, on the cores that planning leaves free. They import `classes`. */
  warmUp(processes: number = spareCores(), classes: readonly string[] = []): void {
    for (const worker of this.#groups.typescript.warmUp(processes)) worker.preload(classes);
  }

  /** Starts Python workers on the cores that planning leaves free, and has them import some task classes. */
  warmUpPython(classes: readonly string[]): void {
    for (const worker of this.#groups.python.warmUp(spareCores())) worker.preload(classes);
  }

  open(given: Session): void {
    const session = { ...given, postMortem: this.#options.postMortem };
    this.#durations.clear();
    // Python takes seconds to start, so it does not wait until its first quanta are ready.
    this.#groups.python.warmUp(Math.min(quantaIn(session, "python"), availableParallelism()));
    const languages = (["typescript", "python"] as const).filter((language) => quantaIn(session, language) > 0);
    this.#inUse = languages.map((language) => this.#groups[language]);
    for (const group of this.#inUse) group.open(session);
  }

  /** Resolves once a worker of each language has loaded the session's tasks. @throws WorkerStartError */
  async ready(signal: AbortSignal): Promise<void> {
    await Promise.all(this.#inUse.map((group) => group.withWorker({ signal }, async () => {})));
  }

  reserve(demand: Demand): Promise<() => void> {
    return this.#admission.reserve(demand);
  }

  async execute(job: Job, control: JobControl): Promise<JobResult> {
    while (!control.signal.aborted) {
      const mayWait = this.#durations.isBrief(job);
      const result = await this.#groups[job.language].withWorker(
        { signal: control.signal, mayWait },
        async (worker) => {
          const result = await worker.execute(job, control, mayWait);
          // The crash may be another quantum's doing, so this one gets a fair attempt elsewhere.
          return result?.attempt.failure?.kind === "crash" && worker.leftWorkRunning ? undefined : result;
        },
      );
      if (result) {
        this.#durations.note(job.taskLabel, result.attempt);
        return result;
      }
      // The failure that sent this job back may be about to stop the run.
      await new Promise(setImmediate);
    }
    return failedResult(CANCELLED);
  }

  async close(): Promise<void> {
    for (const group of Object.values(this.#groups)) group.close();
    const { nodeOptions = [], env } = this.#options;
    // Only a tool that writes at exit, such as a profiler, is worth waiting for.
    if (nodeOptions.length === 0 && !(env?.NODE_V8_COVERAGE ?? process.env.NODE_V8_COVERAGE)) this.#killAll();
    else for (const worker of this.#workers) worker.askToExit();
    const timer = setTimeout(this.#killAll, EXIT_WAIT_MS);
    await Promise.all([...this.#workers].map(({ gone }) => gone));
    clearTimeout(timer);
    for (const group of Object.values(this.#groups)) group.close();
  }

  #spawn(language: TaskLanguage): WorkerProcess {
    const worker = new WorkerProcess(startWorker(language, this.#options));
    if (this.#workers.size === 0) process.on("exit", this.#killAll);
    this.#workers.add(worker);
    void worker.gone.then(() => {
      this.#workers.delete(worker);
      if (this.#workers.size === 0) process.off("exit", this.#killAll);
    });
    return worker;
  }
}
