// What the writer does to single files, on a disk or in an object store. A disk gets synchronous calls, which cost least.
import { existsSync, unlinkSync } from "node:fs";
import { storageFor } from "@skybutler/daf-butler";

const AT_ONCE = 1000;

export const isUrl = (location: string): boolean => /^[a-z][a-z0-9+.-]+:\/\//i.test(location);

export async function exists(location: string): Promise<boolean> {
  return isUrl(location) ? (await storageFor(location).size(location)) !== undefined : existsSync(location);
}

/** Those of the items whose files exist. */
export async function existing<T>(items: readonly T[], locationOf: (item: T) => string): Promise<T[]> {
  const found: T[] = [];
  for (let start = 0; start < items.length; start += AT_ONCE) {
    const batch = items.slice(start, start + AT_ONCE);
    const present = await Promise.all(batch.map((item) => exists(locationOf(item))));
    found.push(...batch.filter((_, index) => present[index]));
  }
  return found;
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
  for (let start = 0; start < locations.length; start += AT_ONCE) {
    await Promise.all(locations.slice(start, start + AT_ONCE).map(removeQuietly));
  }
}

export async function filesUnder(folder: string): Promise<string[]> {
  const files: string[] = [];
  for await (const file of storageFor(folder).list(folder)) files.push(file);
  return files;
}
