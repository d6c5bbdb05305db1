/** The neighbours of each of a number of nodes, packed into two arrays. */
export class Adjacency {
  constructor(
    private readonly starts: Int32Array,
    private readonly targets: Int32Array,
  ) {}

  /** `visitEdges` is called twice, to count and to fill, and must give the same edges both times. */
  static build(count: number, visitEdges: (edge: (from: number, to: number) => void) => void): Adjacency {
    const starts = new Int32Array(count + 2);
    visitEdges((from) => {
      starts[from + 2]!++;
    });
    for (let i = 2; i < starts.length; i++) starts[i]! += starts[i - 1]!;
    const targets = new Int32Array(starts[count + 1]!);
    visitEdges((from, to) => {
      targets[starts[from + 1]!++] = to;
    });
    return new Adjacency(starts.subarray(0, count + 1), targets);
  }

  get nodeCount(): number {
    return this.starts.length - 1;
  }

  get edgeCount(): number {
    return this.targets.length;
  }

  degree(node: number): number {
    return this.starts[node + 1]! - this.starts[node]!;
  }

  of(node: number): Int32Array {
    return this.targets.subarray(this.starts[node], this.starts[node + 1]);
  }

  forEach(node: number, visit: (neighbour: number) => void): void {
    for (let at = this.starts[node]!; at < this.starts[node + 1]!; at++) visit(this.targets[at]!);
  }

  reversed(): Adjacency {
    return Adjacency.build(this.nodeCount, (edge) => {
      for (let from = 0; from < this.nodeCount; from++) this.forEach(from, (to) => edge(to, from));
    });
  }
}

/** Every node that `starts` lead to along any of `links`, themselves included. It skips those marked in `seen`. */
export function reachable(starts: Iterable<number>, links: readonly Adjacency[], seen?: Uint8Array): number[] {
  const marks = seen ?? new Uint8Array(links[0]!.nodeCount);
  const found: number[] = [];
  const visit = (node: number): void => {
    if (marks[node]) return;
    marks[node] = 1;
    found.push(node);
  };
  for (const start of starts) visit(start);
  for (const node of found) for (const link of links) link.forEach(node, visit);
  return found;
}
