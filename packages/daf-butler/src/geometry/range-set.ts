import { GeometryError } from "./errors.ts";

/** The integers from `begin` up to, but not including, `end`. */
export type IndexRange = readonly [begin: number, end: number];

/** An immutable set of integers from 0 to 2^53 − 1, held as sorted ranges. Iterating gives the ranges. */
export class RangeSet implements Iterable<IndexRange> {
  /** Sorted, and neither empty nor touching. */
  readonly ranges: readonly IndexRange[];

  /** Takes single integers and `[begin, end)` ranges, in any order. */
  constructor(items: Iterable<number | IndexRange> = []) {
    const given = Array.from(items, (item): IndexRange => (typeof item === "number" ? [item, item + 1] : item));
    const merged: [number, number][] = [];
    for (const [begin, end] of given.sort((a, b) => a[0] - b[0])) {
      if (!Number.isSafeInteger(begin) || !Number.isSafeInteger(end) || begin < 0 || end < begin) {
        throw new GeometryError(`[${begin}, ${end}) is not a range. Give whole numbers with 0 <= begin <= end < 2^53.`);
      }
      const last = merged[merged.length - 1];
      if (last && begin <= last[1]) last[1] = Math.max(last[1], end);
      else if (begin < end) merged.push([begin, end]);
    }
    this.ranges = merged;
  }

  [Symbol.iterator](): Iterator<IndexRange> {
    return this.ranges[Symbol.iterator]();
  }

  /** Every integer of the set, in order. */
  *values(): IterableIterator<number> {
    for (const [begin, end] of this.ranges) for (let value = begin; value < end; value++) yield value;
  }

  get isEmpty(): boolean {
    return this.ranges.length === 0;
  }

  /** How many integers the set holds. */
  get size(): number {
    return this.ranges.reduce((sum, [begin, end]) => sum + (end - begin), 0);
  }

  /** The position of the first range that ends above `value`. */
  private search(value: number): number {
    let low = 0;
    let high = this.ranges.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ranges[middle]![1] > value) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  has(value: number): boolean {
    return (this.ranges[this.search(value)]?.[0] ?? Infinity) <= value;
  }

  union(...others: readonly RangeSet[]): RangeSet {
    return new RangeSet([this, ...others].flatMap((set) => set.ranges));
  }

  intersection(other: RangeSet): RangeSet {
    const common: IndexRange[] = [];
    for (const [begin, end] of this.ranges) {
      for (let at = other.search(begin); at < other.ranges.length && other.ranges[at]![0] < end; at++) {
        common.push([Math.max(begin, other.ranges[at]![0]), Math.min(end, other.ranges[at]![1])]);
      }
    }
    return new RangeSet(common);
  }

  difference(other: RangeSet): RangeSet {
    const gaps = other.ranges.map(([begin], at): IndexRange => [other.ranges[at - 1]?.[1] ?? 0, begin]);
    return this.intersection(new RangeSet([...gaps, [other.ranges.at(-1)?.[1] ?? 0, Number.MAX_SAFE_INTEGER]]));
  }

  overlaps(other: RangeSet): boolean {
    return this.ranges.some(([begin, end]) => (other.ranges[other.search(begin)]?.[0] ?? Infinity) < end);
  }

  /** Whether every integer of the other set is in this one. */
  contains(other: RangeSet): boolean {
    return other.difference(this).isEmpty;
  }

  equals(other: RangeSet): boolean {
    return this.contains(other) && other.contains(this);
  }

  /** The same part of the sky, as the pixels `levels` deeper in a nested pixelization. */
  refined(levels: number): RangeSet {
    return new RangeSet(this.ranges.map(([begin, end]) => [begin * 4 ** levels, end * 4 ** levels]));
  }

  /** The pixels `levels` higher up that hold any of these. */
  coarsened(levels: number): RangeSet {
    return new RangeSet(
      this.ranges.map(([begin, end]) => [Math.floor(begin / 4 ** levels), Math.ceil(end / 4 ** levels)]),
    );
  }

  toString(): string {
    return `{${this.ranges.map(([begin, end]) => `[${begin}, ${end})`).join(", ")}}`;
  }
}
