import { type DataIdValue, isButlerError, stringifyJson } from "@skybutler/daf-butler";
import type { TaskNode } from "../../model/task-node.ts";
import { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { mapValues } from "../../support/maps.ts";
import type { DatasetModel, InitQuantumModel, LogsModel, MetadataModel, QuantumModel } from "../files/models.ts";
import type { ProvenanceFile } from "../files/provenance-file.ts";
import type { Assembly } from "./assembly.ts";
import type { AttemptEntry } from "./attempts.ts";

function keyOf(name: string, values: readonly DataIdValue[]): string {
  return `${name}${stringifyJson(values)}`;
}

/** One pipeline with the tasks of both. An earlier task that cannot stand beside the later ones is left out. */
function joinPipelines(later: PipelineGraph, earlier: PipelineGraph): PipelineGraph {
  const nodes = [...earlier.datasetTypes.values(), ...later.datasetTypes.values()];
  const datasetTypes = new Map(nodes.map(({ name, datasetType }) => [name, datasetType]));
  const { universe, description, dataId, taskPath, subsets } = later;
  const attempt = (base: PipelineGraph, more: readonly TaskNode[]): PipelineGraph | undefined => {
    try {
      const joined = new PipelineGraph({
        description,
        dataId,
        taskPath,
        subsets,
        tasks: [...more, ...base.tasks.values()],
      });
      joined.resolveWith({ universe, datasetTypes });
      return joined;
    } catch (error) {
      if (isButlerError(error)) return undefined;
      throw error;
    }
  };
  const others = [...earlier.tasks.values()].filter(({ label }) => !later.tasks.has(label));
  if (others.length === 0) return later;
  return attempt(later, others) ?? others.reduce((joined, task) => attempt(joined, [task]) ?? joined, later);
}

/** What a run had recorded before it was resumed or extended. */
export class EarlierProvenance {
  readonly #quanta = new Map<string, QuantumModel>();
  readonly #datasets = new Map<string, DatasetModel>();

  private constructor(readonly file: ProvenanceFile) {}

  static async read(file: ProvenanceFile): Promise<EarlierProvenance> {
    const earlier = new EarlierProvenance(file);
    await file.forEach<QuantumModel>("quanta", (json) =>
      earlier.#quanta.set(keyOf(json.task_label, json.data_coordinate), json),
    );
    await file.forEach<DatasetModel>("datasets", (json) => earlier.#datasets.set(json.dataset_id, json));
    return earlier;
  }

  /** The earlier quantum that a new one takes the place of. */
  take(label: string, values: readonly DataIdValue[]): QuantumModel | undefined {
    const key = keyOf(label, values);
    const quantum = this.#quanta.get(key);
    this.#quanta.delete(key);
    return quantum;
  }

  async attemptsOf({ quantum_id: id, attempts }: QuantumModel): Promise<AttemptEntry[]> {
    if (attempts.length === 0) return [];
    const logs = await this.file.find<LogsModel>("logs", id);
    const metadata = await this.file.find<MetadataModel>("metadata", id);
    return attempts.map((model, at) => ({
      model,
      log: logs?.attempts[at] ?? null,
      metadata: metadata?.attempts[at] ? stringifyJson(metadata.attempts[at]) : null,
    }));
  }

  /** Adds every quantum that was not taken, and gives the pipeline that covers them too. */
  async carryInto(assembly: Assembly, later: PipelineGraph): Promise<PipelineGraph> {
    const pipeline = joinPipelines(later, this.file.pipelineGraph);
    const predictedAnew = new Map<string, string>();
    for (const [id, { producer, dataset_type_name, data_coordinate }] of assembly.datasets)
      if (producer) predictedAnew.set(keyOf(dataset_type_name, data_coordinate), id);
    const carry = (id: string): string => {
      const dataset = this.#datasets.get(id)!;
      if (assembly.datasets.has(id)) return id;
      // A quantum that was blocked now waits for the new prediction of its input.
      const anew = !dataset.produced && predictedAnew.get(keyOf(dataset.dataset_type_name, dataset.data_coordinate));
      if (!anew) assembly.datasets.set(id, { ...dataset, producer: null, consumers: [] });
      return anew || id;
    };
    const isKnown = (id: string): boolean => pipeline.datasetTypes.has(this.#datasets.get(id)?.dataset_type_name ?? "");
    const carryAll = (ids: readonly string[]): readonly string[] => ids.filter(isKnown).map(carry);

    for (const init of (await this.file.document<InitQuantumModel[]>("init_quanta")) ?? []) {
      if (!pipeline.tasks.has(init.task_label) || assembly.inits.has(init.task_label)) continue;
      assembly.addInit({ ...init, inputs: mapValues(init.inputs, carry), outputs: mapValues(init.outputs, carry) });
    }
    for (const quantum of this.#quanta.values()) {
      if (!pipeline.tasks.has(quantum.task_label)) continue;
      const links = { inputs: mapValues(quantum.inputs, carryAll), outputs: mapValues(quantum.outputs, carryAll) };
      await assembly.addQuantum({ ...quantum, ...links }, await this.attemptsOf(quantum));
    }
    return pipeline;
  }
}
