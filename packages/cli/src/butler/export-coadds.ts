import { describeCoadd } from "@skybutler/analysis-tools/internal";
import { exportCoadds } from "@skybutler/analysis-tools/mosaic";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { pruneOption } from "../shared/sky-options.ts";

export default defineCommand({
  description:
    "Join the coadds of each band's patches into coadd-<band>.fits, with its mask and variance and a picture beside it. " +
    "A band that has several tracts gets a file for each. Files that are up to date are left alone.",
  examples: ["butler export-coadds repo out --collections u/me/coadds"],
  arguments: { repo: repoArgument, destination: argument.text("DESTINATION", "The folder to write in.") },
  options: {
    collections: option.list("--collections <name>", "Where the coadds are.").required(),
    where: option.text("--where <expression>", "Only the skymap, tracts, patches or bands that match."),
    prune: pruneOption,
  },
  async run({ repo, destination, collections, where, prune }, context) {
    await using butler = await openButler(repo, context);
    const coadds = await exportCoadds(butler, destination, { collections, where, prune, onNotice: context.print });
    if (coadds.length === 0)
      throw new CommandError(`No coadd was found in ${collections.join(", ")}. Run the coadd pipeline first.`);
    for (const coadd of coadds) context.print(describeCoadd(coadd));
  },
});
