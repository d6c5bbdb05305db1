import type { DataCoordinate } from "@skybutler/daf-butler";
import { describeCaveats } from "../../execution/caveats.ts";
import type { StoredConfig } from "../../model/stored-config.ts";
import { entryOf } from "../../support/maps.ts";
import type { ProvenanceQuantumGraph } from "../reading/graph.ts";
import type { ProvenanceQuantumInfo } from "../reading/info.ts";
import type { ProvenanceQuantumGraphReader } from "../reading/reader.ts";

/** What each of two runs has; `undefined` where it has none. */
export type Pair<T> = readonly [first: T | undefined, second: T | undefined];

/** The quanta of one task, or the inputs of one type, that differ in the same way. */
export interface DifferenceGroup {
  readonly name: string;
  /** For inputs, the runs that they came from; for quanta, their outcomes. */
  readonly values: Pair<string>;
  readonly dataIds: DataCoordinate[];
}

/** In seconds, over the quanta that succeeded. */
export interface TaskTimes {
  readonly quanta: number;
  readonly median: number;
  readonly total: number;
  /** In bytes. */
  readonly peakMemory: number;
}

export interface RunDifferences {
  /** The tasks that only one run has, or whose class differs. */
  readonly tasks: readonly { readonly label: string; readonly classes: Pair<string> }[];
  /** Lines of the form `field: first != second`. */
  readonly configs: readonly { readonly label: string; readonly differences: readonly string[] }[];
  /** Of packages, and of the code of tasks. */
  readonly versions: readonly { readonly name: string; readonly versions: Pair<string> }[];
  /** The datasets that either run read and did not make itself. */
  readonly inputs: readonly DifferenceGroup[];
  readonly outcomes: readonly DifferenceGroup[];
  /** For every task, since times always differ. */
  readonly times: readonly { readonly label: string; readonly times: Pair<TaskTimes> }[];
}

interface Item {
  readonly name: string;
  readonly dataId: DataCoordinate;
  /** Compared. */
  readonly identity: string;
  /** Shown. */
  readonly value: string;
}

function unionOf(...lists: Iterable<string>[]): string[] {
  return [...new Set(lists.flatMap((list) => [...list]))];
}

function compare(first: ReadonlyMap<string, Item>, second: ReadonlyMap<string, Item>): DifferenceGroup[] {
  const groups = new Map<string, DifferenceGroup>();
  for (const key of unionOf(first.keys(), second.keys())) {
    const [a, b] = [first.get(key), second.get(key)];
    if (a?.identity === b?.identity) continue;
    const { name, dataId } = (a ?? b)!;
    const values = [a?.value, b?.value] as const;
    entryOf(groups, JSON.stringify([name, values]), () => ({ name, values, dataIds: [] })).dataIds.push(dataId);
  }
  return [...groups.values()];
}

function inputsOf(graph: ProvenanceQuantumGraph): Map<string, Item> {
  const items = new Map<string, Item>();
  const inputs = [...graph.loadedNodes.datasets.values()].filter(({ producer }) => producer === undefined);
  // Several calibrations may share a type and a data ID.
  for (const { id, datasetTypeName: name, dataId, run } of inputs.sort((a, b) => (a.id < b.id ? -1 : 1))) {
    const key = `${name} ${dataId.key}`;
    const { identity = "", value } = items.get(key) ?? {};
    items.set(key, {
      name,
      dataId,
      identity: identity + id,
      value: unionOf(value?.split(", ") ?? [], [run])
        .sort()
        .join(", "),
    });
  }
  return items;
}

function outcomeOf({ status, caveats = 0, exception }: ProvenanceQuantumInfo): string {
  const note = describeCaveats(caveats) ?? exception?.typeName;
  return status.toLowerCase().replace("_", " ") + (note ? ` (${note})` : "");
}

function outcomesOf(graph: ProvenanceQuantumGraph): Map<string, Item> {
  return new Map(
    graph.getQuanta().map((quantum) => {
      const { taskLabel: name, dataId } = quantum;
      const value = outcomeOf(quantum);
      return [`${name} ${dataId.key}`, { name, dataId, identity: value, value }];
    }),
  );
}

function timesOf(graph: ProvenanceQuantumGraph, label: string): TaskTimes | undefined {
  const quanta = graph.pipelineGraph.tasks.has(label) ? graph.getQuanta(label) : [];
  const usages = quanta.flatMap(({ status, resourceUsage }) => (status === "SUCCESSFUL" && resourceUsage) || []);
  if (usages.length === 0) return undefined;
  const seconds = Float64Array.from(usages, (usage) => usage.prepTime + usage.initTime + usage.runTime).sort();
  return {
    quanta: usages.length,
    median: (seconds[(usages.length - 1) >> 1]! + seconds[usages.length >> 1]!) / 2,
    total: seconds.reduce((sum, each) => sum + each, 0),
    peakMemory: usages.reduce((peak, { memory }) => Math.max(peak, memory), 0),
  };
}

/** What differs between two runs. It loads both graphs whole. */
export async function diffRuns(
  first: ProvenanceQuantumGraphReader,
  second: ProvenanceQuantumGraphReader,
): Promise<RunDifferences> {
  for (const reader of [first, second]) await reader.readFullGraph();
  const both = <T>(get: (graph: ProvenanceQuantumGraph) => T | undefined): Pair<T> => [
    get(first.graph),
    get(second.graph),
  ];
  const labels = unionOf(first.pipelineGraph.tasks.keys(), second.pipelineGraph.tasks.keys());
  const shared = labels.filter((label) => both(({ pipelineGraph }) => pipelineGraph.tasks.get(label)).every(Boolean));
  const [ours, theirs] = [await first.fetchPackages(), await second.fetchPackages()].map(
    (own) => new Map(Object.entries(own)),
  );
  const configOf = ({ pipelineGraph }: ProvenanceQuantumGraphReader, label: string): StoredConfig =>
    pipelineGraph.task(label).storedConfig;
  return {
    tasks: labels
      .map((label) => ({ label, classes: both(({ pipelineGraph }) => pipelineGraph.tasks.get(label)?.taskClassName) }))
      .filter(({ classes: [a, b] }) => a !== b),
    configs: shared
      .map((label) => ({ label, differences: configOf(first, label).differences(configOf(second, label)) }))
      .filter(({ differences }) => differences.length > 0),
    versions: [
      ...unionOf(ours!.keys(), theirs!.keys()).map((name) => ({
        name,
        versions: [ours!.get(name), theirs!.get(name)] as const,
      })),
      ...shared.map((label) => ({ name: `task ${label}`, versions: both((graph) => graph.getTaskVersion(label)) })),
    ].filter(({ versions: [a, b] }) => a !== b),
    inputs: compare(inputsOf(first.graph), inputsOf(second.graph)),
    outcomes: compare(outcomesOf(first.graph), outcomesOf(second.graph)),
    times: labels.map((label) => ({ label, times: both((graph) => timesOf(graph, label)) })),
  };
}
