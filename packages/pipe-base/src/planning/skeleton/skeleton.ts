import { type DataCoordinate, type DatasetRef, InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { NONE } from "../../graphs/store/int-list.ts";
import type { RefColumn } from "../../graphs/store/ref-column.ts";
import { entryOf } from "../../support/maps.ts";
import { Draft } from "./draft.ts";
import { KeyIndex } from "./key-index.ts";
import type {
  DatasetKey,
  InputKey,
  PrerequisiteDatasetKey,
  QuantumKey,
  SkeletonKey,
  TaskInitKey,
  TaskKey,
} from "./keys.ts";

type Attributes = Record<string, unknown>;

/**
 * A graph under construction, in which quanta are linked only to datasets and datasets only to quanta. A
 * `QuantumGraphBuilder` subclass fills one in and returns it. Dataset types are always whole ones, never components.
 * Methods throw `NotInGraphError` for a task or node that is absent, unless they say that they create it.
 */
export class QuantumGraphSkeleton {
  readonly #draft = new Draft();
  readonly #keys = new KeyIndex(this.#draft);
  readonly #attributes = new Map<SkeletonKey, Attributes>();

  /** `taskLabels` must be in topological order. */
  constructor(taskLabels: Iterable<string>) {
    for (const label of taskLabels) this.#draft.addTask(label);
  }

  /** @internal The integer form of the skeleton, which the planning steps work on. */
  get draft(): Draft {
    return this.#draft;
  }

  /** The number of quanta, datasets and task initialisations. */
  get nNodes(): number {
    const { labels, store } = this.#draft;
    return labels.size + store.quanta.all().length + store.datasets.all().length;
  }

  get nEdges(): number {
    let count = 0;
    this.#forEachEdge(() => count++);
    return count;
  }

  get hasAnyQuanta(): boolean {
    return this.#draft.store.quanta.all().length > 0;
  }

  /** The datasets that no task writes, such as `packages`. */
  get globalInitOutputs(): ReadonlySet<DatasetKey> {
    return new Set(this.#datasetKeys(this.#draft.globalInitOutputs) as DatasetKey[]);
  }

  has(key: SkeletonKey): boolean {
    return key.kind === "init" ? this.hasTask(key.taskLabel) : this.#keys.find(key) !== NONE;
  }

  /** A node's free-form attributes, which may be changed. Planning ignores them. */
  attributes(key: SkeletonKey): Attributes {
    return entryOf(this.#attributes, this.#keys.canonical(key), () => ({}));
  }

  hasTask(taskLabel: string): boolean {
    return this.#draft.labels.has(taskLabel);
  }

  getTaskInitNode(taskLabel: string): TaskInitKey {
    return this.#keys.initKey(taskLabel);
  }

  /** A copy, so the skeleton may be changed while going through it. */
  getQuanta(taskLabel: string): ReadonlySet<QuantumKey> {
    this.#keys.init(taskLabel);
    return new Set(Array.from(this.#draft.store.quanta.of(taskLabel), (quantum) => this.#keys.quantumKey(quantum)));
  }

  /** In topological order. */
  *iterAllQuanta(): IterableIterator<QuantumKey> {
    for (const label of this.#draft.labels) yield* this.getQuanta(label);
  }

  iterInputsOf(key: TaskKey): IterableIterator<InputKey> {
    return this.#datasetKeys(this.#linked(key, "inputs")).values();
  }

  iterOutputsOf(key: TaskKey): IterableIterator<DatasetKey> {
    return (this.#datasetKeys(this.#linked(key, "outputs")) as DatasetKey[]).values();
  }

  addQuantumNode(taskLabel: string, dataId: DataCoordinate, attributes?: Attributes): QuantumKey {
    this.#keys.init(taskLabel);
    return this.#with(this.#keys.quantumKey(this.#draft.store.quanta.addDataId(taskLabel, dataId)), attributes);
  }

  addDatasetNode(
    parentDatasetTypeName: string,
    dataId: DataCoordinate,
    options: { isGlobalInitOutput?: boolean; attributes?: Attributes } = {},
  ): DatasetKey {
    checkOptions("addDatasetNode", options, { isGlobalInitOutput: true, attributes: true });
    const dataset = this.#keys.findOrAdd({ kind: "dataset", parentDatasetTypeName, dataId });
    if (options.isGlobalInitOutput) this.#draft.globalInitOutputs.add(dataset);
    return this.#with(this.#keys.datasetKey(dataset) as DatasetKey, options.attributes);
  }

  addPrerequisiteNode(ref: DatasetRef, attributes?: Attributes): PrerequisiteDatasetKey {
    return this.#with(this.#keys.datasetKey(this.#draft.addPrerequisite(ref)) as PrerequisiteDatasetKey, attributes);
  }

  /** Creates the dataset's node if need be. Returns false if the quantum is absent and that is to be ignored. */
  addInputEdge(task: TaskKey, dataset: InputKey, options: { ignoreUnrecognizedQuanta?: boolean } = {}): boolean {
    checkOptions("addInputEdge", options, { ignoreUnrecognizedQuanta: true });
    if (options.ignoreUnrecognizedQuanta && !this.has(task)) return false;
    this.#link(task, "inputs", () => this.#keys.findOrAdd(dataset));
    return true;
  }

  /** Creates the datasets' nodes if need be. */
  addInputEdges(task: TaskKey, datasets: Iterable<InputKey>): void {
    for (const dataset of datasets) this.addInputEdge(task, dataset);
  }

  addOutputEdge(task: TaskKey, dataset: DatasetKey): void {
    this.#link(task, "outputs", () => this.#keys.require(dataset));
  }

  removeInputEdges(task: TaskKey, datasets: Iterable<InputKey>): void {
    const removed = new Set(Array.from(datasets, (key) => this.#keys.find(key)));
    if (task.kind === "init") for (const dataset of removed) this.#keys.init(task.taskLabel).inputs.delete(dataset);
    else this.#draft.store.inputs.remove(this.#keys.require(task), (dataset) => removed.has(dataset));
  }

  /** Absent ones are ignored. */
  removeDatasetNodes(keys: Iterable<InputKey>): void {
    for (const dataset of Array.from(keys, (key) => this.#keys.find(key))) {
      if (dataset !== NONE) this.#draft.store.datasets.remove(dataset);
    }
  }

  /** Without `removeOutputs`, its outputs become overall inputs. */
  removeQuantumNode(key: QuantumKey, options: { removeOutputs: boolean }): void {
    checkOptions("removeQuantumNode", options, { removeOutputs: true });
    this.#draft.removeQuantum(this.#keys.require(key), { kind: "removed" }, options.removeOutputs);
  }

  /** Removes the datasets that have no edges, except global init outputs. */
  removeOrphanDatasets(): void {
    const used = new Set(this.#draft.globalInitOutputs);
    this.#forEachEdge((dataset) => used.add(dataset));
    const { datasets } = this.#draft.store;
    for (const dataset of datasets.all()) if (!used.has(dataset)) datasets.remove(dataset);
  }

  /** @throws InvalidArgumentError if it still has quanta or init outputs. */
  removeTask(taskLabel: string): void {
    const init = this.getTaskInitNode(taskLabel);
    if (this.getQuanta(taskLabel).size > 0 || this.#linked(init, "outputs").length > 0) {
      throw new InvalidArgumentError(`Remove the quanta and init outputs of "${taskLabel}" before the task itself.`);
    }
    this.#draft.removeTask(taskLabel);
  }

  /** The datasets that are read and not written, prerequisites and init inputs too, if their refs are set. */
  extractOverallInputs(): Map<InputKey, DatasetRef> {
    const sides = { inputs: new Set<number>(), outputs: new Set<number>() };
    this.#forEachEdge((dataset, side) => sides[side].add(dataset));
    const { store } = this.#draft;
    const found = [...sides.inputs].filter((dataset) => !sides.outputs.has(dataset) && store.refs.has(dataset));
    return new Map(found.map((dataset) => [this.#keys.datasetKey(dataset), store.ref(dataset)]));
  }

  /** Copies in all of another skeleton, whose tasks must be among this one's. */
  update(other: QuantumGraphSkeleton): void {
    for (const label of other.#draft.labels) this.#keys.init(label);
    this.#draft.absorb(other.#draft);
    for (const [key, attributes] of other.#attributes) if (other.has(key)) this.#with(key, attributes);
  }

  /** Says that an overall input exists. */
  setDatasetRef(ref: DatasetRef): void {
    this.#setRef(this.#draft.store.refs, ref);
  }

  /** Says that an output exists in the collections of `skipExistingIn`. */
  setOutputForSkip(ref: DatasetRef): void {
    this.#setRef(this.#draft.forSkip, ref);
  }

  /** Says that an output exists in the output run. */
  setOutputInTheWay(ref: DatasetRef): void {
    this.#setRef(this.#draft.inTheWay, ref);
  }

  getDatasetRef(key: InputKey): DatasetRef | undefined {
    return this.#getRef(this.#draft.store.refs, key);
  }

  getOutputForSkip(key: DatasetKey): DatasetRef | undefined {
    return this.#getRef(this.#draft.forSkip, key);
  }

  getOutputInTheWay(key: DatasetKey): DatasetRef | undefined {
    return this.#getRef(this.#draft.inTheWay, key);
  }

  discardOutputInTheWay(key: DatasetKey): void {
    this.#draft.inTheWay.clear(this.#keys.require(key));
  }

  #setRef(column: RefColumn, ref: DatasetRef): void {
    const type = ref.datasetType.composite;
    column.set(
      this.#keys.require({ kind: "dataset", parentDatasetTypeName: type.name, dataId: ref.dataId }),
      ref.run,
      ref.id,
    );
    this.#draft.store.datasetTypes.set(type.name, type);
  }

  #getRef(column: RefColumn, key: InputKey): DatasetRef | undefined {
    const dataset = this.#keys.require(key);
    return column.has(dataset) ? this.#draft.store.ref(dataset, column) : undefined;
  }

  #with<Key extends SkeletonKey>(key: Key, attributes: Attributes | undefined): Key {
    if (attributes) Object.assign(this.attributes(key), attributes);
    return key;
  }

  #link(task: TaskKey, side: "inputs" | "outputs", dataset: () => number): void {
    if (task.kind === "init") this.#keys.init(task.taskLabel)[side].add(dataset());
    else this.#draft.store[side].add(this.#keys.require(task), dataset());
  }

  #linked(task: TaskKey, side: "inputs" | "outputs"): number[] {
    const { store } = this.#draft;
    if (task.kind === "quantum") return store.linked(store[side], this.#keys.require(task)).reverse();
    return [...this.#keys.init(task.taskLabel)[side]].filter((dataset) => store.datasets.has(dataset));
  }

  #datasetKeys(datasets: Iterable<number>): InputKey[] {
    const live = [...datasets].filter((dataset) => this.#draft.store.datasets.has(dataset));
    return live.map((dataset) => this.#keys.datasetKey(dataset));
  }

  #forEachEdge(visit: (dataset: number, side: "inputs" | "outputs") => void): void {
    const { store, labels } = this.#draft;
    for (const side of ["inputs", "outputs"] as const) {
      for (const quantum of store.quanta.all()) for (const d of store.linked(store[side], quantum)) visit(d, side);
      for (const label of labels) for (const d of this.#linked(this.getTaskInitNode(label), side)) visit(d, side);
    }
  }
}
