import { readFitsTable } from "@skybutler/analysis-tools";
import {
  describePhotometry,
  PhotometryError,
  parseSite,
  parseSkyPosition,
  photometry,
  type StarPlace,
} from "@skybutler/analysis-tools/photometry";
import { openSource, type Table } from "@skybutler/daf-butler";
import { defineCommand, option, UsageError } from "../framework/index.ts";
import { printLeftOut, workOptions } from "../shared/frame-options.ts";
import { plainLine } from "../shared/plain-text.ts";
import { readTable } from "../shared/read-table.ts";
import { reportWriter } from "../shared/report-writer.ts";
import { slurmFlags, slurmOptions } from "./slurm-flags.ts";
import { workObserver } from "./work-observer.ts";

type Pair = [number, number];

function parsePixel(text: string): Pair {
  const numbers = text.split(",").map((part) => (part.trim() === "" ? NaN : Number(part)));
  if (numbers.length === 2 && numbers.every(Number.isFinite)) return numbers as Pair;
  throw new UsageError(`"${text}" is no pixel. Write X,Y, as in 512,384.5.`);
}

const placeOf = (sky: Pair | undefined, pixel: Pair | undefined): StarPlace | undefined =>
  (sky ?? pixel) ? { sky, pixel } : undefined;

async function readReference(file: string): Promise<Table> {
  return /\.(fits?|fts)(\.gz)?$/i.test(file) ? (await readFitsTable(await openSource(file))).table : readTable(file);
}

export default defineCommand({
  description:
    "Measure every star of a target's stacks on every frame, and make a catalogue and the light curve of one star. With no star named, rank the variable stars. " +
    'The frames must have been through "pipetask reduce". Run again after frames were added, it measures only those.',
  examples: [
    "pipetask photometry -b repo --target WASP-12 --star 06:30:32.8,+29:40:20 --export out",
    "pipetask photometry -b repo --target M67 --export out",
    "pipetask photometry -b repo --pixel 512,384 --reference sequence.csv --aavso ABC --export out",
  ],
  options: {
    repo: option.text("-b, --butler-config <repo>", "The repository that holds the stacks.").required(),
    target: option.text(
      "--target <name>",
      "The target, as the stacks are named. It may be left out if there is only one.",
    ),
    star: option
      .text(
        "--star <ra,dec>",
        "The star, in degrees or as h:m:s,d:m:s. With no star named, the one that varies most is taken.",
      )
      .map(parseSkyPosition),
    pixel: option
      .text("--pixel <x,y>", "The star, by its pixel in the stack. A --star beside it serves for the times.")
      .map(parsePixel),
    out: option.text("--export <folder>", "Where to put lightcurve-<target>-<band>.csv, its plot and the other files."),
    bands: option.list("--band <names>", "Only these filters."),
    name: option.text("--name <name>", "The star's name for the files and the AAVSO, if it is not the target's."),
    comparisonStars: option
      .repeated("--comparison <ra,dec>", "A comparison star, in place of those that would be chosen.")
      .map((places) => places.map(parseSkyPosition)),
    comparisonPixels: option
      .repeated("--comparison-pixel <x,y>", "The same, by its pixel.")
      .map((places) => places.map(parsePixel)),
    checkStar: option
      .text("--check <ra,dec>", "The check star, in place of the one that would be chosen.")
      .map(parseSkyPosition),
    checkPixel: option.text("--check-pixel <x,y>", "The same, by its pixel.").map(parsePixel),
    aperture: option.number(
      "--aperture <pixels>",
      "The aperture's radius, in place of the one with the least scatter.",
      { min: 1, max: 200 },
    ),
    channel: option.choice(
      "--channel <color>",
      "The colour to measure in a colour camera's frames, in place of their grey.",
      ["R", "G", "B"],
    ),
    site: option.text("--site <lat,lon>", "The site in degrees north and east, if the headers lack it.").map(parseSite),
    reference: option.text(
      "--reference <file>",
      "Stars of known magnitude as CSV, ECSV, Parquet or FITS, for a zero point.",
    ),
    referenceColumn: option.text(
      "--reference-column <name>",
      "Its column of magnitudes, if that is not named after the band.",
    ),
    observer: option.text("--aavso <code>", "Also write the AAVSO's extended format, with this observer code."),
    chart: option.text("--aavso-chart <id>", "The id of the AAVSO's chart that the reference magnitudes are from."),
    processes: workOptions.processes,
    config: workOptions.config,
    reuse: workOptions.reuse,
    ...slurmFlags,
  },
  async run(options, context) {
    const { repo, out, observer, chart, processes, config, reuse } = options;
    const { target, bands, name, aperture, channel, site, referenceColumn } = options;
    if (chart !== undefined && observer === undefined)
      throw new UsageError("--aavso-chart needs --aavso, with your observer code.");
    const { stacks, report } = await photometry(repo, {
      ...{ target, bands, name, aperture, channel, site, referenceColumn, export: out, processes, config, reuse },
      star: placeOf(options.star, options.pixel),
      comparisons: [
        ...options.comparisonStars.map((sky) => ({ sky })),
        ...options.comparisonPixels.map((pixel) => ({ pixel })),
      ],
      check: placeOf(options.checkStar, options.checkPixel),
      reference: options.reference === undefined ? undefined : await readReference(options.reference),
      aavso: observer === undefined ? undefined : { observer, chart },
      report: reportWriter("From raw frames to light curves"),
      slurm: await slurmOptions(options, context),
      observer: workObserver(context, processes),
    }).catch((error: unknown) => {
      if (error instanceof PhotometryError) printLeftOut(error.leftOut, context);
      throw error;
    });
    context.print();
    for (const line of stacks.flatMap(describePhotometry)) context.print(plainLine(line));
    if (report) context.print(`The report is ${report}`);
    if (!options.star && !options.pixel) {
      const made = stacks.some(({ lightCurve }) => lightCurve)
        ? "so the light curve is of the one that varies most"
        : "and none can be said to vary";
      context.print(`No star was named, ${made}. Name one with --star or --pixel.`);
    }
    if (out === undefined)
      context.print("The results are in the repository. Run this again with --export FOLDER to get them as files.");
  },
});
