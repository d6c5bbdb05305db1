import type { DatastoreRecord } from "@skybutler/daf-butler";
import { datastoreRecordsFromJson } from "@skybutler/daf-butler/internal";
import { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import type { SerializedPipelineGraph } from "../../pipelines/graph/serialized.ts";
import type { GraphArchive } from "../archive/archive.ts";
import { checkedValues } from "../archive/shapes.ts";
import { GraphContents } from "../contents/contents.ts";
import { NotInGraphError } from "../contents/errors.ts";
import { noteDatastoreRecords } from "../contents/from-quanta.ts";
import { type HeaderJson, headerFromJson } from "../contents/header.ts";
import { GraphStore } from "../store/graph-store.ts";
import { IntList } from "../store/int-list.ts";
import { readDimensionRecords } from "./dimension-data.ts";
import type { QuantumJson } from "./quantum-json.ts";

/** Reads all quanta of a `.qg` file, or those with the given ids. */
export async function readQg(
  archive: GraphArchive,
  header: HeaderJson,
  ids?: ReadonlySet<string>,
): Promise<GraphContents> {
  const pipelineGraph = PipelineGraph.fromJSON((await archive.document("pipeline_graph")) as SerializedPipelineGraph);
  const store = new GraphStore();
  const datastoreRecords = new Map<number, DatastoreRecord[]>();
  const quanta = new IntList();

  const link = (json: QuantumJson, add: (side: "inputs" | "outputs", dataset: number) => void): void => {
    for (const side of ["inputs", "outputs"] as const) {
      for (const connection in json[side]) {
        for (const { dataset_type_name: name, data_coordinate, run, dataset_id } of json[side][connection]!) {
          const type = pipelineGraph.datasetTypes.get(name)?.datasetType ?? pipelineGraph.packagesDatasetType;
          if (type.name !== name) throw new Error(`its pipeline has no dataset type "${name}"`);
          if (typeof run !== "string") throw new Error(`a "${name}" in it has no run`);
          add(side, store.addById(type, checkedValues(type.dimensions, data_coordinate), run, dataset_id));
        }
      }
    }
    noteDatastoreRecords(store, datastoreRecordsFromJson(json.datastore_records ?? {}), datastoreRecords);
  };
  const addQuantum = (block: unknown): void => {
    const json = block as QuantumJson;
    const task = pipelineGraph.tasks.get(json.task_label);
    if (!task) throw new Error(`its pipeline has no task "${json.task_label}"`);
    const family = store.quanta.declare(task.label, task.dimensions);
    const quantum = store.quanta.append(family, family.table.add(checkedValues(task.dimensions, json.data_coordinate)));
    store.quantumIds.set(quantum, json.quantum_id);
    link(json, (side, dataset) => store[side].add(quantum, dataset));
    quanta.push(quantum);
  };

  for (const json of (await archive.document("init_quanta")) as QuantumJson[]) {
    const init = store.init(json.task_label);
    init.id = json.quantum_id;
    link(json, (side, dataset) => init[side].add(dataset));
  }
  if (ids) {
    const find = await archive.blockFinder("quantum_datasets", {
      index: "quanta",
      column: 0,
      intSize: header.int_size,
    });
    for (const id of ids) {
      const block = await find(id);
      if (!block) throw new NotInGraphError(`The graph has no quantum ${id}. List its quanta with --show workflow.`);
      addQuantum(block);
    }
  } else {
    await archive.forEachBlock("quantum_datasets", header.int_size, addQuantum);
    if (quanta.length !== header.n_quanta)
      throw new Error(`it holds ${quanta.length} of its ${header.n_quanta} quanta`);
  }
  const dimensionRecords = await readDimensionRecords(archive, pipelineGraph.universe, ids && store.pool);
  const parts = { store, pipelineGraph, datastoreRecords, dimensionRecords };
  return new GraphContents({ ...parts, quanta: quanta.view(), header: headerFromJson(header) });
}
