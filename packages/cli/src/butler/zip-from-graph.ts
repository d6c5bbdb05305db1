import { zipFromGraph } from "@skybutler/ctrl-mpexec";
import { QuantumGraph } from "@skybutler/pipe-base";
import { argument, defineCommand } from "../framework/index.ts";
import { datasetTypeOption, graphArgument, repoArgument } from "../shared/options.ts";

export default defineCommand({
  description: 'Pack the outputs of a graph into an archive for "butler ingest-zip", without opening the registry.',
  examples: ['butler zip-from-graph plan.qg repo archives -d "*_log"'],
  arguments: { file: graphArgument, repo: repoArgument, folder: argument.text("DEST", "The folder for the archive.") },
  options: { datasetTypes: datasetTypeOption },
  async run({ file, repo, folder, datasetTypes }, context): Promise<void> {
    const zip = await zipFromGraph(await QuantumGraph.loadUri(file), repo, folder, { datasetTypes });
    context.print(`Zip archive written to ${zip}`);
  },
});
