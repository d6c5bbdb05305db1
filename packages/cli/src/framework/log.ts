import { appendFileSync } from "node:fs";
import { withoutSecrets } from "@skybutler/daf-butler/internal";
import { option } from "./declare.ts";
import { optionGroup, type ValuesOf } from "./parameter.ts";
import type { Terminal } from "./terminal.ts";

const LEVELS = { CRITICAL: 50, ERROR: 40, WARNING: 30, INFO: 20, VERBOSE: 15, DEBUG: 10, TRACE: 5 } as const;

/** The levels of Python's logging, with the two that LSST adds. */
export type LogLevelName = keyof typeof LEVELS;

/** The options of every program. They may stand before or after the command's name. */
export const globalOptions = optionGroup("Logging and progress", {
  logLevel: option.keyValues(
    "--log-level <[logger=]level>",
    `Least severe messages to show, for all loggers or for one and those below it: ${Object.keys(LEVELS).join(", ")}.`,
    { defaultKey: "", choices: Object.keys(LEVELS) },
  ),
  longLog: option.flag("--long-log", "Give the time and the labels with each message."),
  logFile: option.list("--log-file <file>", "Also append messages to this file; as JSON lines if it ends in .json."),
  logTty: option.toggle("--log-tty", "Write messages to standard error.").default(true),
  logLabel: option.keyValues("--log-label", "A label to attach to every message."),
  progress: option.toggle("--progress", "Show progress bars for slow steps.").optional(),
});

/** The values of the global options. */
export type LogSettings = ValuesOf<typeof globalOptions>;

/** A message from elsewhere, such as a task in a worker process. */
export interface LogMessage {
  readonly name: string;
  /** A level's name, or Python's number for it. */
  readonly level: LogLevelName | number;
  readonly message: string;
  readonly time?: Date;
  readonly labels?: Readonly<Record<string, string>>;
}

/** The log of a running command. */
export class CommandLog {
  constructor(
    readonly name: string,
    readonly settings: LogSettings,
    private readonly terminal: Terminal,
  ) {}

  error(message: string): void {
    this.write({ name: this.name, level: "ERROR", message });
  }

  warning(message: string): void {
    this.write({ name: this.name, level: "WARNING", message });
  }

  info(message: string): void {
    this.write({ name: this.name, level: "INFO", message });
  }

  verbose(message: string): void {
    this.write({ name: this.name, level: "VERBOSE", message });
  }

  debug(message: string): void {
    this.write({ name: this.name, level: "DEBUG", message });
  }

  /** The number of the least severe level that a logger shows. The most specific setting wins. */
  threshold(name: string = this.name): number {
    let [level, specificity]: [number, number] = [LEVELS.INFO, 0];
    for (const [written, levelName] of this.settings.logLevel) {
      // "lsst" is the root of the Python Butler's loggers, and so stands for all of ours.
      const logger = written === "." || written === "lsst" ? "" : written;
      if (logger.length < specificity || !(logger === "" || `${name}.`.startsWith(`${logger}.`))) continue;
      [level, specificity] = [LEVELS[levelName as LogLevelName], logger.length];
    }
    return level;
  }

  /** Sends a message to standard error and the log files, if its logger's level lets it through. */
  write(entry: LogMessage): void {
    const levelno = typeof entry.level === "number" ? entry.level : LEVELS[entry.level];
    if (levelno < this.threshold(entry.name)) return;
    if (this.settings.logTty) this.terminal.err(this.#format(entry, levelno, false));
    this.writeToFiles(entry);
  }

  /** Records a message in the log files alone, for one that the screen shows in another form. */
  writeToFiles(entry: LogMessage): void {
    const levelno = typeof entry.level === "number" ? entry.level : LEVELS[entry.level];
    for (const file of this.settings.logFile)
      appendFileSync(file, this.#format(entry, levelno, file.endsWith(".json")));
  }

  #format(entry: LogMessage, levelno: number, json: boolean): string {
    const { name, time = new Date(), labels } = entry;
    const message = withoutSecrets(entry.message);
    const levelname = Object.entries(LEVELS).find(([, number]) => number <= levelno)?.[0] ?? "TRACE";
    if (!json && !this.settings.longLog) return `${name} ${levelname}: ${message}\n`;
    const MDC = { ...Object.fromEntries(this.settings.logLabel.map(([k, v]) => [k.toUpperCase(), v])), ...labels };
    const asctime = time.toISOString();
    if (!json) return `${levelname} ${asctime} ${name} (${Object.values(MDC).join(" ")}) - ${message}\n`;
    // The Python Butler's reader of JSON logs requires the fields that locate the source line.
    const source = { filename: "", pathname: "", lineno: 0, process: process.pid, processName: "MainProcess" };
    return `${JSON.stringify({ name, asctime, message, levelno, levelname, ...source, MDC })}\n`;
  }
}
