/** For each quantum, those that wait for it. A fixup may have added to what the graph says. */
export type Successors = readonly (readonly number[])[];

/** A graph of work over the integers from zero, and what to do at each node. */
export interface Schedule {
  readonly successors: Successors;
  /** Once aborted, nothing more starts and nothing more is blocked. */
  readonly signal: AbortSignal;
  /** Waits until there is room for the node, and gives a function that frees it. */
  reserve(node: number): Promise<() => void>;
  /** Resolves to whether the node's successors may run. It may call `release` before it ends. */
  run(node: number, release: () => void): Promise<boolean>;
  /** Told once of each node that cannot run, with the first failure that it depends on. */
  blocked(node: number, failure: number): void;
}

function countPredecessors(successors: Successors): Int32Array {
  const counts = new Int32Array(successors.length);
  for (const next of successors) for (const node of next) counts[node]!++;
  return counts;
}

/** The nodes in an order that respects every edge. Nodes on or behind a cycle are left out. */
export function topologicalOrder(successors: Successors): number[] {
  const waiting = countPredecessors(successors);
  const order = [...waiting.keys()].filter((node) => waiting[node] === 0);
  for (const node of order) for (const next of successors[node]!) if (--waiting[next]! === 0) order.push(next);
  return order;
}

/** Visits the descendants of a node that are not yet marked in `seen`, and marks them. */
export function visitDescendants(
  successors: Successors,
  start: number,
  seen: Uint8Array,
  visit: (node: number) => void,
): void {
  const reached = [start];
  for (const node of reached) {
    for (const next of successors[node]!) {
      if (seen[next]) continue;
      seen[next] = 1;
      reached.push(next);
      visit(next);
    }
  }
}

/**
 * Runs every node whose predecessors succeeded, and settles when none is running. Nodes start in the order in which
 * they became ready, so small ones never starve a large one. If `run` rejects, nothing more starts.
 */
export async function runSchedule(schedule: Schedule): Promise<void> {
  const { successors, signal } = schedule;
  const waiting = countPredecessors(successors);
  const isBlocked = new Uint8Array(successors.length);
  const ready = [...waiting.keys()].filter((node) => waiting[node] === 0);
  const errors: unknown[] = [];
  let running = 0;
  let wake = (): void => {};

  async function start(node: number, release: () => void): Promise<void> {
    running++;
    try {
      if (await schedule.run(node, release)) {
        for (const next of successors[node]!) if (--waiting[next]! === 0) ready.push(next);
      } else if (!signal.aborted) visitDescendants(successors, node, isBlocked, (next) => schedule.blocked(next, node));
    } catch (error) {
      errors.push(error);
    }
    running--;
    release();
    wake();
  }

  const mayStart = (): boolean => !signal.aborted && errors.length === 0;
  for (let next = 0; running > 0 || (next < ready.length && mayStart()); ) {
    if (next < ready.length && mayStart()) {
      const node = ready[next++]!;
      const release = await schedule.reserve(node);
      if (mayStart()) void start(node, release);
      else release();
    } else {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }
  if (errors.length > 0) throw errors[0];
}
