import { chunksOfSource, openSource, storageFor } from "../datastore/storage/files.ts";
import { realEntry, realPath, transferLocally } from "../datastore/storage/local.ts";
import { isLocal } from "../datastore/storage/locations.ts";
import { InvalidArgumentError } from "../errors.ts";
import { didYouMean } from "../suggest.ts";

const MODES = ["auto", "copy", "move", "link", "hardlink", "symlink", "relsymlink", "direct", "split", "none"] as const;

/**
 * How a file gets to its new place.
 *
 * - `copy`, `move`, `hardlink`, `symlink`, `relsymlink`: as named. `link` is a hard link, or else a symbolic one.
 * - `auto`: a hard link, or else a copy. A file that is inside the datastore already stays where it is.
 * - `direct`: it stays outside, is recorded by its absolute path, and is never deleted.
 * - `none`: it is inside the datastore already. `split` is `none` for those that are, and `direct` for the others.
 */
export type TransferMode = (typeof MODES)[number];
export type FileTransfer = Exclude<TransferMode, "direct" | "split" | "none">;

export interface ProgressOptions {
  /** Called after each file has been copied or linked. */
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
}

export function checkMode(mode: string, excluded: readonly TransferMode[], purpose: string): void {
  const allowed: readonly string[] = MODES.filter((candidate) => !excluded.includes(candidate));
  if (allowed.includes(mode)) return;
  const advice = didYouMean(mode, allowed) || ` Use one of ${allowed.join(", ")}.`;
  throw new InvalidArgumentError(`"${mode}" is not a transfer mode for ${purpose}.${advice}`);
}

/** Whether replacing `to` would destroy `from`: they are one directory entry, or `from` is a link to `to`. */
export function isSameFile(from: string, to: string): boolean {
  if (!isLocal(from) || !isLocal(to)) return from === to;
  return [realEntry(from), realPath(from)].includes(realEntry(to));
}

/** Puts a file at `to`, replacing what is there. The original stays, even for `move`: the caller removes it last. */
export async function placeFile(from: string, to: string, mode: FileTransfer): Promise<void> {
  if (isLocal(from) && isLocal(to))
    return transferLocally(from, to, mode === "auto" || mode === "move" ? "share" : mode);
  if (mode.endsWith("link")) {
    throw new InvalidArgumentError(`Cannot link ${from} to ${to}: links need two local paths. Use the mode "copy".`);
  }
  const storage = storageFor(to);
  if (storage.copy && storage === storageFor(from)) return storage.copy(from, to);
  await storage.write(to, chunksOfSource(await openSource(from)));
}
