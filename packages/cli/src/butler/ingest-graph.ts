import { ingestGraph } from "@skybutler/pipe-base";
import { argument, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument, transferOption } from "../shared/options.ts";

export default defineCommand({
  description:
    "Make a run final: store its provenance file as run_provenance, and delete the many small files of its logs, " +
    "metadata and configs, which are then read from that one. The run can no longer be resumed or extended.",
  examples: [
    "butler ingest-graph repo provenance.qg",
    "butler ingest-graph repo --output-run u/me/try/20250301T120000Z",
  ],
  arguments: {
    repo: repoArgument,
    uri: argument.text("PROVENANCE_GRAPH", 'The file of "butler aggregate-graph -o".').optional(),
  },
  options: {
    transfer: transferOption,
    batchSize: option.integer("--batch-size <n>", "Datasets in each transaction.", { min: 1 }).default(10_000),
    outputRun: option.text("--output-run <run>", "Without a file, the run whose stored provenance to use."),
  },
  async run({ repo, ...options }, context): Promise<void> {
    await using butler = await openButler(repo, context, { writeable: true });
    const { run, folded } = await ingestGraph(butler, options);
    context.print(`The run "${run}" is final. Its provenance file holds ${folded} logs, metadata and configs.`);
  },
});
