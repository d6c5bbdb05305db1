import type { ByteSource, FileContent } from "../../storage-classes/formatter.ts";
import { StorageError } from "../errors.ts";
import { localStorage } from "./local.ts";
import { schemeOf, toLocation } from "./locations.ts";
import { memoryStorage } from "./memory.ts";
import type { Storage } from "./storage.ts";

const KEY = Symbol.for("skybutler.storage");
const CHUNK = 1 << 22;

function storages(): Map<string, Storage> {
  const holder = globalThis as { [KEY]?: Map<string, Storage> };
  holder[KEY] ??= new Map([["memory", memoryStorage()]]);
  return holder[KEY];
}

/** Serves the URLs of a scheme, such as `s3`, in this process. */
export function registerStorage(scheme: string, storage: Storage): void {
  storages().set(scheme, storage);
}

/** The storage that serves a location. */
export function storageFor(location: string): Storage {
  const scheme = schemeOf(location);
  const storage = scheme === undefined ? localStorage : storages().get(scheme);
  if (storage) return storage;
  throw new StorageError(
    `${scheme}:// locations are not supported. Use a local path, or add one with registerStorage.`,
  );
}

export const sizeOf = (location: string): Promise<number | undefined> => storageFor(location).size(location);
export const removeFile = (location: string): Promise<void> => storageFor(location).remove(location);

export async function findSource(location: string): Promise<ByteSource | undefined> {
  const storage = storageFor(location);
  const size = await storage.size(location);
  if (size === undefined) return undefined;
  return {
    uri: location,
    size,
    read: (offset = 0, length = size) => storage.read(location, offset, Math.max(0, Math.min(length, size - offset))),
  };
}

/**
 * A file, by path or URL, as a source of byte ranges.
 *
 * @throws StorageError if there is none.
 */
export async function openSource(path: string): Promise<ByteSource> {
  const location = toLocation(path);
  const source = await findSource(location);
  if (!source) throw new StorageError(`There is no file at ${location}.`);
  return source;
}

/** Writes a file, by path or URL, so that readers see all of it or none. Gives its size. */
export function writeFileAtomically(path: string, content: FileContent): Promise<number> {
  const location = toLocation(path);
  return storageFor(location).write(location, content);
}

export async function* chunksOfSource(source: ByteSource): AsyncGenerator<Uint8Array> {
  for (let offset = 0; offset < source.size; offset += CHUNK) yield await source.read(offset, CHUNK);
}

/** The checksum that Python Butler records: BLAKE2b, in hexadecimal. */
export async function checksumOf(source: ByteSource): Promise<string> {
  const hash = (await import("node:crypto")).createHash("blake2b512");
  for await (const chunk of chunksOfSource(source)) hash.update(chunk);
  return hash.digest("hex");
}
