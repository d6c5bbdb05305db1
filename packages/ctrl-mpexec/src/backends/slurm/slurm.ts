// All that is particular to Slurm. The options and states are those of the manuals of sbatch, squeue and scancel.
import { batchesOf } from "@skybutler/daf-butler/internal";
import { BatchSystemError } from "../../protocol/errors.ts";
import {
  type BatchSystem,
  type JobEnding,
  type JobRequest,
  type OwnJob,
  type QueuedJob,
  Refusal,
  type RefusalKind,
} from "../batch/batch-system.ts";
import { MEBIBYTE, wholeMinutes } from "../batch/site.ts";
import { type Answer, type Environment, runCommand, withoutSlurmState } from "./commands.ts";

const IDS_AT_ONCE = 2000;
/** Many sites keep no accounts, and some do not install sacct. After so many failures in a row it is not asked again. */
const MOST_SACCT_FAILURES = 3;

/** Any state that is in neither of these holds its node, or soon will again: COMPLETING, SUSPENDED and the like. */
const PENDING = /^(PENDING|REQUEUE|RESV_DEL_HOLD|SPECIAL_EXIT)/;
const ENDINGS: Readonly<Record<string, JobEnding>> = {
  COMPLETED: "completed",
  OUT_OF_MEMORY: "memory",
  TIMEOUT: "time",
  PREEMPTED: "preempted",
  NODE_FAIL: "node",
  BOOT_FAIL: "node",
  CANCELLED: "cancelled",
  DEADLINE: "cancelled",
  REVOKED: "cancelled",
  FAILED: "failed",
};

/** Unless a site enforces its limits at submission, a job that asks for too much is accepted, and stays pending. */
const EXCESSES: readonly (readonly [RegExp, QueuedJob["exceeds"]])[] = [
  [/^(PartitionTimeLimit|(QOS|Assoc)MaxWallDurationPerJob(Limit)?)$/, "time"],
  [/^(MaxMemPerLimit|(QOSMaxMemory|AssocMaxMem)Per(Job|Node))$/, "memory"],
];
/** The reasons of a job that is only awaiting its turn. */
const ORDINARY_REASON = /^(None|\(null\))$/;

const REFUSALS: readonly (readonly [RegExp, RefusalKind])[] = [
  [/MaxSubmit|GrpSubmit|queue full|temporarily (unavailable|unable|disabled)/i, "full"],
  [/timed out|Unable to contact slurm controller|Zero Bytes were transmitted|in standby mode/i, "no-answer"],
  [/Invalid job array specification/, "array"],
  [/Memory specification can not be satisfied|MaxMem|node configuration is not available/, "memory"],
  [/time limit is invalid|MaxWallDuration/, "time"],
];

/** A test says this of a request that no node can meet, but also while the nodes are drained, when a job would wait. */
const NO_NODE = /not available|nodes are busy/i;
const TRIAL_DELAY = 300;

/** What slurmstepd writes into the output of a job that it kills. Without cgroups, the state alone does not tell. */
const LAST_WORDS: readonly (readonly [RegExp, JobEnding])[] = [
  [/error: .*(Exceeded job memory limit|exceeded (virtual )?memory limit|Detected \d+ oom[-_]kill)/, "memory"],
  [/\*\*\* JOB .* DUE TO TIME LIMIT/, "time"],
  [/\*\*\* JOB .* DUE TO PREEMPTION/, "preempted"],
  [/\*\*\* JOB .* DUE TO NODE FAILURE/, "node"],
  [/\*\*\* JOB .* CANCELLED AT \S+ \*\*\*/, "cancelled"],
];

const quote = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/** No name of a run or a task and no data ID is in it. Those reach a job as JSON. */
function scriptOf({ placement, command }: JobRequest): string {
  return ["#!/bin/bash", "set -e", ...placement.setup, `exec ${command.map(quote).join(" ")}`, ""].join("\n");
}

/** The job that this process runs in. @throws BatchSystemError if it runs in none. */
export function ownSlurmJob(env: Environment = process.env): OwnJob {
  const { SLURM_JOB_ID: single, SLURM_ARRAY_JOB_ID: array, SLURM_ARRAY_TASK_ID: element } = env;
  if (single === undefined) throw new BatchSystemError("This program runs only as a job that Skybutler has submitted.");
  return {
    id: array === undefined ? single : `${array}_${element}`,
    element: Number(element ?? 0),
    node: env.SLURMD_NODENAME ?? "",
    restarts: Number(env.SLURM_RESTART_COUNT ?? 0),
  };
}

export interface SlurmCampaign {
  /** It is in the name of every job. */
  readonly id: string;
  /** The ids of the accounts whose jobs are looked at. */
  readonly users: readonly number[];
  /** The folder for the jobs' output, which must exist. */
  readonly logs: string;
}

export class Slurm implements BatchSystem {
  readonly name = "Slurm";
  readonly #env: Environment;
  #sacctFailures = 0;

  /** The jobs get `env`. */
  constructor(
    private readonly campaign: SlurmCampaign,
    env: Environment,
  ) {
    this.#env = withoutSlurmState(env);
  }

  async submit(request: JobRequest): Promise<string[]> {
    const answer = await this.#sbatch(request, "--parsable");
    if (!answer.ok) throw this.#refusal(request, answer);
    // A site's wrapper may print more, and on a federation the cluster's name follows the id.
    const id = /^(\d+)(;.*)?$/m.exec(answer.stdout)?.[1];
    if (id === undefined) throw new Refusal("no-answer", `sbatch gave no job id, but "${answer.stdout.trim()}".`);
    return request.count === 1 ? [id] : Array.from({ length: request.count }, (_, element) => `${id}_${element}`);
  }

  async check(request: JobRequest): Promise<void> {
    const answer = await this.#sbatch(request, "--test-only");
    if (answer.ok) return;
    try {
      if (!NO_NODE.test(answer.words)) throw this.#refusal(request, answer);
      // Only a real submission tells the two apart. It would do nothing, even if we were killed before cancelling it.
      const placement = { ...request.placement, setup: [] };
      await this.cancel(await this.submit({ ...request, placement, command: ["true"], delay: TRIAL_DELAY }));
    } catch (error) {
      if (!(error instanceof Refusal && error.kind === "full")) throw error;
    }
  }

  async status(): Promise<QueuedJob[]> {
    const { id: campaign, users } = this.campaign;
    // Jobs that have ended are listed for MinJobAge, five minutes by default, with how they ended.
    const selection = ["--all", "--array", "--states=all", `--user=${users.join()}`];
    const listing = await this.#ask("squeue", [...selection, "--noheader", "--format=%F|%K|%T|%N|%j|%r"]);
    const pattern = new RegExp(
      `^\\s*(\\d+)\\|(\\d+|N/A)\\|(\\w+)\\|([^|]*)\\|([^|]*)-${campaign}-(\\w+)\\|(.*)$`,
      "gm",
    );
    return Array.from(listing.matchAll(pattern), ([, job, element, word, node, label, tag, reason]): QueuedJob => {
      const state = ENDINGS[word!] ?? (PENDING.test(word!) ? "pending" : "running");
      return {
        id: element === "N/A" ? job! : `${job}_${element}`,
        label: label!,
        tag: tag!,
        element: Number(element) || 0,
        state,
        reason: state === "pending" && !ORDINARY_REASON.test(reason!) ? reason! : "",
        exceeds: state === "pending" ? EXCESSES.find(([words]) => words.test(reason!))?.[1] : undefined,
        node: node!,
      };
    });
  }

  async cancel(ids: readonly string[]): Promise<void> {
    for (const batch of batchesOf(ids, IDS_AT_ONCE)) await this.#ask("scancel", ["--quiet", ...batch]);
  }

  async recall(ids: readonly string[]): Promise<Map<string, JobEnding>> {
    const endings = new Map<string, JobEnding>();
    if (ids.length === 0 || this.#sacctFailures >= MOST_SACCT_FAILURES) return endings;
    const words = ["--noheader", "--parsable2", "--allocations", "--format=JobID,State"];
    const listing = await this.#ask("sacct", [...words, `--jobs=${ids.slice(0, IDS_AT_ONCE).join()}`]).catch(
      () => undefined,
    );
    this.#sacctFailures = listing === undefined ? this.#sacctFailures + 1 : 0;
    for (const [, id, word] of listing?.matchAll(/^([\d_]+)\|(\w+)/gm) ?? [])
      if (ENDINGS[word!]) endings.set(id!, ENDINGS[word!]!);
    return endings;
  }

  outputOf(id: string): string {
    return `${this.campaign.logs}/${id}.out`;
  }

  endingIn(output: readonly string[]): JobEnding | undefined {
    return LAST_WORDS.find(([pattern]) => output.some((line) => pattern.test(line)))?.[1];
  }

  #sbatch(request: JobRequest, mode: string): Promise<Answer> {
    const { label, tag, count, placement, cores, memory, seconds, delay, after } = request;
    const { id, logs } = this.campaign;
    if (logs.includes("\\")) {
      throw new BatchSystemError(
        `Slurm cannot name files in ${logs}, because of the backslash. Give another folder as "logs" in the site file.`,
      );
    }
    const optional = (name: string, value: string | number | false | undefined): string[] =>
      value ? [`--${name}=${value}`] : [];
    const words = [
      ...optional("partition", placement.partition),
      ...optional("account", placement.account),
      ...placement.options,
      `--job-name=${label.replace(/[^\w+]/g, "_").slice(0, 40)}-${id}-${tag}`,
      ...optional("array", count > 1 && `0-${count - 1}`),
      ...["--nodes=1", "--ntasks=1", `--cpus-per-task=${cores}`, `--mem=${Math.ceil(memory / MEBIBYTE)}M`],
      ...optional("time", seconds !== undefined && wholeMinutes(seconds) / 60),
      ...optional("begin", !!delay && `now+${Math.ceil(delay!)}`),
      ...optional("dependency", after !== undefined && `afterany:${after}`),
      `--output=${logs.replaceAll("%", "%%")}/${count > 1 ? "%A_%a" : "%j"}.out`,
      ...["--open-mode=append", "--export=ALL", mode],
    ];
    return runCommand("sbatch", words, { ...this.#env, ...request.env }, scriptOf(request));
  }

  #refusal({ label }: JobRequest, { words, wasCutOff }: Answer): Refusal {
    const kind = wasCutOff ? "no-answer" : (REFUSALS.find(([pattern]) => pattern.test(words))?.[1] ?? "other");
    return new Refusal(kind, `Slurm did not take a job for ${label}:\n  ${words.replaceAll("\n", "\n  ")}`);
  }

  async #ask(program: string, words: readonly string[]): Promise<string> {
    const answer = await runCommand(program, words, this.#env);
    if (answer.ok) return answer.stdout;
    throw new BatchSystemError(`${program} failed: ${answer.words.replace(/\.?$/, ".")}`);
  }
}
