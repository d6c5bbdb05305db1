import type { QuantumGraph } from "@skybutler/pipe-base";
import { argument, type CommandContext, option, type ValuesOf } from "../framework/index.ts";
import { pythonOption, repoArgument } from "../shared/options.ts";
import { loadGraph } from "./planning.ts";
import { type GraphFileFlags, graphFileFlags } from "./planning-flags.ts";

export const batchArguments = {
  repo: repoArgument,
  qgraph: argument.text("QGRAPH", "A graph file, best saved with --qgraph-datastore-records."),
};

export const batchFlags = {
  qgraphId: graphFileFlags.qgraphId,
  taskPath: graphFileFlags.taskPath,
  python: pythonOption,
  configSearchPath: option.list("--config-search-path <folder>", "More folders to search for Butler configuration."),
};

export function loadGraphFile(
  flags: ValuesOf<typeof batchArguments & typeof batchFlags> & { readonly qgraphNodeId?: string[] },
  context: CommandContext,
): Promise<QuantumGraph> {
  const file = { qgraphNodeId: [], ...flags } as Partial<GraphFileFlags> as GraphFileFlags;
  return loadGraph({ ...file, pipeline: undefined, task: [] }, context);
}
