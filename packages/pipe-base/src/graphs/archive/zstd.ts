import { checkDocumentSize } from "./limits.ts";
import { LARGEST_BLOCK, PLAIN_HEADER, storedFrame } from "./stored-frame.ts";
import { type Library, start } from "./zstd-library.ts";

// Starting the library a second time would discard the memory of contexts in use, so the whole process shares one start.
const STARTED = Symbol.for("skybutler.zstd");

const isFrame = (bytes: Uint8Array): boolean =>
  bytes[0] === 0x28 && bytes[1] === 0xb5 && bytes[2] === 0x2f && bytes[3] === 0xfd;

function readLittleEndian(bytes: Uint8Array, offset: number, width: number): number {
  if (offset + width > bytes.length) throw new Error("a compressed part of it is cut short");
  let value = 0;
  for (let i = width - 1; i >= 0; i--) value = value * 256 + bytes[offset + i]!;
  return value;
}

/**
 * The size that a frame states or, if it states none, the most that its blocks can hold (RFC 8878, section 3.1.1).
 * The library sets aside whatever a frame asks for, and does not notice when it gets nothing.
 */
function sizeBound(frame: Uint8Array): number {
  if (!isFrame(frame)) throw new Error("a part of it is not Zstandard data");
  const descriptor = readLittleEndian(frame, 4, 1);
  const isOneSegment = (descriptor >> 5) & 1;
  const width = descriptor >> 6 ? 1 << (descriptor >> 6) : isOneSegment;
  let at = 6 - isOneSegment + ((1 << (descriptor & 3)) >> 1);
  if (width > 0) return readLittleEndian(frame, at, width) + (width === 2 ? 256 : 0);
  for (let bound = 0; ; ) {
    const header = readLittleEndian(frame, at, 3);
    const [type, size] = [(header >> 1) & 3, header >> 3];
    const [isRun, isCompressed] = [type === 1, type === 2];
    bound += isCompressed ? LARGEST_BLOCK : size;
    if (header & 1) return bound;
    at += 3 + (isRun ? 1 : size);
  }
}

/** Whether a frame is one uncompressed block with a four-byte size, which needs no library. */
function isPlainFrame(frame: Uint8Array): boolean {
  const block = frame[9]! | (frame[10]! << 8) | (frame[11]! << 16);
  return isFrame(frame) && frame[4] === 0xa0 && block === (frame.length - PLAIN_HEADER) * 8 + 1;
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
    if (isPlainFrame(frame)) return frame.subarray(PLAIN_HEADER);
    const size = sizeBound(frame);
    checkDocumentSize(size, frame.length);
    this.#decompressor ??= this.library.createDCtx();
    try {
      return this.library.decompressUsingDict(this.#decompressor, frame, this.dictionary, { defaultHeapSize: size });
    } catch (cause) {
      throw new Error("a compressed part of it does not unpack", { cause });
    }
  }

  close(): void {
    if (this.#compressor !== undefined) this.library.freeCCtx(this.#compressor);
    if (this.#decompressor !== undefined) this.library.freeDCtx(this.#decompressor);
    this.#compressor = this.#decompressor = undefined;
  }
}

/** What we use of Node's Zstandard, which came with 22.15. */
interface NativeZstd {
  readonly constants: { readonly ZSTD_c_compressionLevel: number };
  zstdCompressSync?(bytes: Uint8Array, options: object): Uint8Array;
}

/** The library would first copy the document into its own memory, which never shrinks. For a large plan that is 800 MB. */
function nativeFrame(bytes: Uint8Array): Uint8Array | undefined {
  const zlib = globalThis.process?.getBuiltinModule?.("node:zlib") as unknown as NativeZstd | undefined;
  // Python reads only a frame that states its size.
  const options = zlib && { pledgedSrcSize: bytes.length, params: { [zlib.constants.ZSTD_c_compressionLevel]: 1 } };
  return options && zlib.zstdCompressSync?.(bytes, { ...options, chunkSize: 1 << 20 });
}

/** A frame that any dictionary opens. A short document is left as it is, since loading the library takes longest. */
export async function documentFrame(bytes: Uint8Array): Promise<Uint8Array> {
  if (bytes.length <= LARGEST_BLOCK) return storedFrame(bytes);
  const frame = nativeFrame(bytes);
  if (frame) return frame;
  const zstd = await Zstd.open();
  try {
    return zstd.compress(bytes);
  } finally {
    zstd.close();
  }
}

/** A JSON document as a member of an archive. */
export async function documentMember(name: string, json: Uint8Array): Promise<[name: string, chunks: Uint8Array[]]> {
  return [`${name}.json.zst`, [await documentFrame(json)]];
}
