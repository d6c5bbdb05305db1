import { BINARY } from "./binary.generated.ts";

/** The heap never grows. Pages that are never used cost nothing. */
const BYTES = 2 ** 29;
const PAGE = 2 ** 16;
/** A cache line. As much is left free after each block, for loops that read a whole vector at the end of an array. */
const ALIGNMENT = 64;

/** The compiler assumes that the first kilobyte is unused, which lets it fold constants into addresses. */
const FIRST_USED = 1024;
/** Where the loops keep the one vector that is their own. */
const OWN_VECTOR = FIRST_USED;

/** The little of WebAssembly that we use. Node's types lack it, and so does Node under `--jitless`. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Record<string, (...values: number[]) => number> };
};

/** The compiled loops, and the memory that they work in. */
export class Heap {
  readonly buffer: ArrayBuffer;
  readonly words: Int32Array;
  readonly functions: Readonly<Record<string, (...values: number[]) => number>>;
  /** The blocks in use, in order. The first holds `OWN_VECTOR`, and the last marks the end. */
  readonly #blocks = [
    { start: 0, end: FIRST_USED + ALIGNMENT },
    { start: BYTES, end: BYTES },
  ];

  constructor() {
    const module = new WebAssembly.Module(Uint8Array.from(atob(BINARY), (character) => character.charCodeAt(0)));
    const memory = new WebAssembly.Memory({ initial: BYTES / PAGE, maximum: BYTES / PAGE });
    this.buffer = memory.buffer;
    this.words = new Int32Array(this.buffer);
    this.functions = new WebAssembly.Instance(module, { env: { memory }, lanes: { slot: OWN_VECTOR } }).exports;
  }

  /** The start of the first free block of that size, if there is one. */
  allocate(bytes: number): number | undefined {
    if (!(bytes < BYTES)) return undefined;
    const size = (bytes + 2 * ALIGNMENT - 1) & -ALIGNMENT;
    for (let next = 1; next < this.#blocks.length; next++) {
      const start = this.#blocks[next - 1]!.end;
      if (this.#blocks[next]!.start - start < size) continue;
      this.#blocks.splice(next, 0, { start, end: start + size });
      return start;
    }
    return undefined;
  }

  free(start: number): void {
    let n = this.#blocks.length - 2;
    while (this.#blocks[n]!.start !== start) n--;
    this.#blocks.splice(n, 1);
  }
}

let heap: Heap | null | undefined;

/** The heap of this process, or `null` where the engine lacks WebAssembly or its SIMD, or is refused the memory. */
export function sharedHeap(): Heap | null {
  try {
    if (heap === undefined) heap = new Heap();
  } catch {
    heap = null;
  }
  return heap;
}
