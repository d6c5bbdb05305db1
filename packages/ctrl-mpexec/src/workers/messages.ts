import { deserialize, serialize } from "node:v8";
import type { ButlerLogRecord } from "@skybutler/daf-butler";
import type { Failure, Job, JobResult, Session } from "./transport.ts";

export type ToWorker =
  | { readonly kind: "session"; readonly session: Session }
  | { readonly kind: "job"; readonly job: Job; readonly follows: boolean }
  | { readonly kind: "dismissal" };

/** How a job ended, and the state in which it left its worker. */
export interface JobEnding {
  readonly result: JobResult;
  /** The task left something open, such as a connection, which may yet throw. */
  readonly hasLeftovers: boolean;
  /** The worker must take no other job: the task left a timer or a program running, or its code has changed. */
  readonly mustRetire: boolean;
}

export type FromWorker =
  | { readonly kind: "ready" }
  | { readonly kind: "unusable"; readonly reason: string }
  | { readonly kind: "dying"; readonly cause: Omit<Failure, "logTail"> }
  | { readonly kind: "log"; readonly record: ButlerLogRecord }
  | { readonly kind: "groups"; readonly leaders: readonly number[] }
  | ({ readonly kind: "result" } & JobEnding);

/**
 * The descriptor on which a worker answers. Node's own channel queues messages in memory, where a crash would lose
 * the last lines of a long log.
 */
export const ANSWER_DESCRIPTOR = 4;
const LENGTH_BYTES = 4;

export function encodeAnswer(message: FromWorker): Buffer {
  const body = serialize(message);
  const frame = Buffer.allocUnsafe(LENGTH_BYTES + body.length);
  frame.writeUInt32LE(body.length);
  body.copy(frame, LENGTH_BYTES);
  return frame;
}

/** Gives a function that takes the bytes from a worker, in pieces of any size, and passes on each whole message. */
export function answerDecoder(receive: (message: FromWorker) => void): (chunk: Buffer) => void {
  let pieces: Buffer[] = [];
  let missing = 0;
  return (chunk) => {
    pieces.push(chunk);
    missing -= chunk.length;
    if (missing > 0) return;
    let bytes = pieces.length === 1 ? chunk : Buffer.concat(pieces);
    for (;;) {
      const end = LENGTH_BYTES + (bytes.length < LENGTH_BYTES ? 0 : bytes.readUInt32LE());
      missing = end - bytes.length;
      if (missing > 0) break;
      receive(deserialize(bytes.subarray(LENGTH_BYTES, end)));
      bytes = bytes.subarray(end);
    }
    pieces = bytes.length > 0 ? [bytes] : [];
  };
}

export const TAIL_LINES = 8;

/** A log message as lines of a failure's tail. */
export function tailLines({ levelname, name, message }: ButlerLogRecord): string[] {
  return `${levelname} ${name}: ${message}`.split("\n").slice(0, TAIL_LINES);
}

/** After a job that did not end cleanly, the worker drops its queued jobs, and the parent decides anew where they run. */
export function endedCleanly({ result, hasLeftovers, mustRetire }: JobEnding): boolean {
  return !result.attempt.failure && !hasLeftovers && !mustRetire;
}
