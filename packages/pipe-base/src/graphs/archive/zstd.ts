type Library = typeof import("@bokuweb/zstd-wasm");

// Starting the library a second time would discard the memory of contexts in use, so the whole process shares one start.
const STARTED = Symbol.for("skybutler.zstd");

async function start(): Promise<Library> {
  const library = await import("@bokuweb/zstd-wasm");
  await library.init();
  return library;
}

/** Zstandard with one dictionary and reused contexts: a graph is many small frames. Close it after use. */
export class Zstd {
  #compressor: number | undefined;
  #decompressor: number | undefined;

  private constructor(
    private readonly library: Library,
    readonly dictionary: Uint8Array,
  ) {}

  static async open(dictionary: Uint8Array = new Uint8Array()): Promise<Zstd> {
    const shared = globalThis as { [STARTED]?: Promise<Library> };
    shared[STARTED] ??= start();
    return new Zstd(await shared[STARTED], dictionary);
  }

  compress(bytes: Uint8Array, level = 1): Uint8Array {
    this.#compressor ??= this.library.createCCtx();
    return this.library.compressUsingDict(this.#compressor, bytes, this.dictionary, level);
  }

  decompress(frame: Uint8Array): Uint8Array {
    this.#decompressor ??= this.library.createDCtx();
    return this.library.decompressUsingDict(this.#decompressor, frame, this.dictionary);
  }

  close(): void {
    if (this.#compressor !== undefined) this.library.freeCCtx(this.#compressor);
    if (this.#decompressor !== undefined) this.library.freeDCtx(this.#decompressor);
    this.#compressor = this.#decompressor = undefined;
  }
}
