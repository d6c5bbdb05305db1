import { type DirectedGraph, directedGraph } from "../../graphs/directed-graph.ts";
import { Adjacency } from "../../graphs/store/adjacency.ts";
import type { Edge } from "../../model/edge.ts";
import { initEdges } from "../../model/task-node.ts";
import { entryOf } from "../../support/maps.ts";
import type { ProvenanceNodeInfo, ProvenanceQuantumInfo } from "./info.ts";
import type { LoadedNodes } from "./loaded-nodes.ts";

/** A read-only graph of UUIDs. The neighbour of a loaded node is in it even if it is not loaded, and has no `info`. */
export interface ProvenanceView<Info> extends DirectedGraph<string> {
  info(id: string): Info | undefined;
}

/** Quanta, init quanta and datasets. */
export interface BipartiteView extends ProvenanceView<ProvenanceNodeInfo> {
  /** The connections behind an edge, once its quantum is loaded. */
  edgeInfo(from: string, to: string): { readonly isRead: boolean; readonly pipelineEdges: Edge[] } | undefined;
}

function viewOf(
  nodes: Iterable<string>,
  visitEdges: (edge: (from: string, to: string) => void) => void,
): DirectedGraph<string> {
  const indexes = new Map<string, number>();
  const indexOf = (id: string): number => entryOf(indexes, id, () => indexes.size);
  for (const id of nodes) indexOf(id);
  const targets = new Map<number, Set<number>>();
  visitEdges((from, to) => entryOf(targets, indexOf(from), () => new Set()).add(indexOf(to)));
  const forward = Adjacency.build(indexes.size, (edge) => {
    for (const [from, own] of targets) for (const to of own) edge(from, to);
  });
  const ids = [...indexes.keys()];
  return directedGraph(
    { forward, backward: forward.reversed() },
    (index) => ids[index]!,
    (id) => indexes.get(id) ?? -1,
  );
}

export function bipartiteView({ quanta, inits, datasets }: LoadedNodes, info: BipartiteView["info"]): BipartiteView {
  const view = viewOf([...inits.keys(), ...quanta.keys(), ...datasets.keys()], (edge) => {
    for (const { id, inputs, outputs } of [...inits.values(), ...quanta.values()]) {
      for (const dataset of Object.values(inputs).flat()) edge(dataset, id);
      for (const dataset of Object.values(outputs).flat()) edge(id, dataset);
    }
    for (const { id, producer, consumers } of datasets.values()) {
      if (producer !== undefined) edge(producer, id);
      for (const consumer of consumers) edge(id, consumer);
    }
  });
  const edgeInfo: BipartiteView["edgeInfo"] = (from, to) => {
    const reader = quanta.get(to) ?? inits.get(to);
    const node = reader ?? quanta.get(from) ?? inits.get(from);
    if (!node) return undefined;
    const edges =
      node.kind === "quantum"
        ? node.pipelineNode[reader ? "allInputs" : "allOutputs"]
        : initEdges(node.pipelineNode, reader ? "inputs" : "outputs");
    const [ids, dataset] = reader ? [node.inputs, from] : [node.outputs, to];
    const pipelineEdges = edges.filter(({ connectionName }) => ids[connectionName]?.includes(dataset));
    return pipelineEdges.length > 0 ? { isRead: reader !== undefined, pipelineEdges } : undefined;
  };
  return { ...view, info, edgeInfo };
}

export function quantumOnlyView({ quanta, datasets }: LoadedNodes): ProvenanceView<ProvenanceQuantumInfo> {
  const view = viewOf(quanta.keys(), (edge) => {
    const producers = new Map<string, string>();
    for (const { id, outputs } of quanta.values())
      for (const dataset of Object.values(outputs).flat()) producers.set(dataset, id);
    for (const { id, inputs } of quanta.values()) {
      for (const dataset of Object.values(inputs).flat()) if (producers.has(dataset)) edge(producers.get(dataset)!, id);
    }
    for (const { id, producer = producers.get(id), consumers, pipelineNode } of datasets.values()) {
      if (producer === undefined || pipelineNode.producingEdge?.isInit) continue;
      for (const consumer of consumers) edge(producer, consumer);
    }
  });
  return { ...view, info: (id) => quanta.get(id) };
}
