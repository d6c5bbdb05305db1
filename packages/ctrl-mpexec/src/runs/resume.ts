import { type Butler, isButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { type Change, findChangedResult, findCodeChange, findRecordChange } from "./changes.ts";
import { type CollectionOptions, collectionType, outputChain } from "./collections.ts";
import { finderIn, searchKey } from "./find-datasets.ts";
import { loadPlan, originOf } from "./stored-plan.ts";

/** A run that may be finished. Without a plan, one has to be made again. */
export interface BegunRun {
  readonly run: string;
  readonly plan: QuantumGraph | undefined;
}

/** The run that the collection options point to, if there is one that a command could have begun. */
export async function findBegunRun(butler: Butler, options: CollectionOptions): Promise<BegunRun | undefined> {
  const { output, outputRun, extendRun } = options;
  const run = outputRun ?? (await outputChain(butler, output))?.[0];
  if (run === undefined || (await collectionType(butler, run)) !== "RUN") return undefined;
  const plan = await loadPlan(butler, run);
  if (plan || outputRun || extendRun) return { run, plan };
  // A kill between making a run and storing its plan leaves it empty.
  const { datasetTypes } = await butler.registry.getCollectionSummary(run);
  return run.startsWith(`${output}/`) && [...datasetTypes].length === 0 ? { run, plan } : undefined;
}

/**
 * Imports the tasks of a stored plan, and tells what has changed since it was made. The quanta that it left out for
 * reuse are checked too: in the graph that `planWhole` makes anew, or else in the plans of the runs that hold them.
 */
export async function findChangeSincePlan(
  butler: Butler,
  plan: QuantumGraph,
  taskPath: string | undefined,
  planWhole: (() => Promise<QuantumGraph | undefined>) | undefined,
): Promise<Change | undefined> {
  try {
    await plan.pipelineGraph.importTasks({ taskPath });
  } catch (error) {
    // The command's own pipeline has loaded, so what no longer fits the tasks is the stored one.
    if (!planWhole || !isButlerError(error)) throw error;
    return { text: `its tasks have changed (${messageOf(error)})`, tasks: [], needsPlanning: true };
  }
  const run = plan.header.outputRun;
  const change =
    (await findRecordChange(butler, plan)) ??
    findCodeChange(plan, plan) ??
    (await findChangedResult(plan, butler, finderIn(butler, [run]), ["code", "imports", "content"]));
  const { runs } = originOf(plan).reused;
  if (change || runs.length === 0) return change;
  const existing: string[] = [];
  for (const name of runs) if (await collectionType(butler, name)) existing.push(name);
  // The older results of the quanta that the plan holds are out of date already, which is why it holds them.
  const planned = new Set(Array.from(plan.outputRefs(), searchKey));
  const findReused = finderIn(butler, existing);
  const find: typeof findReused = (refs) => findReused(refs.filter((ref) => !planned.has(searchKey(ref))));
  const check = (graph: QuantumGraph): Promise<Change | undefined> =>
    findChangedResult(graph, butler, find, ["imports", "records", "content"]);
  const whole = await planWhole?.();
  if (whole) return check(whole);
  for (const name of existing) {
    const earlier = await loadRunnablePlan(butler, name, taskPath);
    const found = earlier
      ? ((await findRecordChange(butler, earlier)) ?? (await check(earlier)))
      : { text: `the results that it reuses from "${name}" may have gone out of date`, tasks: [] };
    if (found) return { ...found, needsPlanning: true };
  }
  return undefined;
}

/** A run's plan with its tasks imported, unless it has none or the tasks no longer fit it. */
async function loadRunnablePlan(butler: Butler, run: string, taskPath?: string): Promise<QuantumGraph | undefined> {
  try {
    const plan = await loadPlan(butler, run);
    await plan?.pipelineGraph.importTasks({ taskPath });
    return plan;
  } catch (error) {
    if (!isButlerError(error)) throw error;
    return undefined;
  }
}

/** Whether a stored plan holds every quantum that a change touches, so that a new run can be made from it. */
export function coversChange(plan: QuantumGraph, { tasks, needsPlanning }: Change): boolean {
  if (needsPlanning || originOf(plan).reused.tasks.some((label) => tasks.includes(label))) return false;
  const isMadeByChanged = (name: string): boolean => tasks.includes(plan.pipelineGraph.producerOf(name)?.label ?? "");
  return !Array.from(plan.overallInputRefs()).some(({ datasetType }) => isMadeByChanged(datasetType.name));
}
