import type { Demand } from "../scheduler/transport.ts";

/** What all admitted quanta may occupy together. The figures may change, after which the owner calls `advance`. */
export interface Capacity {
  readonly slots: number;
  readonly cores?: number;
  readonly memory?: number;
  /** How many brief quanta may be admitted beyond `slots`, to wait behind other brief ones. */
  readonly backlog?: number;
  isBrief?(demand: Demand): boolean;
}

/** Admits quanta in the order of asking, as they fit into a capacity. One that is too large for it runs alone. */
export class Admission {
  readonly #waiting: { demand: Demand; admit(release: () => void): void }[] = [];
  readonly #used = { slots: 0, cores: 0, memory: 0, exclusive: 0 };
  /** Counted by language, since a quantum can wait only in a worker of its own. */
  readonly #brief = { typescript: 0, python: 0 };

  constructor(private readonly capacity: Capacity) {}

  reserve(demand: Demand): Promise<() => void> {
    return new Promise((admit) => {
      this.#waiting.push({ demand, admit });
      this.advance();
    });
  }

  advance(): void {
    while (this.#waiting[0]) {
      const { demand, admit } = this.#waiting[0];
      const isBrief = this.capacity.isBrief?.(demand) ?? false;
      if (!this.#fits(demand, isBrief)) return;
      this.#waiting.shift();
      this.#occupy(demand, isBrief, 1);
      let isHeld = true;
      admit(() => {
        if (isHeld) this.#occupy(demand, isBrief, -1);
        isHeld = false;
        this.advance();
      });
    }
  }

  #fits(demand: Demand, isBrief: boolean): boolean {
    const used = this.#used;
    const { slots, cores = Infinity, memory = Infinity, backlog = 0 } = this.capacity;
    if (used.slots === 0) return true;
    if (demand.exclusive || used.exclusive > 0) return false;
    if (isBrief && this.#brief[demand.language] === used.slots && backlog > 0) return used.slots < slots + backlog;
    return used.slots < slots && used.cores + demand.cores <= cores && used.memory + (demand.memory ?? 0) <= memory;
  }

  #occupy({ language, cores, memory = 0, exclusive }: Demand, isBrief: boolean, sign: 1 | -1): void {
    this.#used.slots += sign;
    this.#used.cores += sign * cores;
    this.#used.memory += sign * memory;
    if (exclusive) this.#used.exclusive += sign;
    if (isBrief) this.#brief[language] += sign;
  }
}
