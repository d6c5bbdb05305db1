// The messages between a pool and one of its worker processes. Each is one line of JSON.
import type { Readable } from "node:stream";
import { type ButlerLogRecord, parseJson, stringifyJson } from "@skybutler/daf-butler";
import type { Failure, Job, JobResult, Session } from "./jobs.ts";

export type ToWorker =
  | { readonly kind: "session"; readonly session: Session }
  /** `follows`: the job was sent while an earlier one was unfinished. */
  | { readonly kind: "job"; readonly job: Job; readonly follows: boolean }
  /** Tells a Python worker of task classes that it can import while the run is planned. */
  | { readonly kind: "preload"; readonly classes: readonly string[] }
  | { readonly kind: "exit" };

/** How a job ended, and the state in which it left its worker. */
export interface JobEnding {
  readonly result: JobResult;
  /** The task left something open, such as a connection, which may yet throw. */
  readonly leftWorkRunning: boolean;
  /** The worker must take no other job: the task left a timer or a program running, or its code has changed. */
  readonly mustRetire: boolean;
}

export type FromWorker =
  | { readonly kind: "ready" }
  | { readonly kind: "unusable"; readonly reason: string }
  /** From a Python interpreter that cannot run any task. */
  | { readonly kind: "unusable"; readonly problem: string }
  | { readonly kind: "dying"; readonly cause: Omit<Failure, "logTail"> }
  | { readonly kind: "log"; readonly record: ButlerLogRecord }
  | { readonly kind: "groups"; readonly leaders: readonly number[] }
  | ({ readonly kind: "result" } & JobEnding);

/** The file descriptors on which a worker is asked and answers. The standard streams are left to the tasks. */
export const REQUEST_DESCRIPTOR = 3;
export const ANSWER_DESCRIPTOR = 4;

export function encodeMessage(message: ToWorker | FromWorker): string {
  return `${stringifyJson(message)}\n`;
}

/** Passes on each whole message of a stream. A last line that the sender did not live to finish is dropped. */
export function readMessages<T extends ToWorker | FromWorker>(stream: Readable, receive: (message: T) => void): void {
  let unfinished = "";
  stream.setEncoding("utf8").on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    for (const line of lines) receive(parseJson(line) as T);
  });
}

export const TAIL_LINES = 8;

/** A log message as lines of a failure's tail. */
export function tailLines({ levelname, name, message }: ButlerLogRecord): string[] {
  return `${levelname} ${name}: ${message}`.split("\n").slice(0, TAIL_LINES);
}

/** After a job that did not end cleanly, the worker drops its queued jobs, and the parent decides anew where they run. */
export function endedCleanly({ result, leftWorkRunning, mustRetire }: JobEnding): boolean {
  return !result.attempt.failure && !leftWorkRunning && !mustRetire;
}
