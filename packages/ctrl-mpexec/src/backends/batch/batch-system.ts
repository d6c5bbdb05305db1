// All that a campaign asks of a batch system. Slurm implements it, and another system would need nothing else.
import { BatchSystemError } from "../../protocol/errors.ts";

/** Where a site wants jobs to go. Only the batch system reads this. */
export interface Placement {
  readonly partition?: string | undefined;
  readonly account?: string | undefined;
  /** Further options of the command that submits. */
  readonly options: readonly string[];
  /** Lines of shell that each job runs first. */
  readonly setup: readonly string[];
}

/** One submission: a single job, or an array of jobs that differ only in their element numbers. */
export interface JobRequest {
  /** Tells the user what the jobs do. */
  readonly label: string;
  /** Letters and digits by which the jobs can be found again, even if their ids never arrived. */
  readonly tag: string;
  readonly count: number;
  readonly placement: Placement;
  readonly cores: number;
  /** In bytes. */
  readonly memory: number;
  /** Without it, the site's default applies. */
  readonly seconds?: number | undefined;
  /** The program and its arguments. */
  readonly command: readonly string[];
  /** Variables to set beside the submitter's. */
  readonly env?: Readonly<Record<string, string>> | undefined;
  /** The seconds before which it must not start. */
  readonly delay?: number | undefined;
  /** The id of a job that must have ended first, in whatever way. */
  readonly after?: string | undefined;
}

/** Why a job is over. `unknown`: the system has forgotten it. */
export type JobEnding = "completed" | "memory" | "time" | "preempted" | "node" | "cancelled" | "failed" | "unknown";

/** A job as the batch system sees it. */
export interface QueuedJob {
  readonly id: string;
  readonly label: string;
  readonly tag: string;
  /** Its position in its array, from 0. */
  readonly element: number;
  readonly state: "pending" | "running" | JobEnding;
  /** Why it is pending, in the system's words. */
  readonly reason: string;
  /** It is pending and will never start, because it asks for more of this than the site allows. */
  readonly exceeds: "memory" | "time" | undefined;
  readonly node: string;
}

export const isLiving = ({ state }: QueuedJob): boolean => state === "pending" || state === "running";

/** The job that this process runs in. */
export interface OwnJob {
  readonly id: string;
  readonly element: number;
  readonly node: string;
  /** How often the system has started it before, as it may after pre-emption. */
  readonly restarts: number;
}

/**
 * `full`: no more jobs are taken for now. `array`, `memory`, `time`: the request is too large in that way.
 * `no-answer`: the jobs may or may not have been submitted.
 */
export type RefusalKind = "full" | "array" | "memory" | "time" | "no-answer" | "other";

/** A submission was not accepted. */
export class Refusal extends BatchSystemError {
  constructor(
    readonly kind: RefusalKind,
    message: string,
  ) {
    super(message);
  }
}

/** The jobs of one campaign in a batch system. */
export interface BatchSystem {
  /** As messages call it. */
  readonly name: string;
  /** Gives the ids of the jobs, by element. @throws Refusal */
  submit(request: JobRequest): Promise<string[]>;
  /** Leaves no job behind. @throws Refusal if such a request could never be accepted. */
  check(request: JobRequest): Promise<void>;
  /** Every job of the campaign that the system still lists, in one request. */
  status(): Promise<QueuedJob[]>;
  cancel(ids: readonly string[]): Promise<void>;
  /** How jobs ended that `status` no longer lists, as far as the site keeps accounts. */
  recall(ids: readonly string[]): Promise<Map<string, JobEnding>>;
  /** The file that holds what a job printed. */
  outputOf(id: string): string;
  /** Why a job was killed, if the system says so in the last lines of its output. */
  endingIn(output: readonly string[]): JobEnding | undefined;
}
