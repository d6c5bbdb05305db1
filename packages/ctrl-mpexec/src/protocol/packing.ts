import {
  DataCoordinate,
  type DataIdValue,
  DatasetRef,
  DatasetType,
  type DimensionGroup,
  DimensionRecordStore,
  type DimensionUniverse,
  Quantum,
} from "@skybutler/daf-butler";
import { recordFromJson, recordToJson } from "@skybutler/daf-butler/internal";
import type { TaskNode } from "@skybutler/pipe-base";
import type { Job, PackedRefs, PackedType, Session } from "./jobs.ts";

function packType(type: DatasetType): PackedType {
  const { name, dimensions, storageClass, isCalibration, parentStorageClass } = type;
  return { name, dimensions: dimensions.required, storageClass, isCalibration, parentStorageClass };
}

function packRefs(name: string, refs: readonly DatasetRef[]): PackedRefs {
  const type = refs[0]?.datasetType;
  const packed = refs.map(({ id, run, dataId }) => [id, run, dataId.values] as const);
  return [name, type ? packType(type) : null, packed];
}

/** A quantum as plain data. Its dimension records travel with the session. */
export function packQuantum(quantum: Quantum): Pick<Job, "dataId" | "initInputs" | "inputs" | "outputs" | "records"> {
  return {
    dataId: quantum.dataId.values,
    initInputs: quantum.initInputs.map((ref) => packRefs(ref.datasetType.name, [ref])),
    inputs: [...quantum.inputs].map(([name, refs]) => packRefs(name, refs)),
    outputs: [...quantum.outputs].map(([name, refs]) => packRefs(name, refs)),
    records: quantum.datastoreRecords,
  };
}

export function packRecords(store: DimensionRecordStore): Session["dimensionRecords"] {
  const pack = (name: string): unknown[][] =>
    store.records(name).map((record) => Object.values(recordToJson(store.universe.element(name), record)));
  return Object.fromEntries(store.elements.map((name) => [name, pack(name)]));
}

/** Turns the jobs of one session back into quanta. */
export class QuantumUnpacker {
  readonly #records: DimensionRecordStore;
  readonly #types = new Map<string, DatasetType>();

  constructor(
    private readonly universe: DimensionUniverse,
    packed: Session["dimensionRecords"],
  ) {
    this.#records = new DimensionRecordStore(universe);
    for (const [name, rows] of Object.entries(packed)) {
      const records = rows.map((row) => recordFromJson(universe.element(name), row));
      this.#records.add(name, records);
    }
  }

  unpack(job: Job, task: TaskNode): Quantum {
    return new Quantum({
      taskName: task.taskClassName,
      dataId: this.#dataId(task.dimensions, job.dataId),
      initInputs: job.initInputs.flatMap((packed) => this.#refs(packed)),
      inputs: new Map(job.inputs.map((packed) => [packed[0], this.#refs(packed)])),
      outputs: new Map(job.outputs.map((packed) => [packed[0], this.#refs(packed)])),
      datastoreRecords: job.records,
    });
  }

  #dataId(dimensions: DimensionGroup, values: readonly DataIdValue[]): DataCoordinate {
    const dataId = DataCoordinate.fromValues(dimensions, values, this.#records);
    return dataId.hasFull ? dataId : this.#records.expand(dataId);
  }

  #refs([, type, refs]: PackedRefs): DatasetRef[] {
    if (!type) return [];
    const datasetType = this.#type(type);
    const { dimensions } = datasetType;
    return refs.map(
      ([id, run, values]) => new DatasetRef({ datasetType, dataId: this.#dataId(dimensions, values), run, id }),
    );
  }

  #type(packed: PackedType): DatasetType {
    const key = `${packed.name} ${packed.storageClass} ${packed.parentStorageClass}`;
    const type =
      this.#types.get(key) ?? new DatasetType({ ...packed, dimensions: this.universe.conform(packed.dimensions) });
    this.#types.set(key, type);
    return type;
  }
}
