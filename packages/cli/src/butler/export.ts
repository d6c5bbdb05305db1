import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { storageFor } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { selectionOptions } from "./support/query-options.ts";
import { selectDatasets } from "./support/select-datasets.ts";

function localFolder(directory: string): string {
  try {
    return directory.startsWith("file:") ? fileURLToPath(directory) : directory;
  } catch {
    // The export itself says what is wrong with the URI.
    return directory;
  }
}

export default defineCommand({
  description:
    "Write datasets into a folder with their dimension records and the collections searched, including chains, " +
    'tags and validity ranges. "butler import" takes it in, here or in Python.',
  examples: [
    "butler export repo exported --collections HSC/defaults",
    `butler export repo exported -d raw --collections HSC/raw/all --where "instrument = 'HSC' AND band = 'r'"`,
  ],
  arguments: { repo: repoArgument, directory: argument.text("DIRECTORY", "The folder to write in, or an s3:// URL.") },
  options: {
    ...selectionOptions,
    transfer: option
      .choice("-t, --transfer <mode>", "How files reach DIRECTORY. With direct or none they are only listed.", [
        "auto",
        "copy",
        "link",
        "symlink",
        "hardlink",
        "relsymlink",
        "direct",
        "none",
      ])
      .default("auto"),
    filename: option.text("--export-file <file>", "The name of the export file in DIRECTORY.").default("export.yaml"),
  },
  async run({ repo, directory, transfer, filename, ...selection }, context) {
    const isRemote = /^(?!file:)[a-z][\w+.-]+:\/\//i.test(directory);
    const file = isRemote ? `${directory.replace(/\/+$/, "")}/${filename}` : resolve(localFolder(directory), filename);
    if (isRemote ? (await storageFor(file).size(file)) !== undefined : existsSync(file))
      throw new CommandError(`${file} exists. Choose another folder or --export-file.`);
    await using butler = await openButler(repo, context);
    const refs = (await selectDatasets(butler, selection, context)).flat();
    if (!refs.length) throw new CommandError("No datasets were found, so nothing was exported.");
    const searched = await butler.registry.queryCollections(
      selection.collections.length ? selection.collections : "*",
      {
        flattenChains: true,
        includeChains: true,
      },
    );
    const { path } = await butler.export({ directory, filename, transfer }, (builder) => {
      for (const { name } of searched) builder.saveCollection(name);
      builder.saveDatasets(refs);
    });
    context.print(`Exported ${counted(refs.length, "dataset")}, listed in ${path}`);
  },
});
