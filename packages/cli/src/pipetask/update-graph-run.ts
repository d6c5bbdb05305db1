import { QuantumGraph } from "@skybutler/pipe-base";
import { argument, defineCommand, option } from "../framework/index.ts";

export default defineCommand({
  description:
    "Copy a graph so that it writes to another run. Its quanta and all that they write get new ids; its inputs " +
    "stay as they are.",
  examples: ["pipetask update-graph-run plan.qg u/me/second-try second.qg"],
  arguments: {
    qgraph: argument.text("QGRAPH", "The .qg or .qgraph file to read."),
    run: argument.text("RUN", "The new output run."),
    outputQgraph: argument.text("OUTPUT_QGRAPH", "The .qg file to write."),
  },
  options: {
    metadataRunKey: option.text(
      "--metadata-run-key <key>",
      "Also put the run's name under this key of the graph's metadata.",
    ),
    updateGraphId: option.flag("--update-graph-id", "Give the copy an id of its own."),
  },
  async run({ qgraph, run, outputQgraph, metadataRunKey, updateGraphId }): Promise<void> {
    QuantumGraph.checkUri(outputQgraph);
    const graph = await QuantumGraph.loadUri(qgraph, { importTasks: qgraph.endsWith(".qgraph") });
    // The header always holds the run under that name.
    graph.updateRun(run, { metadataKey: metadataRunKey === "output_run" ? undefined : metadataRunKey, updateGraphId });
    await graph.saveUri(outputQgraph);
  },
});
