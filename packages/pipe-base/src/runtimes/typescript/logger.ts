export type TaskLogLevel = "DEBUG" | "VERBOSE" | "INFO" | "WARNING" | "ERROR";

/** Python's number for each level. */
export const LEVELS: Readonly<Record<string, number>> = { DEBUG: 10, VERBOSE: 15, INFO: 20, WARNING: 30, ERROR: 40 };

/** Receives the messages of a task and its subtasks. `name` is the full name of the one that wrote. */
export type TaskLogSink = (level: TaskLogLevel, name: string, message: string) => void;

/** Outside an executor, warnings and errors go to the console. */
export const consoleSink: TaskLogSink = (level, name, message) => {
  if (level === "WARNING" || level === "ERROR") console.error(`${name} ${level}: ${message}`);
};

/** What a task writes its messages to. */
export class TaskLogger {
  constructor(
    readonly name: string,
    readonly sink: TaskLogSink,
  ) {}

  debug(message: string): void {
    this.sink("DEBUG", this.name, message);
  }

  verbose(message: string): void {
    this.sink("VERBOSE", this.name, message);
  }

  info(message: string): void {
    this.sink("INFO", this.name, message);
  }

  warn(message: string): void {
    this.sink("WARNING", this.name, message);
  }

  error(message: string): void {
    this.sink("ERROR", this.name, message);
  }
}
