// How much memory and time to ask for. The figures start from the site file, the tasks and earlier runs, and are
// corrected as jobs come back.
import type { QuantumGraph } from "@skybutler/pipe-base";
import type { TaskUsage } from "@skybutler/pipe-base/internal";
import type { ExecutionOptions } from "../../scheduler/options.ts";
import { GIBIBYTE, MEBIBYTE, type Site, type TaskSettings, wholeMinutes } from "./site.ts";

/** For a task of which nothing is known: how long a quantum is taken to last, how long it may, and its memory. */
const ASSUMED_SECONDS = 10;
const ASSUMED_LIMIT = 1800;
const ASSUMED_MEMORY = 2 * GIBIBYTE;
/** A job has a process of its own beside its worker, which a quantum's measured peak does not count. */
const JOB_OVERHEAD = 256 * MEBIBYTE;
export const LEAST_MEMORY: number = 512 * MEBIBYTE;
const MEMORY_MARGIN = 1.25;
/** Importing a large Python stack from a busy disk can take minutes. */
const START_SECONDS = 300;
/** An earlier run counts as no more than this many quanta, so that this run's own times soon outweigh it. */
const EARLIER_WEIGHT = 10;
/** After this many kills at one size, the task's other quanta are not left to find that out one by one. */
const KILLS_TO_RAISE_TASK = 3;
/** The share of a refused request that is tried next. */
const STEP_DOWN = 0.75;

export type Resource = "memory" | "time";

/** What a quantum had when it was last killed for want of it, in bytes and in seconds. */
export type KilledWith = Partial<Record<Resource, number>>;

/** What is known of one task. */
export interface TaskNeeds {
  readonly label: string;
  readonly settings: TaskSettings;
  readonly cores: number;
  /** No other quantum may run at the same time. */
  readonly exclusive: boolean;
  /** What the user or the task asked for. No job asks for less. */
  readonly given: Readonly<Record<Resource, number | undefined>>;
  readonly caps: Record<Resource, number>;
  memory: number;
  readonly times: { quanta: number; seconds: number; longest: number };
  /** How many of its quanta were killed, by the memory that they had. */
  readonly kills: Map<number, number>;
}

function taskNeeds(
  graph: QuantumGraph,
  label: string,
  site: Site,
  { coresPerQuantum = 1, memoryPerQuantum }: ExecutionOptions,
  usage: TaskUsage | undefined,
): TaskNeeds {
  const { resources, canMultiprocess } = graph.pipelineGraph.task(label).traits;
  const own = Object.hasOwn(site.tasks, label) ? site.tasks[label] : undefined;
  const { defaults } = site;
  const settings = own ?? defaults;
  const declared = resources?.memory ?? memoryPerQuantum;
  const memory = own?.memory ?? (declared === undefined ? defaults.memory : Math.max(declared, LEAST_MEMORY));
  const time = own?.time ?? defaults.time;
  const measured = usage && Math.max(LEAST_MEMORY, usage.memory * MEMORY_MARGIN + JOB_OVERHEAD);
  const quanta = Math.min(usage?.quanta ?? 0, EARLIER_WEIGHT);
  return {
    label,
    settings,
    cores: own?.cores ?? resources?.cores ?? (coresPerQuantum > 1 ? coresPerQuantum : (defaults.cores ?? 1)),
    exclusive: !canMultiprocess,
    given: { memory, time },
    caps: {
      memory: Math.max(settings.maxMemory, memory ?? 0),
      time: wholeMinutes(Math.max(settings.maxTime, time ?? 0)),
    },
    memory:
      Math.max(memory ?? 0, measured ? Math.ceil(measured / (64 * MEBIBYTE)) * 64 * MEBIBYTE : 0) || ASSUMED_MEMORY,
    times: { quanta, seconds: usage ? (quanta * usage.seconds) / usage.quanta : 0, longest: usage?.longest ?? 0 },
    kills: new Map(),
  };
}

/** What each quantum of a graph needs, by its index. The graph's tasks must be imported. */
export class Needs {
  /** In the order of the graph. */
  readonly tasks: readonly TaskNeeds[];
  readonly #taskOf: Uint16Array;
  readonly #killedWith = new Map<number, KilledWith>();
  /** The memory for quanta that shared a job with one that was killed. */
  readonly #inherited = new Map<number, number>();

  constructor(
    graph: QuantumGraph,
    readonly site: Site,
    options: ExecutionOptions = {},
    measured: ReadonlyMap<string, TaskUsage> = new Map(),
  ) {
    this.tasks = graph.taskLabels.map((label) => taskNeeds(graph, label, site, options, measured.get(label)));
    this.#taskOf = new Uint16Array(graph.size);
    let begin = 0;
    for (const [position, { label }] of this.tasks.entries()) {
      const end = begin + graph.getNumberOfQuantaForTask(label);
      this.#taskOf.fill(position, begin, end);
      begin = end;
    }
  }

  taskOf(index: number): TaskNeeds {
    return this.tasks[this.#taskOf[index]!]!;
  }

  /** The tasks of some quanta, each once. */
  tasksOf(quanta: readonly number[]): TaskNeeds[] {
    return [...new Set(quanta.map((index) => this.taskOf(index)))];
  }

  /** The seconds that a quantum will probably take. */
  expected(index: number): number {
    const { times, given } = this.taskOf(index);
    const usual = times.quanta > 0 ? times.seconds / times.quanta : (given.time ?? ASSUMED_SECONDS);
    return Math.max(usual, 2 * (this.#killedWith.get(index)?.time ?? 0));
  }

  /** In bytes. */
  memory(index: number): number {
    const { memory, caps } = this.taskOf(index);
    const raised = 2 * (this.#killedWith.get(index)?.memory ?? 0);
    return Math.min(caps.memory, Math.max(memory, raised, this.#inherited.get(index) ?? 0));
  }

  /** The time limit of a job: a margin for every quantum, and enough for any one of them to be slow. */
  seconds(quanta: readonly number[]): number {
    let [sum, spare, cap] = [0, 0, 0];
    for (const index of quanta) {
      const { times, given, caps } = this.taskOf(index);
      const isMeasured = times.quanta > 0;
      const allowance = this.expected(index) * (isMeasured && !this.#killedWith.get(index)?.time ? 2 : 1);
      const slowest = given.time
        ? Math.max(given.time, 1.5 * times.longest)
        : isMeasured
          ? START_SECONDS + 2 * times.longest
          : ASSUMED_LIMIT;
      sum += allowance;
      spare = Math.max(spare, slowest - allowance);
      cap = Math.max(cap, caps.time);
    }
    return Math.min(cap, wholeMinutes(sum + spare));
  }

  /** Learns from a quantum that succeeded. */
  noteTime(index: number, seconds: number): void {
    const { times } = this.taskOf(index);
    times.quanta++;
    times.seconds += seconds;
    times.longest = Math.max(times.longest, seconds);
  }

  killedWith(index: number): KilledWith | undefined {
    return this.#killedWith.get(index);
  }

  /** Gives a quantum twice what it had when it was killed, up to the cap. */
  raise(index: number, { memory, time }: KilledWith): void {
    const before = this.#killedWith.get(index);
    this.#killedWith.set(index, {
      memory: memory ?? before?.memory,
      time: Math.max(time ?? 0, before?.time ?? 0) || undefined,
    });
    if (memory === undefined) return;
    const task = this.taskOf(index);
    task.kills.set(memory, (task.kills.get(memory) ?? 0) + 1);
    if (task.kills.get(memory)! >= KILLS_TO_RAISE_TASK) task.memory = Math.max(task.memory, 2 * memory);
  }

  /** Gives the memory that one quantum was raised to, to those that waited behind it, which are likely to need it too. */
  inherit(quanta: readonly number[], from: number): void {
    const memory = this.memory(from);
    for (const index of quanta) this.#inherited.set(index, memory);
  }

  /** What a quantum was killed for although it had all that it can get. */
  exhausted(index: number): Resource | undefined {
    const killedWith = this.#killedWith.get(index);
    const { caps } = this.taskOf(index);
    return (["memory", "time"] as const).find((resource) => (killedWith?.[resource] ?? 0) >= caps[resource]);
  }

  /** Learns that the site refuses a request. It gives false if no less will do, because the user asked for it. */
  lowerCap(quanta: readonly number[], resource: Resource, refused: number): boolean {
    const tasks = this.tasksOf(quanta);
    const [unit, least] = resource === "time" ? [60, 60] : [MEBIBYTE, LEAST_MEMORY];
    const floor = Math.ceil(Math.max(...tasks.map(({ given }) => given[resource] ?? least)) / unit);
    const cap = Math.max(floor, Math.floor((refused * STEP_DOWN) / unit)) * unit;
    if (cap >= refused) return false;
    for (const { caps } of tasks) caps[resource] = Math.min(caps[resource], cap);
    return true;
  }
}
