// The checksums of stored files: BLAKE2b in hexadecimal, as Python Butler records them.

import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { ByteSource, FileContent } from "../storage/byte-source.ts";
import { chunksOf, chunksOfSource } from "../storage/storage.ts";
import type { Checksum } from "../support/checksums.ts";

/** Small enough to stay in the processor's cache between being read and being summed. */
const PIECE = 1 << 18;

let library: typeof import("../support/checksums.ts") | undefined;

export async function startChecksum(): Promise<Checksum> {
  // Loaded on first use, since a command that only queries has no need of it.
  library ??= await import("../support/checksums.ts");
  return library.newBlake2b();
}

/** The checksum that a record's file must have. Another program's checksum of another kind cannot be compared. */
export const recordedChecksum = ({ checksum }: Pick<DatastoreRecord, "checksum">): string | undefined =>
  checksum?.length === 128 ? checksum.toLowerCase() : undefined;

export async function checksumOf(content: ByteSource | Uint8Array): Promise<string> {
  const checksum = await startChecksum();
  if (content instanceof Uint8Array) checksum.update(content);
  else if (content.readInto) {
    const piece = new Uint8Array(Math.min(PIECE, content.size));
    for (let offset = 0; offset < content.size; offset += PIECE) checksum.update(await content.readInto(offset, piece));
  } else for await (const chunk of chunksOfSource(content)) checksum.update(chunk);
  return checksum.finish();
}

/** The same content, which is summed as a storage takes it. Ask for the checksum once it has all been written. */
export async function summedOnTheWay(content: FileContent): Promise<[content: FileContent, checksum: () => string]> {
  const checksum = await startChecksum();
  const finish = (): string => checksum.finish();
  if (typeof content === "string" || content instanceof Uint8Array) {
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    checksum.update(bytes);
    return [bytes, finish];
  }
  function* summing(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
    for (const chunk of chunks) {
      checksum.update(chunk);
      yield chunk;
    }
  }
  if ("lend" in content)
    return [{ [Symbol.iterator]: () => summing(content), lend: () => summing(content.lend()) }, finish];
  async function* summingStream(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunksOf(content)) yield* summing([chunk]);
  }
  return [summingStream(), finish];
}

/** The checksum of a large local file, worked out on another thread. If that fails, this one finds the cause. */
export async function checksumOnThread(file: ByteSource): Promise<string> {
  library ??= await import("../support/checksums.ts");
  return library.blake2bOfFile(file.uri).catch(() => checksumOf(file));
}
