import type { DataCoordinate, Quantum } from "@skybutler/daf-butler";
import type { TaskNode } from "../model/task-node.ts";
import type { GraphContents } from "./contents/contents.ts";

/** One quantum's place in a graph. A graph gives the same object each time; across graphs, compare `nodeId`. */
export interface QuantumNode {
  /** Its position in the graph's topological order, from 0. */
  readonly index: number;
  /** A UUID, which subsets and saved copies of the graph keep. */
  readonly nodeId: string;
  readonly taskLabel: string;
  readonly taskNode: TaskNode;
  /** With its dimension records. */
  readonly dataId: DataCoordinate;
  /** Made anew on each access, so that a large graph never holds all its refs at once. */
  readonly quantum: Quantum;
}

export class NodeView implements QuantumNode {
  readonly #contents: GraphContents;

  constructor(
    contents: GraphContents,
    readonly index: number,
  ) {
    this.#contents = contents;
  }

  get nodeId(): string {
    return this.#contents.idOf(this.index);
  }

  get taskLabel(): string {
    return this.#contents.labelOf(this.index);
  }

  get taskNode(): TaskNode {
    return this.#contents.task(this.taskLabel);
  }

  get dataId(): DataCoordinate {
    return this.#contents.dataIdOf(this.index);
  }

  get quantum(): Quantum {
    return this.#contents.quantum(this.index);
  }

  toString(): string {
    return `${this.taskLabel}@${this.dataId}`;
  }
}
