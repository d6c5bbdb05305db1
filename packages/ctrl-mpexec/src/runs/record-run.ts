import { type Butler, type DatasetRef, type DatastoreRecord, isButlerError } from "@skybutler/daf-butler";
import { findProvenance, ProvenanceQuantumGraphReader, type QuantumGraph } from "@skybutler/pipe-base";
import { FINAL_PROVENANCE, gatherProvenance, isPlanRecorded, storeProvenance } from "@skybutler/pipe-base/internal";
import { ResumeError } from "../protocol/errors.ts";
import type { ExecutionResult } from "../scheduler/outcomes.ts";
import { finderIn } from "./find-datasets.ts";
import { findPlan, loadPlan } from "./stored-plan.ts";

export type GatheredBytes = Awaited<ReturnType<typeof gatherProvenance>>;

export function initOutputsOf(graph: QuantumGraph): DatasetRef[] {
  const ofTasks = [...graph.pipelineGraph.tasks.keys()].flatMap((label) => graph.initOutputRefs(label) ?? []);
  return [...ofTasks, ...graph.globalInitOutputRefs()];
}

/** The records of what a run has registered in place of predicted outputs, by the predicted id. */
export async function registeredOutputs(
  butler: Butler,
  run: string,
  predicted: readonly DatasetRef[],
): Promise<Map<string, DatastoreRecord>> {
  if (!(await butler.registry.findCollection(run))) return new Map();
  const found = await finderIn(butler, [run])(predicted);
  const records = new Map((await butler.exportRecords(found.values())).map((record) => [record.datasetId, record]));
  return new Map([...found].flatMap(([id, ref]) => (records.has(ref.id) ? [[id, records.get(ref.id)!]] : [])));
}

/** @throws ResumeError if the logs of a run have been folded into its provenance. */
export async function refuseFinalRun(butler: Butler, run: string): Promise<void> {
  const [ref] = (await butler.registry.findCollection(run)) ? await findProvenance(butler, [run]) : [];
  if (ref?.datasetType.name !== FINAL_PROVENANCE) return;
  throw new ResumeError(
    `The run "${run}" was made final by "butler ingest-graph". Write to a new run, with --skip-existing-in ${run}.`,
  );
}

function isDamage(error: unknown): boolean {
  return isButlerError(error, "INVALID_GRAPH_FILE") || isButlerError(error, "CORRUPT_DATASET");
}

/** Gathers on top of what the run had recorded. If that is damaged, the files of the quanta serve alone. */
async function gatherOnEarlier(
  butler: Butler,
  graph: QuantumGraph,
  options: Pick<Parameters<typeof gatherProvenance>[2], "outputs" | "observed">,
): Promise<GatheredBytes> {
  try {
    const [ref] = await findProvenance(butler, [graph.header.outputRun]);
    using earlier = ref && (await ProvenanceQuantumGraphReader.open(await butler.openSource(ref)));
    return await gatherProvenance(graph, butler, { ...options, unseen: "UNKNOWN", earlier });
  } catch (error) {
    if (!isDamage(error)) throw error;
    return gatherProvenance(graph, butler, { ...options, unseen: "UNKNOWN" });
  }
}

/** Stores the provenance of an execution in its run. Unless it was `gathered` already, the registry says what exists. */
export async function recordRun(
  butler: Butler,
  { graph, outcomes }: ExecutionResult,
  gathered: GatheredBytes | undefined,
): Promise<void> {
  const run = graph.header.outputRun;
  const bytes =
    gathered ??
    (await gatherOnEarlier(butler, graph, {
      outputs: await registeredOutputs(butler, run, [...graph.outputRefs()]),
      observed: (index) => outcomes[index]!.attempts,
    }));
  await storeProvenance(butler, run, bytes);
}

/** The stored plan of a run with what is registered of it, if it is newer than the stored provenance. */
async function unrecordedWork(
  butler: Butler,
  run: string,
): Promise<{ graph: QuantumGraph; outputs: Map<string, DatastoreRecord> } | undefined> {
  const [[stored], plan] = [await findProvenance(butler, [run]), await findPlan(butler, run)];
  if (!plan || isPlanRecorded(plan, stored)) return undefined;
  const graph = await loadPlan(butler, run);
  return graph && { graph, outputs: await registeredOutputs(butler, run, [...graph.outputRefs()]) };
}

/** Records what a killed command had done, before another's plan takes the place of its own. */
export async function recordKilledCommand(butler: Butler, run: string): Promise<void> {
  try {
    const work = await unrecordedWork(butler, run);
    if (!work || work.outputs.size <= initOutputsOf(work.graph).length) return;
    await storeProvenance(butler, run, await gatherOnEarlier(butler, work.graph, work));
  } catch (error) {
    // A damaged plan is no reason not to replace it.
    if (!isDamage(error)) throw error;
  }
}

/**
 * The provenance of a run whose command is still going or was killed, gathered now from its stored plan and what is
 * registered. It writes nothing. A run that has no plan, or has stored its provenance since, gives none.
 */
export async function provenanceSoFar(butler: Butler, run: string): Promise<ProvenanceQuantumGraphReader | undefined> {
  const work = await unrecordedWork(butler, run);
  return work && ProvenanceQuantumGraphReader.open(Buffer.concat(await gatherOnEarlier(butler, work.graph, work)));
}
