import { hash } from "node:crypto";
import type { DatasetRef, Quantum } from "@skybutler/daf-butler";
import type { QuantumGraph } from "../graphs/index.ts";
import type { TaskNode } from "../pipelines/index.ts";

/** Where a quantum's metadata holds its hash. */
export const QUANTUM_HASH_KEY = "quantum.skybutler_hash";

function digest(parts: readonly string[]): string {
  return hash("sha256", JSON.stringify(parts)).slice(0, 24);
}

/**
 * Hashes all that decides a quantum's results, as `code-config-data`, so that a difference can be explained. The
 * tasks must be imported.
 */
export class QuantumHasher {
  readonly #tasks = new Map<TaskNode, string>();

  /** With the graph, an init input made in the same run counts by its maker, since its id is new in every run. */
  constructor(private readonly graph?: QuantumGraph) {}

  /** `exists` tells which of the predicted inputs were made. */
  hash(task: TaskNode, quantum: Quantum, exists: (ref: DatasetRef) => boolean = () => true): string {
    const data = [
      ...quantum.inputRefs.filter(exists).map(({ id }) => id),
      ...quantum.initInputs.map((ref) => this.#initInput(ref)),
      ...quantum.outputRefs.map(({ datasetType, dataId }) => `${datasetType.name} ${dataId.key}`),
    ];
    return `${this.#task(task)}-${digest(data.sort())}`;
  }

  #task(task: TaskNode): string {
    const known =
      this.#tasks.get(task) ?? `${digest([task.taskClassName, task.codeVersion])}-${digest([task.configText])}`;
    this.#tasks.set(task, known);
    return known;
  }

  #initInput(ref: DatasetRef): string {
    const { graph } = this;
    const maker = graph?.pipelineGraph.producerOf(ref.composite.datasetType.name);
    if (!graph || !maker || ref.run !== graph.header.outputRun) return ref.id;
    return [this.#task(maker), ...graph.getInitInputRefs(maker.label).map((input) => this.#initInput(input))].join(" ");
  }
}
