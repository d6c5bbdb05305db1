import { Butler } from "@skybutler/daf-butler";
import { defineCommand, option, UsageError } from "../framework/index.ts";
import { buildPipeline, hasPipeline, pipelineFlags } from "./pipeline-flags.ts";
import { GRAPH_SHOW_ITEMS } from "./show-pipeline.ts";

export default defineCommand({
  description:
    "Reads a pipeline, changes it, and saves, draws or shows it. It needs no data. Tasks are imported only for " +
    "output that depends on them; use `pipetask lint` to check them.",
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
    if (!hasPipeline(flags) && !flags.savePipeline && flags.show.length === 0) {
      throw new UsageError("There is no pipeline. Name a file with -p, or add a task with -t.");
    }
    const butler = flags.butlerConfig === undefined ? undefined : await Butler.open(flags.butlerConfig);
    try {
      const graph = await buildPipeline(flags, context, butler?.registry);
      // With nothing to print or write, the only use of the command is to find out whether the changes hold.
      const changesConfig = flags.config.length > 0 || flags.configFile.length > 0;
      if (changesConfig && flags.show.length === 0 && !flags.savePipeline) await graph();
    } finally {
      await butler?.close();
    }
  },
});
