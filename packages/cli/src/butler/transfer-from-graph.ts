import { transferFromGraph } from "@skybutler/ctrl-mpexec";
import { QuantumGraph } from "@skybutler/pipe-base";
import { argument, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import {
  datasetTypeOption,
  graphArgument,
  registerDatasetTypesOption,
  transferDimensionsOption,
} from "../shared/options.ts";

export default defineCommand({
  description:
    'Register the outputs that "pipetask run-qbb" has written for a graph. Those that are registered already, or were ' +
    "never written, are passed over.",
  examples: ["butler transfer-from-graph plan.qg repo --register-dataset-types --update-output-chain"],
  arguments: { file: graphArgument, repo: argument.text("DEST", "The repository that the jobs wrote to.") },
  options: {
    registerDatasetTypes: registerDatasetTypesOption,
    transferDimensions: transferDimensionsOption,
    updateOutputChain: option.flag("--update-output-chain", "Put the run at the head of the graph's output chain."),
    dryRun: option.flag("--dry-run", "Count the datasets, and change nothing."),
    datasetTypes: datasetTypeOption,
  },
  async run({ file, repo, ...options }, context): Promise<void> {
    await using butler = await openButler(repo, context, { writeable: true });
    const graph = await QuantumGraph.loadUri(file, { universe: butler.dimensions });
    context.print(`Number of datasets transferred: ${(await transferFromGraph(graph, butler, options)).length}`);
  },
});
