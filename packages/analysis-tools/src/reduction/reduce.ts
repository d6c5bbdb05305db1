import { isAbsolute, relative } from "node:path";
import { Butler, checkRepository, isButlerError } from "@skybutler/daf-butler";
import { checkOptions, counted, type OptionNames } from "@skybutler/daf-butler/internal";
import type { Finding } from "@skybutler/pipe-base";
import type { HeaderMap } from "../frames/header-map.ts";
import type { LeftOutFile } from "../ingest/files.ts";
import { RAW_RUN, rememberedHeaderMap } from "../ingest/notes.ts";
import { describeIngest, type IngestedRaws, type IngestRawsOptions, ingestScan } from "../ingest/raws.ts";
import { type Scan, type ScanOptions, scanFrames } from "../ingest/scan.ts";
import { registerAnalysisTools } from "../storage/index.ts";
import { StepFailedError } from "../workflow/errors.ts";
import type { ReportWriter } from "../workflow/export-report.ts";
import { writeNote } from "../workflow/notes.ts";
import { checkPlaces } from "../workflow/places.ts";
import { flag, type LargeWorkOptions, Steps, WORK_OPTIONS } from "../workflow/steps.ts";
import { removeUnused } from "./chains.ts";
import { NothingToStackError } from "./errors.ts";
import { exportStacks, type NamedStack, nameStacks } from "./export.ts";
import { nightFindings } from "./findings.ts";
import { MASTER_LABELS, makeMasters } from "./masters.ts";
import { planReduction, STACKS, setsBy } from "./plan.ts";
import { SUMMARY_NOTE, writeNightReport } from "./report.ts";
import { makeStacks, STACK_LABELS, separateFields } from "./stacks.ts";

export interface ReduceOptions extends LargeWorkOptions {
  /** The folder to write the stacks and their pictures to. */
  readonly export?: string | undefined;
  /** The repository remembers it, and uses it until another is given. */
  readonly headerMap?: HeaderMap | undefined;
  readonly transfer?: IngestRawsOptions["transfer"];
  /** Hears how many of the files have been read. */
  readonly onProgress?: ScanOptions["onProgress"];
  /** Writes the export's `report.html`, also when a task fails. Without it there is none. */
  readonly report?: ReportWriter | undefined;
}

const OPTIONS: OptionNames<ReduceOptions> = {
  ...{ export: true, headerMap: true, transfer: true, onProgress: true, report: true },
  ...WORK_OPTIONS,
};

/** What a reduction made, and what it did without. */
export interface Reduction {
  readonly stacks: readonly NamedStack[];
  /** Every file that is in no master or stack, with the cause. */
  readonly leftOut: readonly LeftOutFile[];
  readonly ingested: IngestedRaws;
  /** The path of the report, if one was written. */
  readonly report?: string | undefined;
}

function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return !/^\.\.($|[\\/])/.test(way) && !isAbsolute(way);
}

function noScience(locations: readonly string[], { frames, leftOut }: Scan): NothingToStackError {
  const withoutFrames = leftOut.length > 0 ? "no usable file" : "no files at all";
  const found = frames.length > 0 ? `only ${counted(frames.length, "calibration frame")}` : withoutFrames;
  const advice =
    frames.length + leftOut.length > 0
      ? "If the headers are unusual, describe them in a header map."
      : "Give the folder that holds the FITS files.";
  const message = `There is no usable science frame in ${locations.join(", ")}: it has ${found}. ${advice}`;
  return new NothingToStackError(message, leftOut);
}

/** Brings the masters, the stacks and the export up to date with the raw frames that the repository holds. */
async function bringUpToDate(
  steps: Steps,
  scan: Scan,
  folder: string | undefined,
  damaged?: ReadonlySet<string>,
): Promise<Omit<Reduction, "ingested"> & { hasScience: boolean }> {
  const butler = await steps.butler();
  const planning = { ignoreSettings: scan.headerMap?.ignoreSettings, damaged };
  let plan = await planReduction(butler, planning);
  const made = await makeMasters(steps, plan, scan.headerMap);
  let { outcome, collections } = await makeStacks(steps, plan, made.masters, scan.headerMap);
  // Which frames show one field is known only once their stars are, so the further fields take another round.
  while (outcome.otherFields.length > 0) {
    for (const line of await separateFields(butler, plan, outcome)) steps.say(line);
    plan = await planReduction(butler, planning);
    ({ outcome, collections } = await makeStacks(steps, plan, made.masters, scan.headerMap));
  }
  await removeUnused(steps, [...made.collections, ...collections]);
  const stacks = nameStacks(outcome.stacks);
  if (folder !== undefined) await exportStacks(steps, stacks, folder);

  const files = new Map([
    ...plan.frames.map(({ exposure, name }) => [exposure, name] as const),
    ...scan.frames.map(({ exposure, file }) => [exposure, file] as const),
  ]);
  // Each chip of a frame may give the same cause.
  const frames = setsBy([...plan.leftOut, ...made.leftOut, ...outcome.leftOut], (frame) => frame).map(
    ([first]) => first!,
  );
  const leftOut = [
    ...scan.leftOut,
    ...frames.map(({ exposure, cause }) => ({ file: files.get(exposure)!, cause, exposure })),
  ];
  return { stacks, leftOut, hasScience: plan.science.length > 0 };
}

function isAboutDamage(error: unknown): boolean {
  if (!(error instanceof StepFailedError)) return isButlerError(error, "CORRUPT_DATASET");
  return error.result.outcomes.some(({ failure }) => failure?.className.endsWith("CorruptDatasetError"));
}

/** Forgets the damaged files of a reduction's results, so that they are made again, and gives the damaged raws' ids. */
async function findDamage(steps: Steps): Promise<Set<string>> {
  const butler = await steps.butler();
  const { wrongSize, wrongChecksum } = await checkRepository(butler);
  const damaged = [...wrongSize, ...wrongChecksum].flatMap(({ ref }) => ref ?? []);
  const results = damaged.filter(({ run }) => run.startsWith("masters/") || run.startsWith(`${STACKS}/`));
  await butler.pruneDatasets(results, { unstore: true, disassociate: false });
  steps.say(
    `The repository has ${counted(damaged.length, "damaged file")}. What was made of undamaged frames is made again.`,
  );
  return new Set(damaged.map(({ id }) => id));
}

/** Stores what the summary says, so that it can be read without running the reduction again. */
function storeSummary(
  butler: Butler,
  { stacks, leftOut, ingested }: Reduction,
  findings: readonly Finding[],
): Promise<void> {
  const made = stacks.map(({ frames, files }) => ({
    files: files.map(({ name }) => name),
    frames: frames.map(({ exposure, name, steps }) => ({ exposure, name, steps })),
  }));
  const summary = { stacks: made, leftOut, departed: ingested.departed, findings };
  return writeNote(butler, SUMMARY_NOTE, summary);
}

async function headerMapFor(
  steps: Steps,
  exists: boolean,
  given: HeaderMap | undefined,
): Promise<HeaderMap | undefined> {
  const remembered = given || !exists ? undefined : await rememberedHeaderMap(await steps.butler());
  if (remembered) steps.say(`Using the header map that was given before, as ${remembered.source.file} was then.`);
  return given ?? remembered;
}

/**
 * Turns folders of raw FITS frames into a calibrated, aligned stack for each target and filter, as `pipetask reduce` does.
 * The repository is created if need be. Called again, it does only the work that changed frames or settings call for.
 *
 * @throws NothingToStackError if no science frame can be used, and StepFailedError if a task fails.
 * @example
 * const { stacks, leftOut } = await reduce(["frames"], "repo", { export: "out", processes: 2 });
 * for (const { files } of stacks) console.log(files.map(({ name }) => name));
 * for (const { file, cause } of leftOut) console.log(`${file}: ${cause}`);
 */
export async function reduce(
  locations: readonly string[],
  repo: string,
  options: ReduceOptions = {},
): Promise<Reduction> {
  checkOptions("reduce", options, OPTIONS);
  const { export: folder, transfer = "copy", onProgress, observer } = options;
  checkPlaces(locations, "frames", repo, folder);
  registerAnalysisTools();
  // Parts that were made with other settings would be of no use to the stack or the master.
  const config = options.config?.flatMap((text) =>
    /^(stack:sigmas=|master(Bias|Dark|FlatDark|Flat):)/.test(text) ? [text, text.replace(":", "Parts:")] : text,
  );
  const masterLabels = Object.values(MASTER_LABELS).flatMap((label) => [label, `${label}Parts`]);
  await using steps = new Steps(repo, "reduction", [...masterLabels, ...STACK_LABELS], {
    ...options,
    config,
  });
  steps.startWorkers();
  const exists = await Butler.exists(repo);
  const headerMap = await headerMapFor(steps, exists, options.headerMap);
  const exclude = folder !== undefined && locations.some((location) => isWithin(folder, location)) ? [folder] : [];
  const scan = await scanFrames(locations, {
    headerMap,
    exclude,
    onProgress,
    onWarning: (text) => observer?.warning?.(text),
  });
  const hasFrames = scan.frames.length > 0 || scan.leftOut.some(({ exposure }) => exposure !== undefined);
  if (exists ? !hasFrames : !scan.frames.some(({ type }) => type === "science")) throw noScience(locations, scan);

  const butler = await steps.butler();
  steps.announce(
    ...["butler", "ingest-raws", repo, ...locations, ...flag("--header-map", options.headerMap?.source.file)],
    ...[...flag("--transfer", transfer === "copy" ? undefined : transfer), ...flag("--exclude", exclude[0])],
  );
  const ingested = await ingestScan(butler, scan, { transfer }, (ids) => steps.noteCopied(ids));
  steps.say(describeIngest(ingested, RAW_RUN));
  const { hasScience, ...results } = await bringUpToDate(steps, scan, folder)
    .catch(async (error: unknown) => {
      if (!isAboutDamage(error)) throw error;
      return bringUpToDate(steps, scan, folder, await findDamage(steps));
    })
    .catch(async (error: unknown) => {
      // A reduction that stopped is the one whose report is wanted most, but its own error comes first.
      const report =
        error instanceof StepFailedError && (await writeNightReport(steps, options).catch(() => undefined));
      if (report) steps.say(`The report is ${report}`);
      throw error;
    });
  const findings = await nightFindings(butler, { ...results, ingested });
  const reduction = { ...results, ingested, report: await writeNightReport(steps, options, findings) };
  await storeSummary(butler, reduction, findings);
  if (!hasScience) throw noScience(locations, { ...scan, leftOut: [...results.leftOut] });
  if (reduction.stacks.length === 0)
    throw new NothingToStackError("No stack was made, since no science frame could be calibrated.", reduction.leftOut);
  return reduction;
}
