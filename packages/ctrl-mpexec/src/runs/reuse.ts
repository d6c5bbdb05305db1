import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import { type QuantumGraph, type QuantumNode, StoredConfig, type TaskNode } from "@skybutler/pipe-base";
import { configWithoutSecrets, SupersededOutputs } from "@skybutler/pipe-base/internal";
import { hidesOtherResults } from "./chain-order.ts";
import { datasetsOf, type EarlierResult, EarlierResults } from "./earlier-results.ts";
import { finderIn } from "./find-datasets.ts";

/** A graph without the quanta whose results exist already. */
export interface ReusePlan {
  readonly graph: QuantumGraph;
  /** How many quanta of each task were left out. */
  readonly reused: ReadonlyMap<string, number>;
  /** The runs that hold their results, in the order of the search. */
  readonly runs: readonly string[];
  /** The collections that must follow the new run at the head of the output chain, for it to show those results. */
  readonly chainHead: readonly string[];
  /** Why each of the others must run, by quantum id. */
  readonly reasons: ReadonlyMap<string, string>;
}

/** Where to look for results, and the output chain that is to show them. */
export interface ReuseSearch {
  /** Flattened, like the next two. */
  readonly collections: readonly string[];
  /** What the output chain will hold besides the new run, unless reuse changes it. */
  readonly chain: readonly string[] | undefined;
  /** The collections that were named as inputs, which keep their places in the chain. */
  readonly inputs: readonly string[];
}

const REASONS = {
  unreadable: "the earlier result's metadata cannot be read",
  unknown: "the earlier result does not say how it was made",
  unchecked: "the earlier result does not say all of how it was made",
  code: "the task's code or version changed",
  imports: "code that the task loads as it runs changed",
  inputs: "the inputs changed",
  "fewer inputs": "the inputs changed",
  records: "a dimension record changed",
  content: "the file of an input changed",
};

async function configChange(butler: Butler, task: TaskNode, run: string): Promise<string> {
  try {
    const stored = await butler.get(task.init.configOutput.datasetTypeName, {}, { collections: [run] });
    const [before, now] = [String(stored), task.configText].map((text) => new StoredConfig(configWithoutSecrets(text)));
    const [first, ...rest] = before!.differences(now!);
    return first
      ? `the config changed: ${first}${rest.length > 0 ? ` and ${rest.length} more` : ""}`
      : "the config changed";
  } catch {
    return "the config changed";
  }
}

/** Leaves out each quantum whose result, as `search` finds it first, is the same and is in none of the `barred` runs. */
async function withoutReusable(
  graph: QuantumGraph,
  butler: Butler,
  search: readonly string[],
  { barred = [], superseded }: { barred?: readonly string[]; superseded?: SupersededOutputs } = {},
): Promise<Omit<ReusePlan, "chainHead">> {
  const earlier = new EarlierResults(graph, butler, finderIn(butler, search));
  const runs = new Set<string>();
  const reasons = new Map<string, string>();
  const configChanges = new Map<string, string>();

  async function explainChange({ taskNode, quantum }: QuantumNode, result: EarlierResult): Promise<string> {
    const { change, metadataRef } = result;
    if (change === "inputs" && quantum.inputRefs.some((ref) => ref.run === graph.header.outputRun))
      return "an input is made again";
    if (change !== "config") return REASONS[change!];
    const key = `${taskNode.label} ${metadataRef.run}`;
    if (!configChanges.has(key)) configChanges.set(key, await configChange(butler, taskNode, metadataRef.run));
    return configChanges.get(key)!;
  }

  async function decide(nodes: readonly QuantumNode[]): Promise<(DatasetRef[] | undefined)[]> {
    const results = await earlier.of(nodes);
    const same = results.flatMap((result) => (result && !result.change ? result : []));
    const stored = await butler.storedMany(same.flatMap(({ outputs }) => outputs));
    const hidden = await superseded?.among(same.map(({ metadataRef }) => metadataRef));
    const whyNot = async (node: QuantumNode, result: EarlierResult | undefined): Promise<string | undefined> => {
      if (!result) return "there is no earlier result";
      if (result.change) return explainChange(node, result);
      const { metadataRef, isWhole, outputs } = result;
      if (barred.includes(metadataRef.run) || hidden?.has(metadataRef.id))
        return "the output chain would not show the earlier result";
      return isWhole && outputs.every((ref) => stored.get(ref))
        ? undefined
        : "an earlier output is gone, or hidden by another";
    };
    const answers: (DatasetRef[] | undefined)[] = [];
    for (const [position, node] of nodes.entries()) {
      const result = results[position];
      const reason = await whyNot(node, result);
      if (reason) reasons.set(node.nodeId, reason);
      else runs.add(result!.metadataRef.run);
      answers.push(reason ? undefined : datasetsOf(result!));
    }
    return answers;
  }

  const rest = await graph.reuseOutputs(decide);
  const saved = (label: string): number => graph.getNumberOfQuantaForTask(label) - rest.getNumberOfQuantaForTask(label);
  const reused = new Map(graph.taskLabels.map((label) => [label, saved(label)]));
  return { graph: rest, reused, runs: [...new Set([...search.filter((name) => runs.has(name)), ...runs])], reasons };
}

/**
 * Leaves out each quantum whose outputs, as a search finds them first, were made by the same code and config from the
 * same inputs. Later quanta read those outputs. The graph's tasks must be imported.
 */
export async function reuseResults(
  graph: QuantumGraph,
  butler: Butler,
  { collections, chain, inputs }: ReuseSearch,
): Promise<ReusePlan> {
  const plan = await withoutReusable(graph, butler, collections);
  if (!chain) return { ...plan, chainHead: [] };
  // A run that is not itself searched was reached through a TAGGED collection, which shows only a part of it.
  const canLead = plan.runs.every((run) => collections.includes(run) && !inputs.includes(run));
  if (canLead && !(await hidesOtherResults(butler, graph, plan.runs, chain))) return { ...plan, chainHead: plan.runs };
  // The chain keeps its order, so only what it will show in that order can be reused.
  const own = chain.filter((name) => !inputs.includes(name));
  const others = collections.filter((name) => !chain.includes(name) && plan.runs.includes(name));
  const order = others.length > 0 ? [...own, ...others, ...inputs] : chain;
  const superseded = new SupersededOutputs(butler, order);
  const barred = order.filter((name) => !collections.includes(name));
  const shown = await withoutReusable(graph, butler, order, { barred, superseded });
  const added = others.filter((run) => shown.runs.includes(run));
  return { ...shown, chainHead: added.length > 0 ? [...own, ...added] : [] };
}
