import type { DatasetRef } from "@skybutler/daf-butler";
import { GLOBAL_INIT, GraphStore } from "../../graphs/store/graph-store.ts";
import { NONE } from "../../graphs/store/int-list.ts";
import { RefColumn } from "../../graphs/store/ref-column.ts";
import { entryOf } from "../../support/maps.ts";

/** Why a quantum left the plan. */
export type RemovalReason =
  | { readonly kind: "removed" | "skipped" | "adjusted-away" }
  | { readonly kind: "too-few" | "no-prerequisite"; readonly datasetType: string; readonly minimum: number }
  | { readonly kind: "no-work" | "unanchored"; readonly detail: string };

/** A graph under construction: the integer form behind `QuantumGraphSkeleton`, which the planning steps work on. */
export class Draft {
  readonly store = new GraphStore();
  readonly forSkip = new RefColumn();
  readonly inTheWay = new RefColumn();
  readonly labels = new Set<string>();
  /** Datasets that are known by id, since their data IDs need not be unique. */
  readonly prerequisites = new Set<number>();
  readonly #reasons: RemovalReason[] = [{ kind: "removed" }];
  readonly #reasonNumbers = new Map<string, number>();
  #plannedProducers: Int32Array | undefined;

  addTask(label: string): void {
    this.labels.add(label);
    this.store.init(label);
  }

  removeTask(label: string): void {
    this.labels.delete(label);
    this.store.inits.delete(label);
  }

  get globalInitOutputs(): Set<number> {
    return this.store.init(GLOBAL_INIT).outputs;
  }

  addPrerequisite(ref: DatasetRef): number {
    const dataset = this.store.addById(ref.datasetType.composite, ref.dataId.values, ref.run, ref.id);
    this.prerequisites.add(dataset);
    return dataset;
  }

  inputsOf(quantum: number): number[] {
    return this.store.linked(this.store.inputs, quantum);
  }

  outputsOf(quantum: number): number[] {
    return this.store.linked(this.store.outputs, quantum);
  }

  /** Without `removeOutputs`, its outputs become overall inputs. */
  removeQuantum(quantum: number, reason: RemovalReason, removeOutputs: boolean): void {
    const number = entryOf(this.#reasonNumbers, JSON.stringify(reason), () => this.#reasons.push(reason) - 1);
    this.store.quanta.remove(quantum, number);
    if (removeOutputs) for (const dataset of this.outputsOf(quantum)) this.store.datasets.remove(dataset);
  }

  /** Nothing, while the quantum is in the plan. */
  removalReasonOf(quantum: number): RemovalReason | undefined {
    return this.#reasons[this.store.quanta.removalOf(quantum)];
  }

  /** For each dataset, a quantum that writes it, or `NONE`. */
  producers(options: { removedToo?: boolean } = {}): Int32Array {
    const { quanta, datasets, outputs } = this.store;
    const producers = new Int32Array(datasets.bound).fill(NONE);
    for (let quantum = 0; quantum < quanta.bound; quantum++) {
      if (options.removedToo || quanta.has(quantum)) for (const d of outputs.all(quantum)) producers[d] = quantum;
    }
    return producers;
  }

  /** The quantum that writes a dataset or was to write it, or `NONE`. Ask only once planning has ended. */
  plannedProducerOf(dataset: number): number {
    this.#plannedProducers ??= this.producers({ removedToo: true });
    return this.#plannedProducers[dataset]!;
  }

  /** Copies in the nodes and edges of another draft. */
  absorb(other: Draft): void {
    const [mine, theirs] = [this.store, other.store];
    for (const [name, type] of theirs.datasetTypes) mine.datasetTypes.set(name, type);
    const datasets = new Int32Array(theirs.datasets.bound).map((_, dataset) => {
      if (!theirs.datasets.has(dataset)) return NONE;
      if (other.prerequisites.has(dataset)) return this.addPrerequisite(theirs.ref(dataset));
      const copy = mine.datasets.addDataId(theirs.typeNameOf(dataset), theirs.datasets.dataId(dataset));
      mine.refs.take(copy, theirs.refs, dataset);
      this.forSkip.take(copy, other.forSkip, dataset);
      this.inTheWay.take(copy, other.inTheWay, dataset);
      return copy;
    });
    for (const quantum of theirs.quanta.all()) {
      const copy = mine.quanta.addDataId(theirs.quanta.familyOf(quantum).name, theirs.quanta.dataId(quantum));
      for (const dataset of other.inputsOf(quantum)) mine.inputs.add(copy, datasets[dataset]!);
      for (const dataset of other.outputsOf(quantum)) mine.outputs.add(copy, datasets[dataset]!);
    }
    for (const [label, init] of theirs.inits) {
      for (const side of ["inputs", "outputs"] as const) {
        for (const dataset of init[side])
          if (datasets[dataset] !== NONE) mine.init(label)[side].add(datasets[dataset]!);
      }
    }
  }
}
