import type { Butler, DatasetRef, Quantum } from "@skybutler/daf-butler";
import {
  QUANTUM_HASH_KEY,
  type QuantumGraph,
  QuantumHasher,
  type QuantumNode,
  StoredConfig,
  type TaskMetadata,
  type TaskNode,
} from "@skybutler/pipe-base";
import { finderIn } from "./find-datasets.ts";

/** A graph without the quanta whose results exist already. */
export interface ReusePlan {
  readonly graph: QuantumGraph;
  /** How many quanta of each task were left out. */
  readonly reused: ReadonlyMap<string, number>;
  /** The runs that hold their results, in the order of the search. */
  readonly runs: readonly string[];
  /** Why each of the others must run, by quantum id. */
  readonly reasons: ReadonlyMap<string, string>;
}

async function configChange(butler: Butler, task: TaskNode, run: string): Promise<string> {
  try {
    const stored = await butler.get(task.init.configOutput.datasetTypeName, {}, { collections: [run] });
    const [first, ...rest] = new StoredConfig(String(stored)).differences(task.storedConfig);
    return first
      ? `the config changed: ${first}${rest.length > 0 ? ` and ${rest.length} more` : ""}`
      : "the config changed";
  } catch {
    return "the config changed";
  }
}

/**
 * Leaves out each quantum whose outputs, as a search of `collections` finds them first, were made by the same code
 * and config from the same inputs. Later quanta read those outputs. The graph's tasks must be imported.
 */
export async function reuseResults(
  graph: QuantumGraph,
  butler: Butler,
  collections: readonly string[],
): Promise<ReusePlan> {
  const hasher = new QuantumHasher(graph);
  const find = finderIn(butler, collections);
  const runs = new Set<string>();
  const reasons = new Map<string, string>();
  const configChanges = new Map<string, string>();

  async function whyNotSame(
    task: TaskNode,
    quantum: Quantum,
    stored: unknown,
    run: string,
  ): Promise<string | undefined> {
    const hash = hasher.hash(task, quantum);
    if (stored === hash) return undefined;
    const [now, before] = [hash.split("-"), String(stored).split("-")];
    if (before.length !== now.length) return "the earlier result does not say how it was made";
    if (now[0] !== before[0]) return "the task's code or version changed";
    if (now[1] !== before[1]) {
      const key = `${task.label} ${run}`;
      if (!configChanges.has(key)) configChanges.set(key, await configChange(butler, task, run));
      return configChanges.get(key);
    }
    return quantum.inputRefs.some((ref) => ref.run === graph.header.outputRun)
      ? "an input is made again"
      : "the inputs changed";
  }

  /** The outputs to reuse, or the reason why there are none. */
  async function judge(
    task: TaskNode,
    quantum: Quantum,
    found: ReadonlyMap<string, DatasetRef>,
    stored: ReadonlyMap<DatasetRef, boolean>,
  ): Promise<DatasetRef[] | string> {
    const earlier = (name: string | undefined): DatasetRef[] =>
      quantum.outputs.get(name ?? "")?.flatMap(({ id }) => found.get(id) ?? []) ?? [];
    const [metadataRef] = earlier(task.metadataOutput.datasetTypeName);
    if (!metadataRef) return "there is no earlier result";
    const metadata = await butler.get<TaskMetadata>(metadataRef).catch(() => undefined);
    if (!metadata) return "the earlier result's metadata cannot be read";
    const reason = await whyNotSame(task, quantum, metadata.get(QUANTUM_HASH_KEY), metadataRef.run);
    if (reason) return reason;
    const written = new Set(metadata.getArray("quantum.outputs"));
    const outputs = [...task.outputs.values()].flatMap(({ datasetTypeName }) => earlier(datasetTypeName));
    const intact = outputs.filter((ref) => written.has(ref.id) && stored.get(ref));
    if (intact.length < written.size) return "an earlier output is gone, or hidden by another";
    return [
      ...intact,
      metadataRef,
      ...earlier(task.logOutput?.datasetTypeName).filter(({ run }) => run === metadataRef.run),
    ];
  }

  async function decide(nodes: readonly QuantumNode[]): Promise<(DatasetRef[] | undefined)[]> {
    const quanta = nodes.map(({ quantum }) => quantum);
    const found = await find(quanta.flatMap(({ outputRefs }) => outputRefs));
    const stored = await butler.storedMany(found.values());
    const answers: (DatasetRef[] | undefined)[] = [];
    for (const [position, { nodeId, taskNode }] of nodes.entries()) {
      const verdict = await judge(taskNode, quanta[position]!, found, stored);
      if (typeof verdict === "string") reasons.set(nodeId, verdict);
      else for (const { run } of verdict) runs.add(run);
      answers.push(typeof verdict === "string" ? undefined : verdict);
    }
    return answers;
  }

  const rest = await graph.reuseOutputs(decide);
  const saved = (label: string): number => graph.getNumberOfQuantaForTask(label) - rest.getNumberOfQuantaForTask(label);
  const reused = new Map(graph.taskLabels.map((label) => [label, saved(label)]));
  return { graph: rest, reused, runs: collections.filter((name) => runs.has(name)), reasons };
}
