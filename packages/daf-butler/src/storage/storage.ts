import type { ByteSource, FileContent } from "./byte-source.ts";

const CHUNK = 1 << 22;

/** One kind of place that holds files. A location is an absolute local path, or a URL such as `s3://bucket/key`. */
export interface Storage {
  /** The size of a file, or `undefined` if there is none. */
  size(location: string): Promise<number | undefined>;
  read(location: string, offset: number, length: number): Promise<Uint8Array>;
  /**
   * Writes a file, with any folders above it, and gives its size. Readers see the whole file or none of it, and it
   * outlasts a power cut, unless `atomic` is false, which suits a name that nobody reads yet.
   */
  write(location: string, content: FileContent, options?: { readonly atomic?: boolean }): Promise<number>;
  /**
   * Finds a file and starts to read it in one step, where that is cheaper than `size` and then `read`. `expectedSize` is
   * only a hint: the source has the file's real size.
   */
  open?(location: string, expectedSize?: number): Promise<ByteSource | undefined>;
  /** Replaces `to` with a copy of `from`, where that is cheaper than reading and writing it. */
  copy?(from: string, to: string): Promise<void>;
  /** Replaces `to` with `from`. */
  rename(from: string, to: string): Promise<void>;
  /** Removes a file, if it is there. */
  remove(location: string): Promise<void>;
  /** Every file under a folder. */
  list(folder: string): AsyncIterable<string>;
}

/** Content of any form as chunks. */
export async function* chunksOf(content: FileContent): AsyncGenerator<Uint8Array> {
  if (typeof content === "string") yield new TextEncoder().encode(content);
  else if (content instanceof Uint8Array) yield content;
  else yield* content;
}

export async function* chunksOfSource(source: ByteSource): AsyncGenerator<Uint8Array> {
  for (let offset = 0; offset < source.size; offset += CHUNK) yield await source.read(offset, CHUNK);
}

/** A name beside `location` that no other writer will choose. */
export function temporaryName(location: string): string {
  // The name does not include the final one, which may already be as long as a name can be.
  return `${location.slice(0, Math.max(location.lastIndexOf("/"), location.lastIndexOf("\\")) + 1)}.tmp-${crypto.randomUUID()}`;
}
