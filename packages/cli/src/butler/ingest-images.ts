import { describeImageIngest, IMAGE_RUN } from "@skybutler/analysis-tools/internal";
import { ingestImages, scanImages } from "@skybutler/analysis-tools/mosaic";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { frameTransferOption, printLeftOut } from "../shared/frame-options.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { withProgress } from "../shared/progress.ts";
import { bandOption } from "../shared/sky-options.ts";

export default defineCommand({
  description:
    "Take calibrated FITS images into a repository as sky_image. Each file becomes a visit, and each of its images a " +
    "detector with its region of the sky. Weights, errors and flags, in extensions or side files, become its mask and " +
    "variance. Images that are there already are passed over, and unusable files are named with their cause.",
  examples: ["butler ingest-images repo cutouts/", "butler ingest-images repo m31.fits --band Ha"],
  arguments: {
    repo: repoArgument,
    locations: argument.repeated("LOCATIONS", "Files, or folders to search.").required(),
  },
  options: {
    band: bandOption,
    transfer: frameTransferOption,
    run: option.text("--output-run <name>", "The RUN collection for the images.").default(IMAGE_RUN),
    exclude: option.repeated("--exclude <folder>", "An export folder, whose coadds and HiPS are passed over."),
  },
  async run({ repo, locations, band, transfer, run, exclude }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const scan = await withProgress(context, "Reading images", (onProgress) =>
      scanImages(locations, { band, exclude, onProgress }),
    );
    printLeftOut(scan.leftOut, context);
    if (scan.visits.length === 0) throw new CommandError(`There is no usable image in ${locations.join(", ")}.`);
    context.print(describeImageIngest(await ingestImages(butler, scan, { run, transfer }), run));
  },
});
