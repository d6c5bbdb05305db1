/** Stands for "no such row" wherever rows are numbered. */
export const NONE = -1;

/** A growing array of 32-bit integers, whose unset places read as `NONE`. */
export class IntList {
  #cells = new Int32Array(16);
  length = 0;

  get(index: number): number {
    return index < this.length ? this.#cells[index]! : NONE;
  }

  set(index: number, value: number): void {
    if (index >= this.#cells.length) {
      const larger = new Int32Array(Math.ceil((index + 1) * 1.5));
      larger.set(this.#cells);
      this.#cells = larger;
    }
    if (index > this.length) this.#cells.fill(NONE, this.length, index);
    if (index >= this.length) this.length = index + 1;
    this.#cells[index] = value;
  }

  /** Appends a value and returns its index. */
  push(value: number): number {
    this.set(this.length, value);
    return this.length - 1;
  }

  view(): Int32Array {
    return this.#cells.subarray(0, this.length);
  }

  copyFrom(other: IntList): void {
    this.#cells = other.#cells.slice();
    this.length = other.length;
  }
}
