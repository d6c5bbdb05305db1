import { didYouMean } from "@skybutler/daf-butler/internal";
import type { TaskNode } from "../model/task-node.ts";
import type { GraphContents, Side } from "./contents/contents.ts";
import { NotInGraphError } from "./contents/errors.ts";
import { type DirectedGraph, directedGraph } from "./directed-graph.ts";
import { Adjacency } from "./store/adjacency.ts";

/** The tasks that have quanta, in topological order. */
export function tasksOf(contents: GraphContents): TaskNode[] {
  return [...contents.ranges].filter(([, [begin, end]]) => end > begin).map(([label]) => contents.task(label));
}

/** A component counts under its own name and under that of its whole. */
function typeNames({ allInputs, allOutputs, init }: TaskNode, side: Side): string[] {
  const edges = side === "inputs" ? [...allInputs, ...init.inputs.values()] : [...allOutputs, ...init.outputs.values()];
  return edges.flatMap((edge) => [edge.parentDatasetTypeName, edge.datasetTypeName]);
}

export function datasetTypeNames(contents: GraphContents): string[] {
  return [
    ...new Set(tasksOf(contents).flatMap((task) => [...typeNames(task, "inputs"), ...typeNames(task, "outputs")])),
  ];
}

export function tasksUsing(contents: GraphContents, name: string, sides: readonly Side[]): TaskNode[] {
  const known = datasetTypeNames(contents);
  if (!known.includes(name))
    throw new NotInGraphError(`The graph has no dataset type "${name}".${didYouMean(name, known)}`);
  return tasksOf(contents).filter((task) => sides.some((side) => typeNames(task, side).includes(name)));
}

export function taskGraphOf(contents: GraphContents): DirectedGraph<TaskNode> {
  const tasks = tasksOf(contents);
  const [reads, writes] = (["inputs", "outputs"] as const).map((side) =>
    tasks.map((task) => new Set(typeNames(task, side))),
  );
  const forward = Adjacency.build(tasks.length, (edge) => {
    for (const [from, written] of writes!.entries()) {
      for (const [to, read] of reads!.entries()) if ([...read].some((name) => written.has(name))) edge(from, to);
    }
  });
  const indexOf = (task: TaskNode): number => tasks.findIndex(({ label }) => label === task.label);
  return directedGraph({ forward, backward: forward.reversed() }, (index) => tasks[index]!, indexOf);
}
