import {
  type DataCoordinate,
  type DatasetRef,
  type DatasetType,
  type DatastoreRecord,
  DimensionRecordStore,
  type DimensionUniverse,
  InvalidArgumentError,
  newDatasetId,
  type Quantum,
} from "@skybutler/daf-butler";
import type { Edge } from "../../model/edge.ts";
import { initEdges, type TaskNode } from "../../model/task-node.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { GLOBAL_INIT, GraphStore } from "../store/graph-store.ts";
import { GraphContents } from "./contents.ts";
import { type GraphHeader, makeHeader } from "./header.ts";

/** A task of a graph, or its label. */
export type TaskLike = TaskNode | string;
export const labelOf = (task: TaskLike): string => (typeof task === "string" ? task : task.label);

export interface QuantumGraphOptions {
  /** The tasks. If it is not resolved yet, it is resolved with `universe` and `registryDatasetTypes`. */
  readonly pipelineGraph: PipelineGraph;
  /** Needed only if neither the pipeline graph nor a quantum has one. */
  readonly universe?: DimensionUniverse;
  readonly registryDatasetTypes?: Iterable<DatasetType>;
  readonly metadata?: Readonly<Record<string, unknown>>;
  /** The output run defaults to that of the outputs. */
  readonly header?: Partial<GraphHeader>;
  /** Defaults to the init inputs of each task's quanta. */
  readonly initInputs?: Iterable<readonly [TaskLike, Iterable<DatasetRef>]>;
  readonly initOutputs?: Iterable<readonly [TaskLike, Iterable<DatasetRef>]>;
  readonly globalInitOutputs?: Iterable<DatasetRef>;
}

export type QuantaByTask = Iterable<readonly [TaskLike, Iterable<Quantum>]>;

function resolve({ pipelineGraph, universe, registryDatasetTypes }: QuantumGraphOptions, sample?: Quantum): void {
  if (pipelineGraph.isResolved) return;
  const known = universe ?? sample?.dataId.dimensions.universe;
  if (!known) throw new InvalidArgumentError("A graph with no quanta needs a universe or a resolved pipeline graph.");
  const datasetTypes = new Map(Array.from(registryDatasetTypes ?? [], (type) => [type.name, type]));
  pipelineGraph.resolveWith({ universe: known, datasetTypes });
}

/** Packs quanta that were made one by one. `idOf` gives the ids of those that have one already. */
export function contentsFromQuanta(
  quantaByTask: QuantaByTask,
  options: QuantumGraphOptions,
  idOf: (quantum: Quantum) => string = () => newDatasetId(),
): GraphContents {
  const entries = Array.from(quantaByTask, ([task, quanta]) => [labelOf(task), [...quanta]] as const);
  resolve(options, entries.find(([, quanta]) => quanta.length > 0)?.[1][0]);
  const { pipelineGraph } = options;
  const store = new GraphStore();
  const records = new DimensionRecordStore(pipelineGraph.universe);
  const datastoreRecords = new Map<number, DatastoreRecord[]>();
  const quanta: number[] = [];
  let outputRun: string | undefined;

  const valuesOf = (dataId: DataCoordinate): DataCoordinate["values"] => {
    if (!dataId.hasFull) throw new InvalidArgumentError(`Expand the data ID ${dataId}: a graph needs implied values.`);
    if (dataId.hasRecords) records.addFrom(dataId);
    return dataId.values;
  };
  const add = (ref: DatasetRef, label: string, edges?: readonly Edge[]): number => {
    const whole = ref.datasetType.composite;
    if (edges && !edges.some((edge) => edge.parentDatasetTypeName === whole.name)) {
      throw new InvalidArgumentError(`The task "${label}" has no connection that would take ${ref} in that role.`);
    }
    return store.addById(
      pipelineGraph.datasetTypes.get(whole.name)?.datasetType ?? whole,
      valuesOf(ref.dataId),
      ref.run,
      ref.id,
    );
  };
  const taskOf = (task: TaskLike): TaskNode => {
    const node = pipelineGraph.tasks.get(labelOf(task));
    if (!node) throw new InvalidArgumentError(`The pipeline graph has no task "${labelOf(task)}".`);
    return node;
  };
  const addInit = ({ label, init }: TaskNode, side: "inputs" | "outputs", refs: Iterable<DatasetRef>): void => {
    const edges = initEdges(init, side);
    for (const ref of refs) store.init(label)[side].add(add(ref, label, edges));
  };

  for (const ref of options.globalInitOutputs ?? []) store.init(GLOBAL_INIT).outputs.add(add(ref, GLOBAL_INIT));
  for (const [task, refs] of options.initInputs ?? []) addInit(taskOf(task), "inputs", refs);
  for (const [task, refs] of options.initOutputs ?? []) addInit(taskOf(task), "outputs", refs);
  for (const [label, members] of entries) {
    const task = taskOf(label);
    const family = store.quanta.declare(label, task.dimensions);
    for (const quantum of members) {
      const node = store.quanta.append(family, family.table.add(valuesOf(quantum.dataId.subset(task.dimensions))));
      store.quantumIds.set(node, idOf(quantum));
      store.init(label);
      addInit(task, "inputs", quantum.initInputs);
      for (const ref of [...quantum.inputs.values()].flat()) store.inputs.add(node, add(ref, label, task.allInputs));
      for (const ref of quantum.outputRefs) store.outputs.add(node, add(ref, label, task.allOutputs));
      noteDatastoreRecords(store, quantum.datastoreRecords, datastoreRecords);
      outputRun ??= quantum.outputRefs[0]?.run;
      quanta.push(node);
    }
  }
  const header = makeHeader({ outputRun, metadata: options.metadata, ...options.header });
  const parts = { store, pipelineGraph, header, datastoreRecords, dimensionRecords: () => records };
  return new GraphContents({ ...parts, quanta: Int32Array.from(quanta) });
}

/** Files records under the numbers of their datasets. Those of a dataset that has some already are repeats. */
export function noteDatastoreRecords(
  store: GraphStore,
  records: Iterable<DatastoreRecord>,
  into: Map<number, DatastoreRecord[]>,
): void {
  for (const record of records) {
    const dataset = store.findById(record.datasetId);
    const known = into.get(dataset) ?? [];
    const isRepeat = known.some(
      (other) => other.datastore === record.datastore && other.component === record.component,
    );
    if (dataset >= 0 && !isRepeat) into.set(dataset, [...known, record]);
  }
}
