import { type DataIdValue, newDatasetId, type SerializedDatastoreRecords, stringifyJson } from "@skybutler/daf-butler";
import { ByteBuilder, datastoreRecordsToJson } from "@skybutler/daf-butler/internal";
import type { Edge } from "../../model/edge.ts";
import { initEdges } from "../../model/task-node.ts";
import { utf8 } from "../../support/bytes.ts";
import type { GraphContents } from "../contents/contents.ts";
import type { DataIdTable } from "../store/data-id-pool.ts";
import { GLOBAL_INIT } from "../store/graph-store.ts";

export interface DatasetJson {
  dataset_id: string;
  dataset_type_name: string;
  data_coordinate: DataIdValue[];
  run: string;
}

/** A quantum, or the initialisation of a task, as `.qg` files hold it. Datasets are by connection name. */
export interface QuantumJson {
  quantum_id: string;
  task_label: string;
  data_coordinate: DataIdValue[];
  inputs: Record<string, DatasetJson[]>;
  outputs: Record<string, DatasetJson[]>;
  datastore_records: SerializedDatastoreRecords;
}

/** A connection's opening text, and the family of its datasets. */
type Slot = readonly [opening: Uint8Array, family: number | undefined];

/** What the quanta of one task share. */
interface TaskLayout {
  readonly afterId: Uint8Array;
  readonly inputs: readonly Slot[];
  readonly outputs: readonly Slot[];
}

const [COMMA, CLOSE_LIST] = [44, 93];

/** Writes the JSON of quanta as bytes, from pieces that are encoded once. Objects and strings are ten times slower. */
export class QuantumEncoder {
  readonly #values: Uint8Array[];
  readonly #types: Uint8Array[];
  readonly #runs: Uint8Array[];
  /** By the family of the quanta. */
  readonly #layouts: TaskLayout[] = [];
  readonly #quantumOpening = utf8('{"quantum_id":"');
  readonly #datasetOpening = utf8('{"dataset_id":"');
  readonly #beforeInputs = utf8('],"inputs":{');
  readonly #beforeOutputs = utf8('},"outputs":{');
  readonly #noRecords = utf8('},"datastore_records":{}}');

  constructor(private readonly contents: GraphContents) {
    const { datasets, quanta, refs, pool } = contents.store;
    this.#values = pool.values.map((value) => utf8(stringifyJson(value)));
    this.#types = datasets.families.map(({ name }) =>
      utf8(`","dataset_type_name":${JSON.stringify(name)},"data_coordinate":[`),
    );
    this.#runs = refs.runs.map((run) => utf8(`],"run":${JSON.stringify(run)}}`));
    for (const [label, [begin, end]] of contents.ranges) {
      if (begin === end) continue;
      const { allInputs, allOutputs } = contents.task(label);
      this.#layouts[quanta.family(label)!.index] = {
        afterId: utf8(`","task_label":${JSON.stringify(label)},"data_coordinate":[`),
        inputs: this.#slots(allInputs),
        outputs: this.#slots(allOutputs),
      };
    }
  }

  #dataId(table: DataIdTable, row: number, out: ByteBuilder): void {
    const { cells, width } = table.rows;
    const values = this.#values;
    for (let i = 0, at = row * width; i < width; i++, at++) {
      const value = values[cells[at]!]!;
      out.reserve(value.length + 1);
      const { bytes } = out;
      let end = out.length;
      if (i > 0) bytes[end++] = COMMA;
      for (let k = 0; k < value.length; k++) bytes[end++] = value[k]!;
      out.length = end;
    }
  }

  #slots(edges: readonly Pick<Edge, "connectionName" | "parentDatasetTypeName">[]): Slot[] {
    return edges.map((edge, position) => [
      utf8(`${position > 0 ? "," : ""}${JSON.stringify(edge.connectionName)}:[`),
      this.contents.store.datasets.family(edge.parentDatasetTypeName)?.index,
    ]);
  }

  #connections(slots: readonly Slot[], members: number[], out: ByteBuilder): void {
    const { datasets, refs } = this.contents.store;
    datasets.sort(members);
    for (let slot = 0; slot < slots.length; slot++) {
      const wanted = slots[slot]![1];
      out.append(slots[slot]![0]);
      for (let at = 0, count = 0; at < members.length; at++) {
        const dataset = members[at]!;
        const family = datasets.familyOf(dataset);
        if (family.index !== wanted) continue;
        if (count++ > 0) out.byte(COMMA);
        out.append(this.#datasetOpening);
        refs.ids.write(dataset, out);
        out.append(this.#types[wanted]!);
        this.#dataId(family.table, datasets.rowOf(dataset), out);
        out.append(this.#runs[refs.runCodes.get(dataset)]!);
      }
      out.byte(CLOSE_LIST);
    }
  }

  #close(inputs: Iterable<number>, out: ByteBuilder): void {
    const records = this.contents.datastoreRecordsOf(inputs);
    if (records.length === 0) out.append(this.#noRecords);
    else out.text(`},"datastore_records":${JSON.stringify(datastoreRecordsToJson(records))}}`);
  }

  /** Appends the `QuantumJson` of a quantum. */
  quantum(index: number, out: ByteBuilder): void {
    const { contents } = this;
    const { quanta, quantumIds } = contents.store;
    const quantum = contents.quanta[index]!;
    const family = quanta.familyOf(quantum);
    const layout = this.#layouts[family.index]!;
    const inputs = contents.datasetsOf(index, "inputs");
    out.append(this.#quantumOpening);
    quantumIds.write(quantum, out);
    out.append(layout.afterId);
    this.#dataId(family.table, quanta.rowOf(quantum), out);
    out.append(this.#beforeInputs);
    this.#connections(layout.inputs, inputs, out);
    out.append(this.#beforeOutputs);
    this.#connections(layout.outputs, contents.datasetsOf(index, "outputs"), out);
    this.#close(inputs, out);
  }

  /** A list of `QuantumJson`, one for each initialisation. */
  initQuanta(): Uint8Array {
    const { store, pipelineGraph } = this.contents;
    const out = new ByteBuilder();
    out.text("[");
    for (const label of [GLOBAL_INIT, ...pipelineGraph.tasks.keys()]) {
      const init = store.inits.get(label);
      if (!init) continue;
      init.id ??= newDatasetId();
      const edges = pipelineGraph.tasks.get(label)?.init;
      const names = Array.from(init.outputs, (dataset) => store.typeNameOf(dataset));
      const outputs = edges
        ? initEdges(edges, "outputs").filter((edge) => names.includes(edge.parentDatasetTypeName))
        : names.map((name) => ({ connectionName: name, parentDatasetTypeName: name }));
      if (out.length > 1) out.byte(COMMA);
      out.text(`{"quantum_id":"${init.id}","task_label":${JSON.stringify(label)},"data_coordinate":[],"inputs":{`);
      this.#connections(this.#slots([...(edges?.inputs.values() ?? [])]), [...init.inputs], out);
      out.text('},"outputs":{');
      this.#connections(this.#slots(outputs), [...init.outputs], out);
      this.#close(init.inputs, out);
    }
    out.byte(CLOSE_LIST);
    return out.view();
  }

  /** The quanta without their datasets, and the edges between them. */
  thinGraph(): Uint8Array {
    const { store, quanta, ranges, links } = this.contents;
    const { forward } = links();
    // Pages that are never touched cost nothing, whereas growing would copy the largest buffer of all.
    const out = new ByteBuilder(1024 + quanta.length * 256 + forward.edgeCount * 80);
    const [afterId, closing] = [utf8('","data_coordinate":['), utf8("]}")];
    out.text('{"quanta":{');
    for (const [position, [label, [begin, end]]] of [...ranges].entries()) {
      out.text(`${position > 0 ? "," : ""}${JSON.stringify(label)}:[`);
      for (let index = begin; index < end; index++) {
        if (index > begin) out.byte(COMMA);
        out.append(this.#quantumOpening);
        store.quantumIds.write(quanta[index]!, out);
        out.append(afterId);
        this.#dataId(store.quanta.familyOf(quanta[index]!).table, store.quanta.rowOf(quanta[index]!), out);
        out.append(closing);
      }
      out.byte(CLOSE_LIST);
    }
    out.text('},"edges":[');
    const [start, open, between, close] = [out.length, utf8('["'), utf8('","'), utf8('"]')];
    for (let from = 0; from < quanta.length; from++) {
      forward.forEach(from, (to) => {
        if (out.length > start) out.byte(COMMA);
        out.append(open);
        store.quantumIds.write(quanta[from]!, out);
        out.append(between);
        store.quantumIds.write(quanta[to]!, out);
        out.append(close);
      });
    }
    out.append(closing);
    return out.view();
  }
}
