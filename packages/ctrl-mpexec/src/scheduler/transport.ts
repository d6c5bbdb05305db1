import type { ButlerLogRecord } from "@skybutler/daf-butler";
import type { TaskLanguage } from "@skybutler/pipe-base";
import type { Job, JobResult, Session } from "../protocol/jobs.ts";

/** What a quantum occupies while it runs. */
export interface Demand {
  readonly taskLabel: string;
  readonly language: TaskLanguage;
  readonly cores: number;
  /** In bytes, if it is known. */
  readonly memory?: number | undefined;
  /** Nothing else may run at the same time. */
  readonly exclusive?: boolean | undefined;
}

/** How the scheduler follows and stops one job. */
export interface JobControl {
  /** Seconds from when a worker starts the job. */
  readonly timeout: number | undefined;
  /** Gives the job up. */
  readonly signal: AbortSignal;
  /** Told when a worker starts the job, and again if another has to take it over. */
  started(): void;
  /** Told of the task's messages as they are logged. */
  log(record: ButlerLogRecord): void;
  /** Told of what the task prints. If it gives a promise, the task's printing waits until that settles. */
  output(text: string, stream: "stdout" | "stderr"): unknown;
}

/** The back end of a run, which carries jobs to workers. Ordering, retries and writing are the same for all of them. */
export interface Transport {
  /** How many quanta run at a time, as far as that is known. It serves only to estimate the time left. */
  readonly slots: number;
  /** Starts a run. Jobs that follow belong to it. */
  open(session: Session): void;
  /** Resolves once there is room for a quantum, with a function that frees it and may be called twice. */
  reserve(demand: Demand): Promise<() => void>;
  /** Resolves however the attempt ends, and rejects only if no worker can be had. */
  execute(job: Job, control: JobControl): Promise<JobResult>;
  /** Settles once no worker is left. */
  close(): Promise<void>;
}
