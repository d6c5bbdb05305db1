// Makes a quantum graph from the flags of `qgraph`, `explain` and `run`.

import { resolve } from "node:path";
import { type Butler, type DimensionUniverse, formatTable } from "@skybutler/daf-butler";
import { counted, withoutSecrets, writeFileAtomically } from "@skybutler/daf-butler/internal";
import {
  AllDimensionsQuantumGraphBuilder,
  EmptyGraphError,
  type PipelineGraph,
  type PlanningLog,
  QuantumGraph,
} from "@skybutler/pipe-base";
import { configWithoutSecrets, type PipelineToPlan } from "@skybutler/pipe-base/internal";
import { type CommandContext, UsageError } from "../framework/index.ts";
import { hasPipeline, type PipelineFlags, refuseMermaidPicture } from "./pipeline-flags.ts";
import type { ButlerFlags, GraphFileFlags, PlanningFlags, SelectionFlags } from "./planning-flags.ts";

/** The repository, and the collections that the flags resolve to. */
export interface PlanTarget {
  readonly butler: Butler;
  readonly inputCollections: readonly string[];
  readonly outputRun: string;
  readonly output?: string | undefined;
}

type BuilderFlags = SelectionFlags & Pick<ButlerFlags, "dataQuery" | "extendRun">;

function skippedCollections(flags: BuilderFlags, outputRun: string): string[] {
  return flags.skipExisting || flags.extendRun ? [...flags.skipExistingIn, outputRun] : flags.skipExistingIn;
}

export async function makeBuilder(
  flags: BuilderFlags,
  context: CommandContext,
  target: PlanTarget,
  pipelineGraph: PipelineGraph,
  log: PlanningLog = context.log,
): Promise<AllDimensionsQuantumGraphBuilder> {
  const { dataIdTable, retainedDatasetTypes } = flags;
  const files = (): Promise<typeof import("./planning-files.ts")> => import("./planning-files.ts");
  return new AllDimensionsQuantumGraphBuilder(pipelineGraph, target.butler, {
    inputCollections: target.inputCollections,
    outputRun: target.outputRun,
    where: flags.dataQuery,
    skipExistingIn: skippedCollections(flags, target.outputRun),
    clobber: flags.clobberOutputs,
    acceptOlderOutputs: flags.acceptOlderOutputs,
    pruneUnanchoredQuanta: flags.pruneUnanchoredQuanta,
    datasetQueryConstraint: flags.datasetQueryConstraint,
    dataIdTables: await Promise.all(
      dataIdTable.map(async (file) => (await files()).readDataIdTable(file, target.butler, context)),
    ),
    retainedDatasetTypes:
      retainedDatasetTypes === undefined ? undefined : await (await files()).readRetainedTypes(retainedDatasetTypes),
    log,
  });
}

/** The graph of `-g`. Its tasks are imported unless `importTasks` is false. */
export async function loadGraph(
  flags: Pick<GraphFileFlags, "qgraph" | "qgraphId" | "taskPath"> & Partial<GraphFileFlags & PipelineFlags>,
  context: CommandContext,
  { universe, importTasks = true }: { universe?: DimensionUniverse; importTasks?: boolean } = {},
): Promise<QuantumGraph> {
  if (hasPipeline(flags))
    throw new UsageError("A graph file holds its own pipeline. Give -g, or -p and -t, but not both.");
  const file = flags.qgraph!;
  const hasId = file.endsWith(".qgraph");
  if (flags.qgraphId !== undefined && !hasId)
    context.log.warning("--qgraph-id applies only to .qgraph files, and is ignored.");
  return QuantumGraph.loadUri(file, {
    nodes: flags.qgraphNodeId?.length ? flags.qgraphNodeId : undefined,
    graphId: hasId ? flags.qgraphId : undefined,
    taskPath: flags.taskPath && resolve(flags.taskPath),
    universe,
    importTasks,
  });
}

/** Checks the flags for mistakes that would otherwise be found only after planning. */
export function checkGraphFlags(flags: GraphFileFlags): void {
  if (flags.saveQgraph !== undefined) QuantumGraph.checkUri(flags.saveQgraph);
  if (flags.qgraph === undefined && flags.qgraphNodeId.length > 0)
    throw new UsageError("--qgraph-node-id chooses among the quanta of a file. Add -g.");
  refuseMermaidPicture("--qgraph-mermaid", flags.qgraphMermaid);
}

/** Logs a graph's size, then saves, draws and shows it as the flags ask. */
export async function presentGraph(
  graph: QuantumGraph,
  flags: GraphFileFlags & Pick<PipelineFlags, "show">,
  context: CommandContext,
  butler?: Butler,
  source?: PipelineToPlan,
): Promise<void> {
  const rows = graph.taskLabels.map((label) => [graph.getNumberOfQuantaForTask(label), label]);
  const size = `${counted(graph.size, "quantum", "quanta")} for ${counted(rows.length, "task")}`;
  context.log.info(`QuantumGraph contains ${size}\n${formatTable(["Quanta", "Tasks"], rows)}`);
  if (flags.saveQgraph !== undefined) {
    await (source ? source.save(graph, flags.saveQgraph) : graph.saveUri(flags.saveQgraph));
    for (const { label, configText } of graph.pipelineGraph.tasks.values()) {
      if (configWithoutSecrets(configText) === configText) continue;
      context.log.warning(
        `The config of "${label}" has a URL with a password, which is never stored, so ${flags.saveQgraph} cannot be run. ` +
          "Have the task read the password from the environment.",
      );
    }
  }
  await source?.verify();
  if (flags.qgraphDot !== undefined) await writeFileAtomically(flags.qgraphDot, graph.toDot());
  if (flags.qgraphMermaid !== undefined) await writeFileAtomically(flags.qgraphMermaid, graph.toMermaid());
  if (flags.show.length > 0) await (await import("./show-graph.ts")).showGraphItems(flags.show, graph, context, butler);
}

/** Plans a run's quanta, the finished ones too, and shows and saves nothing. */
export async function planWholeRun(
  flags: BuilderFlags,
  context: CommandContext,
  target: PlanTarget,
  pipelineGraph: PipelineGraph,
): Promise<QuantumGraph> {
  const { registry } = target.butler;
  const skipExistingIn: string[] = [];
  for (const name of flags.skipExistingIn) {
    const members = (await registry.findCollection(name)) ? await registry.flattenCollections([name]) : [];
    for (const member of members) if (member.name !== target.outputRun) skipExistingIn.push(member.name);
  }
  const whole = {
    ...flags,
    skipExistingIn,
    retainedDatasetTypes: skipExistingIn.length > 0 ? flags.retainedDatasetTypes : undefined,
    extendRun: false,
    skipExisting: false,
    clobberOutputs: true,
  };
  const builder = await makeBuilder(whole, context, target, pipelineGraph, { info() {}, warning() {} });
  return builder.build({ attachDatastoreRecords: false });
}

/**
 * Plans, and presents the graph. With `allowAllSkipped`, a graph that is empty because its work is done is returned.
 * @throws EmptyGraphError
 */
export async function planGraph(
  flags: PipelineFlags & PlanningFlags & BuilderFlags & { readonly butlerConfig: string | undefined },
  context: CommandContext,
  target: PlanTarget & { readonly allowAllSkipped?: boolean },
  source: PipelineToPlan,
): Promise<QuantumGraph> {
  const builder = await makeBuilder(flags, context, target, source.pipelineGraph);
  const graph = await builder.build({
    output: target.output,
    command: context.commandLine.join(" "),
    attachDatastoreRecords: flags.qgraphDatastoreRecords,
    metadata: {
      butler_argument: flags.butlerConfig && withoutSecrets(flags.butlerConfig),
      extend_run: flags.extendRun,
      skip_existing_in: skippedCollections(flags, target.outputRun),
      skip_existing: flags.skipExisting || flags.extendRun,
      retained_dataset_types: flags.retainedDatasetTypes ?? null,
      data_query: flags.dataQuery ?? "",
    },
  });
  if (graph.size > 0) await presentGraph(graph, flags, context, target.butler, source);
  else {
    const diagnosis = (await builder.explainEmpty())!;
    if (!(target.allowAllSkipped && diagnosis.isAllDone)) throw new EmptyGraphError(diagnosis);
  }
  return graph;
}
