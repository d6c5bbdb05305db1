import { createHash } from "node:crypto";
import { fileURLToPath } from "node:url";
import { InvalidArgumentError, type LimitedButler } from "@skybutler/daf-butler";
import { DiskWorkspace } from "./disk-workspace.ts";

/**
 * A command's private folder in the datastore, where its workers put files until the writer moves them into place.
 * It doubles as the lock on an output run: every contender first makes its mark and then looks for others, so two
 * can never both find themselves alone, and what a killed command left is cleared by the next.
 */
export interface Workspace {
  stagingPrefix(job: number): string;
  /** @throws RunLockedError if this command was silent for so long that another one took over. */
  assertHeld(): void | Promise<void>;
  /** Unless told otherwise, it also clears away what dead commands have left of other runs. */
  release(options?: { readonly sweeps?: boolean }): void | Promise<void>;
}

export const Workspace = {
  /**
   * Batch jobs share a run by design, so they do not ask for it to be `exclusive`.
   * @throws RunLockedError if another living command holds the run.
   */
  async claim(butler: LimitedButler, run: string, { exclusive }: { exclusive: boolean }): Promise<Workspace> {
    const name = exclusive ? `run-${createHash("sha256").update(run).digest("hex").slice(0, 24)}` : "batch";
    const root = [...butler.getDatastoreRoots().values()].find((uri) => uri !== undefined);
    if (root === undefined || root.startsWith("memory:")) {
      throw new InvalidArgumentError(
        "Workers need a datastore on a file system or on S3. For one in memory, use SimplePipelineExecutor.",
      );
    }
    const parent = `${root}.skybutler/${name}`;
    if (root.startsWith("file:")) return DiskWorkspace.claim(fileURLToPath(parent), run, exclusive);
    const { ObjectWorkspace } = await import("./object-workspace.ts");
    return ObjectWorkspace.claim(decodeURIComponent(parent), run, exclusive);
  },

  /** A sweep looks at every other workspace, so only the last release makes one. */
  async releaseAll(workspaces: readonly Workspace[]): Promise<void> {
    for (const workspace of workspaces) await workspace.release({ sweeps: workspace === workspaces.at(-1) });
  },
};
