import { join } from "node:path";
import { type HipsLevel, hipsLevelFor, type MatchedImage } from "@skybutler/analysis-tools";
import {
  checkSize,
  colorBands,
  findImages,
  IMAGE_RUN,
  type ImageScan,
  ingestImages,
  mosaicBytes,
  offsetOf,
  planMosaic,
  readMatches,
  shippedPipeline,
  whereVisits,
} from "@skybutler/analysis-tools/mosaic";
import { Butler, counted } from "@skybutler/daf-butler";
import { Pipeline } from "@skybutler/pipe-base";
import {
  argument,
  type CommandContext,
  CommandError,
  defineCommand,
  option,
  UsageError,
  type ValuesOf,
} from "../framework/index.ts";
import { quoteCommandLine } from "../framework/terminal.ts";
import { checkPlaces, frameTransferOption, printLeftOut, workOptions } from "../shared/frame-options.ts";
import {
  angleText,
  bandOption,
  colorOption,
  imageIngestText,
  maxSizeOption,
  scanImagesWithProgress,
} from "../shared/sky-options.ts";
import { flag } from "./command-steps.ts";
import { MosaicSteps } from "./mosaic-steps.ts";
import { applyAction } from "./pipeline-flags.ts";
import { withSharedPool } from "./shared-pool.ts";

const operands = {
  locations: argument.repeated("IMAGES", "Calibrated FITS images with a WCS, or folders of them.").required(),
};

const options = {
  repo: workOptions.repo,
  out: option.text("--export <folder>", "Where to put coadd-<band>.fits, hips/<band>/ and the report."),
  processes: workOptions.processes,
  pixelScale: option.number("--pixel-scale <arcseconds>", "The coadds' pixels; by default those of the finest image.", {
    min: 1e-4,
    max: 108_000,
  }),
  skyMap: option.text("--skymap <name>", "Use a registered skymap, instead of fitting one to the images."),
  band: bandOption,
  color: colorOption,
  maxSize: maxSizeOption,
  transfer: frameTransferOption,
  config: workOptions.config,
  reuse: workOptions.reuse,
};

type Flags = ValuesOf<typeof operands & typeof options>;

function checkFlags({ locations, repo, out, skyMap, pixelScale }: Flags): void {
  checkPlaces(locations, "images", repo, out);
  if (skyMap !== undefined && pixelScale !== undefined)
    throw new UsageError("A skymap has its own pixel scale. Give --skymap or --pixel-scale, but not both.");
}

/** The level of the tiles. It checks every `-c` on the way, so that a slip is found before any work. */
async function configuredLevel(pixelScale: number, config: readonly string[]): Promise<HipsLevel> {
  const pipeline = await Pipeline.fromUri(shippedPipeline("hips"));
  if (config.length > 0) pipeline.mergePipeline(await Pipeline.fromUri(shippedPipeline("coadd")));
  for (const [field, value] of Object.entries(hipsLevelFor(pixelScale)))
    pipeline.addConfigOverride("hips", field, value);
  for (const override of config) applyAction(pipeline, "config", override);
  const task = (await pipeline.toGraph()).task("hips");
  return { hipsOrder: Number(task.config.get("hipsOrder")), tileWidth: Number(task.config.get("tileWidth")) };
}

/** Says what went into each band, and gives the images that went into none. */
function describe(
  { visits }: ImageScan,
  matches: ReadonlyMap<string, MatchedImage>,
  { print }: CommandContext,
): ImageScan["leftOut"] {
  const images = visits.flatMap(({ file, instrument, visit, band, images }) =>
    images.map(({ hdu }, detector) => ({
      band,
      file: images.length > 1 ? `${file}[${hdu}]` : file,
      match: matches.get(`${instrument}/${visit}/${detector}`),
    })),
  );
  const short = (value: number): number => Number(value.toPrecision(4));
  for (const name of new Set(images.filter(({ match }) => match).map(({ band }) => band))) {
    const used = images.filter(({ band, match }) => band === name && match);
    print(`${name}: ${counted(used.length, "image")}`);
    for (const { file, match } of used.slice(0, 20)) {
      const { gain, noise } = match!;
      const changes = `: gain ${short(gain)}, offset ${short(offsetOf(match!))}${noise ? `, noise ${short(noise)}` : ""}`;
      print(`  ${file.replace(/\p{Cc}/gu, "?")}${used.length > 1 ? changes : ""}`);
    }
    if (used.length > 20) print(`  and ${used.length - 20} more, which are in the dataset background_match`);
  }
  return images.filter(({ match }) => !match).map(({ file }) => ({ file, cause: "It has no data on the skymap." }));
}

async function mosaic(flags: Flags, context: CommandContext): Promise<void> {
  const { locations, repo, out, band, transfer, pixelScale, color } = flags;
  checkFlags(flags);
  const steps = new MosaicSteps(context, flags);
  const exclude = out === undefined ? [] : [out];
  const scan = await scanImagesWithProgress(locations, { band, exclude }, context);
  const { visits } = scan;
  if (visits.length === 0) {
    printLeftOut(scan.leftOut, context);
    throw new CommandError(
      `There is no usable image in ${locations.join(", ")}. A mosaic needs FITS images with a celestial WCS.`,
    );
  }
  colorBands([...new Set(visits.map((visit) => visit.band))], color);
  const exists = await Butler.exists(repo);
  const plan = await (exists
    ? steps.open((butler) => planMosaic(butler, visits, flags))
    : planMosaic(undefined, visits, flags));
  const level = await configuredLevel(plan.skyMap.pixelScale, flags.config);
  checkSize(
    mosaicBytes(visits, plan.skyMap, level),
    flags.maxSize,
    `Its pixels are ${angleText(plan.skyMap.pixelScale)} and its HiPS of order ${level.hipsOrder}. ` +
      "Ask for less with a larger --pixel-scale, or with fewer images.",
  );

  if (!exists) await steps.butler("create", repo);
  // The same call as that command makes, on the scan that is already done.
  steps.echo(
    ...["butler", "ingest-images", repo, ...locations, ...flag("--band", band)],
    ...flag("--transfer", transfer === "copy" ? undefined : transfer),
    ...flag("--exclude", out),
  );
  const others = await steps.open(
    async (butler) => {
      const ingested = await ingestImages(butler, scan, { transfer });
      context.print(imageIngestText(ingested, IMAGE_RUN));
      return (await findImages(butler, [IMAGE_RUN])).length - ingested.added - ingested.known;
    },
    { writeable: true },
  );
  const writeReport = async (): Promise<void> => {
    const file = out === undefined ? undefined : join(out, "report.html");
    if (file && (await steps.report(plan, file))) context.print(`The report is ${file}`);
  };
  try {
    await steps.makeCoadds(plan, others > 0 ? whereVisits(visits) : undefined, pixelScale);
    await steps.makeTiles(plan);
  } catch (error) {
    // A mosaic that stopped is the one whose report is wanted most, but its own error comes first.
    await writeReport().catch(() => {});
    throw error;
  }
  if (out !== undefined) await steps.export(plan, out, level.hipsOrder, color);
  await writeReport();

  context.print();
  const unused = describe(scan, await steps.open((butler) => readMatches(butler, plan.coadds)), context);
  printLeftOut([...scan.leftOut, ...unused], context);
  if (others > 0)
    context.print(`Not used: ${counted(others, "image")} that the repository has but this command does not name.`);
  context.print(
    out === undefined
      ? "The coadds and tiles are in the repository. Run this again with --export FOLDER to get them as files."
      : `To look at it: ${quoteCommandLine(["butler", "view", out])}`,
  );
}

export default defineCommand({
  description:
    "Turn calibrated FITS images into a coadd and a HiPS for each band, and a colour HiPS if there are several. It " +
    "prints the ordinary commands that it runs. Run again, it does only the work that new images or settings call for.",
  examples: [
    "pipetask mosaic images/ -b repo --export out -j 2",
    "pipetask mosaic images/ -b repo --export out --pixel-scale 2 --color i,r,g -c warp:kernel=bilinear",
  ],
  arguments: operands,
  options,
  run: (values, context) => withSharedPool(values.processes, () => mosaic(values, context)),
});
