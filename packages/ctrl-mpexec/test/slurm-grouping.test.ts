// Random graphs of any shape, which no repository would give as quickly. Only their edges and tasks matter here.
import type { QuantumGraph } from "@skybutler/pipe-base";
import { expect, it } from "vitest";
import { Grouping } from "../src/backends/batch/grouping.ts";
import { Needs } from "../src/backends/batch/needs.ts";
import { DEFAULT_SITE } from "../src/backends/batch/site.ts";
import { topologicalOrder } from "../src/scheduler/schedule.ts";

type Edge = [from: number, to: number];

/** The jobs of a graph whose tasks have these numbers of quanta and of dimensions. `added` edges are a fixup's. */
function jobsOf(tasks: [quanta: number, dimensions: number][], edges: Edge[], added: Edge[] = [], jobTime = 30) {
  const size = tasks.reduce((sum, [quanta]) => sum + quanta, 0);
  const graph = {
    size,
    taskLabels: tasks.map((_, task) => String(task)),
    getNumberOfQuantaForTask: (label: number) => tasks[label]![0],
    predecessors: (index: number) => edges.flatMap(([from, to]) => (to === index ? [from] : [])),
    pipelineGraph: {
      task: (label: number) => ({
        traits: { canMultiprocess: true },
        dimensions: { required: Array(tasks[label]![1]) },
      }),
    },
  } as unknown as QuantumGraph;
  const successors = Array.from({ length: size }, (): number[] => []);
  for (const [from, to] of [...edges, ...added]) successors[from]!.push(to);
  const jobs = new Grouping(graph, successors, new Needs(graph, { ...DEFAULT_SITE, jobTime })).plan(() => true);
  return { jobs: jobs.map(({ quanta }) => quanta), successors };
}

it("keeps the two exposures of a visit with it, but not all the detectors of a summary", () => {
  const edges: Edge[] = [
    [0, 3],
    [1, 3],
    [2, 4],
    [3, 5],
    [4, 5],
  ];
  expect(
    jobsOf(
      [
        [3, 3],
        [2, 3],
        [1, 2],
      ],
      edges,
    ).jobs,
  ).toEqual([[0, 1, 3], [2, 4], [5]]);
});

it("does not chain two tasks around a third that needs the first and is needed by the second", () => {
  const edges: Edge[] = [
    [0, 2],
    [1, 2],
    [0, 3],
    [1, 4],
    [2, 3],
    [2, 4],
  ];
  expect(
    jobsOf(
      [
        [2, 3],
        [1, 2],
        [2, 3],
      ],
      edges,
    ).jobs,
  ).toEqual([[0, 1], [2], [3, 4]]);
});

it("puts each quantum in one job, after those that it needs, and never makes a cycle", () => {
  let seed = 23;
  const below = (bound: number): number => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % bound;
  };
  let chained = 0;
  for (let trial = 0; trial < 400; trial++) {
    const tasks = Array.from({ length: 2 + below(6) }, (): [number, number] => [1 + below(5), 1 + below(2)]);
    const starts = tasks.map((_, task) => tasks.slice(0, task).reduce((sum, [quanta]) => sum + quanta, 0));
    const edges: Edge[] = [];
    for (const [task, [quanta]] of tasks.entries()) {
      for (let source = 0; source < task; source++) {
        const kind = below(4);
        for (let at = 0; at < quanta && kind < 2; at++) {
          const from = kind === 0 ? at : below(tasks[source]![0]);
          if (from < tasks[source]![0]) edges.push([starts[source]! + from, starts[task]! + at]);
        }
      }
    }
    const size = starts.at(-1)! + tasks.at(-1)![0];
    const added = Array.from({ length: below(3) }, (): Edge => [below(size), below(size)]);
    const { jobs, successors } = jobsOf(tasks, edges, added, 10 + below(60));
    if (topologicalOrder(successors).length < size) continue;
    expect(jobs.flat().sort((a, b) => a - b)).toEqual([...successors.keys()]);
    const jobOf = (index: number): number => jobs.findIndex((quanta) => quanta.includes(index));
    const between = jobs.map((): number[] => []);
    for (const [from, to] of [...edges, ...added]) {
      const own = jobs[jobOf(from)]!;
      if (own.includes(to)) chained++;
      if (own.includes(to)) expect(own.indexOf(from)).toBeLessThan(own.indexOf(to));
      else between[jobOf(from)]!.push(jobOf(to));
    }
    expect(topologicalOrder(between)).toHaveLength(jobs.length);
  }
  expect(chained).toBeGreaterThan(300);
});
