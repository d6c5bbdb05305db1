import { DimensionRecordStore, InvalidArgumentError } from "@skybutler/daf-butler";
import { counted, didYouMean, globMatcher } from "@skybutler/daf-butler/internal";
import { GraphContents } from "../../graphs/contents/contents.ts";
import type { GraphHeader } from "../../graphs/contents/header.ts";
import type { PlanContext } from "../context/context.ts";
import { PrerequisiteMissingError, QuantumGraphBuilderError } from "../context/errors.ts";
import { SupersededFilter } from "../context/superseded-inputs.ts";
import { diagnoseQuantum, formatQuantum } from "../explain/removals.ts";
import type { Draft } from "../skeleton/draft.ts";
import { adjustTask } from "../steps/adjust.ts";
import { RecordLoader } from "../steps/dimension-records.ts";
import { findEmptyDimensionsDatasets } from "../steps/existing-datasets.ts";
import { resolveTaskDatasets, skipExisting } from "../steps/existing-outputs.ts";
import { addInitOutput, resolveInit } from "../steps/init-datasets.ts";
import { findPrerequisites } from "../steps/prerequisites.ts";
import { reportTask } from "../steps/report.ts";

type PlanRequest = Omit<
  PlanContext,
  "outputRunExists" | "registered" | "existing" | "records" | "inputFilter" | "skipFilter"
>;

/** Resolves the pipeline, and settles which of the named collections and of the datasets without dimensions exist. */
export async function makeContext(request: PlanRequest): Promise<PlanContext> {
  const { pipelineGraph, outputRun, log } = request;
  const { registry } = request.butler;
  await registry.flattenCollections(request.inputCollections);
  const run = await registry.findCollection(outputRun);
  if (run && run.type !== "RUN") {
    throw new InvalidArgumentError(
      `The output "${outputRun}" is a ${run.type} collection, but it must be a RUN. Choose another name.`,
    );
  }
  const skipExistingIn: string[] = [];
  for (const name of request.skipExistingIn) {
    if (await registry.findCollection(name)) skipExistingIn.push(name);
    else if (name !== outputRun) log.warning(`There is no collection "${name}", so nothing in it is skipped.`);
  }
  await pipelineGraph.resolve(registry);
  await pipelineGraph.importTasks();
  const registered = new Set((await registry.queryDatasetTypes()).map(({ name }) => name));
  const records = new DimensionRecordStore(registry.universe);
  const inputFilter = new SupersededFilter(request.butler, request.inputCollections, log);
  const skipFilter = new SupersededFilter(request.butler, skipExistingIn, log);
  const outputRunExists = run !== undefined;
  const existing = { inputs: new Map(), outputsForSkip: new Map(), outputsInTheWay: new Map() };
  const context = {
    ...request,
    skipExistingIn,
    outputRunExists,
    registered,
    existing,
    records,
    inputFilter,
    skipFilter,
  };
  await findEmptyDimensionsDatasets(context);
  return context;
}

function retainedTypes({ pipelineGraph, log }: PlanContext, patterns: readonly string[]): Set<string> {
  const names = [...pipelineGraph.datasetTypes.keys()];
  const matches = patterns.flatMap((pattern) => {
    const found = names.filter(globMatcher(pattern));
    if (found.length === 0)
      log.warning(`No dataset type of the pipeline matches the retained "${pattern}".${didYouMean(pattern, names)}`);
    return found;
  });
  return new Set(matches);
}

/** Custom builders may get these wrong, and the graph file would then be unreadable. */
function checkAgainstPipeline({ store }: Draft, { pipelineGraph }: PlanContext): void {
  for (const { datasetType } of pipelineGraph.datasetTypes.values()) {
    store.datasetTypes.set(datasetType.name, datasetType);
    store.datasets.declare(datasetType.name, datasetType.dimensions);
  }
  for (const { label, dimensions } of pipelineGraph.tasks.values()) store.quanta.declare(label, dimensions);
  for (const { name } of store.datasets.families) {
    if (pipelineGraph.datasetTypes.has(name) || name === pipelineGraph.packagesDatasetType.name) continue;
    throw new QuantumGraphBuilderError(
      `The skeleton has "${name}" datasets, which the pipeline does not use.${didYouMean(name, pipelineGraph.datasetTypes.keys())}`,
    );
  }
}

/** Skips what is done, gives outputs their ids, and finds prerequisites. */
export async function resolveRefs(
  draft: Draft,
  context: PlanContext,
  retained: readonly string[] | undefined,
): Promise<void> {
  checkAgainstPipeline(draft, context);
  const loader = new RecordLoader(draft.store.pool, context);
  await loader.load();
  skipExisting(draft, context, retained && retainedTypes(context, retained));
  for (const task of context.pipelineGraph.tasks.values()) {
    resolveTaskDatasets(draft, context, task);
    await findPrerequisites(draft, context, task);
  }
  await loader.load();
}

async function refuseMissingPrerequisites(draft: Draft, context: PlanContext, label: string): Promise<void> {
  const { quanta } = draft.store;
  const lacking = quanta
    .of(label, { removedToo: true })
    .filter((quantum) => draft.removalReasonOf(quantum)?.kind === "no-prerequisite");
  const [first] = lacking.sort(quanta.compare);
  if (first === undefined) return;
  const others =
    lacking.length > 1 ? `, like ${counted(lacking.length - 1, "other quantum", "other quanta")} of that task` : "";
  const diagnosis = await diagnoseQuantum(draft, context, first);
  throw new PrerequisiteMissingError(`${formatQuantum(draft, first)} lacks a prerequisite${others}.`, diagnosis);
}

/** Removes, task by task, the quanta that have no work. To `explain` a plan, missing prerequisites are let pass. */
export async function prune(draft: Draft, context: PlanContext, explain: boolean): Promise<void> {
  const writers = new Int32Array(draft.store.datasets.bound);
  for (const task of context.pipelineGraph.tasks.values()) {
    await adjustTask(draft, context, task);
    if (!explain) {
      await refuseMissingPrerequisites(draft, context, task.label);
      reportTask(draft, context, task.label, writers);
    }
    await resolveInit(draft, context, task);
  }
  const packages = context.pipelineGraph.packagesDatasetType;
  draft.globalInitOutputs.add(addInitOutput(draft, context, packages));
}

export function freeze(
  { store, labels }: Draft,
  { pipelineGraph, records }: PlanContext,
  header: GraphHeader,
): GraphContents {
  const quanta = store.quanta.all().filter((quantum) => labels.has(store.quanta.familyOf(quantum).name));
  const contents = new GraphContents({
    store,
    quanta,
    pipelineGraph,
    header,
    dimensionRecords: () => records,
    datastoreRecords: new Map(),
  });
  for (const quantum of contents.quanta) store.quantumIds.generate(quantum);
  return contents;
}
