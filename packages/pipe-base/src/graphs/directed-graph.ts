import { cycleBehind } from "../support/cycles.ts";
import { NotInGraphError } from "./contents/errors.ts";
import { type Adjacency, reachable } from "./store/adjacency.ts";

/** A read-only view of nodes and directed edges. */
export interface DirectedGraph<Node> {
  readonly nodeCount: number;
  readonly edgeCount: number;
  nodes(): IterableIterator<Node>;
  edges(): IterableIterator<[from: Node, to: Node]>;
  has(node: Node): boolean;
  hasEdge(from: Node, to: Node): boolean;
  predecessors(node: Node): Node[];
  successors(node: Node): Node[];
  /** All that lead to a node, without the node. */
  ancestors(node: Node): Node[];
  descendants(node: Node): Node[];
}

export interface Links {
  readonly forward: Adjacency;
  readonly backward: Adjacency;
}

/** `indexOf` gives a negative number for a foreign node. */
export function directedGraph<Node>(
  { forward, backward }: Links,
  nodeAt: (index: number) => Node,
  indexOf: (node: Node) => number,
): DirectedGraph<Node> {
  const known = (node: Node): number => {
    const index = indexOf(node);
    if (index < 0) throw new NotInGraphError(`The graph does not hold ${node}.`);
    return index;
  };
  const beyond = (node: Node, links: Adjacency): Node[] =>
    Array.from(reachable([known(node)], [links]).slice(1), (index) => nodeAt(index));
  return {
    nodeCount: forward.nodeCount,
    edgeCount: forward.edgeCount,
    *nodes(): IterableIterator<Node> {
      for (let index = 0; index < forward.nodeCount; index++) yield nodeAt(index);
    },
    *edges(): IterableIterator<[Node, Node]> {
      for (let from = 0; from < forward.nodeCount; from++) {
        for (const to of forward.of(from)) yield [nodeAt(from), nodeAt(to)];
      }
    },
    has: (node) => indexOf(node) >= 0,
    hasEdge: (from, to) => indexOf(from) >= 0 && forward.of(indexOf(from)).includes(indexOf(to)),
    predecessors: (node) => Array.from(backward.of(known(node)), (index) => nodeAt(index)),
    successors: (node) => Array.from(forward.of(known(node)), (index) => nodeAt(index)),
    ancestors: (node) => beyond(node, backward),
    descendants: (node) => beyond(node, forward),
  };
}

/** The nodes of one cycle in order, or none. */
export function findCycle({ forward, backward }: Links): number[] {
  const waiting = Int32Array.from({ length: forward.nodeCount }, (_, node) => backward.degree(node));
  const free = [...waiting.keys()].filter((node) => waiting[node] === 0);
  for (const node of free) for (const next of forward.of(node)) if (--waiting[next]! === 0) free.push(next);
  // Each node that never came free has a predecessor that did not either, so walking back must close a loop.
  const stuck = waiting.findIndex((count) => count > 0);
  return stuck < 0 ? [] : cycleBehind(stuck, (node) => backward.of(node).find((before) => waiting[before]! > 0)!);
}
