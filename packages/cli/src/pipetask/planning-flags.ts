// The flags that `qgraph`, `explain` and `run` share.

import type { CollectionOptions } from "@skybutler/ctrl-mpexec";
import type { DatasetQueryConstraint } from "@skybutler/pipe-base";
import { option, optionGroup, splitCommas, UsageError, type ValuesOf } from "../framework/index.ts";
import { mockFlags } from "./mock-flags.ts";

export const butlerFlags = optionGroup("Repository and collections", {
  butlerConfig: option
    .text("-b, --butler-config <repo>", "The repository: its folder, butler.yaml or alias.")
    .required(),
  input: option.list("-i, --input <collection>", "Collections to search for inputs, in order."),
  output: option.text(
    "-o, --output <collection>",
    "A CHAINED collection of the output runs and the inputs. If it exists, it is searched too.",
  ),
  outputRun: option.text("--output-run <run>", "The RUN to write to; by default --output and a time stamp."),
  extendRun: option.flag(
    "--extend-run",
    "Add to --output-run, or to the first run of --output. Implies --skip-existing.",
  ),
  replaceRun: option.flag("--replace-run", "Take the first run out of --output before adding the new one."),
  pruneReplaced: option.choice("--prune-replaced <how>", "Delete the files of the replaced run, or all of it.", [
    "unstore",
    "purge",
  ]),
  dataQuery: option.text("-d, --data-query <where>", "An expression that selects the data to process."),
  rebase: option.flag("--rebase", "Rewrite --output if it does not hold the inputs in their order."),
});

function parseAnchoring(text: string): { source: string; anchor: string } {
  const [source, anchor, extra] = text.split(":");
  if (!source || !anchor || extra !== undefined)
    throw new UsageError(`Give two task labels as SOURCE:ANCHOR, not "${text}".`);
  return { source, anchor };
}

const parseConstraint = (text: string): DatasetQueryConstraint =>
  text === "all" || text === "off" ? text : splitCommas([text.replaceAll(" ", "")]);

/** The flags that select the quanta. */
export const selectionFlags = optionGroup("Planning", {
  skipExistingIn: option.list(
    "--skip-existing-in <collection>",
    "Leave out the quanta that have succeeded in these collections.",
  ),
  skipExisting: option.flag("--skip-existing", "Leave out the quanta that have succeeded in the output run."),
  clobberOutputs: option.flag("--clobber-outputs", "Replace outputs that are in the way in the output run."),
  acceptOlderOutputs: option.flag(
    "--accept-older-outputs",
    "Use an older run's output where a newer run among the inputs failed, was blocked or has not finished.",
  ),
  retainedDatasetTypes: option.text(
    "--retained-dataset-types <file>",
    "A YAML list of the dataset types (or patterns) that were kept. A skipped quantum reruns if another output of it is needed.",
  ),
  pruneUnanchoredQuanta: option
    .text(
      "--prune-unanchored-quanta <source:anchor>",
      "Drop the SOURCE quanta that lead to no ANCHOR quantum, and all after them.",
    )
    .map(parseAnchoring),
  datasetQueryConstraint: option
    .text(
      "--dataset-query-constraint <types>",
      "The inputs that must exist for a data ID to count: all (the default), off, or names.",
    )
    .map(parseConstraint),
  dataIdTable: option.repeated(
    "--data-id-table <file>",
    "Process only the data IDs of this ECSV, CSV or Parquet table.",
  ),
});

/** The flags that read a saved graph, and those that save or draw a graph. */
export const graphFileFlags = optionGroup("Graph files", {
  qgraph: option.text("-g, --qgraph <file>", "Load this .qg or .qgraph file instead of planning."),
  qgraphId: option.text("--qgraph-id <id>", "Refuse a .qgraph file that has another id."),
  qgraphNodeId: option.list("--qgraph-node-id <uuid>", "Load only these quanta."),
  taskPath: option.text("--task-path <folder>", "Where the loaded graph's task files are now."),
  saveQgraph: option.text("-q, --save-qgraph <file>", "Save the graph as a .qg file."),
  qgraphDatastoreRecords: option.flag(
    "--qgraph-datastore-records",
    "Note in the graph where its inputs are stored, as run-qbb needs.",
  ),
  qgraphDot: option.text("--qgraph-dot <file>", "Draw the graph for GraphViz."),
  qgraphMermaid: option.text("--qgraph-mermaid <file>", "Draw the graph for Mermaid."),
});

export const planningFlags = { ...selectionFlags, ...mockFlags, ...graphFileFlags };

export type ButlerFlags = ValuesOf<typeof butlerFlags>;
export type SelectionFlags = ValuesOf<typeof selectionFlags>;
export type GraphFileFlags = ValuesOf<typeof graphFileFlags>;
export type PlanningFlags = ValuesOf<typeof planningFlags>;

export function collectionOptions(flags: Omit<ButlerFlags, "butlerConfig">): CollectionOptions {
  const { input: inputs, output, outputRun, extendRun, replaceRun, pruneReplaced, rebase } = flags;
  return { inputs, output, outputRun, extendRun, replaceRun, pruneReplaced, rebase };
}
