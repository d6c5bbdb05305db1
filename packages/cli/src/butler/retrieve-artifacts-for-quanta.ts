import { retrieveArtifactsForQuanta } from "@skybutler/ctrl-mpexec";
import { QuantumGraph } from "@skybutler/pipe-base";
import { argument, defineCommand, option } from "../framework/index.ts";
import { graphArgument, repoArgument, transferOption } from "../shared/options.ts";

export default defineCommand({
  description:
    "Copy out the files that some quanta of a graph read and wrote, without opening the registry. Files that do not " +
    "exist are passed over.",
  examples: ["butler retrieve-artifacts-for-quanta plan.qg repo files --no-include-outputs"],
  arguments: { file: graphArgument, repo: repoArgument, folder: argument.text("DEST", "The folder for the files.") },
  options: {
    transfer: transferOption,
    preservePath: option.toggle("--preserve-path", "Keep the folders that the datastore has.").default(true),
    overwrite: option.toggle("--clobber", "Replace files that are there already.").default(false),
    nodes: option.list("--qgraph-node-id <uuid>", "Only these quanta."),
    includeInputs: option.toggle("--include-inputs", "Copy the inputs.").default(true),
    includeOutputs: option.toggle("--include-outputs", "Copy the outputs.").default(true),
  },
  async run({ file, repo, folder, nodes, ...options }, context): Promise<void> {
    const graph = await QuantumGraph.loadUri(file, { nodes: nodes.length > 0 ? nodes : undefined });
    const wholeGraph = nodes.length > 0 ? (): Promise<QuantumGraph> => QuantumGraph.loadUri(file) : undefined;
    const paths = await retrieveArtifactsForQuanta(graph, repo, folder, { ...options, wholeGraph });
    context.print(`Written ${paths.length} artifacts to ${folder}.`);
  },
});
