import { Butler, InvalidArgumentError, isButlerError } from "@skybutler/daf-butler";
import { type Catalog, type CatalogStar, catalogFrom } from "../photometry/catalog.ts";
import { PhotometryError } from "../photometry/errors.ts";
import { findNamedStars } from "../photometry/find-star.ts";
import { skyGridOf } from "../photometry/sky-grid.ts";
import { whyOutdated } from "../photometry/star-list.ts";
import type { RankedStar } from "../photometry/variables.ts";
import { STACKS } from "../reduction/plan.ts";
import { storedFindings, writeNightReport } from "../reduction/report.ts";
import { registerAnalysisTools } from "../storage/index.ts";
import { StarList } from "../storage/photometry.ts";
import { StepFailedError } from "../workflow/errors.ts";
import { checkPlaces } from "../workflow/places.ts";
import { shippedPipeline } from "../workflow/shipped.ts";
import { Steps } from "../workflow/steps.ts";
import { dropFormerInputs, hideOutdatedResults, newestIn, PHOTOMETRY, storeReference } from "./collections.ts";
import { exportPhotometry } from "./export.ts";
import { checkPhotometryOptions, type PhotometryOptions, settingsFor } from "./options.ts";
import { readLightCurve, readResult, type StackPhotometry } from "./results.ts";
import { findStacks, noStacks, type TargetStack, whereOf } from "./stacks.ts";

const LABELS = ["catalogStars", "listStars", "measureStars", "rankVariables", "lightCurve"];

/** What `photometry` made. */
export interface Photometry {
  /** One for each filter and camera of the target, the deepest first. */
  readonly stacks: readonly StackPhotometry[];
  /** The path of the report, if one was written. */
  readonly report?: string | undefined;
}

/** A stack with its catalogue, and either the stars that the user named in it or why they are not there. */
interface Prepared {
  readonly stack: TargetStack;
  readonly table: StackPhotometry["catalog"];
  readonly catalog: Catalog;
  readonly named: readonly number[];
  readonly problem?: PhotometryError;
}

/** `first` is the deepest stack, whose pixels are the ones that a user means. */
async function prepare(
  butler: Butler,
  stack: TargetStack,
  first: TargetStack,
  options: PhotometryOptions,
): Promise<Prepared> {
  const table = (await readResult<CatalogStar>(butler, "stack_catalog", stack)) as Prepared["table"];
  const catalog = catalogFrom(table);
  const usesPixels = [options.star, options.check, ...(options.comparisons ?? [])].some((place) => place?.pixel);
  try {
    if (usesPixels && stack.grid !== first.grid) {
      const message = `This stack has other pixels than the deepest, in ${first.band}. Give the star's RA and Dec, or this band alone.`;
      throw new PhotometryError("no star", message);
    }
    const { star, check, comparisons } = findNamedStars(
      catalog,
      skyGridOf(stack.image, catalog.meta.wcs_correction),
      options,
    );
    return { stack, table, catalog, named: [star, check, ...comparisons].filter((n) => n !== undefined) };
  } catch (error) {
    if (!isButlerError(error, "PHOTOMETRY")) throw error;
    return { stack, table, catalog, named: [], problem: error as PhotometryError };
  }
}

/** The stacks whose list of stars must be made, or made anew. */
async function needingLists(steps: Steps, stacks: readonly Prepared[]): Promise<Prepared[]> {
  const butler = await steps.butler();
  const lists = await newestIn(butler, "star_list", PHOTOMETRY);
  const needing: Prepared[] = [];
  for (const prepared of stacks) {
    const { stack, catalog, named } = prepared;
    const ref = lists.get(stack.ref.dataId.key);
    const list = ref && (await butler.stored(ref)) ? await butler.get(ref, { storageClass: StarList }) : undefined;
    const why = list && whyOutdated(list, catalog, named);
    if (why) steps.say(`All frames in ${stack.band} are measured again, since ${why}.`);
    if (why || !list) needing.push(prepared);
  }
  return needing;
}

/** Of the stacks' problems, the one that says most. A camera of several chips has the star on only one. */
function chiefProblem(results: readonly { readonly problem?: PhotometryError | undefined }[]): PhotometryError {
  return (results.find(({ problem }) => problem!.problem !== "off the frames") ?? results[0]!).problem!;
}

/** Runs the pipeline: the catalogues first, since those say whether the stars are there and which frames need measuring. */
async function runTasks(steps: Steps, stacks: readonly TargetStack[], options: PhotometryOptions): Promise<Prepared[]> {
  const butler = await steps.butler();
  const inputs = [...(options.reference ? [await storeReference(butler, options.reference)] : []), STACKS];
  await dropFormerInputs(steps, inputs);
  const run = (labels: readonly string[], own: readonly TargetStack[]): Promise<void> =>
    steps.runPipeline({
      pipeline: `${shippedPipeline("photometry")}#${labels.join(",")}`,
      ...{ inputs, output: PHOTOMETRY, where: whereOf(own) },
      config: settingsFor(options).filter((setting) => labels.includes(setting.split(":")[0]!)),
    });
  await run(["catalogStars"], stacks);

  const prepared: Prepared[] = [];
  for (const stack of stacks) prepared.push(await prepare(butler, stack, stacks[0]!, options));
  if (prepared.every(({ catalog }) => catalog.meta.reference_problem))
    throw new PhotometryError("reference", prepared[0]!.catalog.meta.reference_problem!);
  const usable = prepared.filter(({ problem }) => !problem);
  if (usable.length === 0) throw chiefProblem(prepared);

  const needing = options.reuse === false ? usable : await needingLists(steps, usable);
  const stacksOf = (some: readonly Prepared[]): TargetStack[] => some.map(({ stack }) => stack);
  const allNeedLists = needing.length === usable.length;
  if (!allNeedLists && needing.length > 0) await run(["listStars"], stacksOf(needing));
  // A ranking that was made before must not fall behind the frames.
  const rankings = await newestIn(butler, "variables", PHOTOMETRY);
  const ranks = !options.star || stacks.some(({ ref }) => rankings.has(ref.dataId.key));
  const labels = [allNeedLists && "listStars", "measureStars", ranks && "rankVariables", "lightCurve"];
  await run(
    labels.filter((label) => label !== false),
    stacksOf(usable),
  );
  steps.stopWorkers();
  await hideOutdatedResults(steps);
  return prepared;
}

/**
 * Makes a catalogue of each stack of a target, measures its stars on every frame, and makes the light curve of one or,
 * if none is named, ranks those that vary, as `pipetask photometry` does. `reduce` must have made the stacks. Called again after frames were
 * added, it measures only those.
 *
 * @throws PhotometryError if no stack gives the star a light curve, and StepFailedError if a task fails.
 * @example
 * const { stacks } = await photometry("repo", { target: "WASP-12", star: { sky: [97.63665, 29.6723] }, export: "out" });
 * for (const { time_jd, flux } of stacks[0]?.lightCurve?.points ?? []) console.log(time_jd, flux);
 */
export async function photometry(repo: string, options: PhotometryOptions = {}): Promise<Photometry> {
  checkPhotometryOptions(options);
  checkPlaces([], "frames", repo, options.export);
  registerAnalysisTools();
  if (!(await Butler.exists(repo))) throw noStacks(repo);
  await using steps = new Steps(repo, "photometry", LABELS, options);
  const butler = await steps.butler();
  const stacks = await findStacks(butler, repo, options.target, options.bands);
  const { channel } = options;
  if (channel && !stacks.every(({ isColor }) => isColor)) {
    const { target, band } = stacks.find(({ isColor }) => !isColor)!;
    throw new InvalidArgumentError(
      `The frames of ${target} in ${band} are not from a colour camera, so they have no channel ${channel}.`,
    );
  }
  const writeReport = async (): Promise<string | undefined> =>
    writeNightReport(steps, options, await storedFindings(butler));
  const prepared = await runTasks(steps, stacks, options).catch(async (error: unknown) => {
    // The report of a run that stopped is the one that is wanted most, but the run's own error comes first.
    const report = error instanceof StepFailedError && (await writeReport().catch(() => undefined));
    if (report) steps.say(`The report is ${report}`);
    throw error;
  });

  const results: StackPhotometry[] = [];
  for (const { stack, table, problem } of prepared) {
    const { target, band } = stack;
    const made = problem
      ? { variables: undefined, lightCurve: undefined, problem }
      : {
          variables: await readResult<RankedStar>(butler, "variables", stack),
          ...(await readLightCurve(butler, stack)),
        };
    // As with the stacks, the filter's name is added to the channel's only where it tells them apart.
    const name = channel && (band === stacks[0]!.band ? channel : `${band}-${channel}`);
    const result = { target, band: name ?? band, catalog: table, ...made, files: {} };
    const files =
      options.export === undefined ? {} : await exportPhotometry(steps, stack, result, options.export, options);
    results.push({ ...result, files });
  }
  const report = await writeReport();
  if (results.every(({ problem }) => problem)) throw chiefProblem(results);
  return { stacks: results, report };
}
