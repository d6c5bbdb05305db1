import { DEEPEST_ORDER, describeHips, LOWEST_ORDER } from "@skybutler/analysis-tools/internal";
import { exportHips } from "@skybutler/analysis-tools/mosaic";
import { argument, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { withProgress } from "../shared/progress.ts";
import { colorOption, pruneOption } from "../shared/sky-options.ts";

export default defineCommand({
  description:
    "Write an IVOA HiPS for each band, and a colour one if there are several, from the deepest tiles in a repository: " +
    "all lower orders, FITS and PNG tiles, Allsky, Moc.fits and properties. A HiPS that is up to date is left alone.",
  examples: ["butler export-hips repo out/hips --collections u/me/hips --color i,r,g"],
  arguments: {
    repo: repoArgument,
    destination: argument.text("DESTINATION", "The folder that gets one for each band."),
  },
  options: {
    collections: option.list("--collections <name>", "Where the tiles are.").required(),
    hipsOrder: option.integer("--hips-order <n>", "The order of the tiles; by default the deepest there.", {
      min: LOWEST_ORDER,
      max: DEEPEST_ORDER,
    }),
    color: colorOption,
    prune: pruneOption,
  },
  async run({ repo, destination, collections, hipsOrder, color, prune }, context) {
    await using butler = await openButler(repo, context);
    const notices: string[] = [];
    const onNotice = (text: string): void => void notices.push(text);
    const exported = await withProgress(context, "Writing tiles", (onProgress) =>
      exportHips(butler, destination, { collections, hipsOrder, color, prune, onProgress, onNotice }),
    );
    for (const line of [...exported.map(describeHips), ...notices]) context.print(line);
  },
});
