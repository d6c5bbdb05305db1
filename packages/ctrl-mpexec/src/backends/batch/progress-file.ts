import { hostname } from "node:os";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { printableDataId } from "../../reporting/wording.ts";
import { countOutcome, newProgress, type QuantumOutcome, type TaskProgress } from "../../scheduler/outcomes.ts";
import type { CampaignFolder } from "./campaign-folder.ts";
import type { FailedQuantum, ProgressRecord } from "./records.ts";

const FAILURES_KEPT = 20;

/** Whether a coordinator has written its progress so lately that it must be at work. `poll` is in seconds. */
export function isBeingDriven(progress: ProgressRecord | undefined, poll: number): boolean {
  return progress?.coordinator !== undefined && Date.now() - progress.updated < 3000 * poll;
}

/** Keeps a campaign's progress in its folder, where `pipetask status` reads it from any machine. */
export class ProgressFile {
  readonly #tasks: ReadonlyMap<string, TaskProgress>;
  readonly #failures: FailedQuantum[] = [];
  #hasChanged = false;
  #hasMadeHeadway = false;

  /** `submitted` counts the jobs of earlier coordinators, and `job` is the id of this one's own. */
  constructor(
    graph: QuantumGraph,
    private readonly folder: CampaignFolder,
    private submitted: number,
    private readonly job: string | undefined,
  ) {
    this.#tasks = new Map(graph.taskLabels.map((label) => [label, newProgress(graph, label)]));
  }

  count(outcome: QuantumOutcome): void {
    const { node, failure, attempts } = outcome;
    countOutcome(this.#tasks.get(node.taskLabel)!, outcome);
    this.#hasChanged = true;
    if (!failure || this.#failures.length >= FAILURES_KEPT) return;
    const { id, output } = attempts.at(-1)?.job ?? {};
    const error = `${failure.className}: ${failure.message}`.split("\n", 1)[0]!.slice(0, 500);
    this.#failures.push({ task: node.taskLabel, dataId: printableDataId(node.dataId), error, job: id, output });
  }

  noteSubmitted(jobs: number): void {
    this.submitted += jobs;
    this.#hasChanged ||= jobs > 0;
  }

  /** Shows that this coordinator has not merely started and died, as the last few may have. */
  async noteHeadway(): Promise<void> {
    if (!this.#hasMadeHeadway) await this.folder.write("failed-starts", 0);
    this.#hasMadeHeadway = true;
  }

  /** Unless something has changed, it writes only as a `heartbeat`. */
  async save(heartbeat: boolean): Promise<void> {
    if (!heartbeat && !this.#hasChanged) return;
    await this.#write({ state: "running", coordinator: { host: hostname(), pid: process.pid, job: this.job } });
  }

  leave(successor: string | undefined): Promise<void> {
    return this.#write({ state: "running", successor });
  }

  end(state: ProgressRecord["state"], summary: readonly string[]): Promise<void> {
    return this.#write({ state, summary });
  }

  #write(rest: Pick<ProgressRecord, "state" | "coordinator" | "successor" | "summary">): Promise<void> {
    this.#hasChanged = false;
    const counts = { tasks: [...this.#tasks.values()], submitted: this.submitted, failures: this.#failures };
    return this.folder.write("progress", { ...rest, updated: Date.now(), ...counts });
  }
}
