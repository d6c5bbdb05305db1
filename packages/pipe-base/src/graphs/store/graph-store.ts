import { type DataCoordinate, DatasetRef, type DatasetType } from "@skybutler/daf-butler";
import { entryOf } from "../../support/maps.ts";
import { DataIdPool } from "./data-id-pool.ts";
import { EdgeLists } from "./edge-lists.ts";
import { IntList, NONE } from "./int-list.ts";
import { Nodes } from "./nodes.ts";
import { RefColumn } from "./ref-column.ts";
import { UuidColumn } from "./uuid-column.ts";
import { UuidIndex } from "./uuid-index.ts";

/** The label under which the outputs that belong to no task, such as `packages`, are kept. */
export const GLOBAL_INIT = "";

/** What a task reads and writes once, when it is constructed. */
export interface InitQuantum {
  id?: string;
  readonly inputs: Set<number>;
  readonly outputs: Set<number>;
}

/**
 * Quanta, datasets and the edges between them, as integers in typed arrays: about 300 bytes a quantum. Skeletons
 * change a store; finished graphs only read theirs, and may share it.
 */
export class GraphStore {
  readonly quanta: Nodes;
  readonly datasets: Nodes;
  readonly inputs = new EdgeLists();
  readonly outputs = new EdgeLists();
  readonly quantumIds = new UuidColumn();
  readonly refs = new RefColumn();
  readonly inits = new Map<string, InitQuantum>();
  readonly datasetTypes = new Map<string, DatasetType>();
  readonly #datasetsById = new UuidIndex();
  readonly #lastSeen = new IntList();
  #sweep = 0;

  constructor(readonly pool: DataIdPool = new DataIdPool()) {
    this.quanta = new Nodes(pool);
    this.datasets = new Nodes(pool);
  }

  init(label: string): InitQuantum {
    return entryOf(this.inits, label, () => ({ inputs: new Set(), outputs: new Set() }));
  }

  /** The node of a dataset that is known by its id rather than by its data ID, or `NONE`. */
  findById(id: string): number {
    const dataset = this.#datasetsById.get(id);
    return this.datasets.has(dataset) ? dataset : NONE;
  }

  /** Adds a dataset by its id. `values` are those of its data ID. */
  addById(type: DatasetType, values: DataCoordinate["values"], run: string, id: string): number {
    let dataset = this.findById(id);
    if (dataset === NONE) {
      const family = this.datasets.declare(type.name, type.dimensions);
      if (!this.datasetTypes.has(type.name)) this.datasetTypes.set(type.name, type);
      dataset = this.datasets.append(family, family.table.add(values));
      this.refs.set(dataset, run, id);
      this.#datasetsById.set(id, dataset);
    }
    return dataset;
  }

  /** The distinct datasets, removed ones left out, that a quantum reads or writes. */
  linked(edges: EdgeLists, quantum: number): number[] {
    const sweep = ++this.#sweep;
    const datasets: number[] = [];
    for (let edge = edges.first.get(quantum); edge !== NONE; edge = edges.next.get(edge)) {
      const dataset = edges.target.get(edge);
      if (!this.datasets.has(dataset) || this.#lastSeen.get(dataset) === sweep) continue;
      this.#lastSeen.set(dataset, sweep);
      datasets.push(dataset);
    }
    return datasets;
  }

  typeNameOf(dataset: number): string {
    return this.datasets.familyOf(dataset).name;
  }

  /** Those of some datasets that have one type. */
  ofType(datasets: readonly number[], name: string): number[] {
    return datasets.filter((dataset) => this.typeNameOf(dataset) === name);
  }

  ref(dataset: number, from: RefColumn = this.refs, dataId = this.datasets.dataId(dataset)): DatasetRef {
    const datasetType = this.datasetTypes.get(this.typeNameOf(dataset))!;
    return new DatasetRef({ datasetType, dataId, run: from.run(dataset), id: from.ids.get(dataset) });
  }

  /** A copy with the same node numbers. */
  clone(): GraphStore {
    const copy = new GraphStore(this.pool);
    copy.quanta.copyFrom(this.quanta);
    copy.datasets.copyFrom(this.datasets);
    copy.inputs.copyFrom(this.inputs);
    copy.outputs.copyFrom(this.outputs);
    copy.quantumIds.copyFrom(this.quantumIds);
    copy.refs.copyFrom(this.refs);
    for (const [name, type] of this.datasetTypes) copy.datasetTypes.set(name, type);
    for (const [label, init] of this.inits) {
      copy.inits.set(label, { ...init, inputs: new Set(init.inputs), outputs: new Set(init.outputs) });
    }
    return copy;
  }
}
