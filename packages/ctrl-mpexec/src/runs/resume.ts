import { type Butler, isButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { type Change, findChangedResult, findCodeChange, findRecordChange } from "./changes.ts";
import { type CollectionOptions, collectionType, outputChain } from "./collections.ts";
import { finderIn } from "./find-datasets.ts";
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
 * Imports the tasks of a stored plan, and tells what has changed since it was made. `planWhole` plans anew, so that the
 * quanta which the plan left out for reuse can be checked too.
 */
export async function findChangeSincePlan(
  butler: Butler,
  plan: QuantumGraph,
  {
    taskPath,
    planWhole,
  }: { taskPath: string | undefined; planWhole: (() => Promise<QuantumGraph | undefined>) | undefined },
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
  const whole = !change && runs.length > 0 ? await planWhole?.() : undefined;
  if (!whole) return change;
  const existing: string[] = [];
  for (const name of runs) if (await collectionType(butler, name)) existing.push(name);
  // The older results of the quanta that the plan holds are out of date already, which is why it holds them.
  const planned = new Set(
    Array.from(plan.outputRefs(), ({ datasetType, dataId }) => `${datasetType.name} ${dataId.key}`),
  );
  const findReused = finderIn(butler, existing);
  const find: typeof findReused = (refs) =>
    findReused(refs.filter(({ datasetType, dataId }) => !planned.has(`${datasetType.name} ${dataId.key}`)));
  return findChangedResult(whole, butler, find, ["imports", "records", "content"]);
}

/** Whether a stored plan holds every quantum that a change touches, so that a new run can be made from it. */
export function coversChange(plan: QuantumGraph, { tasks, needsPlanning }: Change): boolean {
  if (needsPlanning || originOf(plan).reused.tasks.some((label) => tasks.includes(label))) return false;
  const isMadeByChanged = (name: string): boolean => tasks.includes(plan.pipelineGraph.producerOf(name)?.label ?? "");
  return !Array.from(plan.overallInputRefs()).some(({ datasetType }) => isMadeByChanged(datasetType.name));
}
