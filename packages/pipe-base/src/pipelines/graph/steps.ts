import type { DimensionGroup } from "@skybutler/daf-butler";
import { PipelineGraphError } from "../../model/errors/pipelines.ts";
import type { PipelineGraph } from "./pipeline-graph.ts";

function fail(message: string, taskLabel?: string): never {
  throw new PipelineGraphError("INVALID_STEPS", message, taskLabel);
}

/** Whether each data ID of `group` falls in a shard: it has the shard's dimensions, or a record ties it to them. */
function canShard(shard: DimensionGroup, group: DimensionGroup): boolean {
  if (shard.isSubsetOf(group)) return true;
  const only = (one: DimensionGroup, other: DimensionGroup): string[] =>
    one.required.filter((n) => !other.required.includes(n));
  return shard.union(group.names).elements.some((name) => {
    const { definesRelationships, required, implied } = shard.universe.element(name);
    const touches = (names: string[]): boolean => [...required, ...implied].some((each) => names.includes(each));
    return definesRelationships && touches(only(shard, group)) && touches(only(group, shard));
  });
}

/** Checks that the steps hold every task once, in an order that can run, and can be sharded as they say. */
export function checkSteps(graph: PipelineGraph): void {
  if (graph.steps.length === 0) return;
  const positions = new Map<string, number>();
  for (const [position, step] of graph.steps.entries()) {
    const subset = graph.subsets.get(step.label) ?? fail(`The step "${step.label}" is not a subset of the pipeline.`);
    for (const label of subset.tasks) {
      const earlier = graph.steps[positions.get(label) ?? -1];
      if (earlier) fail(`The task "${label}" is in two steps, "${earlier.label}" and "${step.label}".`, label);
      positions.set(label, position);
    }
  }
  const stray = [...graph.tasks.keys()].filter((label) => !positions.has(label));
  if (stray.length > 0)
    fail(`A pipeline with steps needs every task in one, but none has: ${stray.join(", ")}.`, stray[0]);
  for (const task of graph.tasks.values()) {
    const position = positions.get(task.label)!;
    const step = graph.steps[position]!;
    for (const { parentDatasetTypeName: name } of task.allInputs) {
      const producer = graph.producingEdgeOf(name)?.taskLabel;
      if (producer === undefined || positions.get(producer)! <= position) continue;
      const later = `"${producer}" makes only in the later step "${graph.getTaskStep(producer)}"`;
      fail(`The task "${task.label}" of step "${step.label}" reads "${name}", which ${later}.`, task.label);
    }
    const shard = graph.universe.conform(step.dimensions);
    const outputs = [...task.outputs.values()].map((edge) => graph.datasetTypes.get(edge.datasetTypeName)!);
    const misfit = [{ name: task.label, dimensions: task.dimensions }, ...outputs].find(
      (x) => !canShard(shard, x.dimensions),
    );
    if (misfit) {
      fail(
        `The step "${step.label}" is sharded by ${shard}, but "${misfit.name}" has ${misfit.dimensions}.`,
        task.label,
      );
    }
  }
}
