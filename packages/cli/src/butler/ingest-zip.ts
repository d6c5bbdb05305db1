import { counted } from "@skybutler/daf-butler/internal";
import { argument, defineCommand } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument, transferDimensionsOption, transferOption } from "../shared/options.ts";
import { dryRunOption } from "./support/query-options.ts";

export default defineCommand({
  description: 'Take in the datasets of an archive from "retrieve-artifacts --zip". The archive stays whole.',
  examples: ["butler ingest-zip repo out/datasets.zip --transfer copy"],
  arguments: { repo: repoArgument, zip: argument.text("ZIP", "The archive.") },
  options: { transfer: transferOption, transferDimensions: transferDimensionsOption, dryRun: dryRunOption },
  async run({ repo, zip, ...options }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const refs = await butler.ingestZip(zip, options);
    context.print(`${options.dryRun ? "Would ingest" : "Ingested"} ${counted(refs.length, "dataset")}.`);
  },
});
