// What submitters and workers keep in Redis. None of it needs to survive: each side writes its part again.
import type { ButlerLogRecord } from "@skybutler/daf-butler";
import type { Job, JobResult } from "../../protocol/jobs.ts";

/** How often each side renews its entry and reads the others'. */
export const HEARTBEAT_MS = 500;
/** A worker that is silent for this long is taken for dead, and its quanta go to others. */
export const WORKER_LEASE_MS = 10_000;
/** A submitter may be silent for longer, in a large commit. */
export const RUN_LEASE_MS = 60_000;

/** Every key of a run starts with this, BullMQ's too. */
export const runPrefix = (run: string): string => `skybutler:of:${run}`;
export const sessionKey = (run: string): string => `${runPrefix(run)}:session`;
/** A list of batches of `Message`s, which the submitter empties. */
export const inboxKey = (run: string): string => `${runPrefix(run)}:inbox`;
export const QUEUE_NAME = "quanta";

/** The data of a BullMQ job. */
export interface QueuedJob {
  readonly job: Job;
  readonly timeout: number | undefined;
}

/** From a worker to the submitter, about the job `id`. Any of them may arrive twice. */
export type Message = { readonly id: string } & (
  | { readonly kind: "started"; readonly delivery: string; readonly host: string }
  | { readonly kind: "log"; readonly record: ButlerLogRecord }
  | { readonly kind: "output"; readonly text: string; readonly stream: "stdout" | "stderr" }
  | { readonly kind: "result"; readonly result: JobResult }
);
