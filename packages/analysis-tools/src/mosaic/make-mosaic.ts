import { Butler, InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import type { Finding } from "@skybutler/pipe-base";
import type { ExportedHips } from "../hips/export.ts";
import { colorBands } from "../images/band-colors.ts";
import { parseSkyMapConfig } from "../skymap/config.ts";
import { exportReport, type ReportWriter } from "../workflow/export-report.ts";
import { writeNote } from "../workflow/notes.ts";
import { checkPlaces } from "../workflow/places.ts";
import { type LargeWorkOptions, WORK_OPTIONS } from "../workflow/steps.ts";
import { NoUsableImageError } from "./errors.ts";
import type { ExportedCoadd } from "./export-coadds.ts";
import { mosaicFindings } from "./findings.ts";
import type { ImageIngestOptions } from "./ingest.ts";
import { type MosaicChoices, planMosaic } from "./plan.ts";
import { scanImages } from "./scan.ts";
import { checkSize, DEFAULT_MAX_SIZE, mosaicBytes } from "./size.ts";
import { type CoaddExport, MosaicSteps } from "./steps.ts";
import { type MosaicSummary, readMatchTables, summarize } from "./summary.ts";
import { angleText } from "./wording.ts";

export interface MosaicOptions extends LargeWorkOptions, MosaicChoices {
  /** The folder that gets `coadd-<band>.fits` and `hips/<band>/`. Without one, the results stay in the repository. */
  readonly export?: string | undefined;
  /** The band of all the images, whatever their headers say. */
  readonly band?: string | undefined;
  /** The bands for red, green and blue, or for red and blue. By default they go by wavelength. */
  readonly color?: readonly string[] | undefined;
  /** In gigabytes. A mosaic that is expected to write more is refused before it starts. The default is 10. */
  readonly maxSize?: number | undefined;
  /** How the images get into the repository. They are copied by default. */
  readonly transfer?: ImageIngestOptions["transfer"];
  /** Writes the export's `report.html`, also when the mosaic fails. Without it there is none. */
  readonly report?: ReportWriter | undefined;
  /** Wraps the two long steps that are not pipelines, so that it can show their progress. */
  track?<T>(title: string, work: (onProgress: (done: number, total: number) => void) => Promise<T>): Promise<T>;
}

export interface MosaicResult extends MosaicSummary {
  readonly skyMap: string;
  /** The collections that hold the datasets `coadd`, `hips_tile<order>` and `mosaic_summary`. */
  readonly collections: Readonly<Record<"coadds" | "tiles" | "summary", string>>;
  /** How many images of the repository were not among those given, and so were not used. */
  readonly otherImages: number;
  /** What the export folder now holds. Both are empty without one. */
  readonly coadds: ExportedCoadd[];
  readonly hips: ExportedHips[];
}

const OPTIONS: OptionNames<MosaicOptions> = {
  ...{ export: true, band: true, color: true, maxSize: true, transfer: true, report: true, track: true },
  skyMap: true,
  pixelScale: true,
  ...WORK_OPTIONS,
};

function checkChoices(locations: readonly string[], repo: string, options: MosaicOptions): void {
  checkOptions("mosaic", options, OPTIONS);
  const { export: folder, skyMap, pixelScale } = options;
  if (typeof repo !== "string" || !Array.isArray(locations))
    throw new InvalidArgumentError("A mosaic needs a list of files or folders, and then the path of a repository.");
  checkPlaces(locations, "images", repo, folder);
  if (skyMap !== undefined && pixelScale !== undefined)
    throw new InvalidArgumentError("A skymap has its own pixel scale. Give skyMap or pixelScale, but not both.");
  parseSkyMapConfig({ pixelScale });
}

/**
 * Turns calibrated FITS images into a coadd and a HiPS for each band, as `pipetask mosaic` does. The repository is
 * created if need be. Called again, it gives what it would in a new repository, and reuses the work that still holds.
 *
 * @example
 * const { coadds, leftOut } = await mosaic(["images"], "repo", { export: "out", processes: 2 });
 * @throws NoUsableImageError, OutputTooLargeError or InvalidArgumentError before anything is written, and
 * StepFailedError if a task fails.
 */
export async function mosaic(
  locations: readonly string[],
  repo: string,
  options: MosaicOptions = {},
): Promise<MosaicResult> {
  checkChoices(locations, repo, options);
  const { export: folder, band, color, maxSize = DEFAULT_MAX_SIZE } = options;
  await using steps = new MosaicSteps(repo, options);
  steps.startWorkers();
  const exclude = folder === undefined ? [] : [folder];
  const scan = await steps.track("Reading images", (onProgress) =>
    scanImages(locations, { band, exclude, onProgress }),
  );
  const { visits } = scan;
  if (visits.length === 0) throw new NoUsableImageError(locations, scan.leftOut);
  colorBands([...new Set(visits.map((visit) => visit.band))], color);
  const plan = await planMosaic((await Butler.exists(repo)) ? await steps.butler() : undefined, visits, options);
  const tiling = await steps.loadTiling(plan.skyMap.pixelScale);
  checkSize(
    mosaicBytes(visits, plan.skyMap, tiling.level),
    maxSize,
    `Its pixels are ${angleText(plan.skyMap.pixelScale)} and its HiPS of order ${tiling.level.hipsOrder}. ` +
      "Ask for less with a larger --pixel-scale, or with fewer images.",
  );

  const otherImages = await steps.ingest(locations, scan);
  const writeReport = async (findings?: readonly Finding[]): Promise<void> => {
    const path = await exportReport(steps, options, [plan.coadds, plan.tiles], findings);
    if (path) steps.say(`The report is ${path}`);
  };
  let exporting: CoaddExport | undefined;
  // Whatever fails, that export must end before the repository is closed.
  await using _ = { [Symbol.asyncDispose]: async () => void (await exporting?.ended) };
  try {
    await steps.makeCoadds(plan, otherImages > 0 ? visits : undefined);
    if (folder !== undefined) exporting = steps.startCoaddExport(plan, folder);
    await steps.makeTiles(plan, tiling);
  } catch (error) {
    // A mosaic that stopped is the one whose report is wanted most, but its own error comes first.
    await writeReport().catch(() => {});
    throw error;
  }
  const butler = await steps.butler();
  const summary = summarize(scan, await readMatchTables(butler, plan.coadds));
  await writeNote(butler, { type: "mosaic_summary", chain: plan.summary }, summary);
  const exported = exporting ? await steps.export(plan, exporting, tiling.level) : { coadds: [], hips: [] };
  await writeReport(options.report && (await mosaicFindings(summary, exported.coadds)));
  const collections = { coadds: plan.coadds, tiles: plan.tiles, summary: plan.summary };
  return { ...summary, ...exported, skyMap: plan.skyMapName, collections, otherImages };
}
