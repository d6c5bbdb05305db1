import type { Heap } from "./heap.ts";
import type * as plain from "./plain/index.ts";
import { Scratch } from "./scratch.ts";

export type Loops = typeof plain;

type Numbers = Float32Array | Float64Array | Int32Array | Uint8Array;
type Use = "read" | "fill" | "change" | "room";
type Argument = Numbers | readonly Numbers[] | number;

/** What each loop does with its arrays, which decides what is copied into the heap and back for one that lies outside. */
const USES: Readonly<Record<keyof Loops, readonly Use[]>> = {
  addParabolas: ["change", "read"],
  addScaled: ["change", "read"],
  addVariance: ["read", "read", "read", "change", "change", "change"],
  agreedMean: ["read", "fill"],
  allowance: ["read", "fill", "room"],
  bin: ["read", "fill", "room"],
  blankOutliers: ["change", "read", "read"],
  cellMedians: ["read", "room", "fill"],
  centroids: ["read", "read", "room", "fill"],
  circleSums: ["read", "read", "read", "read", "read", "fill"],
  decodeFloats: ["read", "fill"],
  decodeShorts: ["read", "fill"],
  decodeSteps: ["read", "fill"],
  divide: ["change", "read"],
  encodeFloats: ["read", "fill"],
  encodeSteps: ["read", "fill"],
  findAtLeast: ["read", "fill"],
  findFlagged: ["read", "fill"],
  findNaN: ["read", "fill"],
  findPeaks: ["read", "fill"],
  findSpikes: ["read", "fill"],
  findUnlike: ["read", "fill"],
  finiteMedian: ["read", "room"],
  layerMedians: ["read", "read", "room", "fill"],
  maximum: ["read"],
  paint: ["read", "read", "change"],
  resampleBilinear: ["read", "read", "change"],
  resampleCubic: ["read", "read", "read", "fill", "room"],
  resampleSixTaps: ["read", "read", "read", "change"],
  rescale: ["change"],
  scaleCells: ["change"],
  skyRings: ["read", "read", "read", "read", "read", "room", "room", "fill"],
  smooth: ["read", "fill", "room"],
  hashBlocks: ["read", "fill"],
  hashRows: ["read", "change"],
  subtractBlend: ["change", "read", "read"],
  varianceOfCounts: ["change", "read", "read"],
  weightedMean: ["read", "read", "read", "room", "fill"],
};

function bytesOf({ buffer, byteOffset, byteLength }: Numbers): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** One call's arrays in the heap. Each goes over as a `Span`: its start and its length. A list goes as a `Span` of those. */
class CallArguments extends Scratch {
  readonly #results: [array: Numbers, copy: Uint8Array][] = [];

  /** The numbers to call a loop with, unless the heap is full. */
  convert(heap: Heap, name: keyof Loops, given: readonly Argument[]): number[] | undefined {
    const spans = this.#describe(heap, given, USES[name]);
    if (spans === undefined) return void this.#results.splice(0);
    const numbers = given.slice() as number[];
    for (let n = 0; n < USES[name].length; n++) numbers[n] = spans + 8 * n;
    return numbers;
  }

  /** The start of the spans of some arguments. The last of `uses` holds for the rest. */
  #describe(heap: Heap, items: readonly Argument[], uses: readonly Use[]): number | undefined {
    const start = this.allocate(8 * items.length);
    for (let n = 0; n < items.length && start !== undefined; n++) {
      const item = items[n]!;
      if (typeof item === "number") break;
      const use = uses[Math.min(n, uses.length - 1)]!;
      const at = ArrayBuffer.isView(item) ? this.#place(heap, item, use) : this.#describe(heap, item, [use]);
      if (at === undefined) return undefined;
      heap.words[(start >> 2) + 2 * n] = at;
      heap.words[(start >> 2) + 2 * n + 1] = item.length;
    }
    return start;
  }

  copyBack(): void {
    for (const [array, copy] of this.#results.splice(0)) bytesOf(array).set(copy);
  }

  #place(heap: Heap, array: Numbers, use: Use): number | undefined {
    if (array.buffer === heap.buffer) return array.byteOffset;
    const start = this.allocate(array.byteLength);
    if (start === undefined) return undefined;
    const copy = new Uint8Array(heap.buffer, start, array.byteLength);
    if (use === "read" || use === "change") copy.set(bytesOf(array));
    if (use === "fill" || use === "change") this.#results.push([array, copy]);
    return start;
  }
}

function call(heap: Heap, name: keyof Loops, fallback: Loops, given: Argument[]): unknown {
  using inHeap = new CallArguments();
  const numbers = inHeap.convert(heap, name, given);
  if (!numbers) return Reflect.apply(fallback[name], undefined, given);
  const result = heap.functions[name]!(...numbers);
  inHeap.copyBack();
  return result;
}

/** The loops in WebAssembly SIMD. A call whose arrays do not fit the heap goes to `fallback`. */
export function simdLoops(heap: Heap, fallback: Loops): Loops {
  const names = Object.keys(USES) as (keyof Loops)[];
  return Object.fromEntries(
    names.map((name) => [name, (...given: Argument[]) => call(heap, name, fallback, given)]),
  ) as unknown as Loops;
}
