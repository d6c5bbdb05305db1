import type { Successors } from "../../scheduler/schedule.ts";

const NONE = -1;

/** Holds groups of quanta back until everything that they need from outside has succeeded, failed or been blocked. */
export class WaitingGroups {
  /** The groups that wait no longer, in the order in which they are to be submitted. */
  readonly ready: (readonly number[])[] = [];
  readonly #groupOf: Int32Array;
  #groups: readonly (readonly number[])[] = [];
  /** For each group, how many dependencies on other quanta are still open. */
  #open = new Int32Array();

  constructor(private readonly successors: Successors) {
    this.#groupOf = new Int32Array(successors.length).fill(NONE);
  }

  /** Call it once, with all the groups. */
  add(groups: readonly (readonly number[])[], isSettled: (index: number) => boolean): void {
    this.#groups = groups;
    this.#open = new Int32Array(groups.length);
    for (const [group, quanta] of groups.entries()) for (const index of quanta) this.#groupOf[index] = group;
    for (let index = 0; index < this.successors.length; index++)
      if (!isSettled(index)) this.#forEachWaiting(index, (group) => this.#open[group]!++);
    for (const [group, quanta] of groups.entries()) if (this.#open[group] === 0) this.ready.push(quanta);
  }

  /** Call it once for each quantum that is settled after `add`. */
  settle(index: number): void {
    this.#forEachWaiting(index, (group) => {
      if (--this.#open[group]! === 0) this.ready.push(this.#groups[group]!);
    });
  }

  /** For quanta that were ready before. */
  putFirst(groups: readonly (readonly number[])[]): void {
    this.ready.unshift(...groups.filter((quanta) => quanta.length > 0));
  }

  #forEachWaiting(index: number, visit: (group: number) => void): void {
    for (const next of this.successors[index]!) {
      const group = this.#groupOf[next]!;
      if (group !== NONE && group !== this.#groupOf[index]) visit(group);
    }
  }
}
