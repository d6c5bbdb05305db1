import { type Butler, DatasetRef, DatasetType } from "@skybutler/daf-butler";
import { checkOptions, withoutSecrets } from "@skybutler/daf-butler/internal";
import { QuantumGraph } from "@skybutler/pipe-base";
import { codeDigestOf, configWithoutSecrets, STORED_PLAN } from "@skybutler/pipe-base/internal";
import type { ReusePlan } from "./reuse.ts";

const COMMAND_KEY = "skybutler_command";
const CODE_KEY = "skybutler_code";
const REUSED_KEY = "skybutler_reused";

/** What a plan has stored of how it came about. A plan of release 0.1 has only its command. */
export interface PlanOrigin {
  readonly command: CommandFingerprint;
  /** A digest of each task's code, by label. */
  readonly code: Readonly<Record<string, string>>;
  /** The tasks of which some quanta were left out for reuse, and the runs that hold their results. */
  readonly reused: { readonly tasks: readonly string[]; readonly runs: readonly string[] };
}

export function originOf({ metadata }: QuantumGraph): PlanOrigin {
  const { [COMMAND_KEY]: command = {}, [CODE_KEY]: code = {}, [REUSED_KEY]: reused } = metadata;
  return { command, code, reused: reused ?? { tasks: [], runs: [] } } as PlanOrigin;
}

/** The parts of a command that decide its plan, by the names that a message should give them. */
export type CommandFingerprint = Readonly<Record<string, string>>;

export function planType({ dimensions }: Butler): DatasetType {
  return new DatasetType({ name: STORED_PLAN, dimensions: dimensions.empty, storageClass: "Bytes" });
}

export async function findPlan(butler: Butler, run: string): Promise<DatasetRef | undefined> {
  const type = await butler.registry.findDatasetType(STORED_PLAN);
  return type && butler.registry.findDataset(type, {}, { collections: [run] });
}

/** The graph that was last executed in a run, if `runPipeline` wrote the run. */
export async function loadPlan(
  butler: Butler,
  run: string,
  options: { readonly nodes?: readonly string[] } = {},
): Promise<QuantumGraph | undefined> {
  checkOptions("loadPlan", options, { nodes: true });
  const ref = await findPlan(butler, run);
  if (!ref || !(await butler.stored(ref))) return undefined;
  return QuantumGraph.load(await butler.openSource(ref), { ...options, universe: butler.dimensions });
}

/** Gives a function that stores the graph in its run in place of any earlier one, to be called in a transaction. */
export async function encodePlan(
  butler: Butler,
  graph: QuantumGraph,
  command: CommandFingerprint,
  reuse: ReusePlan | undefined,
): Promise<() => Promise<void>> {
  const run = graph.header.outputRun;
  graph.metadata[COMMAND_KEY] = command;
  const tasks = [...graph.pipelineGraph.tasks.values()];
  graph.metadata[CODE_KEY] = Object.fromEntries(tasks.map((task) => [task.label, codeDigestOf(task)]));
  const reusedTasks = [...(reuse?.reused ?? [])].flatMap(([label, quanta]) => (quanta > 0 ? label : []));
  if (reuse) graph.metadata[REUSED_KEY] = { tasks: reusedTasks, runs: reuse.runs };
  const bytes = await graph.toBytes();
  return async () => {
    const earlier = await findPlan(butler, run);
    if (earlier) await butler.pruneDatasets([earlier], { unstore: true, purge: true });
    await butler.put(bytes, new DatasetRef({ datasetType: planType(butler), dataId: {}, run }));
  };
}

/** The parts in which a command differs from the one that made a plan. */
export function commandDifferences(plan: QuantumGraph, command: CommandFingerprint): string[] {
  const stored = originOf(plan).command;
  return Object.keys({ ...stored, ...command }).filter(
    (part) => (stored[part] ?? "") !== withoutSecrets(command[part] ?? ""),
  );
}

/** The tasks that two graphs do not share with the same class and config. */
export function taskDifferences(plan: QuantumGraph, graph: QuantumGraph): string[] {
  const definitionText = ({ pipelineGraph }: QuantumGraph, label: string): string | undefined => {
    const task = pipelineGraph.tasks.get(label);
    return task && task.taskClassName + configWithoutSecrets(task.configText);
  };
  const labels = new Set([...plan.pipelineGraph.tasks.keys(), ...graph.pipelineGraph.tasks.keys()]);
  return [...labels].flatMap((label) =>
    definitionText(plan, label) === definitionText(graph, label) ? [] : `the task "${label}"`,
  );
}
