import { resolveCollections } from "@skybutler/ctrl-mpexec";
import { Butler } from "@skybutler/daf-butler";
import { EmptyGraphError, type QuantumGraph } from "@skybutler/pipe-base";
import { type CommandContext, defineCommand, option, UsageError, type ValuesOf } from "../framework/index.ts";
import { writeJson } from "../shared/write-json.ts";
import { unusedCoverageFlags } from "./execution-flags.ts";
import { hasPipeline, pipelineFlags, showPipeline } from "./pipeline-flags.ts";
import { withPipelineToPlan } from "./pipeline-to-plan.ts";
import { checkGraphFlags, loadGraph, planGraph, presentGraph } from "./planning.ts";
import { butlerFlags, collectionOptions, planningFlags } from "./planning-flags.ts";
import { showsOnlyPipeline } from "./show-pipeline.ts";

const options = {
  ...pipelineFlags,
  ...butlerFlags,
  butlerConfig: butlerFlags.butlerConfig.optional(),
  ...planningFlags,
  summary: option.text("--summary <file>", "Write the numbers of quanta and datasets as JSON."),
  ...unusedCoverageFlags,
};

type Flags = ValuesOf<typeof options>;

async function fromFile(flags: Flags, context: CommandContext, butler: Butler | undefined): Promise<QuantumGraph> {
  checkGraphFlags(flags);
  const importTasks = flags.saveQgraph !== undefined && flags.qgraph!.endsWith(".qgraph");
  const graph = await loadGraph(flags, context, { universe: butler?.dimensions, importTasks });
  if (graph.size === 0)
    throw new EmptyGraphError({
      cause: `${flags.qgraph} was saved without any.`,
      advice: "plan again with -p, which will say why.",
    });
  if (flags.qgraphDatastoreRecords) {
    if (!butler) throw new UsageError("--qgraph-datastore-records needs the repository. Add -b.");
    await graph.attachDatastoreRecords(butler);
  }
  await presentGraph(graph, flags, context, butler);
  return graph;
}

async function obtain(
  flags: Flags,
  context: CommandContext,
  butler: Butler | undefined,
): Promise<QuantumGraph | undefined> {
  if (flags.qgraph !== undefined) return fromFile(flags, context, butler);
  if (!hasPipeline(flags))
    throw new UsageError(
      "There is nothing to plan. Name a pipeline with -p, a task with -t, or a saved graph with -g.",
    );
  if (showsOnlyPipeline(flags.show)) {
    await showPipeline(flags, context, butler?.registry);
    context.log.info("No graph was planned, since --show asked only about the pipeline.");
    return undefined;
  }
  if (!butler) throw new UsageError("Planning needs a repository. Name it with -b.");
  const target = { butler, ...(await resolveCollections(butler, collectionOptions(flags))) };
  checkGraphFlags(flags);
  return withPipelineToPlan(flags, context, butler, (source, held) => planGraph(flags, held, target, source));
}

export default defineCommand({
  description:
    "Work out which quanta a pipeline has for some data, and save, draw or show that graph. The repository is only " +
    "read. If there are no quanta, the command fails and says why.",
  examples: [
    `pipetask qgraph -b repo -p survey.yaml -i Cam/defaults -o u/me/try -d "visit IN (1000..1009)" -q plan.qg`,
    "pipetask qgraph -g plan.qg --show graph",
  ],
  options,
  async run(flags, context): Promise<void> {
    await using butler =
      flags.butlerConfig === undefined
        ? undefined
        : await Butler.open(flags.butlerConfig, { onBusy: (message) => context.log.warning(message) });
    const graph = await obtain(flags, context, butler);
    if (graph && flags.summary !== undefined) await writeJson(flags.summary, { qgraphSummary: graph.getSummary() });
  },
});
