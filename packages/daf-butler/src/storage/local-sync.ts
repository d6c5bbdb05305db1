// Makes the disk hold what has been written, so that it outlasts a power cut.
import * as fs from "node:fs";
import { dirname } from "node:path";
import { mapConcurrently } from "../support/concurrency.ts";

/** Syncs that wait together share one commit of the file system's journal. */
const SYNCS_AT_ONCE = 16;
/** The errors of a file system that does not support syncing, or is read-only. */
const CANNOT_SYNC = new Set(["EINVAL", "ENOTSUP", "ENOSYS", "EROFS"]);
/** A folder may also be one that we can pass through but not open. */
const CANNOT_SYNC_FOLDER = new Set([...CANNOT_SYNC, "EACCES", "EPERM", "EISDIR"]);

async function sync(path: string, harmless: ReadonlySet<string>): Promise<void> {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, "r");
    await new Promise<void>((resolve, reject) => fs.fsync(descriptor!, (error) => (error ? reject(error) : resolve())));
  } catch (error) {
    if (!harmless.has((error as NodeJS.ErrnoException).code!)) throw Object.assign(error as Error, { path });
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** Syncs the contents of files. Their names are stored in their folders, which `syncNames` syncs. */
export async function syncContents(files: readonly string[]): Promise<void> {
  await mapConcurrently(files, SYNCS_AT_ONCE, (file) => sync(file, CANNOT_SYNC));
}

/**
 * Syncs the folders that hold these paths, each once. Any folder within `top` may be new, and so may `top`, so the
 * folders above those are synced too.
 */
export async function syncNames(paths: readonly string[], top?: string): Promise<void> {
  const folders = new Set<string>();
  const mayBeNew = (folder: string): boolean => top !== undefined && (folder === top || folder.startsWith(`${top}/`));
  for (const path of paths) {
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) {
      folders.add(folder);
      if (!mayBeNew(folder)) break;
    }
  }
  await mapConcurrently([...folders], SYNCS_AT_ONCE, (folder) => sync(folder, CANNOT_SYNC_FOLDER));
}
