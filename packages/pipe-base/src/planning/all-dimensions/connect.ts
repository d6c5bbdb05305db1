import type { DimensionGroup } from "@skybutler/daf-butler";
import type { GraphStore } from "../../graphs/store/graph-store.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type { DatasetTypeNode } from "../../pipelines/graph/dataset-type-node.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";

/** One kind of edge. Each data ID of its dimensions links one quantum to one dataset. */
export interface Link {
  readonly task: TaskNode;
  readonly type: DatasetTypeNode;
  readonly side: "inputs" | "outputs";
  readonly dimensions: DimensionGroup;
}

/** The edges of a pipeline that data IDs decide: all but prerequisites and those of initialisation. */
export function linksOf(pipeline: PipelineGraph): Link[] {
  return [...pipeline.tasks.values()].flatMap((task) =>
    (["inputs", "outputs"] as const).flatMap((side) => {
      const edges = side === "inputs" ? [...task.inputs.values()] : task.allOutputs;
      return [...new Set(edges.map((edge) => edge.parentDatasetTypeName))].map((name) => {
        const type = pipeline.datasetTypes.get(name)!;
        return { task, type, side, dimensions: task.dimensions.union(type.dimensions) };
      });
    }),
  );
}

/** Makes the nodes and edges, once the pool holds the data IDs of every link's dimensions. */
export function connect(store: GraphStore, links: readonly Link[]): void {
  for (const { task, type, side, dimensions } of links) {
    const quanta = store.quanta.declare(task.label, task.dimensions);
    const datasets = store.datasets.declare(type.name, type.dimensions);
    const pairs = store.pool.table(dimensions);
    const [quantumRow, datasetRow] = [pairs.projector(quanta.table), pairs.projector(datasets.table)];
    const edges = store[side];
    for (let row = 0; row < pairs.size; row++) {
      edges.add(store.quanta.add(quanta, quantumRow(row)), store.datasets.add(datasets, datasetRow(row)));
    }
  }
}
