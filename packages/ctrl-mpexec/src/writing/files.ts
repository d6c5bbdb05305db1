// What the writer does to single files, on a disk or in an object store. A disk gets synchronous calls, which cost least.

import { createHash } from "node:crypto";
import { existsSync, unlinkSync } from "node:fs";
import { storageFor } from "@skybutler/daf-butler";
import { batchesOf, mapConcurrently } from "@skybutler/daf-butler/internal";

const AT_ONCE = 1000;

export const isUrl = (location: string): boolean => /^[a-z][a-z0-9+.-]+:\/\//i.test(location);

/** A short hash, fit for the name of a file. Repositories hold these, so it must never change. */
export const digestOf = (content: string | Uint8Array): string =>
  createHash("sha256").update(content).digest("hex").slice(0, 24);

export async function exists(location: string): Promise<boolean> {
  return isUrl(location) ? (await storageFor(location).size(location)) !== undefined : existsSync(location);
}

/** Those of the items whose files exist. */
export async function existing<T>(items: readonly T[], locationOf: (item: T) => string): Promise<T[]> {
  const present = await mapConcurrently(items, AT_ONCE, (item) => exists(locationOf(item)));
  return items.filter((_, index) => present[index]);
}

/** Removes a file that nothing refers to. A failure is ignored, since the file only takes up space. */
export async function removeQuietly(location: string): Promise<void> {
  try {
    if (isUrl(location)) await storageFor(location).remove(location);
    else unlinkSync(location);
  } catch {
    // The workspace's release, or the next resume, tries again.
  }
}

/** Asked for together, so that an object store can take them in one request. */
export async function removeAllQuietly(locations: readonly string[]): Promise<void> {
  for (const batch of batchesOf(locations, AT_ONCE)) await Promise.all(batch.map(removeQuietly));
}

export async function filesUnder(folder: string): Promise<string[]> {
  const files: string[] = [];
  for await (const file of storageFor(folder).list(folder)) files.push(file);
  return files;
}
