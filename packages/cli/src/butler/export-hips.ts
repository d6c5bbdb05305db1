import { cellScale, DEEPEST_ORDER, exportHips, LOWEST_ORDER } from "@skybutler/analysis-tools/mosaic";
import { counted } from "@skybutler/daf-butler";
import { argument, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { withProgress } from "../shared/progress.ts";
import { angleText, colorOption } from "../shared/sky-options.ts";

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
  },
  async run({ repo, destination, ...options }, context) {
    await using butler = await openButler(repo, context);
    const exported = await withProgress(context, "Writing tiles", (onProgress) =>
      exportHips(butler, destination, { ...options, onProgress }),
    );
    for (const hips of exported) {
      const colors = hips.bands.length > 1 ? `, ${hips.bands.join(", ")} from red to blue` : "";
      context.print(
        `${hips.isNew ? "Wrote" : "Up to date:"} ${hips.path}, ${counted(hips.tiles, "tile")} of order ${hips.hipsOrder} ` +
          `with pixels of ${angleText(cellScale(hips))}${colors}.`,
      );
    }
  },
});
