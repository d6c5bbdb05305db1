// Tells a file that is gone from one that is only out of reach, as on a disk that is not mounted.
import type { FileDatastore } from "../../datastore/file-datastore.ts";
import type { DatastoreRecord } from "../../model/datasets/datastore-record.ts";
import { storageFor } from "../../storage/files.ts";
import { isEmptyFolder, isLocalFolder, isSymbolicLink } from "../../storage/local.ts";
import { folderOf, isAbsolute, isLocal } from "../../storage/locations.ts";
import { groupBy } from "../../support/lists.ts";

export async function holdsAnything(root: string): Promise<boolean> {
  for await (const _ of storageFor(root).list(root)) return true;
  return false;
}

/**
 * Those of some missing files that are surely gone: they were the datastore's own, and their place can be seen. Nothing
 * can be told of a file elsewhere, which its owner may have moved for a while.
 */
export async function surelyGone(
  store: FileDatastore,
  missing: readonly DatastoreRecord[],
): Promise<DatastoreRecord[]> {
  const { root } = store.settings;
  const own = missing.filter(({ path }) => !isAbsolute(path));
  if (own.length === 0) return [];
  if (!isLocal(root)) return !/^https?:/.test(root) && (await holdsAnything(root)) ? own : [];
  const files = own.filter((record) => !isSymbolicLink(store.locationOf(record)));
  return [...groupBy(files, (record) => folderOf(store.locationOf(record)))].flatMap(([folder, records]) => {
    if (!isLocalFolder(folder)) return [];
    // A folder from which several files are missing, and which has nothing else, looks just like a bare mount point.
    return new Set(records.map(({ path }) => path)).size > 1 && isEmptyFolder(folder) ? [] : records;
  });
}
