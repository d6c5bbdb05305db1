import { counted } from "@skybutler/daf-butler/internal";
import { argument, defineCommand, option } from "../framework/index.ts";
import { elementNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument, transferOption } from "../shared/options.ts";
import { trackFileAttrsOption } from "./support/query-options.ts";

export default defineCommand({
  description: "Take in an export: its dimension records, collections and datasets. Either all arrive or none does.",
  examples: ["butler import repo exported", "butler import repo data --export-file survey.yaml --transfer symlink"],
  arguments: { repo: repoArgument, directory: argument.text("DIRECTORY", "The folder with the datasets' files.") },
  options: {
    transfer: transferOption,
    filename: option
      .text("--export-file <file>", "The export file, looked for in DIRECTORY and then in the working folder.")
      .default("export.yaml"),
    skipDimensions: option
      .list("-s, --skip-dimensions <element>", "Leave out the records of these elements.")
      .completeWith(elementNames),
    recordValidationInfo: trackFileAttrsOption,
  },
  async run({ repo, ...options }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const { refs, collections, records } = await butler.import({
      ...options,
      onWarning: (message) => context.log.warning(message),
    });
    const parts = [counted(refs.length, "dataset"), counted(collections.length, "collection")];
    context.print(`Imported ${parts.join(", ")} and ${counted(records, "new dimension record")}.`);
  },
});
