import { type DatasetId, parseDatasetId } from "../model/datasets/dataset-id.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import {
  datastoreRecordsFromJson,
  datastoreRecordsToJson,
  type SerializedDatastoreRecords,
} from "../model/datasets/datastore-record-json.ts";
import type { Quantum } from "../model/datasets/quantum.ts";
import { InvalidArgumentError } from "../support/errors.ts";

type IdSets = "predictedInputs" | "availableInputs" | "actualInputs" | "predictedOutputs" | "actualOutputs";

/** The JSON form, which Python Butler shares. */
export interface SerializedQuantumProvenance {
  readonly predicted_inputs: readonly string[];
  readonly available_inputs: readonly string[];
  readonly actual_inputs: readonly string[];
  readonly predicted_outputs: readonly string[];
  readonly actual_outputs: readonly string[];
  readonly datastore_records: SerializedDatastoreRecords;
}

/** What one quantum really read and wrote, with the records that registering its outputs takes. */
export class QuantumProvenanceData {
  readonly predictedInputs: ReadonlySet<DatasetId>;
  /** The predicted inputs that existed. */
  readonly availableInputs: ReadonlySet<DatasetId>;
  /** The available inputs that were used. */
  readonly actualInputs: ReadonlySet<DatasetId>;
  readonly predictedOutputs: ReadonlySet<DatasetId>;
  readonly actualOutputs: ReadonlySet<DatasetId>;
  readonly datastoreRecords: readonly DatastoreRecord[];

  constructor(data: Record<IdSets, Iterable<DatasetId>> & { readonly datastoreRecords: readonly DatastoreRecord[] }) {
    this.predictedInputs = new Set(data.predictedInputs);
    this.availableInputs = new Set(data.availableInputs);
    this.actualInputs = new Set(data.actualInputs);
    this.predictedOutputs = new Set(data.predictedOutputs);
    this.actualOutputs = new Set(data.actualOutputs);
    this.datastoreRecords = data.datastoreRecords;
  }

  static fromJSON(json: SerializedQuantumProvenance): QuantumProvenanceData {
    return new QuantumProvenanceData({
      predictedInputs: json.predicted_inputs.map(parseDatasetId),
      availableInputs: json.available_inputs.map(parseDatasetId),
      actualInputs: json.actual_inputs.map(parseDatasetId),
      predictedOutputs: json.predicted_outputs.map(parseDatasetId),
      actualOutputs: json.actual_outputs.map(parseDatasetId),
      datastoreRecords: datastoreRecordsFromJson(json.datastore_records),
    });
  }

  /** Registers what many quanta wrote, in one transaction. `provenance` is in the order of `quanta`. */
  static async collectAndTransfer(
    butler: { registerStored(refs: readonly DatasetRef[], records: readonly DatastoreRecord[]): Promise<void> },
    quanta: readonly Quantum[],
    provenance: readonly QuantumProvenanceData[],
  ): Promise<void> {
    if (quanta.length !== provenance.length) {
      throw new InvalidArgumentError(`There are ${quanta.length} quanta, but provenance for ${provenance.length}.`);
    }
    const refs = quanta.flatMap(({ outputRefs }, at) =>
      outputRefs.filter(({ id }) => provenance[at]!.actualOutputs.has(id)),
    );
    await butler.registerStored(
      refs,
      provenance.flatMap(({ datastoreRecords }) => datastoreRecords),
    );
  }

  toJSON(): SerializedQuantumProvenance {
    return {
      predicted_inputs: [...this.predictedInputs],
      available_inputs: [...this.availableInputs],
      actual_inputs: [...this.actualInputs],
      predicted_outputs: [...this.predictedOutputs],
      actual_outputs: [...this.actualOutputs],
      datastore_records: datastoreRecordsToJson(this.datastoreRecords),
    };
  }
}
