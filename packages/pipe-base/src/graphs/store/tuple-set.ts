import { NONE } from "./int-list.ts";

/** Numbers distinct integer tuples in order of arrival. Only the first `keyWidth` cells identify a tuple. */
export class TupleSet {
  /** The tuples, end to end. */
  cells: Int32Array;
  size = 0;
  /** Open addressing; a slot holds a row plus one. */
  #slots = new Int32Array(16);

  constructor(
    readonly width: number,
    readonly keyWidth: number = width,
  ) {
    this.cells = new Int32Array(8 * width);
  }

  #slotOf(tuple: Int32Array, offset: number): number {
    const { cells, width, keyWidth } = this;
    const slots = this.#slots;
    let hash = 0;
    for (let i = 0; i < keyWidth; i++) {
      hash = Math.imul(hash ^ tuple[offset + i]!, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      if (slots[slot] === 0) return slot;
      const start = (slots[slot]! - 1) * width;
      let same = 0;
      while (same < keyWidth && cells[start + same] === tuple[offset + same]) same++;
      if (same === keyWidth) return slot;
    }
  }

  /** The row of a tuple, or `NONE`. */
  find(tuple: Int32Array): number {
    return this.#slots[this.#slotOf(tuple, 0)]! + NONE;
  }

  add(tuple: Int32Array): number {
    const slot = this.#slotOf(tuple, 0);
    if (this.#slots[slot] !== 0) return this.#slots[slot]! - 1;
    const row = this.size++;
    for (let i = 0; i < this.width; i++) this.cells[row * this.width + i] = tuple[i]!;
    this.#slots[slot] = row + 1;
    if (this.size * 2 >= this.#slots.length) this.#grow();
    return row;
  }

  #grow(): void {
    const cells = new Int32Array(this.cells.length * 2);
    cells.set(this.cells);
    this.cells = cells;
    this.#slots = new Int32Array(this.#slots.length * 2);
    for (let row = 0; row < this.size; row++) this.#slots[this.#slotOf(cells, row * this.width)] = row + 1;
  }
}
