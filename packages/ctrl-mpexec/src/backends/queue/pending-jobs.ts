import { CANCELLED, failedResult, type Job, type JobResult } from "../../protocol/jobs.ts";
import type { JobControl } from "../../scheduler/transport.ts";
import type { Message } from "./protocol.ts";

/** A quantum that takes its whole machine down must not visit every machine. */
const MOST_DELIVERIES = 5;

export interface PendingJob {
  readonly id: string;
  readonly job: Job;
  readonly control: JobControl;
  /** The host of each delivery that has started. */
  readonly deliveries: Map<string, string>;
  /** For how many beats in a row neither Redis nor any worker has had it. */
  missed: number;
  resolve(result: JobResult): void;
  reject(error: unknown): void;
}

/** The writer moves the files that a result names, so they must be the job's own, bound for the datastore. */
function isOwn({ staging, outputs }: Job, { files }: JobResult): boolean {
  const ids = new Set(outputs.flatMap(([, , refs]) => refs.map(([id]) => id)));
  return files.every(
    ({ location, record }) =>
      location.startsWith(staging) &&
      !/[/\\]/.test(location.slice(staging.length)) &&
      ids.has(record.datasetId) &&
      !/^[/\\]|^\w+:|(^|[/\\])\.\.([/\\]|$)/.test(record.path),
  );
}

/** The jobs that await a result. The first result of each counts; any other is ignored, and its files stay staged. */
export class PendingJobs {
  readonly all = new Map<string, PendingJob>();
  succeeded = 0;
  failedAttempts = 0;
  #count = 0;

  constructor(private readonly notice: (message: string) => void) {}

  add(job: Job, control: JobControl): [PendingJob, Promise<JobResult>] {
    const id = `q${this.#count++}`;
    const cancel = (): void => this.all.get(id)?.resolve(failedResult(CANCELLED));
    const result = new Promise<JobResult>((resolve, reject) => {
      const ending =
        <T>(settle: (value: T) => void) =>
        (value: T): void => {
          this.all.delete(id);
          control.signal.removeEventListener("abort", cancel);
          settle(value);
        };
      const deliveries = new Map<string, string>();
      this.all.set(id, { id, job, control, deliveries, missed: 0, resolve: ending(resolve), reject: ending(reject) });
    });
    const pending = this.all.get(id)!;
    control.signal.addEventListener("abort", cancel);
    if (control.signal.aborted) cancel();
    return [pending, result];
  }

  receive(message: Message): void {
    const pending = this.all.get(message.id);
    if (!pending) return;
    if (message.kind === "log") pending.control.log(message.record);
    else if (message.kind === "output") pending.control.output(message.text, message.stream);
    else if (message.kind === "started") this.#started(pending, message.delivery, message.host);
    else this.#finish(pending, message.result);
  }

  #started(pending: PendingJob, delivery: string, host: string): void {
    const { deliveries, job } = pending;
    if (deliveries.has(delivery)) return;
    const earlier = [...deliveries.values()];
    deliveries.set(delivery, host);
    pending.control.started();
    if (earlier.length >= MOST_DELIVERIES) {
      const message = `${earlier.length} workers in a row fell silent while running it: ${earlier.join(", ")}.`;
      this.#finish(
        pending,
        failedResult({ kind: "crash", className: "WorkerLost", message, logTail: [] }, earlier.at(-1)),
      );
    } else if (earlier.length > 0) {
      this.notice(`A quantum of ${job.taskLabel} runs again on ${host}, since ${earlier.at(-1)} fell silent.`);
    }
  }

  #finish(pending: PendingJob, given: JobResult): void {
    const message = "The worker reported files that are not this quantum's.";
    const result = isOwn(pending.job, given)
      ? given
      : failedResult({ kind: "repeatable", className: "BadResult", message, logTail: [] }, given.attempt.worker);
    if (result.attempt.failure) this.failedAttempts++;
    else this.succeeded++;
    pending.resolve(result);
  }
}
