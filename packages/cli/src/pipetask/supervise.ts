// Shows an execution's progress and result, and stops it on a signal.

import {
  DETACH,
  type ExecutionObserver,
  type ExecutionOptions,
  type ExecutionResult,
  exitStatus,
  makeReport,
  ProgressDisplay,
  summarizeExecution,
} from "@skybutler/ctrl-mpexec";
import { messageOf } from "@skybutler/daf-butler/internal";
import { type CommandContext, quoteCommandLine } from "../framework/index.ts";
import { writeJson } from "../shared/write-json.ts";
import type { RunFlags } from "./run-flags.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Bars would be drawn over a debugger's prompt, so with one the progress is in plain lines. */
function observe(
  { log, terminal }: CommandContext,
  hasDebugger: boolean,
): { observer: ExecutionObserver; display: ProgressDisplay } {
  const isQuiet = log.settings.progress === false || !log.settings.logTty || log.threshold() > 20;
  const display = new ProgressDisplay({
    write: (text) => (isQuiet ? undefined : terminal.err(text)),
    columns: () => (terminal.env.TERM === "dumb" || hasDebugger ? undefined : terminal.columns()),
  });
  const observer: ExecutionObserver = {
    began: (graph, slots) => display.began(graph, slots),
    attemptStarted: (node) => display.attemptStarted(node),
    attemptEnded: (node, attempt, willRetry) => display.attemptEnded(node, attempt, willRetry),
    settled: (outcome) => display.settled(outcome),
    jobs: (counts) => display.jobs(counts),
    note: (message) => display.above(() => log.info(message)),
    log(_node, { name, levelno, message, asctime, MDC }): void {
      if (levelno < log.threshold(name)) return;
      display.above(() => log.write({ name, level: levelno, message, time: new Date(asctime), labels: MDC }));
    },
    output: (text, stream) => display.above(() => (stream === "stdout" ? terminal.out(text) : terminal.err(text))),
  };
  return { observer, display };
}

/** Shows the progress and the end of an execution, lets Ctrl-C stop it, and gives the exit status. */
export async function supervise(
  flags: Pick<RunFlags, "processes"> & Partial<Pick<RunFlags, "pdb" | "summary" | "queue">>,
  context: CommandContext,
  resumeWords: readonly string[],
  execute: (options: Pick<ExecutionOptions, "observer" | "signal">) => Promise<ExecutionResult | undefined>,
): Promise<number> {
  const { observer, display } = observe(context, flags.pdb ?? false);
  const interruption = new AbortController();
  const unhook = (signals: readonly NodeJS.Signals[] = SIGNALS): void => {
    for (const signal of signals) process.off(signal, interrupt);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    // With its handler gone, a second signal ends the process at once, which a run is built to survive. A terminal that
    // hangs up is different: both the system and the shell say so, and nobody is asking for haste.
    unhook(["SIGINT", "SIGTERM"]);
    // Only Ctrl-C means that the work is not wanted. A campaign on Slurm outlives its terminal and its login node.
    interruption.abort(signal === "SIGINT" ? undefined : DETACH);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  const result = await execute({ observer, signal: interruption.signal }).finally(() => {
    unhook();
    display.finish();
  });
  if (!result) return 0;

  const message = summarizeExecution(result, {
    resumeCommand: quoteCommandLine(resumeWords),
    hosts: flags.queue !== undefined || result.outcomes.some(({ attempts }) => attempts[0]?.job),
  }).join("\n");
  const isWell = result.ok || result.stopped === "detached";
  if (isWell) context.print(message);
  else context.terminal.err(`${message}\n`);
  context.log.writeToFiles({ name: context.log.name, level: isWell ? "INFO" : "ERROR", message });
  const { seconds, error } = result.provenance ?? {};
  if (error) context.log.warning(`The provenance was not stored; --resume tries again. ${messageOf(error)}`);
  else if (seconds) context.log.verbose(`Stored the provenance in ${seconds.toFixed(3)} s.`);
  if (flags.summary !== undefined && result.stopped !== "detached")
    await writeJson(flags.summary, makeReport(result, context.commandLine));
  return exitStatus(result, flags.processes);
}
