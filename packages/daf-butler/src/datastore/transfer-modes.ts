import type { TransferMode } from "../api/transfer-options.ts";
import { TRANSFER_MODES } from "../api/transfer-options.ts";
import { chunksOfSource, openSource, storageFor } from "../storage/files.ts";
import { hasOtherNames, realEntry, realPath, transferLocally } from "../storage/local.ts";
import { isLocal, isSameLocation } from "../storage/locations.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { didYouMean } from "../support/suggest.ts";

/** A mode that makes a new file. `share`, which is for our own use, is a hard link, or else a copy. */
export type FileTransfer = Exclude<TransferMode, "direct" | "split" | "none"> | "share";

export function checkMode(mode: string, excluded: readonly TransferMode[], purpose: string): void {
  const allowed: readonly string[] = TRANSFER_MODES.filter((candidate) => !excluded.includes(candidate));
  if (allowed.includes(mode)) return;
  const advice = didYouMean(mode, allowed) || ` Use one of ${allowed.join(", ")}.`;
  throw new InvalidArgumentError(`"${mode}" is not a transfer mode for ${purpose}.${advice}`);
}

/** Whether replacing `to` would destroy `from`: they are one directory entry, or `from` is a link to `to`. */
export function isSameFile(from: string, to: string): boolean {
  if (!isLocal(from) || !isLocal(to)) return isSameLocation(from, to);
  return [realEntry(from), realPath(from)].includes(realEntry(to));
}

/** Whether `placeFile` would read the file and write it again, for want of a quicker way. */
export function isStreamed(from: string, to: string, mode: FileTransfer): boolean {
  if ((isLocal(from) && isLocal(to)) || mode.endsWith("link")) return false;
  const storage = storageFor(to);
  return !storage.copy || storage !== storageFor(from);
}

/**
 * Puts a file at `to`, replacing what is there, and does not sync it. The original stays, even for `move`: the caller
 * removes it last.
 */
export async function placeFile(from: string, to: string, mode: FileTransfer): Promise<void> {
  if (isStreamed(from, to, mode)) return void (await storageFor(to).write(to, chunksOfSource(await openSource(from))));
  if (isLocal(from) && isLocal(to)) {
    // A moved file that has other names could still be changed through them.
    const local = mode === "auto" ? "copy" : mode !== "move" ? mode : hasOtherNames(from) ? "copy" : "share";
    return transferLocally(from, to, local);
  }
  if (!mode.endsWith("link")) return storageFor(to).copy!(from, to);
  throw new InvalidArgumentError(`Cannot link ${from} to ${to}: links need two local paths. Use the mode "copy".`);
}
