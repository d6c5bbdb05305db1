import {
  type DataCoordinate,
  type DatasetRef,
  type DatastoreRecord,
  type DimensionRecordStore,
  Quantum,
} from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import type { Edge } from "../../model/edge.ts";
import { initEdges, type TaskNode } from "../../model/task-node.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import type { Links } from "../directed-graph.ts";
import { Adjacency } from "../store/adjacency.ts";
import type { GraphStore } from "../store/graph-store.ts";
import { IntList, NONE } from "../store/int-list.ts";
import { UuidIndex } from "../store/uuid-index.ts";
import { NotInGraphError } from "./errors.ts";
import { type GraphHeader, type HeaderJson, headerToJson } from "./header.ts";

export type Side = "inputs" | "outputs";

export interface GraphParts {
  readonly store: GraphStore;
  /** Which of the store's quanta belong to the graph, in any order. */
  readonly quanta: Int32Array;
  readonly pipelineGraph: PipelineGraph;
  readonly header: GraphHeader;
  /** Called when records are first needed, since decoding them takes time. */
  readonly dimensionRecords: () => DimensionRecordStore;
  /** By dataset number. */
  readonly datastoreRecords: ReadonlyMap<number, readonly DatastoreRecord[]>;
  /** True for a `.qgraph` file that was read without its tasks. */
  readonly connectionsAreGuessed?: boolean;
}

/** Remembers what a function gave. */
export function once<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => {
    made ??= [make()];
    return made[0];
  };
}

/** The immutable inside of a `QuantumGraph`. An "index" counts its quanta by task and then by data ID. */
export class GraphContents {
  readonly store: GraphStore;
  readonly pipelineGraph: PipelineGraph;
  /** The store's number for each index. */
  readonly quanta: Int32Array;
  /** The indexes of each task of the pipeline. */
  readonly ranges = new Map<string, readonly [begin: number, end: number]>();

  constructor(readonly parts: GraphParts) {
    const { store, pipelineGraph } = parts;
    [this.store, this.pipelineGraph] = [store, pipelineGraph];
    const byTask = Adjacency.build(store.quanta.families.length, (edge) => {
      for (const quantum of parts.quanta) edge(store.quanta.familyOf(quantum).index, quantum);
    });
    this.quanta = new Int32Array(parts.quanta.length);
    let end = 0;
    for (const label of pipelineGraph.tasks.keys()) {
      const family = store.quanta.family(label);
      const quanta = family ? byTask.of(family.index).sort(store.quanta.compare) : [];
      this.quanta.set(quanta, end);
      this.ranges.set(label, [end, end + quanta.length]);
      end += quanta.length;
    }
  }

  with(changes: Partial<GraphParts>): GraphContents {
    return new GraphContents({ ...this.parts, quanta: this.quanta, ...changes });
  }

  task(label: string): TaskNode {
    const task = this.pipelineGraph.tasks.get(label);
    if (task) return task;
    throw new NotInGraphError(`The graph has no task "${label}".${didYouMean(label, this.pipelineGraph.tasks.keys())}`);
  }

  labelOf(index: number): string {
    return this.store.quanta.familyOf(this.quanta[index]!).name;
  }

  idOf(index: number): string {
    return this.store.quantumIds.get(this.quanta[index]!);
  }

  dataIdOf(index: number): DataCoordinate {
    return this.store.quanta.dataId(this.quanta[index]!).withRecords(this.parts.dimensionRecords());
  }

  readonly indexById = once(() => {
    const index = new UuidIndex();
    for (const [position, quantum] of this.quanta.entries())
      index.set(this.store.quantumIds.bytesOf(quantum), position);
    return index;
  });

  datasetsOf(index: number, side: Side): number[] {
    return this.store.linked(this.store[side], this.quanta[index]!);
  }

  /** For each dataset, the quanta that write it. There is one at most, unless the pipeline is at fault. */
  readonly producers = once(() =>
    Adjacency.build(this.store.datasets.bound, (edge) => {
      for (let index = 0; index < this.quanta.length; index++) {
        for (const dataset of this.datasetsOf(index, "outputs")) edge(dataset, index);
      }
    }),
  );

  readonly links = once((): Links => {
    const producers = this.producers();
    const lastReader = new Int32Array(this.quanta.length).fill(NONE);
    const [starts, targets] = [new Int32Array(this.quanta.length + 1), new IntList()];
    let index = 0;
    const link = (producer: number): void => {
      if (lastReader[producer] !== index) targets.push(producer);
      lastReader[producer] = index;
    };
    for (; index < this.quanta.length; index++) {
      for (const dataset of this.datasetsOf(index, "inputs")) producers.forEach(dataset, link);
      starts[index + 1] = targets.length;
    }
    const backward = new Adjacency(starts, targets.view());
    return { backward, forward: backward.reversed() };
  });

  /** For each dataset, 1 if quanta or initialisations read it, 2 if they write it, 3 if both. */
  readonly usage = once(() => {
    const usage = new Uint8Array(this.store.datasets.bound);
    for (const [side, flag] of [
      ["inputs", 1],
      ["outputs", 2],
    ] as const) {
      for (const init of this.store.inits.values()) for (const dataset of init[side]) usage[dataset]! |= flag;
      for (let index = 0; index < this.quanta.length; index++) {
        for (const dataset of this.datasetsOf(index, side)) usage[dataset]! |= flag;
      }
    }
    return usage;
  });

  /** The datasets that are read and never written. */
  overallInputs(): number[] {
    const found: number[] = [];
    this.usage().forEach((usage, dataset) => void (usage === 1 && found.push(dataset)));
    return found;
  }

  /** In the repository's terms: whole, and with the registered storage class. */
  ref(dataset: number): DatasetRef {
    const dataId = this.store.datasets.dataId(dataset).withRecords(this.parts.dimensionRecords());
    return this.store.ref(dataset, this.store.refs, dataId);
  }

  /** The refs of each edge as its task sees them, by the edge's dataset type name. */
  adapted(edges: Iterable<Edge>, datasets: Iterable<number>): Map<string, DatasetRef[]> {
    const refs = [...datasets].sort(this.store.datasets.compare).map((dataset) => this.ref(dataset));
    const byType = new Map<string, DatasetRef[]>();
    for (const edge of edges) {
      const own = refs.filter((ref) => ref.datasetType.name === edge.parentDatasetTypeName);
      byType.set(
        edge.datasetTypeName,
        own.map((ref) => edge.adaptDatasetRef(ref)),
      );
    }
    return byType;
  }

  initRefs(label: string, side: Side): DatasetRef[] {
    const edges = initEdges(this.task(label).init, side);
    return [...this.adapted(edges, this.store.inits.get(label)?.[side] ?? []).values()].flat();
  }

  datastoreRecordsOf(datasets: Iterable<number>): DatastoreRecord[] {
    const { datastoreRecords } = this.parts;
    return datastoreRecords.size === 0 ? [] : [...datasets].flatMap((dataset) => datastoreRecords.get(dataset) ?? []);
  }

  quantum(index: number): Quantum {
    const task = this.task(this.labelOf(index));
    const inputs = this.datasetsOf(index, "inputs");
    return new Quantum({
      taskName: task.taskClassName,
      dataId: this.dataIdOf(index),
      initInputs: task.init.inputs.size > 0 ? this.initRefs(task.label, "inputs") : [],
      inputs: this.adapted(task.allInputs, inputs),
      outputs: this.adapted(task.allOutputs, this.datasetsOf(index, "outputs")),
      datastoreRecords: this.datastoreRecordsOf([...inputs, ...(this.store.inits.get(task.label)?.inputs ?? [])]),
    });
  }

  headerJson(): HeaderJson {
    const counts = Object.fromEntries([...this.ranges].map(([label, [begin, end]]) => [label, end - begin]));
    return headerToJson(
      this.parts.header,
      counts,
      this.usage().reduce((sum, usage) => sum + (usage ? 1 : 0), 0),
    );
  }
}
