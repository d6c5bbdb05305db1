/** The bytes of one stored file, wherever it is. Reading a range fetches only that range. */
export interface ByteSource {
  /** For messages, and for the file's extension. */
  readonly uri: string;
  readonly size: number;
  /** Reads `length` bytes from `offset`, or fewer at the end of the file; by default, everything. */
  read(offset?: number, length?: number): Promise<Uint8Array>;
  /**
   * Reads into an array of the caller's, which saves allocating one, and gives the part of it that was filled.
   * `inBackground` has another thread wait for the disk, which pays if the caller has other work meanwhile.
   */
  readInto?(offset: number, target: Uint8Array, options?: { readonly inBackground?: boolean }): Promise<Uint8Array>;
}

/** What a formatter produces. Chunks go to storage as they come, so a large file is never whole in memory. */
export type FileContent = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array> | LendingChunks;

/** Chunks that can reuse one buffer, for a storage that is done with each chunk before it asks for the next. */
export interface LendingChunks extends Iterable<Uint8Array> {
  /** The same bytes, in chunks that may share one array. */
  lend(): Iterable<Uint8Array>;
}

/** Bytes in memory as a source. */
export function sourceOfBytes(bytes: Uint8Array, uri: string = "memory"): ByteSource {
  return {
    uri,
    size: bytes.length,
    read: async (offset = 0, length = bytes.length) => bytes.subarray(offset, offset + length),
  };
}
