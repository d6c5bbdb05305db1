import { readdirSync, rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ProcessLock } from "@skybutler/daf-butler/internal";
import { RunLockedError, WriteFailedError } from "../protocol/errors.ts";
import { claimAlone } from "./claim-alone.ts";
import type { Workspace } from "./workspace.ts";

async function unlessInUse(clearUp: () => Promise<void>): Promise<void> {
  try {
    await clearUp();
  } catch {
    // Other commands make and remove these folders at any moment.
  }
}

/** A workspace on a file system. Its folder is its lock. */
export class DiskWorkspace implements Workspace {
  private constructor(
    private readonly lock: ProcessLock,
    private readonly run: string,
  ) {}

  static async claim(parent: string, run: string, exclusive: boolean): Promise<Workspace> {
    const lock = await claimAlone<ProcessLock>(run, 40, () =>
      ProcessLock.take(parent, { exclusive }).catch((error: unknown) => {
        throw new WriteFailedError(`the folder ${parent}`, error);
      }),
    );
    return new DiskWorkspace(lock, run);
  }

  stagingPrefix(job: number): string {
    return join(this.lock.folder, `${job}-`);
  }

  assertHeld(): void {
    if (!this.lock.isHeld()) throw new RunLockedError(this.run, "which took it over from this one");
  }

  async release({ sweeps = true } = {}): Promise<void> {
    this.lock.release();
    if (!sweeps) return;
    // A killed command's run may never be resumed, and its staged files can be large.
    const top = dirname(dirname(this.lock.folder));
    await unlessInUse(async () => {
      for (const parent of readdirSync(top).map((name) => join(top, name))) {
        await unlessInUse(async () => {
          if ((await ProcessLock.sweep(parent, ProcessLock.ABANDONED_MS)).length === 0) rmdirSync(parent);
        });
      }
      rmdirSync(top);
    });
  }
}
