import { createHash } from "node:crypto";
import { type DatastoreRecord, type LimitedButler, newDatasetId, type Packages } from "@skybutler/daf-butler";
import type { GraphContents } from "../../graphs/contents/contents.ts";
import { headerToJson } from "../../graphs/contents/header.ts";
import type { QuantumGraph } from "../../graphs/quantum-graph.ts";
import type { Edge } from "../../model/edge.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import {
  METADATA_CONNECTION,
  NO_WORK_KEY,
  type NoWorkOutputs,
  type QuantumModel,
  TASK_VERSIONS_KEY,
  UNWRITTEN_KEY,
} from "../files/models.ts";
import { GraphStatuses, QuantumAttemptStatus as Status, statusOf, type UnseenStatus } from "../files/status.ts";
import { type CompressionOptions, ProvenanceWriter } from "../files/writer.ts";
import type { ProvenanceQuantumGraphReader } from "../reading/reader.ts";
import { type ProvenanceBytes, registerPipeBaseStorage } from "../reading/storage.ts";
import { Assembly } from "./assembly.ts";
import { type AttemptEntry, attemptsInFiles, bareAttempt } from "./attempts.ts";
import { EarlierProvenance } from "./earlier.ts";
import { afterEarlier, type ObservedAttempt, withObserved } from "./history.ts";
import { QuantumFiles } from "./quantum-files.ts";

export interface GatherOptions extends CompressionOptions {
  /** The outputs that exist, init outputs too, by the id that the graph predicts. A record may have another. */
  readonly outputs: ReadonlyMap<string, DatastoreRecord>;
  readonly unseen: UnseenStatus;
  /** The attempts that were just made at a quantum, by its index. */
  readonly observed?: ((index: number) => readonly ObservedAttempt[]) | undefined;
  /** What the run had recorded. Its quanta and attempts are kept. */
  readonly earlier?: ProvenanceQuantumGraphReader | undefined;
  readonly onProgress?: ((done: number) => void) | undefined;
  /**
   * For a graph that is still executing: resolves once `outputs` and `observed` are final for the first `count` quanta.
   * With infinity, it resolves once the butler knows them all.
   */
  readonly settled?: ((count: number) => Promise<void>) | undefined;
}

interface QuantumEntry {
  readonly index: number;
  readonly quantum: Omit<QuantumModel, "attempts">;
  readonly attempts: AttemptEntry[];
}

/** It hides the delay of remote storage. */
const READ_AT_ONCE = 16;

function versionOf({ traits: { version, codeVersion } }: TaskNode): string {
  return version ?? `source ${createHash("sha256").update(codeVersion).digest("hex").slice(0, 10)}`;
}

function taskVersions({ tasks }: PipelineGraph): Record<string, string> {
  return Object.fromEntries([...tasks].flatMap(([label, task]) => (task.isImported ? [[label, versionOf(task)]] : [])));
}

/** One pass over a plan and the files that its quanta left. */
class Gathering {
  readonly #ids: string[] = [];
  readonly #statuses: GraphStatuses;
  readonly #files: QuantumFiles;

  constructor(
    private readonly plan: GraphContents,
    butler: LimitedButler,
    private readonly options: GatherOptions,
    private readonly assembly: Assembly,
    private readonly earlier: EarlierProvenance | undefined,
  ) {
    this.#statuses = new GraphStatuses(plan.quanta.length, (index) => plan.links().backward.of(index), options.unseen);
    this.#files = new QuantumFiles(butler, () => options.settled?.(Number.POSITIVE_INFINITY));
  }

  #recordOf(dataset: number | undefined): DatastoreRecord | undefined {
    return dataset === undefined ? undefined : this.options.outputs.get(this.plan.store.refs.ids.get(dataset));
  }

  /** Adds a dataset if it is new, and gives the id that it really has. */
  #idOf(dataset: number): string {
    if (this.#ids[dataset] !== undefined) return this.#ids[dataset];
    const { datasets, refs } = this.plan.store;
    const predicted = refs.ids.get(dataset);
    const isOutput = this.plan.usage()[dataset]! >= 2;
    const record = isOutput ? this.options.outputs.get(predicted) : undefined;
    const id = record?.datasetId ?? predicted;
    const { name, table } = datasets.familyOf(dataset);
    this.assembly.datasets.set(id, {
      dataset_id: id,
      dataset_type_name: name,
      data_coordinate: table.values(datasets.rowOf(dataset)),
      run: refs.run(dataset),
      produced: !isOutput || record !== undefined,
      producer: null,
      consumers: [],
    });
    this.#ids[dataset] = id;
    return id;
  }

  #byConnection(edges: readonly Edge[], datasets: number[]): Record<string, string[]> {
    const { store } = this.plan;
    if (datasets.length > edges.length) datasets.sort(store.datasets.compare);
    const ids: Record<string, string[]> = {};
    for (const { connectionName, parentDatasetTypeName } of edges) {
      ids[connectionName] = store.ofType(datasets, parentDatasetTypeName).map((dataset) => this.#idOf(dataset));
    }
    return ids;
  }

  addInit({ label, init: { inputs, outputs, configOutput } }: TaskNode): void {
    const init = this.plan.store.inits.get(label);
    const single = (edges: Edge[], datasets: Iterable<number>): Record<string, string> =>
      Object.fromEntries(
        Object.entries(this.#byConnection(edges, [...datasets])).flatMap(([name, [id]]) => (id ? [[name, id]] : [])),
      );
    if (!init) return;
    this.assembly.addInit({
      quantum_id: init.id ?? newDatasetId(),
      task_label: label,
      inputs: single([...inputs.values()], init.inputs),
      outputs: single([...outputs.values(), configOutput], init.outputs),
    });
  }

  async #scan(task: TaskNode, written: readonly number[]): Promise<AttemptEntry[]> {
    const { plan } = this;
    const [log, metadata] = [task.logOutput, task.metadataOutput].map((edge) =>
      written.find((dataset) => plan.store.typeNameOf(dataset) === edge?.datasetTypeName),
    );
    const [logRecord, metadataRecord] = [this.#recordOf(log), this.#recordOf(metadata)];
    return attemptsInFiles(
      task,
      logRecord && (await this.#files.log(logRecord, () => plan.ref(log!))),
      metadataRecord && (await this.#files.metadata(metadataRecord, () => plan.ref(metadata!))),
    );
  }

  /** Reads what is known of a quantum's attempts. Several may be read at once. */
  async read(task: TaskNode, index: number): Promise<QuantumEntry> {
    const { plan, options, earlier } = this;
    const written = plan.datasetsOf(index, "outputs");
    const quantum = {
      quantum_id: plan.idOf(index),
      task_label: task.label,
      data_coordinate: plan.store.quanta.dataId(plan.quanta[index]!).values,
      inputs: this.#byConnection(task.allInputs, plan.datasetsOf(index, "inputs")),
      outputs: this.#byConnection(task.allOutputs, written),
    };
    const observed = options.observed?.(index) ?? [];
    const before = earlier?.take(task.label, quantum.data_coordinate);
    const known = before ? await earlier!.attemptsOf(before) : [];
    const isKept =
      observed.length === 0 &&
      known.at(-1)?.model.status === Status.SUCCESSFUL &&
      before!.outputs[METADATA_CONNECTION]?.[0] === quantum.outputs[METADATA_CONNECTION]?.[0];
    if (isKept) return { index, quantum, attempts: known };
    return { index, quantum, attempts: afterEarlier(known, withObserved(await this.#scan(task, written), observed)) };
  }

  /** Quanta must come in the order of the graph. */
  async add({ index, quantum, attempts }: QuantumEntry): Promise<void> {
    const last = attempts.at(-1);
    const status = this.#statuses.settle(index, last && statusOf(last.model.status));
    // The file holds a status only in an attempt, and takes a quantum without any for blocked.
    if (!last && status !== "BLOCKED") {
      const entry = bareAttempt(Status[status]);
      if (status === "FAILED") entry.model.skybutler = { problem: "It left neither a log nor metadata." };
      attempts.push(entry);
    }
    await this.assembly.addQuantum(quantum, attempts);
  }
}

async function packagesOf(graph: QuantumGraph, butler: LimitedButler): Promise<Packages> {
  const ref = graph.globalInitOutputRefs().find(({ datasetType }) => datasetType.name === "packages");
  // A run with --no-versions has none.
  return ref ? butler.get<Packages>(ref).catch(() => ({})) : {};
}

/**
 * Makes the provenance file of an executed graph from the logs and metadata that its quanta left. One that is
 * missing or damaged becomes the `problem` of its attempt. The file is held in memory, compressed.
 */
export async function gatherProvenance(
  graph: QuantumGraph,
  butler: LimitedButler,
  options: GatherOptions,
): Promise<ProvenanceBytes> {
  registerPipeBaseStorage();
  const plan = graph.contents;
  const earlier = options.earlier && (await EarlierProvenance.read(options.earlier.file));
  const packages = { ...(await options.earlier?.fetchPackages()), ...(await packagesOf(graph, butler)) };
  const writer = new ProvenanceWriter(options);
  try {
    const assembly = new Assembly(writer);
    const gathering = new Gathering(plan, butler, options, assembly, earlier);
    for (const [label, [begin, end]] of plan.ranges) {
      const task = plan.task(label);
      gathering.addInit(task);
      for (let first = begin; first < end; first += READ_AT_ONCE) {
        const length = Math.min(READ_AT_ONCE, end - first);
        await options.settled?.(first + length);
        const batch = Array.from({ length }, (_, at) => gathering.read(task, first + at));
        for (const entry of await Promise.all(batch)) {
          await gathering.add(entry);
          options.onProgress?.(entry.index + 1);
        }
      }
    }
    const pipelineGraph = (await earlier?.carryInto(assembly, graph.pipelineGraph)) ?? graph.pipelineGraph;
    await assembly.writeDatasets();
    const before = options.earlier?.header;
    const versions = { ...(before?.metadata[TASK_VERSIONS_KEY] as object), ...taskVersions(graph.pipelineGraph) };
    const unwritten = new Set<string>();
    for (const { produced, dataset_type_name: name } of assembly.datasets.values()) if (!produced) unwritten.add(name);
    const noWork: Record<string, NoWorkOutputs[string]> = {};
    for (const own of [before?.metadata[NO_WORK_KEY] ?? {}, graph.metadata[NO_WORK_KEY] ?? {}])
      for (const [name, dataIds] of Object.entries(own)) noWork[name] = [...(noWork[name] ?? []), ...dataIds];
    const header = {
      ...graph.header,
      inputs: [...new Set([...graph.header.inputs, ...(before?.inputs ?? [])])],
      metadata: {
        ...graph.metadata,
        [TASK_VERSIONS_KEY]: versions,
        [UNWRITTEN_KEY]: [...unwritten],
        [NO_WORK_KEY]: noWork,
      },
    };
    const counts = Array.from(pipelineGraph.tasks.keys(), (label) => [label, assembly.taskQuanta.get(label) ?? 0]);
    return await writer.finish({
      header: { ...headerToJson(header, Object.fromEntries(counts), assembly.datasets.size), graph_type: "provenance" },
      pipelineGraph,
      initQuanta: [...assembly.inits.values()],
      packages,
    });
  } finally {
    writer.close();
  }
}
