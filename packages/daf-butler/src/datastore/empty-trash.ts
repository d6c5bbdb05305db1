import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { StorageError } from "../storage/errors.ts";
import { removeFiles, sizeOf, syncFiles } from "../storage/files.ts";
import { transferLocally } from "../storage/local.ts";
import { isAbsolute, isLocal, relativeTo, toLocation } from "../storage/locations.ts";
import { messageOf } from "../support/errors.ts";
import { batchesOf } from "../support/lists.ts";
import { entryOf } from "./borrowers.ts";
import type { FileDatastore } from "./file-datastore.ts";
import { RESERVED } from "./free-paths.ts";
import { artifactPath } from "./records.ts";

/** How many files are deleted between two checks that the lock is still held. */
const BATCH = 1000;

/** A file that was ingested by its absolute path belongs to someone else. */
function isOwned(root: string, path: string): boolean {
  if (isAbsolute(path) || RESERVED.test(path)) return false;
  return !path.includes("..") || relativeTo(toLocation(path, root), root) !== undefined;
}

/**
 * Lets the borrowers of a file in the trash outlive it. A link is replaced by the file itself. A dataset that names the
 * file by another path becomes its owner, in which case the answer is that the file must stay.
 */
async function handOver(store: FileDatastore, path: string, borrowers: readonly DatastoreRecord[]): Promise<boolean> {
  const location = store.locationOf({ path });
  const newOwners = borrowers.filter(
    (one) => isAbsolute(one.path) || entryOf(store.locationOf(one)) === entryOf(location),
  );
  for (const link of new Set(borrowers.filter((one) => !newOwners.includes(one)).map((one) => store.locationOf(one)))) {
    if ((await sizeOf(location)) === undefined) break;
    await transferLocally(location, link, "share");
    await syncFiles([link]);
  }
  for (const newOwner of newOwners.filter((one) => isAbsolute(one.path))) {
    const records = await store.records.fetch([newOwner.datasetId]);
    const member = newOwner.path.slice(artifactPath(newOwner.path).length);
    await store.records.forget([newOwner.datasetId]);
    await store.records.insert(
      records.map((one) => (one.path === newOwner.path ? { ...one, path: path + member } : one)),
    );
  }
  return newOwners.length > 0;
}

/**
 * Deletes the files of trashed datasets, but none that another dataset uses. The caller holds the write lock.
 *
 * @param others The other datastores of a chain. They cannot take a file over, so it waits in the trash while they use it.
 */
export async function emptyTrash(store: FileDatastore, others: readonly FileDatastore[]): Promise<void> {
  const trashed = await store.records.trashed();
  if (trashed.length === 0) return;
  const { root } = store.settings;
  const toDelete = new Map(trashed.map(({ path, fileSize }) => [artifactPath(path), fileSize]));
  for (const path of toDelete.keys()) if (!isOwned(root, path)) toDelete.delete(path);
  // A shared file goes with its last user.
  const owned = trashed.map(({ path }) => path).filter((path) => toDelete.has(artifactPath(path)));
  for (const { path } of await store.records.atPaths(owned)) toDelete.delete(artifactPath(path));
  const files = [];
  for (const [path, recorded] of toDelete) {
    const location = store.locationOf({ path });
    const size = recorded < 0 && isLocal(location) ? await sizeOf(location) : recorded;
    files.push({ path, location, size: size ?? -1 });
  }
  const borrowers = await store.borrowers.of(files);
  const lent = new Set<string>();
  for (const other of others) for (const location of (await other.borrowers.of(files)).keys()) lent.add(location);
  const unused: string[] = [];
  for (const { path, location } of files.filter((file) => !lent.has(file.location))) {
    const mustStay = borrowers.has(location) && (await handOver(store, path, borrowers.get(location)!));
    if (!mustStay) unused.push(location);
  }
  const failures: unknown[] = [];
  for (const batch of batchesOf(unused, BATCH)) {
    await store.hooks.confirmLock();
    failures.push(...(await removeFiles(batch)));
  }
  if (failures.length > 0) {
    const advice = `The datasets are pruned, but ${failures.length} of their files remain; "butler check --repair" tries again.`;
    throw new StorageError(`${messageOf(failures[0])} ${advice}`, { cause: failures[0] });
  }
  const waiting = new Set(trashed.filter((one) => lent.has(store.locationOf(one))).map(({ datasetId }) => datasetId));
  await store.records.forget(trashed.map(({ datasetId }) => datasetId).filter((id) => !waiting.has(id)));
}
