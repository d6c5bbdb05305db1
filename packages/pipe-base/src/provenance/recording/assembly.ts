import { parseJson, stringifyJson } from "@skybutler/daf-butler";
import { jsonWithoutSecrets } from "../../support/secrets.ts";
import {
  type DatasetModel,
  type InitQuantumModel,
  LOG_CONNECTION,
  METADATA_CONNECTION,
  type QuantumModel,
} from "../files/models.ts";
import type { ProvenanceWriter } from "../files/writer.ts";
import type { AttemptEntry } from "./attempts.ts";

/** Our own logs and metadata hold no passwords, but those that Python or an earlier release wrote may. */
const cleaned = (json: string): string =>
  json.includes("://") ? stringifyJson(jsonWithoutSecrets(parseJson(json))) : json;

/** Puts the nodes of a provenance graph together, linking each dataset to its quanta as they come. */
export class Assembly {
  readonly datasets = new Map<string, DatasetModel>();
  readonly inits = new Map<string, InitQuantumModel>();
  readonly taskQuanta = new Map<string, number>();

  constructor(private readonly writer: ProvenanceWriter) {}

  /** Its datasets must have been added. */
  addInit(init: InitQuantumModel): void {
    this.inits.set(init.task_label, init);
    this.#link(init.quantum_id, [Object.values(init.inputs)], [Object.values(init.outputs)]);
  }

  /** Its datasets must have been added. */
  addQuantum(quantum: Omit<QuantumModel, "attempts">, entries: readonly AttemptEntry[]): Promise<void> {
    const { quantum_id: id, task_label: label, inputs, outputs } = quantum;
    const { writer } = this;
    this.taskQuanta.set(label, (this.taskQuanta.get(label) ?? 0) + 1);
    this.#link(id, Object.values(inputs), Object.values(outputs));
    for (const [attempt, { model }] of entries.entries()) model.attempt = attempt;
    writer.add("quanta", [id], cleaned(stringifyJson({ ...quantum, attempts: entries.map(({ model }) => model) })));
    if (entries.length > 0) {
      const logs = stringifyJson({ attempts: entries.map(({ log }) => log) });
      writer.add("logs", [id, ...(outputs[LOG_CONNECTION] ?? [])], cleaned(logs));
      const metadata = `{"attempts":[${entries.map((entry) => entry.metadata ?? "null").join(",")}]}`;
      writer.add("metadata", [id, ...(outputs[METADATA_CONNECTION] ?? [])], cleaned(metadata));
    }
    return writer.sample();
  }

  /** Call it last, when each dataset has all its consumers. */
  async writeDatasets(): Promise<void> {
    await this.writer.sample(true);
    for (const [id, dataset] of this.datasets) this.writer.add("datasets", [id], stringifyJson(dataset));
  }

  #link(id: string, inputs: readonly (readonly string[])[], outputs: readonly (readonly string[])[]): void {
    for (const ids of inputs) {
      for (const dataset of ids) {
        const { consumers } = this.datasets.get(dataset)!;
        if (consumers.at(-1) !== id) consumers.push(id);
      }
    }
    for (const ids of outputs) for (const dataset of ids) this.datasets.get(dataset)!.producer = id;
  }
}
