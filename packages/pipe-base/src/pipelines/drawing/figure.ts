import type { DimensionGroup } from "@skybutler/daf-butler";
import type { PipelineGraph } from "../graph/pipeline-graph.ts";

export interface DrawingOptions {
  /** Whether dataset types are drawn between the tasks. True by default. */
  readonly datasetTypes?: boolean;
}

export interface FigureNode {
  readonly name: string;
  readonly isTask: boolean;
  readonly dimensions: string;
  /** A task's class, or a dataset type's storage class. */
  readonly className: string;
  /** Positions of earlier nodes, each with whether it is a prerequisite. */
  readonly parents: ReadonlyMap<number, boolean>;
}

/** Only the dimensions that the others do not already require: `{detector, visit}`. */
function brief({ required, universe }: DimensionGroup): string {
  const isCovered = (name: string): boolean =>
    required.some((other) => other !== name && universe.element(other).required.includes(name));
  return `{${required
    .filter((name) => !isCovered(name))
    .sort()
    .join(", ")}}`;
}

/** What a drawing shows, in order: each input just before its first reader. Logs and metadata appear only if read. */
export function figureOf(graph: PipelineGraph, { datasetTypes = true }: DrawingOptions): FigureNode[] {
  const nodes: FigureNode[] = [];
  const [taskAt, typeAt] = [new Map<string, number>(), new Map<string, number>()];
  const placeType = (name: string, parents: Map<number, boolean> = new Map()): number => {
    const { dimensions, storageClass } = graph.datasetTypes.get(name)!.datasetType;
    if (!typeAt.has(name))
      typeAt.set(
        name,
        nodes.push({ name, isTask: false, dimensions: brief(dimensions), className: storageClass, parents }) - 1,
      );
    return typeAt.get(name)!;
  };
  for (const task of graph.tasks.values()) {
    const parents = new Map<number, boolean>();
    for (const { parentDatasetTypeName: name, isPrerequisite } of task.allInputs) {
      const parent = datasetTypes ? placeType(name) : taskAt.get(graph.producerOf(name)?.label ?? "");
      if (parent !== undefined) parents.set(parent, isPrerequisite);
    }
    taskAt.set(task.label, nodes.length);
    nodes.push({
      name: task.label,
      isTask: true,
      dimensions: brief(task.dimensions),
      className: task.taskClassName,
      parents,
    });
    for (const { connectionName, datasetTypeName } of datasetTypes ? task.allOutputs : []) {
      if (!task.outputs.has(connectionName) && graph.consumingEdgesOf(datasetTypeName).length === 0) continue;
      placeType(datasetTypeName, new Map([[taskAt.get(task.label)!, false]]));
    }
  }
  return nodes;
}
