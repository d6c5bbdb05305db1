import { fileURLToPath } from "node:url";
import { type Butler, InvalidArgumentError, type LimitedButler } from "@skybutler/daf-butler";
import { DiskWorkspace } from "./disk-workspace.ts";
import { digestOf } from "./files.ts";

/**
 * A command's private folder in the datastore, where its workers put files until the writer moves them into place.
 * It doubles as the lock on an output run, and what a killed command left in it is cleared by the next.
 */
export interface Workspace {
  stagingPrefix(job: number): string;
  /** @throws RunLockedError if this command was silent for so long that another one took over. */
  assertHeld(): void | Promise<void>;
  /** Unless told otherwise, it also clears away what dead commands have left of other runs. */
  release(options?: { readonly sweeps?: boolean }): void | Promise<void>;
}

/** Whether some datastore of a butler keeps the objects themselves, and not files. */
export function holdsObjects(butler: LimitedButler): boolean {
  return [...butler.getDatastoreRoots().values()].includes(undefined);
}

/** @throws InvalidArgumentError if other processes cannot reach the butler's datasets. */
export function checkReachableByWorkers(butler: LimitedButler): void {
  if ([...butler.getDatastoreRoots().values()].some((root) => root && !root.startsWith("memory:"))) return;
  throw new InvalidArgumentError(
    "Workers need a datastore on a file system or on S3. For one in memory, use SimplePipelineExecutor.",
  );
}

export const Workspace = {
  /**
   * Batch jobs share a run by design, so they do not ask for it to be `exclusive`.
   * @throws RunLockedError if another living command holds the run.
   */
  async claim(butler: LimitedButler, run: string, { exclusive }: { exclusive: boolean }): Promise<Workspace> {
    const name = exclusive ? `run-${digestOf(run)}` : "batch";
    // A datastore that holds objects has no root, so its locks are kept in this process's memory.
    const root =
      [...butler.getDatastoreRoots().values()].find((uri) => uri !== undefined) ??
      `memory://locks/${digestOf((butler as Butler).config.root)}/`;
    const parent = `${root}.skybutler/${name}`;
    if (root.startsWith("file:")) return DiskWorkspace.claim(fileURLToPath(parent), run, exclusive);
    const { ObjectWorkspace } = await import("./object-workspace.ts");
    return ObjectWorkspace.claim(decodeURIComponent(parent), run, exclusive);
  },
};
