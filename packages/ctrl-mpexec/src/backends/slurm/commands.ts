// Runs Slurm's own commands, always without a shell.
import { spawn } from "node:child_process";
import { BatchSystemError } from "../../protocol/errors.ts";

/** When the controller's queue is full, sbatch itself retries for two minutes. */
const TIMEOUT_MS = 300_000;

/** The `SLURM_` variables that say how to reach the cluster. The others describe a job that the submitter runs in. */
const CONNECTION = /^SLURM_(CONF|CONF_SERVER|CLUSTERS|JWT)$/;
/** Defaults that would hide jobs from `squeue` or `scancel`, or contradict the options that `sbatch` is given. */
const DISTURBING = /^(SLURMD?|SQUEUE|SCANCEL|SACCT)_|^SBATCH_(ARRAY_INX|WAIT|ERROR|TIMELIMIT|MEM_PER_\w+|CLUSTERS)$/;

export type Environment = Readonly<Record<string, string | undefined>>;

export function withoutSlurmState(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => CONNECTION.test(name) || !DISTURBING.test(name)));
}

export interface Answer {
  readonly ok: boolean;
  readonly stdout: string;
  /** What it said of a failure. */
  readonly words: string;
  /** It was killed, so what it had done by then is unknown. */
  readonly wasCutOff: boolean;
}

/** @throws BatchSystemError if the program cannot be started. */
export function runCommand(program: string, words: readonly string[], env: Environment, input = ""): Promise<Answer> {
  return new Promise((resolve, reject) => {
    // In a session of its own it is spared the terminal's Ctrl-C, which must not cut a submission short.
    const child = spawn(program, words, { env, detached: true, timeout: TIMEOUT_MS });
    let [stdout, stderr] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      stdout += text;
    });
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      stderr += text;
    });
    // A program that refuses its options never reads its input.
    child.stdin.on("error", () => {}).end(input);
    child.on("error", (error: NodeJS.ErrnoException) => {
      const message =
        error.code === "ENOENT"
          ? `There is no ${program} on PATH. Run this on a machine that can submit to Slurm, such as a login node.`
          : `Could not start ${program}: ${error.message}.`;
      reject(new BatchSystemError(message, { cause: error }));
    });
    child.on("close", (code, signal) => {
      const said = stderr.trim() || `${program} ${signal ? `was killed by ${signal}` : `exited with status ${code}`}`;
      resolve({ ok: code === 0, stdout, words: said, wasCutOff: signal !== null });
    });
  });
}
