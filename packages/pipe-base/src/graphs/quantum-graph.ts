import {
  type DatasetRef,
  type DatasetType,
  type DimensionRecordStore,
  type DimensionUniverse,
  InvalidArgumentError,
  type LimitedButler,
  openSource,
  type Quantum,
  type QuantumBackedButler,
  stringifyJson,
} from "@skybutler/daf-butler";
import { checkOptions, concatenate, type OptionNames, writeFileAtomically } from "@skybutler/daf-butler/internal";
import type { TaskNode } from "../model/task-node.ts";
import type { PipelineGraph } from "../pipelines/graph/pipeline-graph.ts";
import { asByteSource, type GraphSource } from "../support/bytes.ts";
import { writeDot, writeMermaid } from "../support/diagram.ts";
import { GraphContents } from "./contents/contents.ts";
import { NotInGraphError } from "./contents/errors.ts";
import {
  contentsFromQuanta,
  labelOf,
  type QuantaByTask,
  type QuantumGraphOptions,
  type TaskLike,
} from "./contents/from-quanta.ts";
import type { GraphHeader } from "./contents/header.ts";
import { type DiagramOptions, quantumDiagram } from "./diagrams.ts";
import { type DirectedGraph, directedGraph, findCycle } from "./directed-graph.ts";
import { type LoadOptions, readGraph, readGraphHeader } from "./files/read.ts";
import { graphChunks } from "./files/write.ts";
import { globalInitOutputs, makeInitQbb, writeConfigs, writeInitOutputs, writePackages } from "./init-outputs.ts";
import { NodeView, type QuantumNode } from "./quantum-node.ts";
import { type ReuseDecider, type UpdateRunOptions, withDatastoreRecords, withoutReused, withRun } from "./rewrite.ts";
import { reachable } from "./store/adjacency.ts";
import { type QgraphSummary, summarize } from "./summary.ts";
import { datasetTypeNames, taskGraphOf, tasksOf, tasksUsing } from "./task-lookups.ts";

const LOAD_OPTIONS: OptionNames<LoadOptions> = {
  nodes: true,
  graphId: true,
  universe: true,
  minimumVersion: true,
  importTasks: true,
  taskPath: true,
};

/** Wraps contents that are already packed. */
export function graphOf(contents: GraphContents): QuantumGraph {
  // The public signature leaves this form out, so that the packed layout is free to change.
  return Reflect.construct(QuantumGraph, [contents]);
}

/**
 * A plan: quanta, what each reads and writes, and so the order in which they can run. Iterating gives the nodes in
 * topological order. Lookups throw `NotInGraphError` for a task, node or dataset type that the graph lacks.
 */
export class QuantumGraph implements Iterable<QuantumNode> {
  #contents: GraphContents;
  #nodes: QuantumNode[] = [];

  /** Makes a graph of quanta that you have built yourself. A `QuantumGraphBuilder` is the usual source. */
  constructor(quanta: QuantaByTask, options: QuantumGraphOptions) {
    checkOptions("QuantumGraph", options, {
      pipelineGraph: true,
      universe: true,
      registryDatasetTypes: true,
      metadata: true,
      header: true,
      initInputs: true,
      initOutputs: true,
      globalInitOutputs: true,
    });
    this.#contents = quanta instanceof GraphContents ? quanta : contentsFromQuanta(quanta, options);
  }

  /** @internal The packed form of the graph, from which its provenance is recorded. */
  get contents(): GraphContents {
    return this.#contents;
  }

  /**
   * Reads a `.qg` or a version 3 `.qgraph` file, fetching only the ranges that it needs. No task code is imported
   * unless you ask for it.
   * @throws InvalidGraphFileError, IncompatibleGraphError, NotInGraphError
   */
  static async load(source: GraphSource, options: LoadOptions = {}): Promise<QuantumGraph> {
    checkOptions("QuantumGraph.load", options, LOAD_OPTIONS);
    return graphOf(await readGraph(asByteSource(source), options));
  }

  static async loadUri(uri: string, options: LoadOptions = {}): Promise<QuantumGraph> {
    checkOptions("QuantumGraph.loadUri", options, LOAD_OPTIONS);
    return QuantumGraph.load(await openSource(uri), options);
  }

  /** The header of a file as JSON text, without reading its quanta. */
  static async readHeader(
    source: string | GraphSource,
    options: Pick<LoadOptions, "minimumVersion"> = {},
  ): Promise<string> {
    checkOptions("QuantumGraph.readHeader", options, { minimumVersion: true });
    return stringifyJson(
      await readGraphHeader(typeof source === "string" ? await openSource(source) : asByteSource(source), options),
    );
  }

  /** Hands the `.qg` form to `write`, piece by piece. */
  async save(write: (chunk: Uint8Array) => unknown): Promise<void> {
    for await (const chunk of graphChunks(this.#contents)) await write(chunk);
  }

  async toBytes(): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    await this.save((chunk) => chunks.push(chunk));
    return concatenate(chunks);
  }

  /** Writes a `.qg` file, whole or not at all. */
  async saveUri(uri: string): Promise<void> {
    QuantumGraph.checkUri(uri);
    await writeFileAtomically(uri, graphChunks(this.#contents));
  }

  /** Throws if `saveUri` would refuse this name, so that a caller can find out before planning. */
  static checkUri(uri: string): void {
    if (uri.endsWith(".qg")) return;
    const old = uri.endsWith(".qgraph") ? " The older .qgraph format is read but not written." : "";
    throw new InvalidArgumentError(`Cannot save a graph as "${uri}": the name must end in .qg.${old}`);
  }

  /** Prints the header that a saved copy would have. */
  buildAndPrintHeader(print: (text: string) => void = console.log): void {
    print(stringifyJson(this.#contents.headerJson()));
  }

  get header(): GraphHeader {
    return this.#contents.parts.header;
  }

  get graphId(): string {
    return this.header.graphId;
  }

  /** Free for any JSON; changes are saved with the graph. */
  get metadata(): Record<string, unknown> {
    return this.header.metadata;
  }

  get pipelineGraph(): PipelineGraph {
    return this.#contents.pipelineGraph;
  }

  get universe(): DimensionUniverse {
    return this.pipelineGraph.universe;
  }

  /** The records of every data ID in the graph. */
  get dimensionRecords(): DimensionRecordStore {
    return this.#contents.parts.dimensionRecords();
  }

  /** The number of quanta. */
  get size(): number {
    return this.#contents.quanta.length;
  }

  *[Symbol.iterator](): IterableIterator<QuantumNode> {
    for (let index = 0; index < this.size; index++) yield this.node(index);
  }

  /** The node at a position in the topological order. */
  node(index: number): QuantumNode {
    if (this.#contents.quanta[index] === undefined)
      throw new NotInGraphError(`The graph has no quantum at position ${index}.`);
    if (this.#nodes.length === 0) this.#nodes = new Array(this.size);
    this.#nodes[index] ??= new NodeView(this.#contents, index);
    return this.#nodes[index];
  }

  /** The positions of the quanta that write this one's inputs. Do not change the array. */
  predecessors(index: number): Int32Array {
    return this.#contents.links().backward.of(index);
  }

  successors(index: number): Int32Array {
    return this.#contents.links().forward.of(index);
  }

  #find(nodeId: string): number {
    return this.#contents.indexById().get(nodeId);
  }

  #indexOf(node: QuantumNode | string): number {
    if (typeof node !== "string" && this.#nodes[node.index] === node) return node.index;
    const index = this.#find(typeof node === "string" ? node : node.nodeId);
    if (index < 0) throw new NotInGraphError(`The graph has no quantum ${node}.`);
    return index;
  }

  #nodesAt(indexes: Iterable<number>): QuantumNode[] {
    return Array.from(indexes, (index) => this.node(index));
  }

  #subsetAt(indexes: Iterable<number>): QuantumGraph {
    const { quanta } = this.#contents;
    const header = { ...this.header, metadata: { ...this.metadata } };
    return graphOf(
      this.#contents.with({ header, quanta: Int32Array.from(new Set(indexes), (index) => quanta[index]!) }),
    );
  }

  getQuantumNodeByNodeId(nodeId: string): QuantumNode {
    return this.node(this.#indexOf(nodeId));
  }

  /** Whether some node has this task class, data ID, inputs and outputs. */
  checkQuantumInGraph(quantum: Quantum): boolean {
    const datasetIdsOf = (q: Quantum): string =>
      [q.inputRefs, q.outputRefs].map((refs) => refs.map(({ id }) => id).sort()).join(" ");
    return tasksOf(this.#contents)
      .filter((task) => task.taskClassName === quantum.taskName)
      .flatMap((task) => this.getNodesForTask(task))
      .some((node) => node.dataId.equals(quantum.dataId) && datasetIdsOf(node.quantum) === datasetIdsOf(quantum));
  }

  /** The quanta and their dependencies. */
  get graph(): DirectedGraph<QuantumNode> {
    return directedGraph(
      this.#contents.links(),
      (index) => this.node(index),
      (node) => this.#find(node.nodeId),
    );
  }

  /** The nodes that depend on no other. */
  get inputQuanta(): QuantumNode[] {
    return [...this].filter(({ index }) => this.predecessors(index).length === 0);
  }

  /** The nodes on which no other depends. */
  get outputQuanta(): QuantumNode[] {
    return [...this].filter(({ index }) => this.successors(index).length === 0);
  }

  /** Whether it is all one piece, whatever the direction of the edges. */
  get isConnected(): boolean {
    const { forward, backward } = this.#contents.links();
    return this.size > 0 && reachable([0], [forward, backward]).length === this.size;
  }

  determineInputsToQuantumNode(node: QuantumNode): Set<QuantumNode> {
    return new Set(this.#nodesAt(this.predecessors(this.#indexOf(node))));
  }

  determineOutputsOfQuantumNode(node: QuantumNode): Set<QuantumNode> {
    return new Set(this.#nodesAt(this.successors(this.#indexOf(node))));
  }

  /** A graph of a node and its direct neighbours. */
  determineConnectionsOfQuantumNode(node: QuantumNode): QuantumGraph {
    const index = this.#indexOf(node);
    return this.#subsetAt([index, ...this.predecessors(index), ...this.successors(index)]);
  }

  /** A graph of a node and all that must run before it. */
  determineAncestorsOfQuantumNode(node: QuantumNode): QuantumGraph {
    return this.#subsetAt(reachable([this.#indexOf(node)], [this.#contents.links().backward]));
  }

  /** The edges of a cycle, or none. Only a file that contradicts its own pipeline can hold one. */
  findCycle(): [from: QuantumNode, to: QuantumNode][] {
    const cycle = this.#nodesAt(findCycle(this.#contents.links()));
    return cycle.map((node, position) => [node, cycle[(position + 1) % cycle.length]!]);
  }

  /** A graph of some nodes, given as nodes or as ids. They keep their ids. */
  subset(nodes: QuantumNode | Iterable<QuantumNode | string>): QuantumGraph {
    return this.#subsetAt(Array.from(Symbol.iterator in nodes ? nodes : [nodes], (node) => this.#indexOf(node)));
  }

  /** One graph for each connected piece. */
  subsetToConnected(): QuantumGraph[] {
    const { forward, backward } = this.#contents.links();
    const seen = new Uint8Array(this.size);
    const pieces = Array.from(seen.keys(), (index) => reachable([index], [forward, backward], seen));
    return pieces.filter((piece) => piece.length > 0).map((piece) => this.#subsetAt(piece));
  }

  /** The labels of the tasks that have quanta, in topological order. */
  get taskLabels(): string[] {
    return tasksOf(this.#contents).map(({ label }) => label);
  }

  /** The tasks that have quanta, and their dependencies. */
  get taskGraph(): DirectedGraph<TaskNode> {
    return taskGraphOf(this.#contents);
  }

  iterTaskGraph(): IterableIterator<TaskNode> {
    return tasksOf(this.#contents).values();
  }

  findTaskDefByLabel(label: string): TaskNode | undefined {
    return tasksOf(this.#contents).find((task) => task.label === label);
  }

  /** The tasks of a class, by its full name or by the last part of it. */
  findTaskDefByName(taskName: string): TaskNode[] {
    return tasksOf(this.#contents).filter(({ taskClassName: name }) =>
      [name, name.split(/[.#]/).at(-1)].includes(taskName),
    );
  }

  /** The names of the dataset types of all connections; neither configs nor global init outputs. */
  get allDatasetTypes(): string[] {
    return datasetTypeNames(this.#contents);
  }

  findTasksWithInput(datasetTypeName: string): TaskNode[] {
    return tasksUsing(this.#contents, datasetTypeName, ["inputs"]);
  }

  findTaskWithOutput(datasetTypeName: string): TaskNode | undefined {
    return tasksUsing(this.#contents, datasetTypeName, ["outputs"])[0];
  }

  tasksWithDSType(datasetTypeName: string): TaskNode[] {
    return tasksUsing(this.#contents, datasetTypeName, ["inputs", "outputs"]);
  }

  findQuantaWithDSType(datasetTypeName: string): Quantum[] {
    return this.tasksWithDSType(datasetTypeName).flatMap((task) => this.getQuantaForTask(task));
  }

  #rangeOf(task: TaskLike): readonly [number, number] {
    return this.#contents.ranges.get(this.#contents.task(labelOf(task)).label)!;
  }

  getNumberOfQuantaForTask(task: TaskLike): number {
    const [begin, end] = this.#rangeOf(task);
    return end - begin;
  }

  /** In the order of their data IDs. */
  getNodesForTask(task: TaskLike): QuantumNode[] {
    const [begin, end] = this.#rangeOf(task);
    return Array.from({ length: end - begin }, (_, offset) => this.node(begin + offset));
  }

  getQuantaForTask(task: TaskLike): Quantum[] {
    return this.getNodesForTask(task).map(({ quantum }) => quantum);
  }

  /** By node id. */
  getTaskQuanta(label: string): Map<string, Quantum> {
    return new Map(this.getNodesForTask(label).map((node) => [node.nodeId, node.quantum]));
  }

  getInitInputRefs(task: TaskLike): DatasetRef[] {
    return this.#contents.initRefs(labelOf(task), "inputs");
  }

  /** Its config is the last. */
  getInitOutputRefs(task: TaskLike): DatasetRef[] {
    return this.#contents.initRefs(labelOf(task), "outputs");
  }

  /** Like `getInitInputRefs`, but nothing for a task that the graph does not initialise. */
  initInputRefs(task: TaskLike): DatasetRef[] | undefined {
    return this.#contents.store.inits.has(labelOf(task)) ? this.getInitInputRefs(task) : undefined;
  }

  initOutputRefs(task: TaskLike): DatasetRef[] | undefined {
    return this.#contents.store.inits.has(labelOf(task)) ? this.getInitOutputRefs(task) : undefined;
  }

  globalInitOutputRefs(): DatasetRef[] {
    return globalInitOutputs(this.#contents);
  }

  /** Everything that the graph writes, init outputs too, with the repository's dataset types. */
  *outputRefs(): IterableIterator<DatasetRef> {
    const contents = this.#contents;
    for (const [dataset, usage] of contents.usage().entries()) if (usage >= 2) yield contents.ref(dataset);
  }

  /** Everything that the graph reads and does not write. */
  *overallInputRefs(): IterableIterator<DatasetRef> {
    const contents = this.#contents;
    for (const dataset of contents.overallInputs()) yield contents.ref(dataset);
  }

  /** The pipeline's dataset types, as the repository defines them or will. */
  registryDatasetTypes(): DatasetType[] {
    return Array.from(this.pipelineGraph.datasetTypes.values(), ({ datasetType }) => datasetType);
  }

  getSummary(): QgraphSummary {
    return summarize(this.#contents);
  }

  toDot(options: DiagramOptions = {}): string {
    checkOptions("toDot", options, { datasets: true });
    return writeDot(quantumDiagram(this.#contents, options));
  }

  toMermaid(options: DiagramOptions = {}): string {
    checkOptions("toMermaid", options, { datasets: true });
    return writeMermaid(quantumDiagram(this.#contents, options));
  }

  /** Writes the quanta alone in GraphViz's language, to a path or a stream. */
  async writeDotGraph(output: string | { write(text: string): unknown }): Promise<void> {
    const text = this.toDot({ datasets: false });
    await (typeof output === "string" ? writeFileAtomically(output, text) : output.write(text));
  }

  #become(contents: GraphContents): void {
    this.#contents = contents;
    this.#nodes = [];
  }

  /** Sends the outputs to another run. They and the quanta get new ids, so nodes taken earlier are out of date. */
  updateRun(run: string, options: UpdateRunOptions = {}): void {
    checkOptions("updateRun", options, { metadataKey: true, updateGraphId: true });
    this.#become(withRun(this.#contents, run, options));
  }

  /** Looks up where the overall inputs are stored, so that quanta can run without a registry. */
  async attachDatastoreRecords(butler: LimitedButler): Promise<void> {
    this.#become(await withDatastoreRecords(this.#contents, butler));
  }

  /**
   * A graph without the quanta whose outputs exist already. `decide` is asked task by task in topological order, and
   * the inputs of its nodes show what it answered upstream. The tasks must have been imported.
   */
  async reuseOutputs(decide: ReuseDecider): Promise<QuantumGraph> {
    return graphOf(await withoutReused(this.#contents, decide));
  }

  /** A butler that reads the init inputs and writes the init outputs without a registry. */
  async makeInitQbb(
    repo: string,
    options: { configSearchPaths?: readonly string[] } = {},
  ): Promise<QuantumBackedButler> {
    checkOptions("makeInitQbb", options, { configSearchPaths: true });
    return makeInitQbb(this.#contents, repo, options.configSearchPaths);
  }

  /**
   * Writes configs, software versions and init outputs.
   * @throws ConflictingDefinitionError if some exist that differ, or any exist and `existing` is false.
   */
  async initOutputRun(butler: LimitedButler, options: { existing?: boolean } = {}): Promise<void> {
    checkOptions("initOutputRun", options, { existing: true });
    const { existing = true } = options;
    await this.writeConfigs(butler, { compareExisting: existing });
    await this.writePackages(butler, { compareExisting: existing });
    await this.writeInitOutputs(butler, { skipExisting: existing });
  }

  async writeConfigs(butler: LimitedButler, options: { compareExisting?: boolean } = {}): Promise<void> {
    checkOptions("writeConfigs", options, { compareExisting: true });
    return writeConfigs(this.#contents, butler, options.compareExisting ?? true);
  }

  async writePackages(butler: LimitedButler, options: { compareExisting?: boolean } = {}): Promise<void> {
    checkOptions("writePackages", options, { compareExisting: true });
    return writePackages(this.#contents, butler, options.compareExisting ?? true);
  }

  async writeInitOutputs(butler: LimitedButler, options: { skipExisting?: boolean } = {}): Promise<void> {
    checkOptions("writeInitOutputs", options, { skipExisting: true });
    return writeInitOutputs(this.#contents, butler, options.skipExisting ?? true);
  }
}
