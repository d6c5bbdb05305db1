import { type DatasetRef, InvalidArgumentError, type LimitedButler } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { Edge } from "../model/edge.ts";
import type { GraphContents } from "./contents/contents.ts";
import { makeHeader } from "./contents/header.ts";
import { NodeView, type QuantumNode } from "./quantum-node.ts";

export interface UpdateRunOptions {
  /** A key of the metadata that is to hold the new run's name too. */
  readonly metadataKey?: string;
  readonly updateGraphId?: boolean;
}

/** What a graph would write elsewhere are other datasets, made by other quanta, so all of those get new ids. */
export function withRun(contents: GraphContents, run: string, options: UpdateRunOptions): GraphContents {
  if (run === "") throw new InvalidArgumentError("The name of the new output run is empty.");
  const store = contents.store.clone();
  const datastoreRecords = new Map(contents.parts.datastoreRecords);
  contents.usage().forEach((usage, dataset) => {
    if (usage < 2) return;
    store.refs.set(dataset, run);
    datastoreRecords.delete(dataset);
  });
  for (const quantum of contents.quanta) store.quantumIds.generate(quantum);
  for (const init of store.inits.values()) init.id = undefined;
  const old = contents.parts.header;
  const header = makeHeader({
    ...old,
    outputRun: run,
    graphId: options.updateGraphId ? undefined : old.graphId,
    provenanceDatasetId: undefined,
    metadata: options.metadataKey ? { ...old.metadata, [options.metadataKey]: run } : old.metadata,
  });
  return contents.with({ store, header, datastoreRecords });
}

/** For each of one task's nodes, the existing datasets that stand in for its outputs, or nothing if it must run. */
export type ReuseDecider = (nodes: readonly QuantumNode[]) => Promise<readonly (readonly DatasetRef[] | undefined)[]>;

export async function withoutReused(original: GraphContents, decide: ReuseDecider): Promise<GraphContents> {
  const store = original.store.clone();
  const working = original.with({ store });
  const kept: number[] = [];
  for (const [label, [begin, end]] of working.ranges) {
    const { inputs: edges, traits } = working.task(label);
    const nodes: QuantumNode[] = [];
    for (let index = begin; index < end; index++) {
      // A reused quantum may have written less than was predicted, which can leave those after it without work.
      const inputs = working.datasetsOf(index, "inputs");
      const lostSome = inputs.length < original.datasetsOf(index, "inputs").length;
      const lacks = (edge: Edge): boolean =>
        store.ofType(inputs, edge.parentDatasetTypeName).length < traits.connections[edge.connectionName]!.minimum;
      if (lostSome && [...edges.values()].some(lacks)) {
        for (const dataset of working.datasetsOf(index, "outputs")) store.datasets.remove(dataset);
      } else nodes.push(new NodeView(working, index));
    }
    const standIns = nodes.length > 0 ? await decide(nodes) : [];
    for (const [position, { index }] of nodes.entries()) {
      const refs = standIns[position];
      if (!refs) {
        kept.push(working.quanta[index]!);
        continue;
      }
      const byKey = new Map(refs.map((ref) => [`${ref.datasetType.composite.name} ${ref.dataId.key}`, ref]));
      for (const dataset of working.datasetsOf(index, "outputs")) {
        const ref = byKey.get(`${store.typeNameOf(dataset)} ${store.datasets.dataId(dataset).key}`);
        if (ref) store.refs.set(dataset, ref.run, ref.id);
        else store.datasets.remove(dataset);
      }
    }
  }
  return working.with({ quanta: Int32Array.from(kept) });
}

export async function withDatastoreRecords(contents: GraphContents, butler: LimitedButler): Promise<GraphContents> {
  const inputs = contents.overallInputs();
  const refs = inputs.map((dataset) => contents.ref(dataset));
  const datasetOf = new Map(refs.map((ref, position) => [ref.id, inputs[position]!]));
  const found = groupBy(await butler.exportRecords(refs), ({ datasetId }) => datasetOf.get(datasetId)!);
  return contents.with({ datastoreRecords: new Map([...contents.parts.datastoreRecords, ...found]) });
}
