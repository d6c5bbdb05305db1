import type { Attempt } from "../workers/transport.ts";

const BRIEF_MS = 100;
/** A pause of the machine makes the odd quantum slow. Any more, and waiting behind one is too great a risk. */
const SLOW_SHARE = 0.02;

/** Learns which tasks have quanta so short that their workers would mostly wait for the next. */
export class Pace {
  readonly #byTask = new Map<string, { all: number; slow: number }>();

  /** With one worker, a quantum loses nothing by waiting behind one that turns out slow. */
  constructor(private readonly isAlone: boolean) {}

  note(taskLabel: string, { start, end, failure }: Attempt): void {
    const seen = this.#byTask.get(taskLabel) ?? { all: 0, slow: 0 };
    this.#byTask.set(taskLabel, seen);
    seen.all++;
    if (failure || end - start > BRIEF_MS) seen.slow++;
  }

  isBrief(taskLabel: string): boolean {
    const seen = this.#byTask.get(taskLabel);
    return seen ? seen.slow <= seen.all * SLOW_SHARE : this.isAlone;
  }
}
