import type { DatasetUris, ReadOptions } from "../api/limited-butler.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { isButlerError } from "../support/errors.ts";
import { type Datastore, notStored } from "./datastore.ts";
import type { FileDatastore } from "./file-datastore.ts";

/** Writes to every member that accepts a dataset, and reads from the first that has it. */
export class ChainedDatastore implements Datastore {
  readonly roots: ReadonlyMap<string, string | undefined>;
  readonly fileStores: readonly FileDatastore[];
  readonly #members: readonly Datastore[];

  constructor(members: readonly Datastore[]) {
    this.#members = members;
    this.roots = new Map(members.flatMap(({ roots }) => [...roots]));
    this.fileStores = members.flatMap(({ fileStores }) => fileStores);
  }

  accepts(ref: DatasetRef): boolean {
    return this.#members.some((member) => member.accepts(ref));
  }

  async put(items: readonly (readonly [unknown, DatasetRef])[]): Promise<void> {
    for (const member of this.#members) await member.put(items.filter(([, ref]) => member.accepts(ref)));
  }

  async get(ref: DatasetRef, options: ReadOptions): Promise<unknown> {
    let failure: unknown;
    for (const member of this.#members) {
      if (!(await member.known([ref])).has(ref.id)) continue;
      try {
        return await member.get(ref, options);
      } catch (error) {
        if (!isButlerError(error, "DATASET_NOT_STORED")) throw error;
        failure ??= error;
      }
    }
    throw failure ?? notStored(ref);
  }

  known(refs: readonly DatasetRef[]): Promise<Set<string>> {
    return this.#inAny(refs, "known");
  }

  stored(refs: readonly DatasetRef[]): Promise<Set<string>> {
    return this.#inAny(refs, "stored");
  }

  async uris(refs: readonly DatasetRef[], predict: boolean): Promise<Map<string, DatasetUris>> {
    // A file is of more use to the caller than an object in memory, and a real one more than a prediction.
    const members = this.#members.toSorted((a, b) => Math.sign(b.fileStores.length) - Math.sign(a.fileStores.length));
    const uris = new Map<string, DatasetUris>();
    for (const predicting of predict ? [false, true] : [false]) {
      for (const member of members) {
        const remaining = refs.filter(({ id }) => !uris.has(id));
        for (const [id, found] of await member.uris(remaining, predicting)) uris.set(id, found);
      }
    }
    return uris;
  }

  async trash(refs: readonly DatasetRef[]): Promise<void> {
    for (const member of this.#members) await member.trash(refs);
  }

  async emptyTrash(chain: readonly FileDatastore[] = this.fileStores): Promise<void> {
    for (const member of this.#members) await member.emptyTrash(chain);
  }

  async #inAny(refs: readonly DatasetRef[], test: "known" | "stored"): Promise<Set<string>> {
    const ids = new Set<string>();
    for (const member of this.#members) {
      for (const id of await member[test](refs.filter((ref) => !ids.has(ref.id)))) ids.add(id);
    }
    return ids;
  }
}
