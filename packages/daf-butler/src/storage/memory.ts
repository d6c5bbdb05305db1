import { concatenate } from "../support/bytes.ts";
import { StorageError } from "./errors.ts";
import { chunksOf, type Storage } from "./storage.ts";

/** Files under `memory://`, for repositories that live in one process. */
export function memoryStorage(): Storage {
  const files = new Map<string, Uint8Array>();
  const fileAt = (location: string): Uint8Array => {
    const bytes = files.get(location);
    if (!bytes) throw new StorageError(`There is no file at ${location}.`);
    return bytes;
  };
  return {
    size: async (location) => files.get(location)?.length,
    read: async (location, offset, length) => fileAt(location).slice(offset, offset + length),
    async write(location, content): Promise<number> {
      const chunks: Uint8Array[] = [];
      // Copied at once, since a formatter may fill the same buffer again for its next chunk.
      for await (const chunk of chunksOf(content)) chunks.push(new Uint8Array(chunk));
      files.set(location, chunks.length === 1 ? chunks[0]! : concatenate(chunks));
      return fileAt(location).length;
    },
    async rename(from, to): Promise<void> {
      const bytes = fileAt(from);
      files.delete(from);
      files.set(to, bytes);
    },
    async remove(location): Promise<void> {
      files.delete(location);
    },
    async *list(folder): AsyncGenerator<string> {
      yield* [...files.keys()].filter((location) => location.startsWith(`${folder}/`));
    },
  };
}
