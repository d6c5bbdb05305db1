import { setTimeout as yieldToWorkers } from "node:timers/promises";
import {
  type HeaderMap,
  MASTER_TYPES,
  type MasterType,
  type Outcome,
  planCertification,
  RAW_RUN,
  type ReductionPlan,
  STACKS,
  shippedPipeline,
} from "@skybutler/analysis-tools/reduction";
import type { CommandContext } from "../framework/index.ts";
import { CommandSteps, flag } from "./command-steps.ts";

/** The labels of the shipped pipelines' tasks. */
const LABELS: Readonly<Record<MasterType | "stack", readonly string[]>> = {
  bias: ["masterBias"],
  dark: ["masterDark"],
  flat_dark: ["masterFlatDark"],
  flat: ["masterFlat"],
  stack: ["calibrate", "detectStars", "align", "stack"],
};

interface Settings {
  readonly repo: string;
  readonly processes: number;
  readonly reuse: boolean;
  readonly willReport: boolean;
  readonly config: readonly string[];
  readonly sections: HeaderMap | undefined;
}

/** The ordinary commands behind `pipetask reduce`. */
export class ReductionSteps extends CommandSteps {
  readonly #settings: Settings;
  readonly #inputs = [RAW_RUN];
  readonly #preparations: Promise<void>[] = [];

  constructor(context: CommandContext, settings: Settings) {
    super(context, settings.repo, "reduction");
    this.#settings = settings;
    this.checkLabels(settings.config, Object.values(LABELS).flat());
  }

  async makeMasters(plan: ReductionPlan): Promise<void> {
    const { repo } = this.#settings;
    for (const type of MASTER_TYPES) {
      for (const { collection, where, sets } of plan.masters.filter((run) => run.type === type))
        await this.#runPipeline(type, collection, where, sets.length);
      const { collection, outdated, steps } = await this.open((butler) => planCertification(butler, plan, type));
      if (outdated) await this.butler("remove-collections", repo, outdated, "--remove-from-parents", "--no-confirm");
      for (const { source, where, begin, end } of steps) {
        await this.butler(
          "certify-calibrations",
          repo,
          source,
          collection!,
          type,
          "--search-all-inputs",
          ...flag("--begin-date", begin),
          ...flag("--end-date", end),
          ...flag("--where", where),
        );
      }
      if (collection) this.#inputs.push(collection);
      // Whatever goes wrong there goes wrong again in the report itself, which says so.
      if (collection && this.#settings.willReport)
        this.#preparations.push(this.#prepareReport(type, collection).catch(() => {}));
    }
  }

  /** Masters are made one after another, which leaves this process idle: time enough to draw the previous one. */
  async #prepareReport(type: MasterType, collection: string): Promise<void> {
    await yieldToWorkers(0);
    const [{ drawAhead }] = await Promise.all([import("../report/previews.ts"), import("../report/index.ts")]);
    await this.open(async (butler) =>
      drawAhead(butler, await butler.query().datasets(type, collection, { findFirst: false }).toArray()),
    );
  }

  makeStacks({ where, stacks }: ReductionPlan): Promise<void> {
    return this.#runPipeline("stack", STACKS, where, stacks.flat().length);
  }

  async export({ stacks, template }: Outcome, folder: string): Promise<void> {
    const each = stacks.map(({ name, where }) => ["--template", name.replace(/[{}]/g, "$&$&"), "--where", where]);
    for (const choice of template && stacks.length > 0 ? [["--template", template]] : each) {
      await this.butler(
        "retrieve-artifacts",
        this.#settings.repo,
        folder,
        "-d",
        "stack,stack_preview",
        "--collections",
        STACKS,
        "--find-first",
        "--clobber",
        ...choice,
      );
    }
  }

  /** Writes the web page of the masters and the stacks, and says whether anything has run. */
  async report({ masters }: ReductionPlan, file: string): Promise<boolean> {
    await Promise.all(this.#preparations);
    const { writeRunReport } = await import("../report/index.ts");
    const collections = [...masters.map(({ collection }) => collection), STACKS];
    return this.open((butler) => writeRunReport(butler, collections, file, { title: "From raw frames to stacks" }));
  }

  #runPipeline(name: keyof typeof LABELS, output: string, where: string, quanta: number): Promise<void> {
    const { repo, processes, reuse, config, sections } = this.#settings;
    const labels = LABELS[name];
    const overrides = [
      ...(["dataSection", "overscanSection"] as const).flatMap((field) =>
        sections?.[field] ? [`${labels[0]}:${field}=${sections[field]}`] : [],
      ),
      ...config.filter((override) => labels.includes(override.split(":")[0]!)),
    ];
    const jobs = Math.min(processes, quanta);
    return this.pipetask(
      ...["run", "-b", repo, "-p", shippedPipeline(name), "-i", this.#inputs.join(","), "-o", output, "-d", where],
      ...[
        "--rebase",
        "--register-dataset-types",
        ...flag("--reuse", reuse ? output : undefined),
        ...flag("-j", jobs > 1 ? String(jobs) : undefined),
      ],
      ...overrides.flatMap((override) => ["-c", override]),
    );
  }
}
