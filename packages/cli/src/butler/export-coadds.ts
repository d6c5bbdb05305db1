import { exportCoadds } from "@skybutler/analysis-tools/mosaic";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";

export default defineCommand({
  description:
    "Join the coadds of each band's patches into coadd-<band>.fits, with a picture beside it. A band that has several " +
    "tracts gets a file for each. Files that are up to date are left alone.",
  examples: ["butler export-coadds repo out --collections u/me/coadds"],
  arguments: { repo: repoArgument, destination: argument.text("DESTINATION", "The folder to write in.") },
  options: {
    collections: option.list("--collections <name>", "Where the coadds are.").required(),
    where: option.text("--where <expression>", "Only the skymap, tracts, patches or bands that match."),
  },
  async run({ repo, destination, collections, where }, context) {
    await using butler = await openButler(repo, context);
    const coadds = await exportCoadds(butler, destination, { collections, where });
    if (coadds.length === 0)
      throw new CommandError(`No coadd was found in ${collections.join(", ")}. Run the coadd pipeline first.`);
    for (const { path, width, height, isNew } of coadds)
      context.print(`${isNew ? "Wrote" : "Up to date:"} ${path}, ${width} x ${height} pixels.`);
  },
});
