// A quantum's files are not all that is known of it: a worker that dies leaves none.

import type { ButlerLogRecord } from "@skybutler/daf-butler";
import type { ExceptionInfo } from "../../execution/reports.ts";
import { LEVELS } from "../../runtimes/typescript/logger.ts";
import type { BatchJobModel } from "../files/models.ts";
import { QuantumAttemptStatus as Status, statusWithoutFiles } from "../files/status.ts";
import { type AttemptEntry, bareAttempt } from "./attempts.ts";

/** An attempt as the process that ordered it saw it. */
export interface ObservedAttempt {
  readonly worker: string;
  /** In milliseconds since 1970. */
  readonly start: number;
  readonly end: number;
  readonly job?: BatchJobModel | undefined;
  readonly failure?: (ExceptionInfo & { readonly kind: string; readonly logTail: readonly string[] }) | undefined;
}

function recordOf(line: string, time: number): ButlerLogRecord {
  const [, levelname = "INFO", name = "", message = line] =
    /^(DEBUG|VERBOSE|INFO|WARNING|ERROR) (\S+): (.*)$/s.exec(line) ?? [];
  const source = { filename: "", pathname: "", lineno: 0, process: 0, processName: "", MDC: {} };
  return { name, asctime: new Date(time).toISOString(), message, levelno: LEVELS[levelname]!, levelname, ...source };
}

function unrecorded({ worker, start, end, job, failure }: ObservedAttempt): AttemptEntry {
  const status = statusWithoutFiles(failure);
  const entry = bareAttempt(Status[status]);
  entry.model.skybutler = { worker, start, end, job: job && { id: job.id, node: job.node, waited: job.waited } };
  if (failure && status === "ABORTED")
    entry.model.exception = { type_name: failure.className, message: failure.message, metadata: {} };
  if (failure?.logTail.length) entry.log = failure.logTail.map((line) => recordOf(line, end));
  return entry;
}

/** Adds what was seen of the latest attempts. Where there are files, they end with the same attempts. */
export function withObserved(inFiles: AttemptEntry[], ordered: readonly ObservedAttempt[]): AttemptEntry[] {
  // A job that was called off before any worker took it is no attempt.
  const observed = ordered.filter(({ worker, failure }) => worker || statusWithoutFiles(failure) !== "UNKNOWN");
  const offset = inFiles.length - observed.length;
  if (offset < 0) return [...observed.slice(0, -offset).map(unrecorded), ...inFiles];
  return inFiles.map((entry, at) => {
    const seen = observed[at - offset];
    return seen?.failure && !entry.model.resource_usage && !entry.log?.length ? unrecorded(seen) : entry;
  });
}

function isSame({ model: a }: AttemptEntry, { model: b }: AttemptEntry): boolean {
  if (a.resource_usage || b.resource_usage) return a.resource_usage?.start === b.resource_usage?.start;
  if (a.skybutler?.start && b.skybutler?.start) return a.skybutler.start === b.skybutler.start;
  return a.exception?.message === b.exception?.message;
}

/** The attempts that an earlier command recorded, then those that it did not know of. */
export function afterEarlier(earlier: readonly AttemptEntry[], found: readonly AttemptEntry[]): AttemptEntry[] {
  const begun = earlier.filter(({ model }) => model.status !== Status.UNKNOWN || model.skybutler?.worker);
  return [...begun, ...found.filter((entry) => !begun.some((known) => isSame(known, entry)))];
}
