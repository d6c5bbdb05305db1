// Starts the Python programs that travel with this package, in the user's own interpreter.
import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { PythonUnavailableError } from "../../model/errors/tasks.ts";

/** `SKYBUTLER_PYTHON`, which the commands' `--python` sets, or else the `python3` on `PATH`. */
export function pythonInterpreter(): string {
  const chosen = process.env.SKYBUTLER_PYTHON || "python3";
  return chosen.includes("/") ? resolve(chosen) : chosen;
}

/** The error for an interpreter that did not start, or that reported a problem in its first message. */
export function pythonUnusable(interpreter: string, problem: string | Error): PythonUnavailableError {
  const reasons: Record<string, string> = { ENOENT: "there is no such program", EACCES: "it is not executable" };
  const reason =
    typeof problem === "string" ? problem : (reasons[String((problem as { code?: string }).code)] ?? problem.message);
  return new PythonUnavailableError(
    `The interpreter ${interpreter} cannot run Python tasks: ${reason}. Set up the environment that has your tasks ` +
      '(at least "pip install lsst-pipe-base"), or name its interpreter with --python or SKYBUTLER_PYTHON. ' +
      "If the class has a TypeScript port, map its name in a file listed in SKYBUTLER_ALIASES.",
  );
}

function startScript(): string {
  const pathIn = (folder: string): string => fileURLToPath(new URL(`${folder}/start.py`, import.meta.url));
  // A bundle carries the folder beside its code.
  return existsSync(pathIn("./python")) ? pathIn("./python") : pathIn("../../../python");
}

export interface PythonProcessOptions {
  /** Variables to set beside those of this process. */
  readonly env?: NodeJS.ProcessEnv | undefined;
  readonly stdin?: "inherit" | "ignore" | undefined;
  /** Where what it prints goes: to pipes by default, to this process's own streams, or all to standard error. */
  readonly output?: "pipe" | "inherit" | "stderr" | undefined;
}

/**
 * Starts a program in a process group of its own. It reads requests from `child.stdio[3]` and writes answers to
 * `child.stdio[4]`, one line of JSON each. When `child.stdio[5]` closes, for whatever reason, the group is killed.
 */
export function startPython(
  program: "planner" | "worker" | "butler_command",
  { env, stdin = "ignore", output = "pipe" }: PythonProcessOptions = {},
): { child: ChildProcess; interpreter: string } {
  const interpreter = pythonInterpreter();
  const printed = output === "stderr" ? 2 : output;
  const child = spawn(interpreter, [startScript(), program], {
    // With a fixed seed, a config that was made from a set has the same text in every process, and so the same hash.
    env: { PYTHONHASHSEED: "0", ...process.env, ...env },
    stdio: [stdin, printed, printed, "pipe", "pipe", "pipe"],
    detached: true,
  });
  return { child, interpreter };
}
