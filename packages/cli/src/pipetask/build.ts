import { Butler, isButlerError } from "@skybutler/daf-butler";
import { defineCommand, option, UsageError } from "../framework/index.ts";
import { buildPipeline, pipelineFlags, requirePipeline } from "./pipeline-flags.ts";
import { GRAPH_SHOW_ITEMS } from "./show-pipeline.ts";

export default defineCommand({
  description:
    "Reads a pipeline, changes it, and saves, draws or shows it. It needs no data, and imports the tasks only for " +
    "output that depends on them. With nothing to show or save, it checks their configs and contracts.",
  examples: [
    "pipetask build -p survey.yaml --show subsets",
    "pipetask build -p survey.yaml#frames -c isr:salt=3 --show config=isr::salt -s frames.yaml",
  ],
  options: {
    ...pipelineFlags,
    butlerConfig: option.text("-b, --butler-config <repo>", "A repository whose dataset types complete the drawings."),
  },
  async run(flags, context) {
    const needsGraph = flags.show.find((item) => GRAPH_SHOW_ITEMS.includes(item.split("=")[0]!));
    if (needsGraph) throw new UsageError(`--show ${needsGraph} needs a quantum graph: use "pipetask qgraph".`);
    if (!flags.savePipeline && flags.show.length === 0) requirePipeline(flags);
    await using butler = flags.butlerConfig === undefined ? undefined : await Butler.open(flags.butlerConfig);
    const { graph } = await buildPipeline(flags, context, butler?.registry);
    if (flags.show.length > 0 || flags.savePipeline) return;
    // With nothing to show or save, the command is a check. Without Python, only the YAML of its tasks can be checked.
    await graph().catch((error: unknown) => {
      if (!isButlerError(error, "PYTHON_UNAVAILABLE")) throw error;
      context.log.warning(`The pipeline loads, but its configs were not checked. ${error.message}`);
    });
  },
});
