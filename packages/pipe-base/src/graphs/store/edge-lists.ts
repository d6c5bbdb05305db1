import { IntList, NONE } from "./int-list.ts";

/** For each quantum, a linked list of datasets: eight bytes an edge. A list may repeat a dataset. */
export class EdgeLists {
  readonly first = new IntList();
  readonly next = new IntList();
  readonly target = new IntList();

  add(quantum: number, dataset: number): void {
    this.next.push(this.first.get(quantum));
    this.first.set(quantum, this.target.push(dataset));
  }

  /** Everything that was ever linked to a quantum and not unlinked, removed datasets too. */
  all(quantum: number): number[] {
    const datasets: number[] = [];
    for (let edge = this.first.get(quantum); edge !== NONE; edge = this.next.get(edge)) {
      datasets.push(this.target.get(edge));
    }
    return datasets;
  }

  remove(quantum: number, isRemoved: (dataset: number) => boolean): void {
    let previous = NONE;
    for (let edge = this.first.get(quantum); edge !== NONE; edge = this.next.get(edge)) {
      if (!isRemoved(this.target.get(edge))) previous = edge;
      else if (previous === NONE) this.first.set(quantum, this.next.get(edge));
      else this.next.set(previous, this.next.get(edge));
    }
  }

  copyFrom(other: EdgeLists): void {
    this.first.copyFrom(other.first);
    this.next.copyFrom(other.next);
    this.target.copyFrom(other.target);
  }
}
