import type { GraphContents, Side } from "./contents/contents.ts";

export interface QgraphTaskSummary {
  readonly taskLabel: string;
  readonly numQuanta: number;
  /** By dataset type: how many datasets its quanta read, a dataset counting once for each reader. */
  readonly numInputs: Readonly<Record<string, number>>;
  readonly numOutputs: Readonly<Record<string, number>>;
}

/** Counts for a graph, with the field names of Python's `--summary` files. */
export interface QgraphSummary {
  readonly graphID: string;
  readonly cmdLine: string;
  readonly creationUTC: string;
  readonly inputCollection: readonly string[];
  readonly outputCollection: string | undefined;
  readonly outputRun: string;
  readonly qgraphTaskSummaries: Readonly<Record<string, QgraphTaskSummary>>;
}

export function summarize(contents: GraphContents): QgraphSummary {
  const tasks = [...contents.ranges].map(([taskLabel, [begin, end]]): [string, QgraphTaskSummary] => {
    const { allInputs, allOutputs } = contents.task(taskLabel);
    const count = (side: Side): Record<string, number> => {
      const edges = end === begin ? [] : side === "inputs" ? allInputs : allOutputs;
      const counts = new Map(edges.map((edge) => [edge.parentDatasetTypeName, 0]));
      for (let index = begin; index < end; index++) {
        for (const dataset of contents.datasetsOf(index, side)) {
          const name = contents.store.typeNameOf(dataset);
          counts.set(name, (counts.get(name) ?? 0) + 1);
        }
      }
      return Object.fromEntries(counts);
    };
    return [taskLabel, { taskLabel, numQuanta: end - begin, numInputs: count("inputs"), numOutputs: count("outputs") }];
  });
  const { header } = contents.parts;
  return {
    graphID: header.graphId,
    cmdLine: header.command,
    creationUTC: header.timestamp,
    inputCollection: header.inputs,
    outputCollection: header.output,
    outputRun: header.outputRun,
    qgraphTaskSummaries: Object.fromEntries(tasks),
  };
}
