import { counted } from "@skybutler/daf-butler/internal";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument, transferOption } from "../shared/options.ts";
import { progressOf } from "../shared/progress.ts";
import { selectionOptions } from "./support/query-options.ts";
import { selectDatasets } from "./support/select-datasets.ts";

export default defineCommand({
  description: "Copy or link the files of datasets into a folder, or pack them into a zip archive.",
  examples: [
    "butler retrieve-artifacts repo out -d raw --collections HSC/raw/all --no-preserve-path",
    "butler retrieve-artifacts repo out -d stack --collections u/me/stacks --template 'stack-{group}-{band}'",
    "butler retrieve-artifacts repo out --collections u/me/run1 --zip",
  ],
  arguments: { repo: repoArgument, destination: argument.text("DESTINATION", "The folder to write in.") },
  options: {
    ...selectionOptions,
    transfer: transferOption,
    verbose: option.flag("-v, --verbose", "List the files."),
    preservePath: option
      .toggle("--preserve-path", "Keep the folders that the files have in the repository.")
      .default(true),
    overwrite: option.toggle("--clobber", "Replace files that exist."),
    zip: option.toggle("--zip", 'Write one archive, which "butler ingest-zip" can take in.'),
    template: option.text("--template <template>", "Name the files after their data IDs. The extension is added."),
  },
  async run({ repo, destination, transfer, verbose, preservePath, overwrite, zip, template, ...selection }, context) {
    if (zip && template) throw new CommandError("--template does not go with --zip, whose names are fixed.");
    await using butler = await openButler(repo, context);
    const refs = (await selectDatasets(butler, selection, context)).flat();
    if (!refs.length) return context.print("No datasets were found, so nothing was retrieved.");
    if (zip) return context.print(`Wrote ${await butler.retrieveArtifactsZip(refs, destination, { overwrite })}`);
    const files = await butler.retrieveArtifacts(refs, destination, {
      transfer,
      preservePath,
      overwrite,
      template,
      onProgress: progressOf(context, "Retrieving"),
    });
    if (verbose) context.print(files.join("\n"));
    return context.print(`Retrieved ${counted(files.length, "file")} into ${destination}.`);
  },
});
