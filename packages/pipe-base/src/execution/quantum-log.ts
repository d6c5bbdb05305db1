import type { ButlerLogRecord, ButlerLogRecords } from "@skybutler/daf-butler";
import { withoutSecrets } from "@skybutler/daf-butler/internal";
import { LEVELS } from "../runtimes/typescript/logger.ts";
import { jsonWithoutSecrets } from "../support/secrets.ts";

/** The name under which the executor's own messages appear in a quantum's log. */
export const EXECUTOR_LOGGER = "skybutler.quantum";

/** One earlier attempt at a quantum, as the log of a later one holds it. */
export type EarlierAttempt = Readonly<Record<string, unknown>>;

/** Every attempt that a stored log tells of, oldest first. */
export function attemptsInLog({ records, extra = {} }: ButlerLogRecords): EarlierAttempt[] {
  const earlier = Array.isArray(extra.previous_attempts) ? (extra.previous_attempts as EarlierAttempt[]) : [];
  return jsonWithoutSecrets([...earlier, { ...extra, logs: records, previous_attempts: [] }]);
}

/** Collects the messages of one attempt. */
export class QuantumLog {
  readonly records: ButlerLogRecord[] = [];

  constructor(
    private readonly context: { readonly LABEL: string; readonly RUN: string },
    private readonly threshold: number,
    private readonly listener: ((record: ButlerLogRecord) => void) | undefined,
  ) {}

  write(levelname: string, name: string, message: string, stack?: string): void {
    const levelno = LEVELS[levelname] ?? 20;
    if (levelno < this.threshold) return;
    const record: ButlerLogRecord = {
      name,
      asctime: new Date().toISOString(),
      message: withoutSecrets(message),
      levelno,
      levelname,
      // Python's reader requires a source line, which would cost a stack trace for each message.
      filename: "",
      pathname: "",
      lineno: 0,
      process: process.pid,
      processName: "MainProcess",
      ...(stack === undefined ? {} : { exc_info: withoutSecrets(stack) }),
      MDC: this.context,
    };
    this.records.push(record);
    this.listener?.(record);
  }

  note(level: string, message: string, error?: unknown): void {
    this.write(level, EXECUTOR_LOGGER, message, error instanceof Error ? error.stack : undefined);
  }
}
