import { IntList, NONE } from "./int-list.ts";
import { TupleSet } from "./tuple-set.ts";
import { UuidColumn } from "./uuid-column.ts";

/** A map from UUIDs to integers that keeps no strings. */
export class UuidIndex {
  readonly #ids = new TupleSet(4);
  readonly #values = new IntList();
  readonly #words = new Int32Array(4);
  readonly #bytes = new Uint8Array(this.#words.buffer);

  #key(id: string | Uint8Array): Int32Array {
    if (typeof id === "string") UuidColumn.parse(id, this.#bytes);
    else this.#bytes.set(id);
    return this.#words;
  }

  /** The value of an id, or `NONE`. */
  get(id: string): number {
    const row = this.#ids.find(this.#key(id));
    return row === NONE ? NONE : this.#values.get(row);
  }

  set(id: string | Uint8Array, value: number): void {
    this.#values.set(this.#ids.add(this.#key(id)), value);
  }
}
