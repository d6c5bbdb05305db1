// Packs quanta into jobs, and jobs into arrays.

import { groupBy } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import type { Successors } from "../../scheduler/schedule.ts";
import type { Needs } from "./needs.ts";
import { divideIntoStages } from "./stages.ts";

/** However brief its quanta are, a job holds no more than this, since all of them are registered only when it ends. */
const MOST_QUANTA = 1000;

/** What a job asks for. */
export interface JobSize {
  readonly cores: number;
  /** In bytes. */
  readonly memory: number;
  readonly seconds: number;
  /** No other job of the campaign may run at the same time. */
  readonly exclusive: boolean;
}

export interface PlannedJob extends JobSize {
  /** Its tasks, as `isr+calibrate`. */
  readonly label: string;
  /** Indexes, chain by chain. Each quantum comes after those that it needs. */
  readonly quanta: readonly number[];
  /** The site file says which quanta it holds, so it keeps them however long they take. */
  readonly isFixed: boolean;
}

/** Splits quanta into the smallest sets that do not depend on one another. */
function chainsOf(quanta: readonly number[], successors: Successors): number[][] {
  const sorted = quanta.toSorted((a, b) => a - b);
  const positionOf = new Map<number, number>();
  for (const [position, index] of sorted.entries()) positionOf.set(index, position);
  const parent = Int32Array.from(sorted.keys());
  function rootOf(start: number): number {
    let position = start;
    while (parent[position] !== position) position = parent[position] = parent[parent[position]!]!;
    return position;
  }
  for (const [position, index] of sorted.entries()) {
    for (const next of successors[index]!) {
      const other = positionOf.get(next);
      if (other !== undefined) parent[rootOf(other)] = rootOf(position);
    }
  }
  return [...groupBy(sorted, (index) => rootOf(positionOf.get(index)!)).values()];
}

export class Grouping {
  constructor(
    private readonly graph: QuantumGraph,
    private readonly successors: Successors,
    private readonly needs: Needs,
  ) {}

  /** The jobs for all the wanted quanta of the graph. No two of them wait for each other, however indirectly. */
  plan(isWanted: (index: number) => boolean): PlannedJob[] {
    const { graph, successors, needs } = this;
    return divideIntoStages(graph, successors, needs, isWanted).flatMap((stage) => this.pack(stage));
  }

  /** The jobs for quanta of one stage, by what is known of their needs now. None of the jobs waits for another. */
  pack(quanta: readonly number[]): PlannedJob[] {
    const { needs } = this;
    const tasks = needs.tasksOf(quanta);
    const dimensions = tasks.find(({ settings }) => settings.groupBy)?.settings.groupBy;
    const mostChains = Math.min(...tasks.map(({ settings }) => settings.quantaPerJob ?? Number.POSITIVE_INFINITY));
    const isFixed = dimensions !== undefined || Number.isFinite(mostChains);
    // A job should end well within the longest time that it can ask for.
    const target = Math.min(needs.site.jobTime, ...tasks.map(({ caps }) => caps.time / 3));
    const weightOf = (chain: readonly number[]): number =>
      isFixed ? 1 : chain.reduce((sum, index) => sum + Math.max(needs.expected(index), target / MOST_QUANTA), 0);
    const room = (isFixed ? mostChains : target) + 1e-6;
    const keyOf = (chain: readonly number[]): string => {
      const values = dimensions?.map((name) => this.graph.node(chain[0]!).dataId.get(name)) ?? [];
      return [this.#memoryOf(chain), ...values].join("\0");
    };
    const jobs: number[][] = [];
    for (const alike of groupBy(chainsOf(quanta, this.successors), keyOf).values()) {
      let load = 0;
      for (const chain of alike) {
        const weight = weightOf(chain);
        if (load === 0 || load + weight > room) {
          jobs.push([]);
          load = 0;
        }
        jobs.at(-1)!.push(...chain);
        load += weight;
      }
    }
    return jobs.map((own) => this.#job(own, isFixed));
  }

  #memoryOf(quanta: readonly number[]): number {
    return quanta.reduce((most, index) => Math.max(most, this.needs.memory(index)), 0);
  }

  #job(quanta: readonly number[], isFixed: boolean): PlannedJob {
    const tasks = this.needs.tasksOf(quanta);
    return {
      label: tasks.map(({ label }) => label).join("+"),
      quanta,
      isFixed,
      cores: Math.max(...tasks.map(({ cores }) => cores)),
      memory: this.#memoryOf(quanta),
      seconds: this.needs.seconds(quanta),
      exclusive: tasks.some(({ exclusive }) => exclusive),
    };
  }
}

/** Gathers the jobs that can be submitted together. Those whose times are within a factor of two get the longest. */
export function arraysOf(jobs: readonly PlannedJob[]): PlannedJob[][] {
  const alike = groupBy(jobs, ({ label, cores, memory }) => `${label} ${cores} ${memory}`);
  return [...alike.values()].flatMap((own) => {
    const longest = own.reduce((most, { seconds }) => Math.max(most, seconds), 0);
    const classes = groupBy(own, ({ seconds }) => Math.floor(Math.log2(longest / seconds)));
    return Array.from(classes.values(), (array) => {
      const seconds = array.reduce((most, job) => Math.max(most, job.seconds), 0);
      return array.map((job) => ({ ...job, seconds }));
    });
  });
}
