// A campaign is driven by one coordinator at a time: the command in a terminal, or else a job. Whichever it is keeps
// another job in the queue that takes over if it is lost. That needs no daemon, and no machine that stays up.
import { type BatchSystem, isLiving, type JobRequest, type QueuedJob, Refusal } from "./batch-system.ts";

/** The tag of every coordinator's job. */
export const COORDINATOR_TAG = "coordinator";

export const isCoordinator = ({ tag }: QueuedJob): boolean => tag === COORDINATOR_TAG;

export class Standby {
  /** The job that is known to be waiting, if there is one. */
  id: string | undefined;
  /** Whether the last one was refused because the queue was full. */
  wasCrowdedOut = false;

  /** `ownJob` is the id of the job that this process runs in, if it is not a command in a terminal. */
  constructor(
    private readonly system: BatchSystem,
    private readonly request: JobRequest,
    private readonly takeover: number,
    readonly ownJob: string | undefined,
  ) {}

  /** Submits one that starts after a delay, and not before this job has ended. It gives false if the queue is full. */
  async submit(delay: number = this.takeover): Promise<boolean> {
    try {
      [this.id] = await this.system.submit({ ...this.request, delay, after: this.ownJob });
      this.wasCrowdedOut = false;
      return true;
    } catch (error) {
      this.wasCrowdedOut = error instanceof Refusal && error.kind === "full";
      if (error instanceof Refusal && (error.kind === "full" || error.kind === "no-answer")) return false;
      throw error;
    }
  }

  /** Submits another if the one that was waiting has gone. */
  async ensure(listed: readonly QueuedJob[]): Promise<void> {
    this.id = this.#others(listed).at(-1);
    if (this.id === undefined) await this.submit();
  }

  /** For a command that leaves: one that starts at once replaces the one that would wait. */
  async startNow(): Promise<void> {
    // The one that was known may have run and queued another since the last poll, which would go on doing so to the end.
    const waiting = await this.system.status().then(
      (listed) => this.#others(listed),
      () => (this.id === undefined ? [] : [this.id]),
    );
    this.id = waiting.at(-1);
    if (await this.submit(0)) await this.system.cancel(waiting);
  }

  /** Cancels all coordinators' jobs but this one. */
  async dismiss(listed: readonly QueuedJob[]): Promise<void> {
    await this.system.cancel(this.#others(listed));
    this.id = undefined;
  }

  #others(listed: readonly QueuedJob[]): string[] {
    return listed.filter((job) => isCoordinator(job) && isLiving(job) && job.id !== this.ownJob).map(({ id }) => id);
  }
}
