// Finds the distinct values of a chunk, where they are few enough for a dictionary to be worth having.

export interface Dictionary<Values> {
  readonly values: Values;
  readonly size: number;
  /** The position in `values` of each of the chunk's values. */
  readonly positions: Int32Array;
}

const MOST_NUMBERS = 1 << 12;
const MOST_STRINGS = 1 << 16;

/** A dictionary of numbers, which are told apart by their bits. `stride` is the number of words in each. */
export function dictionaryOfWords(words: Int32Array, stride: number): Dictionary<Int32Array> | undefined {
  const count = words.length / stride;
  const most = Math.min(MOST_NUMBERS, count >> 2);
  if (most === 0) return undefined;
  const bits = 33 - Math.clz32(most);
  // Each slot has the position of a value plus one, so that 0 can mark it as free.
  const slots = new Uint16Array(1 << bits);
  const values = new Int32Array(most * stride);
  const positions = new Int32Array(count);
  const last = stride - 1;
  let size = 0;
  for (let at = 0; at < count; at++) {
    const low = words[at * stride]!;
    const high = words[at * stride + last]!;
    let slot = Math.imul(low ^ Math.imul(high ^ (high >>> 15), 0x2c1b3c6d), 0x9e3779b1) >>> (32 - bits);
    let position = slots[slot]! - 1;
    while (position >= 0 && (values[position * stride] !== low || values[position * stride + last] !== high)) {
      slot = (slot + 1) & (slots.length - 1);
      position = slots[slot]! - 1;
    }
    if (position < 0) {
      if (size === most) return undefined;
      position = size++;
      slots[slot] = size;
      values[position * stride] = low;
      values[position * stride + last] = high;
    }
    positions[at] = position;
  }
  return { values: values.subarray(0, size * stride), size, positions };
}

/** A dictionary that begins with the categories, in their order. A value that is not among them makes a new one. */
export function dictionaryOfCategories(
  words: Int32Array,
  stride: number,
  categories: Int32Array,
): Dictionary<Int32Array> | undefined {
  const known = new Map<string, number>();
  const values: number[] = [];
  const positionsOf = (all: Int32Array): Int32Array =>
    new Int32Array(all.length / stride).map((_, at) => {
      const key = `${all[at * stride]} ${all[(at + 1) * stride - 1]}`;
      if (!known.has(key)) {
        known.set(key, known.size);
        values.push(...all.subarray(at * stride, (at + 1) * stride));
      }
      return known.get(key)!;
    });
  positionsOf(categories);
  const positions = positionsOf(words);
  return known.size > 0 ? { values: Int32Array.from(values), size: known.size, positions } : undefined;
}

/** Categories make a dictionary however many they are, since that is how their order is kept. */
export function dictionaryOfStrings(
  strings: readonly string[],
  categories: readonly string[] | undefined,
): Dictionary<readonly string[]> | undefined {
  const known = new Map(categories?.map((category, position) => [category, position]));
  const most = Math.min(MOST_STRINGS, strings.length >> 1);
  const positions = new Int32Array(strings.length);
  for (let at = 0; at < strings.length; at++) {
    let position = known.get(strings[at]!);
    if (position === undefined) {
      if (known.size >= most) return undefined;
      position = known.size;
      known.set(strings[at]!, position);
    }
    positions[at] = position;
  }
  return known.size > 0 ? { values: [...known.keys()], size: known.size, positions } : undefined;
}
