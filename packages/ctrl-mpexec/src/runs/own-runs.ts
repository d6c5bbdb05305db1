// Tells the output runs of a chain from its inputs, which may have any name.
import type { Butler } from "@skybutler/daf-butler";
import { QuantumGraph } from "@skybutler/pipe-base";
import { findPlan } from "./stored-plan.ts";

const TIME_STAMP = /^\d{8}T\d{6}Z$/;
/** Only a pipeline writes datasets of these storage classes. */
const PIPELINE_CLASSES = new Set(["Config", "Packages", "TaskMetadata", "ButlerLogRecords"]);

/** What a run shows of who made it. `perhaps` is a pipeline's run under the chain's name that holds no plan of ours. */
type Verdict = "yes" | "perhaps" | "no";

/** The header and pipeline of a run's stored plan. A damaged plan proves nothing. */
async function planOf(butler: Butler, run: string): Promise<QuantumGraph | undefined> {
  const ref = await findPlan(butler, run);
  const load = async (): Promise<QuantumGraph> => QuantumGraph.load(await butler.openSource(ref!), { nodes: [] });
  return ref && load().catch(() => undefined);
}

async function judge(butler: Butler, chain: string, run: string): Promise<Verdict> {
  const rest = run.startsWith(`${chain}/`) ? run.slice(chain.length + 1) : undefined;
  const { datasetTypes } = await butler.registry.getCollectionSummary(run);
  const plan = await planOf(butler, run);
  if (plan?.header.output !== undefined && plan.header.output !== chain) return "no";
  const isPipelines = plan || [...datasetTypes].some(({ storageClass }) => PIPELINE_CLASSES.has(storageClass));
  if (rest !== undefined && TIME_STAMP.test(rest)) return isPipelines || [...datasetTypes].length === 0 ? "yes" : "no";
  if (!plan) return isPipelines && rest !== undefined && !rest.includes("/") ? "perhaps" : "no";
  // With --extend-run, a pipeline can write into the very run that holds its inputs.
  const { pipelineGraph } = plan;
  const isInput = (name: string): boolean => pipelineGraph.datasetTypes.has(name) && !pipelineGraph.producerOf(name);
  return plan.header.output === chain && ![...datasetTypes].some(({ name }) => isInput(name)) ? "yes" : "no";
}

/**
 * Those of some runs that pipelines wrote as outputs of a chain. A run's stored plan names its chain. Python stores
 * none, so its runs are known by their names: the chain's with a time stamp, or any name directly under the chain's
 * for a run that comes first in it or before another output, where no input can be.
 *
 * @param children The members of the chain, in order.
 */
export async function ownRuns(
  butler: Butler,
  chain: string,
  children: readonly string[],
  runs: readonly string[],
): Promise<Set<string>> {
  const verdicts = new Map<string, Verdict>();
  for (const run of runs) verdicts.set(run, await judge(butler, chain, run));
  const lastOutput = children.findLastIndex((name) => verdicts.get(name) === "yes");
  const beforeInputs = new Set(children.slice(0, Math.max(lastOutput, 1)));
  return new Set(
    runs.filter((run) => verdicts.get(run) === "yes" || (verdicts.get(run) === "perhaps" && beforeInputs.has(run))),
  );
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
