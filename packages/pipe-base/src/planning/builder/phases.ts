/** Seconds spent in each phase of planning. */
export interface PhaseTimes {
  /** Resolving the pipeline's dataset types against the repository. */
  readonly categorize: number;
  /** Finding the data IDs of quanta and datasets, and the edges between them. */
  readonly connectDataIds: number;
  /** Finding existing inputs, outputs and prerequisites. */
  readonly resolveDatasetRefs: number;
  /** Dropping quanta that have no work, and assembling the graph. */
  readonly makeQuantumGraph: number;
}

/** Charges time to the innermost running phase, so that the four add up to the whole. */
export class PhaseClock {
  readonly times = { categorize: 0, connectDataIds: 0, resolveDatasetRefs: 0, makeQuantumGraph: 0 };
  #current: keyof PhaseTimes | undefined;
  #since = 0;

  #switchTo(phase: keyof PhaseTimes | undefined): void {
    const now = performance.now();
    if (this.#current) this.times[this.#current] += (now - this.#since) / 1000;
    [this.#current, this.#since] = [phase, now];
  }

  async during<T>(phase: keyof PhaseTimes, work: () => Promise<T>): Promise<T> {
    const outer = this.#current;
    this.#switchTo(phase);
    try {
      return await work();
    } finally {
      this.#switchTo(outer);
    }
  }

  toString(): string {
    const parts = Object.entries(this.times).map(([phase, seconds]) => `${phase} ${seconds.toFixed(2)} s`);
    return parts.join(", ");
  }
}
