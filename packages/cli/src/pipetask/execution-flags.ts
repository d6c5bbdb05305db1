// The flags that `run` and `run-qbb` share.

import { basename, dirname, resolve } from "node:path";
import type { ExecutionOptions, LocalPoolOptions } from "@skybutler/ctrl-mpexec";
import { type CommandContext, option, optionGroup, pythonOnly, UsageError, type ValuesOf } from "../framework/index.ts";

const UNITS = "KMGTP";

/** A size as astropy spells it: megabytes unless there is a unit. Zero or nothing means no size. */
function parseMemory(text: string): number | undefined {
  if (text.trim() === "") return undefined;
  const match = /^\s*(\d*\.?\d+(?:e\d+)?)\s*(?:([KMGTP])(i?))?(B|bytes?)?\s*$/i.exec(text);
  if (!match)
    throw new UsageError(`"${text}" is not a size. Give megabytes, or a number with a unit such as 2GB or 512MiB.`);
  const [, amount, prefix, binary, byte] = match;
  const power = prefix ? UNITS.indexOf(prefix.toUpperCase()) + 1 : byte ? 0 : 2;
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** power) || undefined;
}

export const executionFlags = optionGroup("Execution", {
  processes: option.integer("-j, --processes <n>", "The most quanta to run at a time.", { min: 1 }).default(1),
  coresPerQuantum: option
    .integer("-n, --cores-per-quantum <n>", "Cores that each quantum uses; fewer run together if they would not fit.", {
      min: 1,
    })
    .default(1),
  memoryPerQuantum: option
    .text("--memory-per-quantum <size>", "Memory that each quantum uses, in MB or with a unit; likewise.")
    .map(parseMemory),
  timeout: option.number("--timeout <seconds>", "Stop an attempt at a quantum after this long.", { min: 0 }),
  retries: option
    .integer("--retries <n>", "Try a failed quantum this many more times, unless its error is repeatable.", { min: 0 })
    .default(0),
  failFast: option.flag("--fail-fast", "Stop at the first failure."),
  raiseOnPartialOutputs: option
    .toggle("--raise-on-partial-outputs", "Count a task that fails after writing annotated outputs as failed.")
    .default(true),
  summary: option.text("--summary <file>", "Write the outcome of every quantum as JSON."),
});

export const coverageFlags = optionGroup("Coverage", {
  coverage: option.flag("--coverage", "Have workers write V8 coverage to coverage/tmp."),
  covReport: pythonOnly(option.toggle("--cov-report", 'run "npx c8 report" for a report')),
  covPackages: pythonOnly(option.list("--cov-packages <name>", "give c8 its --include instead")),
});

/** The same flags for the commands that start no worker. */
export const unusedCoverageFlags = {
  ...coverageFlags,
  coverage: pythonOnly(option.flag("--coverage", "no worker runs, so set NODE_V8_COVERAGE to a folder instead")),
};

export const debuggingFlags = optionGroup("Debugging", {
  debug: option.flag("--debug", "Keep DEBUG messages, and import debug.py, debug.ts or debug.js before any task."),
  pdb: option.flag(
    "--pdb",
    "Open Python's debugger when a Python task fails; have a TypeScript worker wait for Node's.",
  ),
  profile: option.text(
    "--profile <file>",
    "Write a V8 CPU profile of the worker; with several, one for each beside FILE.",
  ),
  startMethod: pythonOnly(
    option.choice("--start-method <method>", "workers are always long-lived child processes", [
      "spawn",
      "fork",
      "forkserver",
    ]),
  ),
  enableImplicitThreading: option.flag(
    "--enable-implicit-threading",
    "Let the numerical libraries of Python tasks use any number of threads, not only -n.",
  ),
});

export type ExecutionFlags = ValuesOf<typeof executionFlags & typeof coverageFlags & typeof debuggingFlags>;

/** The workers that the flags ask for. */
export function poolOptions(flags: ExecutionFlags, { log }: CommandContext): LocalPoolOptions {
  const nodeOptions: string[] = [];
  if (flags.coverage) log.info('The coverage of TypeScript tasks goes to coverage/tmp; "npx c8 report" shows it.');
  if (flags.profile !== undefined)
    log.info("--profile covers the workers of TypeScript tasks, and not those of Python tasks.");
  if (flags.pdb) {
    const isAttended = process.stdin.isTTY;
    log.info(
      isAttended
        ? "Python tasks run one at a time, and each TypeScript worker waits for a debugger; open chrome://inspect."
        : "--pdb has no effect without a terminal, except on Python tasks.",
    );
    if (isAttended) nodeOptions.push(flags.processes > 1 ? "--inspect-brk=0" : "--inspect-brk");
  }
  if (flags.profile !== undefined) {
    nodeOptions.push("--cpu-prof", `--cpu-prof-dir=${dirname(resolve(flags.profile))}`);
    if (flags.processes === 1) nodeOptions.push(`--cpu-prof-name=${basename(flags.profile)}`);
  }
  const env = flags.coverage ? { NODE_V8_COVERAGE: resolve("coverage/tmp") } : undefined;
  const pythonThreads = flags.enableImplicitThreading ? 0 : flags.coresPerQuantum;
  return { processes: flags.processes, nodeOptions, env, pythonThreads, postMortem: flags.pdb };
}

export function executionOptions(flags: ExecutionFlags, { log }: CommandContext): ExecutionOptions {
  const { coresPerQuantum, memoryPerQuantum, retries, failFast, raiseOnPartialOutputs, debug } = flags;
  // A log keeps at least INFO, and whatever any logger was asked to show.
  const logLevel = Math.min(20, ...log.settings.logLevel.map(([logger]) => log.threshold(logger)));
  const timeout = flags.timeout || undefined;
  return { coresPerQuantum, memoryPerQuantum, timeout, retries, failFast, raiseOnPartialOutputs, debug, logLevel };
}
