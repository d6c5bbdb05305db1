import { join } from "node:path";
import { HealpixPixelization } from "@skybutler/daf-butler/geometry";
import type { PipelineGraph } from "@skybutler/pipe-base";
import { openFitsImage } from "../fits/read.ts";
import { exportHips } from "../hips/export.ts";
import { type HipsLevel, hipsLevelFor, TILE_TYPE } from "../hips/level.ts";
import { levelOfPipeline, planTiles } from "../hips/plan.ts";
import { shippedPipeline } from "../workflow/shipped.ts";
import { flag, Steps } from "../workflow/steps.ts";
import { exportCoadds } from "./export-coadds.ts";
import { findImages, IMAGE_RUN, ingestImages } from "./ingest.ts";
import type { MosaicOptions, MosaicResult } from "./make-mosaic.ts";
import { type MosaicPlan, whereVisits } from "./plan.ts";
import { registerSkyMap, SKYMAP_RUN } from "./register-skymap.ts";
import type { ImageScan, ScannedVisit } from "./scan.ts";
import { DEFAULT_MAX_SIZE } from "./size.ts";
import { readMatchTables } from "./summary.ts";
import { describeCoadd, describeHips, describeImageIngest, describeSkyMap } from "./wording.ts";

const LABELS = ["warp", "measureOverlaps", "matchBackgrounds", "assembleCoadd", "hips"];

/** The pipeline of the tiles, the `-c` words that make it, and its level. */
export interface Tiling {
  readonly pipeline: PipelineGraph;
  readonly flags: readonly string[];
  readonly level: HipsLevel;
}

/** An export of coadds that is under way. */
export interface CoaddExport {
  readonly folder: string;
  readonly notices: string[];
  readonly written: Promise<MosaicResult["coadds"]>;
  /** Settles with `written`, and never fails. */
  readonly ended: Promise<unknown>;
}

/** The steps of a mosaic, each of which an ordinary command could do. */
export class MosaicSteps extends Steps {
  readonly #options: MosaicOptions;

  constructor(repo: string, options: MosaicOptions) {
    super(repo, "mosaic", LABELS, options);
    this.#options = options;
  }

  track<T>(title: string, work: (onProgress: (done: number, total: number) => void) => Promise<T>): Promise<T> {
    return this.#options.track?.(title, work) ?? work(() => {});
  }

  /** It checks the coadds' settings too, so that a slip is found before any work. */
  async loadTiling(pixelScale: number): Promise<Tiling> {
    if (this.#options.config?.length) await (await this.loadPipeline(shippedPipeline("coadd"))).pipeline.toGraph();
    const settings = Object.entries(hipsLevelFor(pixelScale)).map(([field, value]) => `hips:${field}=${value}`);
    const loaded = await this.loadPipeline(shippedPipeline("hips"), settings);
    const pipeline = await loaded.pipeline.toGraph();
    return { pipeline, flags: loaded.flags, level: levelOfPipeline(pipeline) };
  }

  /** Gives how many other images the repository has. */
  async ingest(locations: readonly string[], scan: ImageScan): Promise<number> {
    const { band, transfer, export: folder } = this.#options;
    const butler = await this.butler();
    this.announce(
      ...["butler", "ingest-images", this.repo, ...locations, ...flag("--band", band)],
      ...flag("--transfer", transfer === "copy" ? undefined : transfer),
      ...flag("--exclude", folder),
    );
    const ingested = await ingestImages(butler, scan, { transfer });
    this.say(describeImageIngest(ingested, IMAGE_RUN));
    return (await findImages(butler, [IMAGE_RUN])).length - ingested.added - ingested.known - ingested.renewed;
  }

  /** `only` are the visits to use, where the repository has others too. */
  async makeCoadds(plan: MosaicPlan, only: readonly ScannedVisit[] | undefined): Promise<void> {
    const { skyMapName, skyMap, coadds, tiles } = plan;
    const { pixelScale } = this.#options;
    const [butler, visits] = [await this.butler(), only && whereVisits(only)];
    if (!plan.isRegistered) {
      this.announce(
        ...["butler", "register-skymap", this.repo, "-c", `name=${skyMapName}`],
        ...flag("-c", pixelScale === undefined ? undefined : `pixelScale=${pixelScale}`),
        ...flag("--where", visits),
      );
      this.say(describeSkyMap(skyMapName, skyMap, await registerSkyMap(butler, skyMapName, skyMap)));
    }
    const where = [`skymap = '${skyMapName}'`, ...(visits ? [visits] : [])].join(" AND ");
    const step = { pipeline: shippedPipeline("coadd"), inputs: [IMAGE_RUN, SKYMAP_RUN], output: coadds, where };
    const run = async (isOutdated: boolean): Promise<void> => {
      if (isOutdated) for (const chain of [tiles, coadds]) await this.removeCollection(chain);
      await this.runPipeline(step);
    };
    await run(plan.isOutdated);
    // New images may have changed the unit that most agree on. The coadds and tiles of those that have now lost their
    // place would still show, where nothing new lies over them.
    const leftOut = new Set(
      (await readMatchTables(butler, coadds)).flatMap((match) => match.leftOut ?? []).map(({ name }) => name),
    );
    const earlier = leftOut.size > 0 ? await readMatchTables(butler, coadds, true) : [];
    if (earlier.some(({ images }) => images.some(({ name }) => leftOut.has(name)))) await run(true);
  }

  /** Whether a chain has tiles of this order but of another width, which the new ones might not all hide. */
  async #hasOtherWidth(tiles: string, { hipsOrder, tileWidth }: HipsLevel): Promise<boolean> {
    const butler = await this.butler();
    const type = TILE_TYPE + hipsOrder;
    if (!(await butler.registry.findCollection(tiles)) || !(await butler.registry.findDatasetType(type))) return false;
    const [ref] = await butler.query().datasets(type, [tiles]).limit(1).toArray();
    return (
      ref !== undefined &&
      (await butler.stored(ref)) &&
      (await openFitsImage(await butler.openSource(ref))).width !== tileWidth
    );
  }

  async makeTiles({ coadds, tiles }: MosaicPlan, { pipeline, flags, level }: Tiling): Promise<void> {
    const { maxSize = DEFAULT_MAX_SIZE } = this.#options;
    const butler = await this.butler();
    if (await this.#hasOtherWidth(tiles, level)) await this.removeCollection(tiles);
    this.announce(
      ...["pipetask", "hips-graph", "-b", this.repo, "-i", coadds, "-o", tiles, "--rebase", "-q", "hips.qg"],
      ...flag("--max-size", maxSize === DEFAULT_MAX_SIZE ? undefined : String(maxSize)),
      ...flags,
    );
    const wholeSky = { constraintOrder: 0, constraintRanges: new HealpixPixelization(0).universe };
    await this.runGraph(
      { inputs: [coadds], output: tiles },
      ["-g", "hips.qg"],
      ({ inputCollections, outputRun }, command) =>
        planTiles(butler, pipeline, { inputCollections, outputRun, ...wholeSky }, { output: tiles, command }),
    );
  }

  /** Begins to write the coadds, which this thread can do while the workers make the tiles. Pass it on to `export`. */
  startCoaddExport(plan: MosaicPlan, folder: string): CoaddExport {
    const notices: string[] = [];
    const options = { collections: [plan.coadds], prune: true, onNotice: (text: string) => notices.push(text) };
    const written = this.butler().then((butler) => exportCoadds(butler, folder, options));
    return { folder, notices, written, ended: Promise.allSettled([written]) };
  }

  async export(
    plan: MosaicPlan,
    { folder, notices, written }: CoaddExport,
    { hipsOrder }: HipsLevel,
  ): Promise<Pick<MosaicResult, "coadds" | "hips">> {
    const { color = [] } = this.#options;
    const butler = await this.butler();
    this.announce("butler", "export-coadds", this.repo, folder, "--collections", plan.coadds, "--prune");
    this.announce(
      ...["butler", "export-hips", this.repo, join(folder, "hips"), "--collections", plan.tiles],
      ...["--hips-order", String(hipsOrder), ...flag("--color", color.join(",") || undefined), "--prune"],
    );
    const writing = [
      written,
      this.track("Writing tiles", (onProgress) =>
        exportHips(butler, join(folder, "hips"), {
          prune: true,
          onNotice: (text) => notices.push(text),
          collections: [plan.tiles],
          hipsOrder,
          color,
          onProgress,
        }),
      ),
    ] as const;
    // If one fails, the other must still end before the repository is closed.
    await Promise.allSettled(writing);
    const [coadds, hips] = await Promise.all(writing);
    for (const line of [...coadds.map(describeCoadd), ...hips.map(describeHips), ...notices.sort()]) this.say(line);
    return { coadds, hips };
  }
}
