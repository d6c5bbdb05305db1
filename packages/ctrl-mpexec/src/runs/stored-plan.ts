import { type Butler, DatasetRef, DatasetType } from "@skybutler/daf-butler";
import { QuantumGraph } from "@skybutler/pipe-base";

const PLAN_TYPE = "skybutler_plan";
const COMMAND_KEY = "skybutler_command";

/** The parts of a command that decide its plan, by the names that a message should give them. */
export type CommandFingerprint = Readonly<Record<string, string>>;

export function planType({ dimensions }: Butler): DatasetType {
  return new DatasetType({ name: PLAN_TYPE, dimensions: dimensions.empty, storageClass: "Bytes" });
}

export async function findPlan(butler: Butler, run: string): Promise<DatasetRef | undefined> {
  const type = await butler.registry.findDatasetType(PLAN_TYPE);
  return type && butler.registry.findDataset(type, {}, { collections: [run] });
}

/** The graph that was last executed in a run, if `runPipeline` wrote the run. */
export async function loadPlan(butler: Butler, run: string): Promise<QuantumGraph | undefined> {
  const ref = await findPlan(butler, run);
  if (!ref || !(await butler.stored(ref))) return undefined;
  return QuantumGraph.load(await butler.openSource(ref), { universe: butler.dimensions });
}

/** Gives a function that stores the graph in its run in place of any earlier one, to be called in a transaction. */
export async function encodePlan(
  butler: Butler,
  graph: QuantumGraph,
  command: CommandFingerprint,
): Promise<() => Promise<void>> {
  const run = graph.header.outputRun;
  graph.metadata[COMMAND_KEY] = command;
  const bytes = await graph.toBytes();
  return async () => {
    const earlier = await findPlan(butler, run);
    if (earlier) await butler.pruneDatasets([earlier], { unstore: true, purge: true });
    await butler.put(bytes, new DatasetRef({ datasetType: planType(butler), dataId: {}, run }));
  };
}

/** The parts in which a command differs from the one that made a plan. */
export function commandDifferences(plan: QuantumGraph, command: CommandFingerprint): string[] {
  const stored = (plan.metadata[COMMAND_KEY] ?? {}) as CommandFingerprint;
  return Object.keys({ ...stored, ...command }).filter((part) => (stored[part] ?? "") !== (command[part] ?? ""));
}
