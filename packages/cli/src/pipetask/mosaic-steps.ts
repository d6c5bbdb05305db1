import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { IMAGE_RUN, type MosaicPlan, SKYMAP_RUN, shippedPipeline } from "@skybutler/analysis-tools/mosaic";
import type { CommandContext } from "../framework/index.ts";
import { DEFAULT_MAX_SIZE } from "../shared/sky-options.ts";
import { CommandSteps, flag } from "./command-steps.ts";

const COADD_LABELS = ["warp", "measureOverlaps", "matchBackgrounds", "assembleCoadd"];

interface Settings {
  readonly repo: string;
  readonly processes: number;
  readonly reuse: boolean;
  readonly config: readonly string[];
  readonly maxSize: number;
}

/** The ordinary commands behind `pipetask mosaic`. */
export class MosaicSteps extends CommandSteps {
  readonly #settings: Settings;

  constructor(context: CommandContext, settings: Settings) {
    super(context, settings.repo, "mosaic");
    this.#settings = settings;
    this.checkLabels(settings.config, [...COADD_LABELS, "hips"]);
  }

  /** `visits` is a where expression, needed if the repository has other images too. */
  async makeCoadds(plan: MosaicPlan, visits: string | undefined, pixelScale: number | undefined): Promise<void> {
    const { repo } = this.#settings;
    if (!plan.isRegistered) {
      const settings = [
        ...flag("-c", `name=${plan.skyMapName}`),
        ...flag("-c", pixelScale === undefined ? undefined : `pixelScale=${pixelScale}`),
      ];
      await this.butler("register-skymap", repo, ...settings, ...flag("--where", visits));
    }
    for (const chain of plan.outdated)
      await this.butler("remove-collections", repo, chain, "--remove-from-parents", "--no-confirm");
    const where = [`skymap = '${plan.skyMapName}'`, ...(visits ? [visits] : [])].join(" AND ");
    await this.#run(`${IMAGE_RUN},${SKYMAP_RUN}`, plan.coadds, [
      ...["-p", shippedPipeline("coadd"), "-d", where],
      ...this.#overrides(COADD_LABELS),
    ]);
  }

  async makeTiles({ coadds, tiles }: MosaicPlan): Promise<void> {
    const { repo, maxSize } = this.#settings;
    const folder = mkdtempSync(join(tmpdir(), "skybutler-"));
    const graph = join(folder, "hips.qg");
    try {
      await this.pipetask(
        ...["hips-graph", "-b", repo, "-i", coadds, "-o", tiles, "--rebase", "-q", graph],
        ...flag("--max-size", maxSize === DEFAULT_MAX_SIZE ? undefined : String(maxSize)),
        ...this.#overrides(["hips"]),
      );
      await this.#run(coadds, tiles, ["-g", graph]);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  async export(
    { coadds, tiles }: MosaicPlan,
    folder: string,
    hipsOrder: number,
    color: readonly string[],
  ): Promise<void> {
    const { repo } = this.#settings;
    await this.butler("export-coadds", repo, folder, "--collections", coadds);
    await this.butler(
      ...["export-hips", repo, join(folder, "hips"), "--collections", tiles, "--hips-order", String(hipsOrder)],
      ...flag("--color", color.join(",") || undefined),
    );
  }

  /** Writes the web page of the runs, and says whether anything has run. */
  async report({ coadds, tiles }: MosaicPlan, file: string): Promise<boolean> {
    const { writeRunReport } = await import("#web/report");
    return this.open((butler) => writeRunReport(butler, [coadds, tiles], file, { title: "From images to a mosaic" }));
  }

  #overrides(labels: readonly string[]): string[] {
    return this.#settings.config.flatMap((text) => (labels.includes(text.split(":")[0]!) ? ["-c", text] : []));
  }

  #run(inputs: string, output: string, words: readonly string[]): Promise<void> {
    const { repo, processes, reuse } = this.#settings;
    return this.pipetask(
      ...["run", "-b", repo, "-i", inputs, "-o", output, ...words, "--rebase", "--register-dataset-types"],
      ...flag("--reuse", reuse ? output : undefined),
      ...flag("-j", processes > 1 ? String(processes) : undefined),
    );
  }
}
