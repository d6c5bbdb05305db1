import type { Butler, DataCoordinate } from "@skybutler/daf-butler";
import { NotInGraphError } from "../../graphs/contents/errors.ts";
import { NONE } from "../../graphs/store/int-list.ts";
import type { Edge } from "../../model/edge.ts";
import type { QuantaAdjuster } from "../../model/quanta-adjuster.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type { PlanContext } from "../context/context.ts";
import type { Draft } from "../skeleton/draft.ts";

/** Lets a task's `adjustAllQuanta` edit its own part of a draft. */
export class DraftAdjuster implements QuantaAdjuster {
  nRemoved = 0;
  readonly taskLabel: string;
  readonly butler: Butler;
  readonly #draft: Draft;
  readonly #context: PlanContext;
  #producers: Int32Array | undefined;

  constructor(
    draft: Draft,
    context: PlanContext,
    readonly taskNode: TaskNode,
  ) {
    this.taskLabel = taskNode.label;
    this.butler = context.butler;
    this.#draft = draft;
    this.#context = context;
  }

  iterDataIds(): DataCoordinate[] {
    const { quanta } = this.#draft.store;
    return Array.from(quanta.of(this.taskLabel).sort(quanta.compare), (quantum) =>
      quanta.dataId(quantum).withRecords(this.#context.records),
    );
  }

  removeQuantum(dataId: DataCoordinate): void {
    this.#draft.removeQuantum(this.#quantum(dataId), { kind: "adjusted-away" }, true);
    this.nRemoved++;
  }

  getInputs(dataId: DataCoordinate): Map<string, DataCoordinate[]> {
    const datasets = this.#draft.inputsOf(this.#quantum(dataId));
    return this.#byConnection(this.taskNode.inputs, datasets, (own) => own.map((dataset) => this.#dataId(dataset)));
  }

  getPrerequisiteInputs(dataId: DataCoordinate): Map<string, Map<string, DataCoordinate>> {
    const { ids } = this.#draft.store.refs;
    const datasets = this.#draft.inputsOf(this.#quantum(dataId));
    return this.#byConnection(
      this.taskNode.prerequisiteInputs,
      datasets,
      (own) => new Map(own.map((d) => [ids.get(d), this.#dataId(d)])),
    );
  }

  getInputRun(connectionName: string, datasetDataId: DataCoordinate): string | undefined {
    const { refs } = this.#draft.store;
    const dataset = this.#dataset(this.taskNode.inputs, connectionName, datasetDataId);
    this.#producers ??= this.#draft.producers();
    return this.#producers[dataset] === NONE && refs.has(dataset) ? refs.run(dataset) : undefined;
  }

  getOutputs(dataId: DataCoordinate): Map<string, DataCoordinate[]> {
    const datasets = this.#draft.outputsOf(this.#quantum(dataId));
    return this.#byConnection(this.taskNode.outputs, datasets, (own) => own.map((dataset) => this.#dataId(dataset)));
  }

  addInput(dataId: DataCoordinate, connectionName: string, datasetDataId: DataCoordinate): void {
    this.#draft.store.inputs.add(
      this.#quantum(dataId),
      this.#dataset(this.taskNode.inputs, connectionName, datasetDataId),
    );
  }

  addPrerequisiteInput(dataId: DataCoordinate, connectionName: string, datasetId: string): void {
    const { store } = this.#draft;
    const type = this.#typeOf(this.taskNode.prerequisiteInputs, connectionName);
    const dataset = store.findById(datasetId);
    if (dataset === NONE || store.typeNameOf(dataset) !== type)
      throw new NotInGraphError(`No quantum has a ${type} with the id ${datasetId}.`);
    store.inputs.add(this.#quantum(dataId), dataset);
  }

  moveOutput(dataId: DataCoordinate, connectionName: string, datasetDataId: DataCoordinate): void {
    const quantum = this.#quantum(dataId);
    const dataset = this.#dataset(this.taskNode.outputs, connectionName, datasetDataId);
    const { outputs } = this.#draft.store;
    this.#producers ??= this.#draft.producers();
    if (this.#producers[dataset] !== NONE) outputs.remove(this.#producers[dataset]!, (other) => other === dataset);
    outputs.add(quantum, dataset);
    this.#producers[dataset] = quantum;
  }

  expandQuantumDataId(dataId: DataCoordinate): DataCoordinate {
    return this.#draft.store.quanta.dataId(this.#quantum(dataId)).withRecords(this.#context.records);
  }

  #dataId(dataset: number): DataCoordinate {
    return this.#draft.store.datasets.dataId(dataset).withRecords(this.#context.records);
  }

  #quantum(dataId: DataCoordinate): number {
    const { quanta } = this.#draft.store;
    const quantum = quanta.find(this.taskLabel, dataId);
    if (!quanta.has(quantum)) throw new NotInGraphError(`The task "${this.taskLabel}" has no quantum ${dataId}.`);
    return quantum;
  }

  #typeOf(edges: ReadonlyMap<string, Edge>, connectionName: string): string {
    const edge = edges.get(connectionName);
    if (edge) return edge.parentDatasetTypeName;
    throw new NotInGraphError(
      `"${connectionName}" is not among those connections of "${this.taskLabel}": ${[...edges.keys()].join(", ")}.`,
    );
  }

  #dataset(edges: ReadonlyMap<string, Edge>, connectionName: string, dataId: DataCoordinate): number {
    const { datasets } = this.#draft.store;
    const type = this.#typeOf(edges, connectionName);
    const dataset = datasets.find(type, dataId);
    if (!datasets.has(dataset)) throw new NotInGraphError(`No quantum reads or writes ${type}@${dataId}.`);
    return dataset;
  }

  #byConnection<T>(edges: ReadonlyMap<string, Edge>, datasets: number[], make: (own: number[]) => T): Map<string, T> {
    const { store } = this.#draft;
    datasets.sort(store.datasets.compare);
    return new Map(
      Array.from(edges, ([name, edge]) => [name, make(store.ofType(datasets, edge.parentDatasetTypeName))]),
    );
  }
}
