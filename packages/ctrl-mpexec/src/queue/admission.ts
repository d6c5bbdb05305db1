interface Need {
  readonly cores: number;
  readonly memory: number | undefined;
}

/** Keeps the jobs of one machine within its cores and memory, in their order. One that is too large runs alone. */
export class Admission {
  readonly #waiting: { need: Need; admit(): void }[] = [];
  readonly #used = { jobs: 0, cores: 0, memory: 0 };

  constructor(private readonly machine: { readonly cores: number; readonly memory: number }) {}

  async run<T>(need: Need, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((admit) => {
      this.#waiting.push({ need, admit });
      this.#advance();
    });
    try {
      return await work();
    } finally {
      this.#occupy(need, -1);
      this.#advance();
    }
  }

  #occupy({ cores, memory = 0 }: Need, sign: 1 | -1): void {
    this.#used.jobs += sign;
    this.#used.cores += sign * cores;
    this.#used.memory += sign * memory;
  }

  #advance(): void {
    const used = this.#used;
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      const { cores, memory = 0 } = next.need;
      const fits = used.cores + cores <= this.machine.cores && used.memory + memory <= this.machine.memory;
      if (used.jobs > 0 && !fits) return;
      this.#occupy(next.need, 1);
      this.#waiting.shift()!.admit();
    }
  }
}
