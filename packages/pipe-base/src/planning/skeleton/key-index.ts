import { didYouMean } from "@skybutler/daf-butler/internal";
import { NotInGraphError } from "../../graphs/contents/errors.ts";
import type { InitQuantum } from "../../graphs/store/graph-store.ts";
import { NONE } from "../../graphs/store/int-list.ts";
import { entryOf } from "../../support/maps.ts";
import type { Draft } from "./draft.ts";
import { formatKey, type InputKey, type QuantumKey, type SkeletonKey, type TaskInitKey } from "./keys.ts";

/** Translates between keys and a draft's integers. Keys are made on demand, once for each node. */
export class KeyIndex {
  readonly #quanta = new Map<number, QuantumKey>();
  readonly #datasets = new Map<number, InputKey>();
  readonly #inits = new Map<string, TaskInitKey>();

  constructor(private readonly draft: Draft) {}

  quantumKey(quantum: number): QuantumKey {
    const { quanta } = this.draft.store;
    return entryOf(this.#quanta, quantum, () => ({
      kind: "quantum",
      taskLabel: quanta.familyOf(quantum).name,
      dataId: quanta.dataId(quantum),
    }));
  }

  datasetKey(dataset: number): InputKey {
    const { store, prerequisites } = this.draft;
    return entryOf(this.#datasets, dataset, () => {
      const common = { parentDatasetTypeName: store.typeNameOf(dataset), dataId: store.datasets.dataId(dataset) };
      return prerequisites.has(dataset)
        ? { kind: "prerequisite", ...common, ref: store.ref(dataset) }
        : { kind: "dataset", ...common };
    });
  }

  initKey(taskLabel: string): TaskInitKey {
    this.init(taskLabel);
    return entryOf(this.#inits, taskLabel, () => ({ kind: "init", taskLabel }));
  }

  init(label: string): InitQuantum {
    const { labels, store } = this.draft;
    if (labels.has(label)) return store.init(label);
    throw new NotInGraphError(`The skeleton has no task "${label}".${didYouMean(label, labels)}`);
  }

  /** The node of a key, or `NONE`. */
  find(key: QuantumKey | InputKey): number {
    const { store } = this.draft;
    if (key.kind === "prerequisite") return store.findById(key.ref.id);
    const [nodes, name] =
      key.kind === "quantum" ? [store.quanta, key.taskLabel] : [store.datasets, key.parentDatasetTypeName];
    const node = nodes.find(name, key.dataId);
    return nodes.has(node) ? node : NONE;
  }

  require(key: QuantumKey | InputKey): number {
    const node = this.find(key);
    if (node === NONE) throw new NotInGraphError(`The skeleton has no node for ${formatKey(key)}. Add it first.`);
    return node;
  }

  findOrAdd(key: InputKey): number {
    if (key.kind === "prerequisite") return this.draft.addPrerequisite(key.ref);
    return this.draft.store.datasets.addDataId(key.parentDatasetTypeName, key.dataId);
  }

  /** The one object that stands for a key's node. */
  canonical(key: SkeletonKey): SkeletonKey {
    if (key.kind === "init") return this.initKey(key.taskLabel);
    return key.kind === "quantum" ? this.quantumKey(this.require(key)) : this.datasetKey(this.require(key));
  }
}
