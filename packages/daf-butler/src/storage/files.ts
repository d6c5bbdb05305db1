import { batchesOf } from "../support/lists.ts";
import type { ByteSource, FileContent } from "./byte-source.ts";
import { StorageError } from "./errors.ts";
import { localStorage, syncLocally } from "./local.ts";
import { isLocal, schemeOf, toLocation } from "./locations.ts";
import { memoryStorage } from "./memory.ts";
import { onDemand } from "./on-demand.ts";
import { chunksOfSource, type Storage } from "./storage.ts";

export { chunksOfSource };

const REMOVALS_AT_ONCE = 1000;
const KEY = Symbol.for("skybutler.storage");

function storages(): Map<string, Storage> {
  const holder = globalThis as { [KEY]?: Map<string, Storage> };
  if (!holder[KEY]) {
    const http = onDemand(async () => (await import("./http.ts")).httpStorage());
    const s3 = onDemand(async () => (await import("./s3.ts")).s3Storage());
    holder[KEY] = new Map(Object.entries({ memory: memoryStorage(), s3, http, https: http }));
  }
  return holder[KEY];
}

/** Serves the URLs of a scheme, such as `gs`, in this process. */
export function registerStorage(scheme: string, storage: Storage): void {
  storages().set(scheme, storage);
}

/** The storage that serves an absolute path or a URL. */
export function storageFor(location: string): Storage {
  const scheme = schemeOf(location);
  const storage = scheme === undefined ? localStorage : storages().get(scheme);
  if (storage) return storage;
  throw new StorageError(
    `${scheme}:// locations are not supported. Use a local path, s3:// or https://, or add one with registerStorage.`,
  );
}

export const sizeOf = (location: string): Promise<number | undefined> => storageFor(location).size(location);
export const removeFile = (location: string): Promise<void> => storageFor(location).remove(location);

/** How many files to work on at once: a remote request mostly waits, while local calls are synchronous. */
export const filesAtOnce = (location: string): number => (isLocal(location) ? 1 : 16);

/** Removes files, and gives the errors of those that stay. They are asked for together, so a storage can batch them. */
export async function removeFiles(locations: readonly string[]): Promise<unknown[]> {
  const failures: unknown[] = [];
  for (const batch of batchesOf(locations, REMOVALS_AT_ONCE)) {
    await Promise.all(batch.map((location) => removeFile(location).catch((error) => failures.push(error))));
  }
  return failures;
}

export async function findSource(location: string, expectedSize?: number): Promise<ByteSource | undefined> {
  const storage = storageFor(location);
  if (storage.open) return storage.open(location, expectedSize);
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

/**
 * Makes files outlast a power cut: their contents, then their names, or only one of the two. The folders within
 * `top`, and `top` itself, are taken to be new. A remote file is safe as soon as it is written.
 */
export function syncFiles(locations: readonly string[], top?: string, what?: "contents" | "names"): Promise<void> {
  return syncLocally(locations.filter(isLocal), top, what);
}
