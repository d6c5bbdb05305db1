import type { DatasetUris, ReadOptions } from "../api/limited-butler.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { storageClassOrOpaque } from "../model/storage-classes/known.ts";
import type { Constraints } from "./constraints.ts";
import { alreadyStored, type Datastore, notStored } from "./datastore.ts";
import { valueToStore } from "./encode.ts";
import type { FileDatastore } from "./file-datastore.ts";
import { readValue } from "./read-value.ts";
import { noTransactions, type TransactionHooks } from "./records.ts";

/** Holds the very objects that were put, for as long as the process lives. It needs no formatter. */
export class InMemoryDatastore implements Datastore {
  readonly roots: ReadonlyMap<string, undefined>;
  readonly fileStores: readonly FileDatastore[] = [];
  readonly #values: Map<string, { readonly value: unknown; readonly storageClass: string }> = new Map();
  readonly #constraints: readonly Constraints[];
  readonly #hooks: TransactionHooks;

  constructor(
    name: string = "InMemoryDatastore",
    constraints: readonly Constraints[] = [],
    hooks: TransactionHooks = noTransactions,
  ) {
    this.roots = new Map([[name, undefined]]);
    this.#constraints = constraints;
    this.#hooks = hooks;
  }

  accepts(ref: DatasetRef): boolean {
    return this.#constraints.every((constraints) => constraints.accepts(ref));
  }

  async put(items: readonly (readonly [unknown, DatasetRef])[]): Promise<void> {
    for (const [value, ref] of items) {
      if (this.#values.has(ref.id)) throw alreadyStored(ref);
      const { storageClass } = ref.datasetType;
      this.#values.set(ref.id, { value: valueToStore(value, ref, storageClass), storageClass });
      this.#hooks.onRollback(async () => void this.#values.delete(ref.id));
    }
  }

  async get(ref: DatasetRef, options: ReadOptions): Promise<unknown> {
    const entry = this.#values.get(ref.id);
    if (!entry) throw notStored(ref);
    const storageClass = storageClassOrOpaque(entry.storageClass);
    return readValue({ storageClass, handles: [], read: async () => entry.value }, ref, options);
  }

  async known(refs: readonly DatasetRef[]): Promise<Set<string>> {
    return new Set(refs.map(({ id }) => id).filter((id) => this.#values.has(id)));
  }

  stored(refs: readonly DatasetRef[]): Promise<Set<string>> {
    return this.known(refs);
  }

  async uris(refs: readonly DatasetRef[], predict: boolean): Promise<Map<string, DatasetUris>> {
    const uris = new Map<string, DatasetUris>();
    for (const ref of refs) {
      const held = this.#values.has(ref.id);
      if (!held && !(predict && this.accepts(ref))) continue;
      uris.set(ref.id, {
        primary: `mem://${ref.datasetType.name}/${ref.id}${held ? "" : "#predicted"}`,
        components: {},
      });
    }
    return uris;
  }

  async trash(refs: readonly DatasetRef[]): Promise<void> {
    for (const { id } of refs) {
      const entry = this.#values.get(id);
      if (!entry) continue;
      this.#values.delete(id);
      this.#hooks.onRollback(async () => void this.#values.set(id, entry));
    }
  }

  async emptyTrash(): Promise<void> {
    // `trash` has let go of the values already.
  }
}
