import type { Attempt } from "../../protocol/jobs.ts";
import type { Demand } from "../../scheduler/transport.ts";

const BRIEF_MS = 100;
/** A task still counts as brief if this share of its quanta is slow, as happens whenever the machine pauses. */
const SLOW_SHARE = 0.02;

/** Learns which tasks have quanta so short that their workers would mostly wait for the next. */
export class TaskDurations {
  readonly #byTask = new Map<string, { all: number; slow: number }>();

  /** With one worker, a quantum loses nothing by waiting behind one that turns out slow. */
  constructor(private readonly hasOneWorker: boolean) {}

  clear(): void {
    this.#byTask.clear();
  }

  note(taskLabel: string, { start, end, failure }: Attempt): void {
    const seen = this.#byTask.get(taskLabel) ?? { all: 0, slow: 0 };
    this.#byTask.set(taskLabel, seen);
    seen.all++;
    if (failure || end - start > BRIEF_MS) seen.slow++;
  }

  isBrief({ taskLabel, cores, memory, exclusive }: Demand): boolean {
    if (cores > 1 || memory || exclusive) return false;
    const seen = this.#byTask.get(taskLabel);
    return seen ? seen.slow <= seen.all * SLOW_SHARE : this.hasOneWorker;
  }
}
