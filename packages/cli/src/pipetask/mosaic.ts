import { type MosaicResult, mosaic, NoUsableImageError } from "@skybutler/analysis-tools/mosaic";
import { counted, groupBy } from "@skybutler/daf-butler/internal";
import { argument, type CommandContext, defineCommand, option, UsageError } from "../framework/index.ts";
import { quoteCommandLine } from "../framework/terminal.ts";
import { frameTransferOption, printLeftOut, workOptions } from "../shared/frame-options.ts";
import { plainLine } from "../shared/plain-text.ts";
import { withProgress } from "../shared/progress.ts";
import { reportWriter } from "../shared/report-writer.ts";
import { bandOption, colorOption, maxSizeOption } from "../shared/sky-options.ts";
import { slurmFlags, slurmOptions } from "./slurm-flags.ts";
import { workObserver } from "./work-observer.ts";

/** More lines than this for one band would bury the rest of the summary. */
const MOST_LISTED = 20;

const report = reportWriter("From images to a mosaic");

/** Says what went into each band, and what did not. */
function printSummary({ used, leftOut, otherImages, collections }: MosaicResult, context: CommandContext): void {
  const { print } = context;
  const short = (value: number): number => Number(value.toPrecision(4));
  for (const [band, images] of groupBy(used, (image) => image.band)) {
    print(`${band}: ${counted(images.length, "image")}`);
    for (const { file, gain, offset, noise, notes } of images.slice(0, MOST_LISTED)) {
      const changes = `gain ${short(gain)}, offset ${short(offset)}${noise ? `, noise ${short(noise)}` : ""}`;
      const details = [images.length > 1 && changes, notes.join(", ")].filter(Boolean).join("; ");
      print(plainLine(`  ${file}${details && `: ${details}`}`));
    }
    if (images.length > MOST_LISTED)
      print(`  and ${images.length - MOST_LISTED} more, which are in mosaic_summary in ${collections.summary}`);
  }
  printLeftOut(leftOut, context);
  if (otherImages > 0)
    print(`Not used: ${counted(otherImages, "image")} that the repository has but this command does not name.`);
}

export default defineCommand({
  description:
    "Turn calibrated FITS images into a coadd and a HiPS for each band, and a colour HiPS if there are several. It " +
    "prints the ordinary commands that it runs. Run again, it reuses the work that still holds.",
  examples: [
    "pipetask mosaic images/ -b repo --export out -j 2",
    "pipetask mosaic images/ -b repo --export out --pixel-scale 2 --color i,r,g -c warp:kernel=bilinear",
  ],
  arguments: {
    locations: argument.repeated("IMAGES", "Calibrated FITS images with a WCS, or folders of them.").required(),
  },
  options: {
    repo: workOptions.repo,
    out: option.text("--export <folder>", "Where to put coadd-<band>.fits, hips/<band>/ and the report."),
    processes: workOptions.processes,
    pixelScale: option.number(
      "--pixel-scale <arcseconds>",
      "The coadds' pixels; by default those of the finest image.",
      { min: 1e-4, max: 108_000 },
    ),
    skyMap: option.text("--skymap <name>", "Use a registered skymap, instead of fitting one to the images."),
    band: bandOption,
    color: colorOption,
    maxSize: maxSizeOption,
    transfer: frameTransferOption,
    config: workOptions.config,
    reuse: workOptions.reuse,
    ...slurmFlags,
  },
  async run(flags, context) {
    const { locations, out, repo, slurm, slurmConfig, ...settings } = flags;
    const { skyMap, pixelScale, processes } = settings;
    if (skyMap !== undefined && pixelScale !== undefined)
      throw new UsageError("A skymap has its own pixel scale. Give --skymap or --pixel-scale, but not both.");
    const result = await mosaic(locations, repo, {
      ...settings,
      export: out,
      report,
      slurm: await slurmOptions(flags, context),
      observer: workObserver(context, processes),
      track: (title, work) => withProgress(context, title, work),
    }).catch((error: unknown) => {
      if (error instanceof NoUsableImageError) printLeftOut(error.leftOut, context);
      throw error;
    });
    context.print();
    printSummary(result, context);
    context.print(
      out === undefined
        ? "The coadds and tiles are in the repository. Run this again with --export FOLDER to get them as files."
        : `To look at it: ${quoteCommandLine(["butler", "view", out])}`,
    );
  },
});
