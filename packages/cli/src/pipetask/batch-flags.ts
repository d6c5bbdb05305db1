import { argument, option } from "../framework/index.ts";
import { pythonOption, repoArgument } from "../shared/options.ts";
import { graphFileFlags } from "./planning-flags.ts";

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
