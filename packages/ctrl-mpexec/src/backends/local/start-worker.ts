import { type ChildProcess, spawn } from "node:child_process";
import type { TaskLanguage } from "@skybutler/pipe-base";
import { startPython } from "@skybutler/pipe-base/internal";
import { HAS_PROCESS_GROUPS } from "../worker/process-tree.ts";
import { workerEntry } from "./worker-entry.ts";

/** How each worker process is started. */
export interface WorkerOptions {
  /** Options of Node itself for each worker, such as `--cpu-prof`. */
  readonly nodeOptions?: readonly string[] | undefined;
  /** Variables to add to each worker's environment. */
  readonly env?: Readonly<Record<string, string>> | undefined;
  /** The threads that each numerical library of a Python task may use: 1 by default, or 0 to leave them unlimited. */
  readonly pythonThreads?: number | undefined;
  /** Opens Python's debugger on this process's standard input when a Python task fails. */
  readonly postMortem?: boolean | undefined;
}

export interface StartedWorker {
  readonly child: ChildProcess;
  /** Set for a Python worker. */
  readonly interpreter?: string;
}

/** By default each of these libraries starts a thread for every core, in every worker. */
const THREAD_LIMITS = [
  ...["OMP", "OPENBLAS", "GOTO", "MKL", "BLIS", "NUMEXPR", "NUMBA", "RAYON"].map((name) => `${name}_NUM_THREADS`),
  ...["NUMEXPR_MAX_THREADS", "VECLIB_MAXIMUM_THREADS", "ARROW_IO_THREADS", "POLARS_MAX_THREADS"],
];

export function startWorker(
  language: TaskLanguage,
  { nodeOptions = [], env, pythonThreads = 1, postMortem }: WorkerOptions,
): StartedWorker {
  if (language === "python") {
    const limits = pythonThreads > 0 ? THREAD_LIMITS.map((name) => [name, String(pythonThreads)]) : [];
    const stdin = postMortem ? "inherit" : "ignore";
    return startPython("worker", { env: { ...Object.fromEntries(limits), ...env }, stdin });
  }
  const child = spawn(process.execPath, [...nodeOptions, workerEntry()], {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe", "pipe", "pipe"],
    detached: HAS_PROCESS_GROUPS,
  });
  return { child };
}
