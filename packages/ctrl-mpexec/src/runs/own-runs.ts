// Tells the output runs of a chain from its inputs, which may have any name.
import type { Butler } from "@skybutler/daf-butler";
import { QuantumGraph } from "@skybutler/pipe-base";
import { findPlan } from "./stored-plan.ts";

const TIME_STAMP = /^\d{8}T\d{6}Z$/;
/** Only a pipeline writes datasets of these storage classes. */
const PIPELINE_CLASSES = new Set(["Config", "Packages", "TaskMetadata", "ButlerLogRecords"]);

/** The header and pipeline of a run's stored plan. A damaged plan proves nothing. */
async function planOf(butler: Butler, run: string): Promise<QuantumGraph | undefined> {
  const ref = await findPlan(butler, run);
  const load = async (): Promise<QuantumGraph> => QuantumGraph.load(await butler.openSource(ref!), { nodes: [] });
  return ref && load().catch(() => undefined);
}

/**
 * Whether a pipeline wrote a run as an output of a chain. A run's stored plan names its chain. Python stores none, so
 * only its time-stamped runs are known: one that `--output-run` named looks just like an input.
 */
export async function isOwnRun(butler: Butler, chain: string, run: string): Promise<boolean> {
  const types = [...(await butler.registry.getCollectionSummary(run)).datasetTypes];
  const plan = await planOf(butler, run);
  if (plan?.header.output !== undefined && plan.header.output !== chain) return false;
  if (run.startsWith(`${chain}/`) && TIME_STAMP.test(run.slice(chain.length + 1)))
    return !!plan || types.length === 0 || types.some(({ storageClass }) => PIPELINE_CLASSES.has(storageClass));
  if (plan?.header.output !== chain) return false;
  // With --extend-run, a pipeline can write into the very run that holds its inputs.
  const { pipelineGraph } = plan;
  return !types.some(({ name }) => pipelineGraph.datasetTypes.has(name) && !pipelineGraph.producerOf(name));
}

/** A collection, other than the given chains, through which a run's datasets are still found. */
export async function otherUserOf(butler: Butler, run: string, chains: readonly string[]): Promise<string | undefined> {
  const { registry } = butler;
  const parent = (await registry.getCollectionParentChains(run)).find((name) => !chains.includes(name));
  if (parent !== undefined) return parent;
  const groups = await registry.queryCollections("*", { types: ["TAGGED", "CALIBRATION"] });
  if (groups.length === 0) return undefined;
  const types = new Set(Array.from((await registry.getCollectionSummary(run)).datasetTypes, ({ name }) => name));
  for (const [group, { datasetTypes }] of await registry.getCollectionSummaries(groups.map(({ name }) => name))) {
    for (const { name } of datasetTypes) {
      if (!types.has(name)) continue;
      for await (const ref of registry.query().datasets(name, [group], { findFirst: false }))
        if (ref.run === run) return group;
    }
  }
  return undefined;
}
